import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';

const NAMES = ['One.txt', 'one.md', 'two two.txt'];

async function rename(...args) {
  const { vfs, exec } = createMachine({ files: Object.fromEntries(NAMES.map((name) => [`d/${name}`, name])) });
  const result = await exec(['rename', ...args, ...NAMES], { cwd: '/home/user/d' });
  return { ...result, names: vfs.readdir('d').map(({ name }) => name) };
}

test.each([
  [['s/\\.txt$/.c/'], ['One.c', 'one.md', 'two two.c']],
  [['s/(\\w+)\\.(\\w+)/\\U$2\\E-${1}/'], ['MD-one', 'TXT-One', 'two TXT-two']],
  [['y/A-Z /a-z_/; s/TWO/2/gi'], ['2_2.txt', 'one.md', 'one.txt']],
  [
    ['two', '2'],
    ['2 two.txt', 'One.txt', 'one.md'],
  ],
  [
    ['-a', 'two', '2'],
    ['2 2.txt', 'One.txt', 'one.md'],
  ],
  [
    ['-l', 'two', '2'],
    ['One.txt', 'one.md', 'two 2.txt'],
  ],
  [['-n', 's/o/0/'], NAMES],
])('rename %j', async (args, names) => {
  expect(await rename(...args)).toMatchObject({ names, exitCode: 0, stderr: '' });
});

test.each([
  [['s/One.txt/one.md/'], 1, 'already exists'],
  [['s/o/1+1/e'], 1, "the flag 'e' is not supported"],
  [['s/o/$name/'], 1, 'is not supported'],
  [['$_ = lc'], 1, 'is not supported'],
  [['absent', 'x'], 4, ''],
])('rename %j changes nothing', async (args, exitCode, message) => {
  expect(await rename(...args)).toMatchObject({ names: NAMES, exitCode, stderr: expect.stringContaining(message) });
});
