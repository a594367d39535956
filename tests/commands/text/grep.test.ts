import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    prose: 'The cat sat\nconcatenate cats\n\nfoo_bar foo-bar\nid=42 id=7\nabab\na.c\n{1} a{\nCAT\n',
    words: 'cat\nfoo\ncats\n',
    latin: Uint8Array.from([0x6f, 0x6b, 10, 0x6f, 0xe9, 10, 0x6f, 10]),
    'tree/a/x.ts': 'hit\n',
    'tree/b/y.js': 'hit\n',
  },
  String.raw`grep cat prose
  grep -inw cat prose
  grep -x -e abab -e '' prose
  grep -c '' open empty prose
  grep -vc cat prose
  grep -vn -m2 cat prose
  grep -ob 'ca*t' prose
  grep -obn '[ö語]' wide
  grep -o -f words prose
  grep -Fwf words prose
  grep -f empty prose
  grep -vf empty open
  grep -F a.c prose
  grep '\(ab\)\1' prose
  grep -E 'a{' prose
  grep -oE '[a-z]+|[a-z]+_bar' prose
  grep -oP 'id=\K\d+' prose
  grep -oP '(?<![a-z])c.*?t(?!s)' prose
  grep -iP '^\p{L}+ W' wide
  grep -E '^9.* 1[0-9]{3}$' large
  grep -E '(1|12)+(23|3)* row 1.$' large
  grep -nv '[0-8] row' large
  grep -n -B2 -A1 '^999 ' large
  grep -c '.*1.*2.*3.*4.*5' large
  grep -2 -n -e 3 -e 11 dozen
  grep -A1 -m1 'line 1' dozen
  grep -A0 -e 2 -e e dozen open
  grep -C1 --group-separator=: -v '[1-8]' dozen
  grep -o -A1 2 dozen
  grep -T -nb two open
  grep --color=always -n -C1 -H -e 'l' -e o open
  grep --color=always -v -A1 two open
  grep -l one open dozen
  grep -LZ one open dozen
  grep -h e open dozen
  grep -H --label=in e <open
  grep -q one missing open
  grep one missing open
  grep -s one missing
  grep -c x folder
  grep '[a-c-e]' open
  grep -E 'a{}' open
  grep -d skip x folder
  grep -r x folder
  grep -r hit --include=*.ts tree
  grep -rl hit --exclude-dir=a tree/
  grep -rc hit --exclude=*.ts tree
  grep -z '^a' nuls
  grep -Pzo 'two\nth' open
  grep a nuls
  grep -c a nuls
  grep -I a nuls
  grep -a a nuls
  grep o latin
  grep -m0 one open
  grep -EF x open
  grep -A x one open
  grep '[:space:]' open
  grep 'a\{1' open
  grep -P 'a(' open
  fgrep -c . prose
  egrep -c 'cat|foo' prose
  ~ grep
  ~ grep --nope x`,
);

test('-r follows no symlink that it finds, and -R stops at a loop', async () => {
  const { vfs, exec } = createMachine({ files: { 'd/f': 'x\n' } });
  vfs.symlink('f', 'd/link');
  vfs.symlink('.', 'd/loop');
  expect(await exec(['grep', '-r', 'x'])).toMatchObject({ stdout: expect.stringMatching(/^d\/f:x\n$/m), stderr: '' });
  expect(await exec(['grep', '-R', 'x', 'd'])).toEqual({
    stdout: 'd/f:x\nd/link:x\n',
    stderr: 'grep: d/loop: warning: recursive directory loop\n',
    exitCode: 0,
  });
});

testAsGnu(
  { ...SAMPLES, stray: Uint8Array.of(97, 10, 97, 255, 10) },
  String.raw`grep -axv .* stray
  grep -n ^$ wide
  grep -vx [a-e]* wide
  grep -oP \b.{2}\b wide
  grep -owP \w+ wide`,
);
