import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu, SAMPLES, seededRandom, testAsGnu } from './gnu-comparison.js';

const lines = (letters) => [...letters].map((letter) => `${letter}\n`).join('');
const HUNKS = '@@ -1,5 +1,6 @@\n a\n-b\n+B\n+B\n c\n d\n e\n@@ -9,7 +10,7 @@\n i\n j\n k\n-l\n+L\n m\n n\n o\n';

testAsGnu(
  {
    exact: lines('abcdefghijklmnop'),
    shifted: lines('abcdefgXXhijklmnop'),
    fuzzy: lines('abcdefghIjklmnOp'),
    broken: lines('abcdefghijkXmnop'),
    applied: lines('aBBcdefghijkLmnop'),
    edits: `Some words first.\n--- a/exact\n+++ b/exact\n${HUNKS}`,
    adds: '--- /dev/null\n+++ b/sub/made\n@@ -0,0 +1 @@\n+x\n\\ No newline at end of file\n',
    'sub/made': 'x',
    moves: 'diff --git a/exact b/dir/moved\nsimilarity index 100%\nrename from exact\nrename to dir/moved\n',
  },
  `patch exact edits
  patch -b -z .old exact <edits
  patch shifted edits
  patch fuzzy edits
  patch -F0 --no-backup-if-mismatch fuzzy edits
  patch broken edits
  patch --dry-run broken edits
  patch -s -r - broken edits
  patch -N applied edits
  patch -t applied edits
  patch -R applied edits
  patch -o result exact edits
  patch -p1 -i adds
  patch -R sub/made adds
  patch -N sub/made adds
  patch -t -p1 -i edits
  patch -p1 -i moves -r exact.rej
  patch -i exact
  patch -i missing`,
);

describe('each format of diff applies as in GNU patch, both ways', () => {
  const random = seededRandom(5);
  for (let round = 0; round < 60; round++) {
    const old = Array.from({ length: random(30) }, (_, index) => `${index}\n`);
    const edited = old.flatMap((line) => [[], [line, 'new\n'], ['other\n']][random(15)] ?? [line]);
    const files = { a: old.join(''), b: edited.join('') + (round % 4 ? '' : 'open') };
    const format = ['-u', '-c', '--normal', '-U0', '-C1'][round % 5];
    const argv = round % 2 ? ['patch', 'a'] : ['patch', '-R', 'b'];
    test(`${round}: diff ${format} a b | ${argv.join(' ')}`, async () => {
      const { stdout: stdin } = await createMachine({ files }).exec(['diff', format, 'a', 'b']);
      await expectAsGnu(argv, { files, stdin });
    });
  }
});

test('a malformed patch changes nothing', async () => {
  const { vfs, exec } = createMachine({ files: { a: 'a\nb\n' } });
  const result = await exec(['patch', 'a'], { stdin: '--- a\n+++ a\n@@ -1 +1 @@\n-a\n+A\n@@ -2 +2 @@\n?\n' });
  expect(result).toMatchObject({ exitCode: 2, stderr: 'patch: **** malformed patch at line 7: ?\n\n' });
  expect(vfs.readFileString('a')).toBe('a\nb\n');
});

test('a name cannot lead out of the directory', async () => {
  const { vfs, exec } = createMachine();
  vfs.symlink('/tmp', 'link');
  for (const name of ['/tmp/made', '../../tmp/made', 'link/made']) {
    const stdin = `--- /dev/null\n+++ ${name}\n@@ -0,0 +1 @@\n+x\n`;
    expect((await exec(['patch', '-p0'], { stdin })).exitCode).toBe(1);
    expect(vfs.exists('/tmp/made')).toBe(false);
  }
});

testAsGnu(
  {
    ...SAMPLES,
    v1: 'b\n',
    v2: 'b\n',
    'v1-v2': '--- v1\n+++ v2\n@@ -1 +1 @@\n-a\n+b\n',
    change: '--- open\t2024-01-01\n+++ open\t2024-01-02\n@@ -1 +1 @@\n-absent\n+x\n',
  },
  String.raw`patch -R <v1-v2
  patch -V numbered open change
  patch -b -B old. open change`,
);
