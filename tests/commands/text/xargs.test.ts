import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    quoted: `a "b c" d\\ e '' f'g'\n  indented line \ncontinued\n\nEND last`,
    unclosed: 'a b "c\n',
  },
  `xargs <quoted
  xargs -n2 -t echo x <quoted
  xargs -L1 <quoted
  xargs -L2 <dozen
  xargs -I {} echo [{}] {}{} <quoted
  xargs -i echo {} <empty
  xargs -I% -n1 echo %$& <open
  xargs -E END <quoted
  xargs -0 -n1 <nuls
  xargs -d \\n -n3 <quoted
  xargs -s 20 <dozen
  xargs -s 9 <open
  xargs -x -n9 -s 20 <dozen
  xargs <unclosed
  xargs <large
  xargs echo x <empty
  xargs -r echo x <empty
  xargs -a open -n1 echo
  xargs -n1 cat <open
  xargs nonesuch <open
  xargs ./open <open
  xargs -n0 <open
  xargs -d ab <open`,
);

test('-P runs commands side by side, each in a slot of its own', async () => {
  const { registry, exec } = createMachine();
  const slots = new Set();
  let most = 0;
  registry.register('job', async ({ env }) => {
    most = Math.max(most, slots.add(env.SLOT).size);
    await new Promise((resolve) => setTimeout(resolve, 2));
    return Number(!slots.delete(env.SLOT));
  });
  const { exitCode } = await exec(['xargs', '-n1', '-P3', '--process-slot-var=SLOT', 'job'], { stdin: SAMPLES.dozen });
  expect({ exitCode, most }).toEqual({ exitCode: 0, most: 3 });
});

test('a status of 255 stops the rest', async () => {
  const { registry, exec } = createMachine();
  const seen = [];
  registry.register('job', ({ args }) => {
    seen.push(args[0]);
    return Number(args[0]);
  });
  expect((await exec(['xargs', '-n1', 'job'], { stdin: '0 255 1' })).exitCode).toBe(124);
  expect(seen).toEqual(['0', '255']);
});
