import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  gzip a b.txt ; zcat a.gz ; gunzip a ; gzip -dk b.txt.gz ; gzip b.txt ; gzip -f9 b.txt ; gzip b.txt.gz ; gzip -t b.txt.gz
  gzip d missing la ; gzip -d a ; zcat -f a ; gzip -r d ; gunzip -r d ; gzip -S .z a ; mv a.z n.z ; gunzip -N n.z
  tar cf x.tar --sort=name d la ; tar tf x.tar ; tar tvf x.tar --numeric-owner ; tar -xvf x.tar -C e
  tar -czvf x.tgz --sort=name -C d . -C .. a ; tar tzf x.tgz ./sub ; tar xf x.tgz -C e --strip-components=2 ; tar xOf x.tgz a
  tar cf x.tar --sort=name --exclude='*.log' --transform 's,^d,top,' d ; tar tf x.tar ; tar xf x.tar --wildcards '*.txt' ; tar tf x.tar no
  tar cf x.tar a ; tar rf x.tar empty ; tar uf x.tar a b.txt ; tar --delete -f x.tar empty ; tar tf x.tar ; tar xkf x.tar
  ln a h ; tar cf x.tar --owner=me:5 --group=us:6 --mode=600 --mtime=@0 a h missing ; tar tvf x.tar ; tar xf x.tar -C e
  tar cf x.tar -T - --remove-files <a\\nd\\n ; tar xf x.tar ; tar chf y.tar la ; tar xf y.tar -C e ; tar cf z.tar d/../a
`);

likeTheRealTools(
  `
  tar tf missing.tar ; tar tf b.txt ; tar cf x.tar ; tar -f x.tar ; zcat a ; gzip -t empty
  zip -qr x d a ; unzip -l x.zip ; unzip -Z1 x ; unzip x -d e ; unzip -p x a ; unzip -t x ; unzip -qo x.zip 'd/*' -x '*.log'
  zip x.zip a b.txt d/f.txt ; zip x.zip a ; zip -d x.zip 'b*' ; unzip -qq -l x.zip ; unzip -qj x.zip -d e ; unzip -qn x.zip ; unzip -q x no
  zip -qry x.zip . -x 'd/*' '*.txt' ; unzip -q x.zip -d n ; unzip missing ; zip -qm y.zip a ; unzip -q x.zip
`,
  { anyOrder: true, ownWording: true },
);
