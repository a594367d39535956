import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { writeTar } from '../../../src/commands/archive/lib/formats/tar.js';
import { createMachine } from '../../support/machine.js';

const content = Buffer.from('some text, some more text\n'.repeat(40));
const names = (vfs, path = '.') => vfs.readdir(path).map(({ name }) => name);

async function tarOf(...members) {
  const chunks = [];
  const whole = members.map((member) => ({ type: 'file', mode: 0o644, mtime: 0, uid: 0, gid: 0, ...member }));
  for await (const chunk of writeTar(whole)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

const tar = await tarOf({ name: 'f', content });
const ARCHIVES = [
  [['gunzip', 'x.gz'], gzipSync(content), 'x'],
  [['tar', 'xf', 'x.gz'], gzipSync(tar), 'f'],
  [['unzip', '-q', 'x.gz'], Buffer.from(zipSync({ f: content }, { mtime: '2020-01-01' })), 'f'],
];

test.each([...ARCHIVES, [['tar', 'xf', 'x.gz'], tar.subarray(0, 2100), 'f']])(
  '%j fails wherever the archive is cut off',
  async (argv, archive, made) => {
    for (let length = 0; length < Math.min(archive.length, 2048); length += archive.length > 500 ? 64 : 3) {
      const { vfs, exec } = createMachine({ files: { 'x.gz': archive.subarray(0, length) } });
      const { exitCode, stderr } = await exec(argv);
      expect([length, exitCode > 0, stderr !== '']).toEqual([length, true, true]);
      expect(names(vfs).filter((name) => name !== made || !content.equals(vfs.readFile(made)))).toEqual(['x.gz']);
    }
  },
);

test.each(ARCHIVES)('%j never passes off damaged content as good', async (argv, archive, made) => {
  const damage = fc.asyncProperty(fc.nat(archive.length - 1), fc.nat(7), async (at, bit) => {
    const { vfs, exec } = createMachine({
      files: { 'x.gz': Uint8Array.from(archive).with(at, archive[at] ^ (1 << bit)) },
    });
    const { exitCode, stderr } = await exec(argv);
    expect(stderr).not.toMatch(/undefined|bounds|Invalid (array|typed)/);
    if (exitCode === 0 && vfs.exists(made)) expect(content.equals(vfs.readFile(made))).toBe(true);
  });
  await fc.assert(damage, { seed: 1, numRuns: 200 });
});

test('a tar header with a wrong checksum is an error', async () => {
  const archive = await tarOf({ name: 'f' }, { name: 'g' });
  archive[512] ^= 1;
  const { exec } = createMachine();
  expect(await exec(['tar', 't'], { stdin: archive })).toEqual({
    stdout: 'f\n',
    stderr: 'tar: A header has a wrong checksum\n',
    exitCode: 2,
  });
});

test.each([
  ['..', [{ name: '../secret', content }], 2],
  ['an absolute name', [{ name: '/home/user/secret', content }], 0],
  [
    'its own symlink',
    [
      { name: 'up', type: 'symlink', target: '..' },
      { name: 'up/secret', content },
    ],
    2,
  ],
  ['a symlink that was there', [{ name: 'old/new/secret', content }], 2],
  [
    'a symlink as the file',
    [
      { name: 's', type: 'symlink', target: '../secret' },
      { name: 's', content },
    ],
    0,
  ],
  [
    'a hard link',
    [
      { name: 'h', type: 'link', target: 'old/secret' },
      { name: 'h', content },
    ],
    2,
  ],
  [
    'a directory that becomes a symlink',
    [
      { name: 'd/', type: 'directory', mode: 0 },
      { name: 'd', type: 'symlink', target: '../secret' },
    ],
    0,
  ],
])('tar does not reach outside by %s', async (_, members, exitCode) => {
  const { vfs, exec } = createMachine({ files: { secret: 'kept', 'in/x': '' } });
  vfs.symlink('..', 'in/old');
  const before = vfs.stat('secret');
  expect((await exec(['tar', '-xC', 'in'], { stdin: await tarOf(...members) })).exitCode).toBe(exitCode);
  expect([names(vfs), vfs.readFileString('secret'), vfs.stat('secret')]).toEqual([
    ['in', 'secret'],
    'kept',
    { ...before, atime: expect.any(Number) },
  ]);
});

test('unzip does not reach outside', async () => {
  const link = [Buffer.from('..'), { os: 3, attrs: 0o120777 << 16 }];
  const { vfs, exec } = createMachine({
    files: { 'in/x.zip': zipSync({ '../a': content, up: link, 'up/b': content, ok: content }) },
  });
  expect((await exec(['unzip', '-q', 'x.zip'], { cwd: '/home/user/in' })).exitCode).toBe(50);
  expect([names(vfs), names(vfs, 'in')]).toEqual([['in'], ['a', 'ok', 'up', 'x.zip']]);
});

test.each(ARCHIVES)('%j stops at limits.archiveBytes', async (argv, archive) => {
  const { vfs, exec } = createMachine({ files: { 'x.gz': archive }, limits: { archiveBytes: 500 } });
  const { exitCode, stderr } = await exec(argv);
  expect([exitCode > 0, stderr, names(vfs)]).toEqual([
    true,
    `${argv[0]}: limits.archiveBytes of 500 exceeded\n`,
    ['x.gz'],
  ]);
});
