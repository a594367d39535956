import { describe, test } from 'vitest';
import { expectAsGnu, SAMPLES, seededRandom, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    pages: 'a\n\n\n\nb\n\\:\\:\\:\nhead\n\\:\\:\nbody\n\\:\nfoot',
    table: 'name,size,\n\n,1\n日本,22,x,y\n',
    words: '  a bb ccc \nlonger d\n',
  },
  `nl pages open
  nl -ba -l2 -ha -p -nrz -w3 -s: pages
  nl -bp^t -v-2 -i3 -nln open
  nl -bq open
  nl -w0 open
  rev wide dozen missing
  rev open
  paste open dozen empty
  paste -d ,\\n\\0 - - - - <dozen
  paste -sd+- open empty dozen
  paste -z nuls nuls
  paste open missing
  fold -w4 wide open
  fold -sw5 dozen
  fold -3 binary
  fold -w0 open
  expand wide
  expand -t 3,1 wide
  expand -t x wide
  column -c 40 dozen
  column -x -c 40 dozen wide
  column -c 4 open
  column -t words
  column -t -s, -o ' | ' table
  column -t -N A,B,C -R A,2 words
  column -t -N A,B,C -H B -O C -d words
  column -t -l2 words
  column -J -n rows -N A,B,C words
  column -t empty`,
);

describe('random blanks expand, unexpand and fold as in GNU', () => {
  const random = seededRandom(7);
  const stdin = Array.from({ length: 3000 }, () => '        ab\t\n'[random(12)]).join('');
  const lines = [
    'expand',
    'expand -i -t3',
    'expand -t2,5,+4',
    'expand -t2,5',
    'expand -t3,/4',
    'unexpand',
    'unexpand -a',
  ];
  for (const line of [...lines, 'unexpand -t3', 'unexpand -t2,5,9', 'fold -w9', 'fold -sw9', 'fold -bsw3']) {
    test(line, () => expectAsGnu(line.split(' '), { stdin }));
  }
});
