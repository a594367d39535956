import { describe, expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { expectAsGnu, SAMPLES, seededRandom, testAsGnu } from './gnu-comparison.js';

const PROSE = `A script takes a lock, makes a folder and (if all is well) fills it.  Then it ends.
Mr. Nobody waits: what is left?

  Nothing is left, since each cleanup runs in its turn, and the newest runs first.
    This line is deeper,
\tand this one has a tab.
`;

testAsGnu(
  { ...SAMPLES, prose: PROSE, remarks: `code();\n${PROSE.replace(/^/gm, '  # ')}` },
  `fmt prose open empty wide
  fmt -30 -u prose
  fmt -s -w25 prose
  fmt -c -w40 prose
  fmt -t -g30 prose
  fmt -p# -w40 remarks
  fmt -p '# ' -w40 <remarks
  fmt -w9999 prose
  fmt missing
  colrm 3 5 <wide
  colrm 4 <prose
  sdiff -w40 -s -i open dozen
  sdiff -l open open
  column -t -x open
  pr open
  pr +2 -h Title -l15 -D %Y dozen
  pr -F -l15 -o2 dozen
  pr -5t dozen
  pr -3 -a -l14 -w30 dozen
  pr -3ats, dozen
  pr -mtn dozen folder/inside dozen
  pr -d -l16 -n:3 -N5 dozen
  pr -2 -t '-S | ' dozen
  pr -T -W4 dozen
  pr -99 dozen
  csplit dozen 3 7
  csplit -z -s -f part -b %03d.txt dozen /1/ {*}
  csplit -n3 dozen %2% /5/+1 /9/-1
  csplit --suppress-matched - /^$/ <prose
  csplit dozen /none/
  csplit -k dozen 5 {5}
  csplit dozen 5 3`,
);

describe('fmt breaks any prose where GNU does', () => {
  const random = seededRandom(5);
  const word = () =>
    ['', '', '', '('][random(4)] + 'x'.repeat(1 + random(9)) + ['', '', '', ',', '.', '. ', '\n'][random(7)];
  for (let round = 0; round < 20; round++) {
    const stdin = Array.from({ length: 80 }, word).join(' ').replaceAll('\n ', '\n');
    const width = `-w${10 + random(70)}`;
    test(`${round}: fmt ${width}`, () => expectAsGnu(['fmt', width], { stdin }));
  }
});

test('envsubst', async () => {
  const script = `export A=1 B='$A'; t='$A \${B} $C \${A:-z} $$A $constructor.'
    envsubst <<<$t; envsubst '$B' <<<$t; envsubst -v '$A \${B}'`;
  expect((await run(script)).stdout).toBe('1 $A  ${A:-z} $1 .\n$A $A $C ${A:-z} $$A $constructor.\nA\nB\n');
});
