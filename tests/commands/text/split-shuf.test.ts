import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from './gnu-comparison.js';

testAsGnu(
  { ...SAMPLES, xaa: 'precious\n' },
  `split -l5 dozen part.
  split -b 100K -d --additional-suffix=.txt <large
  split -b1 -d --verbose binary
  split -C 15 dozen
  split -C 4 open
  split -n3 open
  split -n l/5 dozen
  split -n l/8 -e open
  split -n r/5 --numeric-suffixes=7 dozen
  split -n l/2/3 dozen
  split -a1 -b1 -x dozen
  split -t e -2 open
  split xaa
  split -l0 open
  split -l1 -b1 open
  split missing
  shuf -i 5-5
  shuf -rn3 -e x
  shuf -n0 dozen
  shuf -i 5-2
  shuf -r empty`,
);

test('shuf prints each line once, in an order that its random source decides', async () => {
  const { exec } = createMachine({ files: SAMPLES });
  const shuffle = async (source) => (await exec(['shuf', `--random-source=${source}`, 'dozen'])).stdout;
  const first = await shuffle('open');
  expect(first.split('\n').sort()).toEqual(SAMPLES.dozen.split('\n').sort());
  expect(await shuffle('open')).toBe(first);
  expect(await shuffle('wide')).not.toBe(first);
});

test('shuf draws from a huge range without listing it', async () => {
  expect((await createMachine().exec(['shuf', '-n2', '-i1-1000000000000'])).stdout).toMatch(/^(\d+\n){2}$/);
});
