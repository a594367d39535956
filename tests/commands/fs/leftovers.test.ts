import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { VFS } from '../../../src/kernel/vfs/vfs.js';
import { createMachine } from '../../support/machine.js';

const big = new Uint8Array(createHash('shake256', { outputLength: 9_000_000 }).digest());
const names = (vfs, path = '.') => vfs.readdir(path).map(({ name }) => name);
const BUILDERS = ['cp big new', 'install big old', 'gzip big', 'tar cf old big', 'tar czf new big', 'zip -q0 new big'];

test.each([...BUILDERS, 'cp big old'])('a full disk leaves nothing of `%s`', async (line) => {
  const { vfs, exec } = createMachine({ files: { big, old: 'old' }, limits: { fileSystemBytes: 9_300_000 } });
  const { exitCode, stderr } = await exec(line.split(' '));
  expect(stderr).toContain('No space left on device');
  expect([exitCode > 0, names(vfs), vfs.readFileString('old')]).toEqual([true, ['big', 'old'], 'old']);
});

test.each(BUILDERS)('an abort leaves nothing of `%s`', async (line) => {
  const { vfs, exec } = createMachine({ files: { big, old: 'old' } });
  const controller = new AbortController();
  vfs.watch(({ type }) => type === 'modify' && controller.abort());
  const { exitCode } = await exec(line.split(' '), { signal: controller.signal });
  expect([exitCode, names(vfs), vfs.readFileString('old')]).toEqual([130, ['big', 'old'], 'old']);
});

function withMount(change = {}) {
  const machine = createMachine({ files: { 'd/a': 'a', 'd/sub/b': 'b' } });
  const other = new VFS();
  const methods = ['readFile', 'exists', 'stat', 'readdir', 'writeFile', 'unlink', 'mkdir', 'rmdir', 'rename'];
  machine.vfs.mount('/mnt', {
    ...Object.fromEntries(methods.map((name) => [name, other[name].bind(other)])),
    ...change,
  });
  return { ...machine, other };
}

test('mv carries a tree to a mount and back', async () => {
  const { vfs, exec, other } = withMount();
  vfs.link('d/a', 'd/twin');
  expect(await exec(['mv', 'd', '/mnt'])).toEqual({ stdout: '', stderr: '', exitCode: 0 });
  expect([names(vfs), names(other, '/'), other.readFileString('/d/twin')]).toEqual([[], ['d'], 'a']);
  await exec(['mv', '/mnt/d', 'back']);
  expect([names(other, '/'), vfs.readFileString('back/sub/b')]).toEqual([[], 'b']);
});

test('mv keeps the source, and leaves no copy, when a mount cannot hold all of it', async () => {
  const { vfs, exec, other } = withMount();
  vfs.symlink('a', 'd/link');
  expect((await exec(['mv', 'd', '/mnt'])).exitCode).toBe(1);
  expect([names(vfs, 'd'), names(other, '/')]).toEqual([['a', 'link', 'sub'], []]);
});

test('cp refuses to copy a directory into itself', async () => {
  const { vfs, exec } = withMount();
  expect((await exec(['cp', '-r', 'd', 'd/sub'])).stderr).toBe(
    "cp: cannot copy a directory, 'd', into itself, 'd/sub/d'\n",
  );
  expect(names(vfs, 'd/sub')).toEqual(['b']);
});

test('rm spares the root', async () => {
  const { vfs, exec } = withMount();
  expect((await exec(['rm', '-rf', '/'])).stderr).toContain('dangerous');
  expect(names(vfs)).toEqual(['d']);
});

test('mktemp makes private files and directories', async () => {
  const { vfs, exec } = createMachine();
  const [file, directory] = [await exec(['mktemp']), await exec(['mktemp', '-d', 'aXXXX.d'])].map(({ stdout }) =>
    stdout.trim(),
  );
  expect(`${file} ${directory}`).toMatch(/^\/tmp\/tmp\.\w{10} a\w{4}\.d$/);
  expect([vfs.stat(file).mode, vfs.stat(directory).mode]).toEqual([0o600, 0o700]);
});
