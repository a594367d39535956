import { expect, onTestFinished, test, vi } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { run } from '../../support/sandbox.js';
import { expectAsGnu, testAsGnu } from './gnu-comparison.js';

const LINE = Array.from({ length: 6000 }, (_, index) => ['alpha', 'béta😀', `g${index}`][index % 3]).join(' ');
const FILES = { long: `short alpha\n${LINE}\n\nalpha\n`, plain: `${LINE.replace(/[^ -~]/gu, 'e').repeat(2)} zz\nz\n` };

testAsGnu(
  FILES,
  String.raw`grep -nbo 'g[0-9]*9 ' plain
  grep --color=always -C1 alpha long
  grep -n '\(z\)\1' plain
  grep -vc '\(z\)\1' plain
  sed -E 's/(a|al)(p|lph)/\U\2\1/3g;s/x*/-/g' plain
  sed -nE 's/(.*) (.*)/\2 \1/p' plain
  sed y/é😀/😀e/;l long
  sed -n '/\(z\)\1/=;/\(q\)\1/,/\(z\)\1/p' plain
  jq -Rc 'sub("g5(?<n>9+) "; .n), [match("(.*) (.*)").captures[].length]' plain
  rev long
  jq -R 'explode | implode | split(" ") | join("-")' plain
  uniq -i long
  gawk '{ print gsub(/a/, "<&>"), NF; $2 = "x"; print }' plain
  gawk '{ i = 1; a[1] = $0; gsub(/ /, i, a[i++]); print i, a[1], length(a) }' plain
  gawk '{ n = split($0, f, /[ 0-9]+/, s); print n, f[n], f[1025], s[1024], length(s) }' plain
  gawk -v FPAT=[a-z]* '{ print NF, $1025, $(NF - 1) }' plain
  gawk '{ print $1, gensub(/(l)(p)/, "\\2\\1", 900), match($0, /(g|g5)+999/, m), m[1] }' plain`,
);

test.each([
  ['grep', '-o', '[a-z]*'],
  ['sed', 's/a/b/g'],
  ['awk', '{ gsub(/a/, "b") }'],
  ['awk', '{ gensub(/a/, "b", "g") }'],
])('%s %s offers to stop within a line', async (...argv) => {
  const { exec } = createMachine();
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  expect((await exec(argv, { stdin: LINE })).exitCode).toBe(0);
  expect(clock.mock.calls.length).toBeGreaterThan(1000);
});

test('a long replacement meets the limit on strings', async () => {
  const { exec } = createMachine({ limits: { stringLength: 100_000 } });
  expect((await exec(['sed', 's/./&&&&/g'], { stdin: LINE })).stderr).toContain('limits.stringLength');
});

test.each([
  String.raw`"[^"]*"(*SKIP)(*F)|\d+`,
  String.raw`(a)+(*SKIP)b|\w`,
  String.raw`\Ga`,
  String.raw`(?:^a|\G(?!^))\K.`,
])('grep -oP %s', (pattern) => expectAsGnu(['grep', '-oP', pattern], { stdin: 'aac 12 "3 4" aab 5\nba\n' }));

test('a huge line gives the same fields as a short one', async () => {
  const script = String.raw`{ echo -n k; seq -f ' %g' 20000 | tr -d '\n'; echo; } > f; tr ' ' : < f > g
    join f <(echo k) | cmp - f && join -t : g <(echo k) | cmp - g && awk '{ $1 = $1 } 1' f | cmp - f &&
    jq -Rr 'split(" ") | join(":")' f | cmp - g && column -t -o : f | cmp - g &&
    read -a words < f && set -- $(<f) && echo "$*" | cmp - f && declare -p words | grep -o '\[20000\].*'`;
  expect(await run(script)).toMatchObject({ stdout: '[20000]="20000")\n', stderr: '' });
});
