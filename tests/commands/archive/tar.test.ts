import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  tar cf x.tar --sort=name d la
  tar cf x.tar --sort=name d la ; tar tf x.tar
  tar cf x.tar --sort=name d la ; tar tvf x.tar --numeric-owner
  tar cf x.tar --sort=name d la ; tar -xvf x.tar -C e
  tar -czvf x.tgz --sort=name -C d . -C .. a
  tar -czvf x.tgz --sort=name -C d . -C .. a ; tar tzf x.tgz ./sub
  tar -czvf x.tgz --sort=name -C d . -C .. a ; tar xf x.tgz -C e --strip-components=2
  tar -czvf x.tgz --sort=name -C d . -C .. a ; tar xOf x.tgz a
  tar cf x.tar --sort=name --exclude='*.log' --transform 's,^d,top,' d
  tar cf x.tar --sort=name --exclude='*.log' --transform 's,^d,top,' d ; tar tf x.tar
  tar cf x.tar --sort=name --exclude='*.log' --transform 's,^d,top,' d ; tar xf x.tar --wildcards '*.txt'
  tar cf x.tar --sort=name --exclude='*.log' --transform 's,^d,top,' d ; tar tf x.tar no
  tar cf x.tar a
  tar cf x.tar a ; tar rf x.tar empty
  tar cf x.tar a ; tar rf x.tar empty ; tar uf x.tar a b.txt
  tar cf x.tar a ; tar rf x.tar empty ; tar uf x.tar a b.txt ; tar --delete -f x.tar empty
  tar cf x.tar a ; tar rf x.tar empty ; tar uf x.tar a b.txt ; tar --delete -f x.tar empty ; tar tf x.tar
  tar cf x.tar a ; tar rf x.tar empty ; tar uf x.tar a b.txt ; tar --delete -f x.tar empty ; tar xkf x.tar
  ln a h ; tar cf x.tar --owner=me:5 --group=us:6 --mode=600 --mtime=@0 a h missing
  ln a h ; tar cf x.tar --owner=me:5 --group=us:6 --mode=600 --mtime=@0 a h missing ; tar tvf x.tar
  ln a h ; tar cf x.tar --owner=me:5 --group=us:6 --mode=600 --mtime=@0 a h missing ; tar xf x.tar -C e
  tar cf x.tar -T - --remove-files <a\nd\n
  tar cf x.tar -T - --remove-files <a\nd\n ; tar xf x.tar
  tar chf y.tar la
  tar chf y.tar la ; tar xf y.tar -C e
  tar cf x.tar -T - --remove-files <a\nd\n ; tar xf x.tar ; tar cf z.tar d/../a
  tar -cf x.tar d/f.txt ./a
  tar -cf x.tar d/f.txt ./a ; tar -tf x.tar
  tar cvvf x.tar --numeric-owner a la d/sub/g2.log
  tar cvvf x.tar --numeric-owner a la d/sub/g2.log ; tar --list --file=x.tar --exclude=a
  tar cf x.tar --no-recursion d/
  tar cf x.tar --no-recursion d/ ; tar tf x.tar
  tar cf x.tar --no-recursion d/ ; tar -xpmf x.tar -C e
`);

likeTheRealTools(
  String.raw`
  tar tf missing.tar
  tar tf b.txt
  tar cf x.tar
  tar -f x.tar
  tar cf x.tar a d la
  tar cf x.tar a d la ; tar df x.tar
  tar cf x.tar a d la ; tee -a a <more ; chmod 600 d/f.txt ; rm d/sub/g2.log ; tar --compare -f x.tar
  tar cf y.tar d
  tar cf x.tar a ; tar cf y.tar d ; tar Af x.tar y.tar
  tar cf x.tar a ; tar cf y.tar d ; tar Af x.tar y.tar ; tar tif x.tar
  tar -I gzip -cf z.tgz a
  tar -I gzip -cf z.tgz a ; tar -I gzip -tf z.tgz
  tar -I gzip -cf z.tgz a ; tar -I false -cf z.tgz a
  tar cf x.tar --transform 's,^,p/,S' --transform 's/a/\U&/' la d
  tar cf x.tar --transform 's,^,p/,S' --transform 's/a/\U&/' la d ; tar tvf x.tar --numeric-owner
  tar cf x.tar --transform 's,^,p/,S' --transform 's/a/\U&/' la d ; tar tf x.tar --strip-components=1 --show-transformed-names
  tar cf x.tar --no-recursion d --recursion d/sub
  tar cf x.tar --no-recursion d --recursion d/sub ; tar tf x.tar
  tar cf y.tar --newer-mtime=2020-01-11 a d
  tar cf y.tar --newer-mtime=2020-01-11 a d ; tar tf y.tar
  tar cf x.tar a d/f.txt
  tar cf x.tar a d/f.txt ; tar xf x.tar --one-top-level
  tar cf x.tar a d/f.txt ; tar xf x.tar --one-top-level=o
  tar cf x.tar a d/f.txt ; tar xf x.tar --keep-newer-files
  tar cf x.tar d
  tar cf x.tar d ; tar tf x.tar --no-anchored f.txt
  tar cf x.tar d ; tar tf x.tar --wildcards --no-wildcards-match-slash '*/*.log'
  tar cf x.tar d ; tar tf x.tar --ignore-case D/F.TXT
  touch d/sub/TAG a~ ; tar cvf x.tar --exclude-backups --exclude-tag-all=TAG d a~
  touch d/sub/TAG a~ ; tar cvf x.tar --exclude-backups --exclude-tag-all=TAG d a~ ; tar cvf x.tar --anchored --exclude=sub d
  ln a h ; tar cf x.tar --hard-dereference --ignore-failed-read --clamp-mtime --mtime=2020-01-06 a h b.txt no
  ln a h ; tar cf x.tar --hard-dereference --ignore-failed-read --clamp-mtime --mtime=2020-01-06 a h b.txt no ; tar tf x.tar --utc --numeric-owner
  tar cf x.tar d ; tar xf x.tar '--to-command=echo $TAR_FILENAME $TAR_SIZE; cat'
  tar -b 1 -cf y.tar a
  tar -b 1 -cf y.tar a ; wc -c y.tar
  tar --format=ustar --sort=name --numeric-owner -cf x.tar d la
  tar --format=ustar --sort=name --numeric-owner -cf x.tar d la ; md5sum x.tar
  tee d/.gitignore <*.log\n ; tar cvf x.tar --exclude-vcs-ignores d
  tee d/.gitignore <*.log\n ; tar cvf x.tar --exclude-vcs-ignores d ; tar cvf x.tar --exclude=sub/ d
  tee d/.gitignore <*.log\n ; tar cvf x.tar --exclude-vcs-ignores d ; tar cvf x.tar --exclude=sub/ d ; tar xvf x.tar -C missing
`,
  { anyOrder: true, ownWording: true },
);

test('tar leaves no archive when it cannot compress, or cannot hold a name', async () => {
  const { stdout, stderr } = await run(
    `touch ${'n'.repeat(101)}; tar cJf x.xz n*; echo $?; tar -H ustar -cf x.tar n*; echo $?; rm n*; ls -A . /tmp`,
  );
  expect(stdout).toBe('2\n2\n.:\n\n/tmp:\n');
  expect(stderr).toMatch(/xz: only expanding is built in.*too long for the ustar format/s);
});
