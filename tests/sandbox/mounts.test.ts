import * as fs from 'node:fs';
import { join } from 'node:path';
import { createFsFromVolume, Volume } from 'memfs';
import { expect, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { createSandbox } from '../support/sandbox.js';
import { scratchDirectory } from '../support/scratch.js';

const { lstatSync: _lstat, readlinkSync: _readlink, symlinkSync: _symlink, ...withoutSymlinks } = fs;

function hostTree() {
  const root = scratchDirectory({ 'shared/sub/a.txt': 'hello\n', 'outside/private': 'private\n' });
  return { shared: join(root, 'shared'), outside: join(root, 'outside') };
}

test('scripts read and change a mounted directory', async () => {
  const { shared } = hostTree();
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/mnt', hostPath: shared }], cwd: '/mnt' });
  const result = await sandbox.commands.run(String.raw`set -e
    sed -i s/hello/bye/ sub/a.txt; mkdir new; cp -r sub new; ln -s sub/a.txt link; cat link
    printf '\xff\0' > $'\xfe'; chmod 4750 new/sub/a.txt; touch -d @1000 sub/a.txt; printf '%q\n' *`);
  expect(result).toEqual({ stdout: "bye\nlink\nnew\nsub\n$'\\376'\n", stderr: '', exitCode: 0 });
  expect(fs.readFileSync(Buffer.from(`${shared}/\xfe`, 'latin1'))).toEqual(Buffer.from([0xff, 0]));
  expect(fs.statSync(join(shared, 'new/sub/a.txt')).mode & 0o7777).toBe(0o750);
  expect(fs.statSync(join(shared, 'sub/a.txt')).mtimeMs).toBe(1e6);
  expect(await sandbox.commands.run('rm -r ./*')).toMatchObject({ exitCode: 0 });
  expect(fs.readdirSync(shared)).toEqual([]);
});

test.each([
  'echo x > sub/a.txt',
  'rm sub/a.txt',
  'mkdir d',
  'mv sub b',
  'chmod 600 sub/a.txt',
  'ln -s a b',
  'touch sub',
])('a read-only mount refuses %s', async (script) => {
  const { shared } = hostTree();
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/mnt', hostPath: shared, readOnly: true }] });
  const result = await sandbox.commands.run(script, { cwd: '/mnt' });
  expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('Read-only file system') });
  expect(fs.readdirSync(shared, { recursive: true })).toEqual(['sub', 'sub/a.txt']);
});

test.each([
  ['node:fs', undefined],
  ['a module that knows no symlinks', withoutSymlinks],
])('no symlink or .. leads out, with %s', async (_name, fsModule) => {
  const { shared, outside } = hostTree();
  fs.symlinkSync(outside, join(shared, 'absolute'));
  fs.symlinkSync('../outside', join(shared, 'relative'));
  fs.symlinkSync(join(outside, 'private'), join(shared, 'file'));
  fs.symlinkSync(join(outside, 'new'), join(shared, 'dangling'));
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/mnt', hostPath: shared, fsModule }], cwd: '/mnt' });
  for (const path of ['absolute/private', 'relative/private', 'file', 'dangling', '../outside/private']) {
    const { stdout } = await sandbox.commands.run(`cat ${path}; echo $?; echo x > ${path}; echo $?`);
    expect(stdout, path).toBe('1\n1\n');
  }
  expect((await sandbox.commands.run('cat sub/a.txt')).stdout).toBe('hello\n');
  expect(fs.readdirSync(outside)).toEqual(['private']);
  expect(fs.readFileSync(join(outside, 'private'), 'utf8')).toBe('private\n');
});

test('a directory that turns into a symlink under an open file is not followed', async () => {
  const { shared, outside } = hostTree();
  const mounts = ['/one', '/two'].map((virtualPath) => ({ virtualPath, hostPath: shared }));
  const sandbox = await createSandbox({ mounts });
  const result = await sandbox.commands.run(
    `(exec 3>/one/sub/private; echo x >&3; mv /two/sub /two/old; ln -s ${outside} /two/sub)`,
  );
  expect([result.exitCode, fs.readFileSync(join(shared, 'old/private'), 'utf8')]).toEqual([0, 'x\n']);
  expect(fs.readFileSync(join(outside, 'private'), 'utf8')).toBe('private\n');
});

test('any fs module can be mounted and unmounted later', async () => {
  const fsModule = createFsFromVolume(Volume.fromJSON({ '/data/a': '1\n' }));
  const sandbox = await createSandbox();
  sandbox.mountNative('/mnt', '/data', { fsModule });
  await sandbox.commands.run('cat /mnt/a /mnt/a > /mnt/b');
  expect(fsModule.readFileSync('/data/b', 'utf8')).toBe('1\n1\n');
  sandbox.unmountNative('/mnt');
  expect(await sandbox.fs.readdir('/mnt')).toEqual([]);
});

test('a missing host directory is an error', async () => {
  const hostPath = join(hostTree().shared, 'missing');
  await expect(Sandbox.create({ mounts: [{ virtualPath: '/mnt', hostPath }] })).rejects.toThrow(/ENOENT.*missing/);
});

test('a transaction refuses to write to a mount', async () => {
  const { shared } = hostTree();
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/mnt', hostPath: shared }] });
  const result = await sandbox.commands.run('cat /mnt/sub/a.txt; echo x > /mnt/sub/a.txt', { transaction: true });
  expect(result).toMatchObject({ stdout: 'hello\n', stderr: expect.stringContaining('cannot undo'), exitCode: 1 });
  expect(fs.readFileSync(join(shared, 'sub/a.txt'), 'utf8')).toBe('hello\n');
});
