import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu, SAMPLES, seededRandom, testAsGnu } from './gnu-comparison.js';

const lines = (words) => `${words.replaceAll(' ', '\n')}\n`;

testAsGnu(
  {
    ...SAMPLES,
    numbers: lines(
      '10 9 -1 -0 0 +3 1e3 .5 -.5 x 007 1.50 1.5 0x10 inf -inf 12345678901234567891 12345678901234567890 0.0000001 -',
    ),
    sizes: lines('1K 2k 900 1M -1M -5 0G 1.5G 1G x 2000K'),
    versions: lines('a-1.10.tar.gz a-1.9.tar.gz a-1.9~rc1 a-1.9 .hidden . .. 1.02 1.2 1.2a v10 v9 A_1 a.b.c a.b'),
    months: 'dec\n  Feb\nJANUARY\nnone\n',
    left: 'a 1\nc 1\ne 1\n',
    right: 'b 2\nc 1\nd 2',
  },
  `sort wide binary open
  sort -r large
  sort -n large
  sort -k3,3nr -s large
  sort -u -k1,1 large
  sort -n numbers
  sort -nu numbers
  sort -gr numbers
  sort -h sizes
  sort -V versions
  sort --sort=month months
  sort -z nuls
  sort -m left right empty
  sort -mu right left
  sort -c dozen
  sort -C dozen
  sort -cu left
  sort -cu -k2 left
  sort -o open open
  sort -o folder/no/file open
  sort open missing
  sort folder
  sort -k0 open
  sort -k1.0 open
  sort -k1,x open
  sort -k1q open
  sort -ng open
  sort -t ab open`,
);

describe('random keys order random lines as in GNU sort', () => {
  const random = seededRandom(4);
  const pick = (choices) => choices[random(choices.length)];
  const pieces = ['a', 'B', 'b', '1', '10', '-2', '.5', ' ', '  ', '\t', ':', ':', 'é', '2K', '~', 'Jan'];
  const position = () => `${1 + random(3)}${pick(['', '', '.1', '.2', '.3'])}${pick(['', '', 'b'])}`;
  for (let round = 0; round < 150; round++) {
    const line = () => `${Array.from({ length: random(8) }, () => pick(pieces)).join('')}\n`;
    const key = () =>
      `-k${position()}${random(2) ? `,${position()}` : ''}${pick(['', '', 'n', 'r', 'f', 'V', 'h', 'd', 'M'])}`;
    const flags = [pick(['-s', '-u', '-r', '-b', '-f', '-n', '-i']), ...(random(2) ? ['-t:'] : [])];
    const argv = ['sort', ...flags, key(), key()];
    const stdin = Array.from({ length: 25 }, line).join('');
    test(`${round}: ${argv.join(' ')}`, () => expectAsGnu(argv, { stdin }));
  }
});

test('-R keeps equal lines together', async () => {
  const { stdout } = await createMachine().exec(['sort', '-R'], { stdin: 'a\nb\na\nb\n' });
  expect(['a\na\nb\nb\n', 'b\nb\na\na\n']).toContain(stdout);
});

test('a full disk leaves the file given to -o whole', async () => {
  const { vfs, exec } = createMachine({ files: { large: SAMPLES.large }, limits: { fileSystemBytes: 500_000 } });
  expect(await exec(['sort', '-o', 'large', 'large'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('No space'),
  });
  expect(vfs.readFileString('large')).toBe(SAMPLES.large);
  expect(vfs.readdir('.').filter(({ name }) => name.includes('draft'))).toEqual([]);
});

test('too many lines is an error that names the limit', async () => {
  const { exec } = createMachine({ limits: { arrayLength: 100 } });
  expect((await exec(['sort'], { stdin: SAMPLES.large })).stderr).toContain('limits.arrayLength');
});

testAsGnu(
  {
    ...SAMPLES,
    pairs: 'a x 3\nb y 10\nc y 2\n',
    long: '-0\n00000000000000000001.50\n1.5000000000000000001\n-100000000000000000000\n-.0000001\n99999999999999999999\n2\n',
  },
  String.raw`sort +1 -2 +2n pairs
  sort +0.2r -1.2 pairs
  sort -n long`,
);
