import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(
  `
  tar cf x.tar a d la ; tar df x.tar ; tee -a a <more ; chmod 600 d/f.txt ; rm d/sub/g2.log ; tar --compare -f x.tar
  tar cf x.tar a ; tar cf y.tar d ; tar Af x.tar y.tar ; tar tif x.tar ; tar -I gzip -cf z.tgz a ; tar -I gzip -tf z.tgz ; tar -I false -cf z.tgz a
  tar cf x.tar --transform 's,^,p/,S' --transform 's/a/\\U&/' la d ; tar tvf x.tar --numeric-owner ; tar tf x.tar --strip-components=1 --show-transformed-names
  tar cf x.tar --no-recursion d --recursion d/sub ; tar tf x.tar ; tar cf y.tar --newer-mtime=2020-01-11 a d ; tar tf y.tar
  tar cf x.tar a d/f.txt ; tar xf x.tar --one-top-level ; tar xf x.tar --one-top-level=o ; touch a ; tar xf x.tar --keep-newer-files
  tar cf x.tar d ; tar tf x.tar --no-anchored f.txt ; tar tf x.tar --wildcards --no-wildcards-match-slash '*/*.log' ; tar tf x.tar --ignore-case D/F.TXT
  touch d/sub/TAG a~ ; tar cvf x.tar --exclude-backups --exclude-tag-all=TAG d a~ ; tar cvf x.tar --anchored --exclude=sub d
  ln a h ; tar cf x.tar --hard-dereference --ignore-failed-read --clamp-mtime --mtime=2020-01-06 a h b.txt no ; tar tf x.tar --utc --numeric-owner
  tar cf x.tar d ; tar xf x.tar '--to-command=echo $TAR_FILENAME $TAR_SIZE; cat' ; tar -b 1 -cf y.tar a ; wc -c y.tar
  tar --format=ustar --sort=name --numeric-owner -cf x.tar d la ; md5sum x.tar
  zip -q0 x a empty d ; unzip -v x ; unzip -c x a ; zipinfo -1 x ; zipinfo x empty d/ ; unzip -Z -t x ; zip -sf x ; zip -T x ; unzip -tq x a
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d ; touch d/sub/g2.log ; zip -f x ; unzip -Z1 x ; zip -q x a --out y.zip ; unzip -Z1 y
  zip -qz x a <note ; zip -q x empty ; unzip -z x ; zip -q y - <piped ; unzip -p y ; zip -q z b.txt ; unzip -qDD '[xz].zip' -d e
  tee d/.gitignore <*.log\\n ; tar cvf x.tar --exclude-vcs-ignores d ; tar cvf x.tar --exclude=sub/ d ; tar xvf x.tar -C missing
  gzip -qd a ; zip -q x a ; zip -qd x a ; unzip -l x
  zip -qy x la ; unzip x -d e ; zip -q y a ; rm a ; unzip -fo y
  gzip -k a ; zgrep -n two a.gz ; zgrep -c -e one -e x a.gz b.txt ; zgrep -hi ONE a.gz a ; zgrep absent a.gz ; zgrep x missing
`,
  { anyOrder: true, ownWording: true },
);

test('a wrong or missing zip password extracts nothing', async () => {
  const { stdout } = await run(
    'echo s >f; zip -qmP pw x f; unzip -qP no x; echo $?; unzip -q x; echo $?; ls; unzip -pP pw x',
  );
  // One wrong password in 256 passes the quick check, and then fails the checksum.
  expect(stdout).toMatch(/^8?2\n82\nx.zip\ns\n$/);
});

test('zip -d fails when nothing matches', async () => {
  expect((await run('touch f; zip -q x f; zip -d x g')).exitCode).toBe(12);
});

test('tar leaves no archive when it cannot compress, or cannot hold a name', async () => {
  const { stdout, stderr } = await run(
    `touch ${'n'.repeat(101)}; tar cJf x.xz n*; echo $?; tar -H ustar -cf x.tar n*; echo $?; rm n*; ls -A . /tmp`,
  );
  expect(stdout).toBe('2\n2\n.:\n\n/tmp:\n');
  expect(stderr).toMatch(/xz: command not found.*too long for the ustar format/s);
});
