import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu, SAMPLES, seededRandom, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    before: 'int main() {\n\ta;\n  b  c\n\nD\n1\n2\n3\n4\n5\n6\n7\n8\n// x\nlast é',
    after: 'int main() {\n        a;\n b c \nd\n1\n2\n3\n4\n5\n6\n7\n8\n// y\n.\nlast é\n',
    'one/same': 'x\n',
    'one/edited': 'a\nb\n',
    'one/kind': 'x\n',
    'one/sub/gone.txt': 'g\n',
    'two/same': 'x\n',
    'two/edited': 'a\nc\n',
    'two/kind/inner': 'y\n',
    'two/sub/new file': 'n\n',
    'two/extra/deep': 'd\n',
  },
  `diff before after
  diff -u before after
  diff -U1 -p before after
  diff -U0 -L x -L y after before
  diff -c before after
  diff -C1 -F ^int before after
  diff -u empty dozen
  diff -c dozen empty
  diff -y before after
  diff -y -W 31 -t --left-column before after
  diff -y --suppress-common-lines dozen open
  diff -e dozen after
  diff -n before after
  diff -DNEW before after
  diff --unchanged-line-format= --old-line-format=%3dn:%L --new-line-format=+%L before after
  diff --changed-group-format=%> --unchanged-group-format= before after
  diff -b before after
  diff -iwB before after
  diff -E before after
  diff -Z before after
  diff -I ^// -I ^[.l] -u before after
  diff -uT before after
  diff -t before after
  diff --color=always -u before after
  diff --color=always before after
  diff -q before after
  diff -s before - <before
  diff binary open
  diff one two
  diff -ruN one two
  diff -rq -x *.txt one two
  diff -r --exclude=sub one/ two/
  diff one/edited two
  diff -N missing open
  diff open missing
  ~ diff open
  ~ diff -uy open open`,
);

describe('random edits give the same hunks as GNU diff', () => {
  const random = seededRandom(11);
  for (let round = 0; round < 150; round++) {
    const line = () => (random(5) === 0 ? '\n' : `${random([3, 12, 500][round % 3])}\n`);
    const lines = Array.from({ length: random(90) }, line);
    const a = lines.join('');
    for (let edits = random(8); edits >= 0; edits--) {
      lines.splice(random(lines.length + 1), random(12), ...Array.from({ length: random(14) }, line));
    }
    const argv = ['diff', round % 2 ? '-u' : '--normal', 'a', 'b'];
    test(`${round}: ${argv.join(' ')}`, () => expectAsGnu(argv, { files: { a, b: lines.join('') } }));
  }
});

test('a costly comparison still gives a patch that works', async () => {
  const random = seededRandom(3);
  const text = () => Array.from({ length: 8000 }, () => `${random(2000)}\n`).join('');
  const files = { a: text(), b: text() };
  const { vfs, exec } = createMachine({ files });
  const { stdout } = await exec(['diff', '-u', 'a', 'b']);
  expect((await exec(['patch', 'a'], { stdin: stdout })).exitCode).toBe(0);
  expect(vfs.readFileString('a')).toBe(files.b);
});

testAsGnu(SAMPLES, String.raw`diff -e open dozen`);
