import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  zip -qj x d/f.txt a
  zip -qj x d/f.txt a ; unzip -o x
  zip -qj x d/f.txt a ; unzip -tq x
  zip -qj x d/f.txt a ; unzip -l x.zip a
`);

likeTheRealTools(
  `
  zip -qr x d a
  zip -qr x d a ; unzip -l x.zip
  zip -qr x d a ; unzip -Z1 x
  zip -qr x d a ; unzip x -d e
  zip -qr x d a ; unzip x -d e ; unzip -p x a
  zip -qr x d a ; unzip -t x
  zip -qr x d a ; unzip x -d e ; unzip -qo x.zip 'd/*' -x '*.log'
  zip x.zip a b.txt d/f.txt
  zip x.zip a b.txt d/f.txt ; zip x.zip a
  zip x.zip a b.txt d/f.txt ; zip -d x.zip 'b*'
  zip x.zip a b.txt d/f.txt ; zip -d x.zip 'b*' ; unzip -qq -l x.zip
  zip x.zip a b.txt d/f.txt ; zip -d x.zip 'b*' ; unzip -qj x.zip -d e
  zip x.zip a b.txt d/f.txt ; zip -d x.zip 'b*' ; unzip -qn x.zip
  zip x.zip a b.txt d/f.txt ; zip -d x.zip 'b*' ; unzip -q x no
  zip -qry x.zip . -x 'd/*' '*.txt'
  zip -qry x.zip . -x 'd/*' '*.txt' ; unzip -q x.zip -d n
  unzip missing
  zip -qry x.zip . -x 'd/*' '*.txt' ; unzip -q x.zip -d n ; zip -qm y.zip a
  zip -qry x.zip . -x 'd/*' '*.txt' ; unzip -q x.zip -d n ; zip -qm y.zip a ; unzip -q x.zip
  zip -q0 x a empty d
  zip -q0 x a empty d ; unzip -v x
  zip -q0 x a empty d ; unzip -c x a
  zip -q0 x a empty d ; zipinfo -1 x
  zip -q0 x a empty d ; zipinfo x empty d/
  zip -q0 x a empty d ; unzip -Z -t x
  zip -q0 x a empty d ; zip -sf x
  zip -q0 x a empty d ; zip -T x
  zip -q0 x a empty d ; unzip -tq x a
  zip -qr x d
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d ; touch d/sub/g2.log ; zip -f x
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d ; touch d/sub/g2.log ; zip -f x ; unzip -Z1 x
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d ; touch d/sub/g2.log ; zip -f x ; zip -q x a --out y.zip
  zip -qr x d ; rm d/f.txt ; zip -FS -r x d ; touch d/sub/g2.log ; zip -f x ; zip -q x a --out y.zip ; unzip -Z1 y
  zip -qz x a <note
  zip -qz x a <note ; zip -q x empty
  zip -qz x a <note ; zip -q x empty ; unzip -z x
  zip -q y - <piped
  zip -q y - <piped ; unzip -p y
  zip -q z b.txt
  zip -qz x a <note ; zip -q x empty ; zip -q y - <piped ; zip -q z b.txt ; unzip -qDD '[xz].zip' -d e
  zip -q x a
  zip -q x a ; zip -qd x a
  zip -q x a ; zip -qd x a ; unzip -l x
  zip -qy x la
  zip -qy x la ; unzip x -d e
  zip -q y a
  zip -q y a ; unzip -fo y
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

likeTheRealTools(`
  zip -q x a ; zip -f x
  zip -q x a ; zip -u x a
`);
