import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  gzip a b.txt
  gzip a b.txt ; zcat a.gz
  gzip a b.txt ; gunzip a
  gzip a b.txt ; gzip -dk b.txt.gz
  gzip a b.txt ; gzip -dk b.txt.gz ; gzip b.txt
  gzip a b.txt ; gzip -dk b.txt.gz ; gzip -f9 b.txt
  gzip a b.txt ; gzip -dk b.txt.gz ; gzip -f9 b.txt ; gzip b.txt.gz
  gzip a b.txt ; gzip -dk b.txt.gz ; gzip -f9 b.txt ; gzip -t b.txt.gz
  gzip d missing la
  gzip -d a
  zcat -f a
  gzip -r d
  gzip -r d ; gunzip -r d
  gzip -S .z a
  gzip -S .z a ; mv a.z n.z ; gunzip -N n.z
  gzip -n a
  gzip -n a ; gzip -l a.gz
  gzip -n a ; gzip -dv a.gz
  gzip -k a
  gzip -k a ; gzip -k a
  gzip -k a ; gzip -dc a.gz a.gz
  gzip a
  gzip -n a ; gzip -lv a.gz
`);

likeTheRealTools(
  `
  zcat a
  gzip -t empty
  gzip -qd a
  gzip -k a ; zgrep -n two a.gz
  gzip -k a ; zgrep -c -e one -e x a.gz b.txt
  gzip -k a ; zgrep -hi ONE a.gz a
  gzip -k a ; zgrep absent a.gz
  zgrep x missing
`,
  { anyOrder: true, ownWording: true },
);
