// A mounted file behaves as it does for a native process, beside other writers.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { createFsFromVolume, Volume } from 'memfs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { addPause, createSandbox } from '../support/sandbox.js';
import { hostTree, scratchDirectory } from '../support/scratch.js';

const { openSync: _open, ...wholeFiles } = fs;
const onLinux = test.runIf(process.platform === 'linux');

async function mounted(files, fsModule?) {
  const root = scratchDirectory(files);
  const open = () => createSandbox({ mounts: [{ virtualPath: '/work', hostPath: root, fsModule }], cwd: '/work' });
  const sandbox = await open();
  const run = (script, options?) => sandbox.commands.run(script, options);
  return { root, open, sandbox, run, read: (name) => fs.readFileSync(join(root, name), 'utf8') };
}

describe.each([
  ['descriptors', undefined],
  ['whole files', wholeFiles],
])('with %s', (_name, fsModule) => {
  test('appends of two sandboxes and the host are all kept', async () => {
    const { root, open, sandbox, read } = await mounted({ log: '' }, fsModule);
    const both = [sandbox, await open()];
    for (const each of both) await each.commands.run('exec 3>>log 4<log');
    for (const round of [1, 2, 3]) {
      for (const [index, each] of both.entries()) await each.commands.run(`echo ${index}.${round} >&3`);
      fs.appendFileSync(join(root, 'log'), `h.${round}\n`);
    }
    for (const each of both) await each.commands.run('exec 3>&- 4<&-');
    expect(read('log').trim().split('\n').sort().join(' ')).toBe('0.1 0.2 0.3 1.1 1.2 1.3 h.1 h.2 h.3');
  });

  test('a log that was rotated is not written over the new one', async () => {
    const { root, run, read } = await mounted({ log: 'old\n' }, fsModule);
    await run('exec 3>>log');
    fs.renameSync(join(root, 'log'), join(root, 'log.1'));
    fs.writeFileSync(join(root, 'log'), 'new\n');
    await run('echo late >&3; exec 3>&-');
    expect([read('log.1'), read('log')]).toEqual(fsModule ? ['old\n', 'new\nlate\n'] : ['old\nlate\n', 'new\n']);
  });

  test("tail -f sees the host's writes", async () => {
    const { root, run } = await mounted({ log: 'one\n' }, fsModule);
    const controller = new AbortController();
    const onStdout = (text) => (text === 'one\n' ? fs.appendFileSync(join(root, 'log'), 'two\n') : controller.abort());
    expect((await run('tail -f log', { onStdout, signal: controller.signal })).stdout).toBe('one\ntwo\n');
  });

  test.each([
    'mv /sub/a /work/sub/a',
    'mv -b /sub/a /work/sub/a',
    'cp /sub/a /work/sub/a',
    'cp --remove-destination /sub/a /work/sub/a',
    'ln -sf /sub/a /work/sub/a',
    'install /sub/a /work/sub/a',
    'mv /work/sub /sub/inside',
  ])('one directory under two mounts loses nothing to %s', async (script) => {
    const { root, sandbox, run } = await mounted({ 'sub/a': 'only copy' }, fsModule);
    sandbox.mountNative('/sub', join(root, 'sub'), { fsModule });
    const before = hostTree(root);
    expect(await run(`[ /sub/a -ef sub/a ] && echo same; ${script}`)).toMatchObject({ stdout: 'same\n', exitCode: 1 });
    expect(hostTree(root)).toEqual(before);
  });

  test('trees with symlinks are moved, copied and unpacked', async () => {
    const { root, run } = await mounted({}, fsModule);
    const script = `set -e; mkdir ~/t; echo x > ~/t/f; chmod 444 ~/t/f; ln -s f ~/t/l; ln -s nowhere ~/t/d
      cp -a ~/t copied; mkdir x; tar -C ~/t -c . | tar -x -C x; mv ~/t moved`;
    expect(await run(script)).toMatchObject({ stderr: '', exitCode: 0 });
    for (const name of ['copied', 'x', 'moved']) {
      expect(hostTree(join(root, name))).toEqual({ '/d': '-> nowhere', '/f': 'file 444 x\n', '/l': '-> f' });
    }
  });
});

test('a whole file that the host changed while it was open is not overwritten', async () => {
  const { root, run, read } = await mounted({ f: 'old\n' }, wholeFiles);
  await run('exec 3<>f; echo NEW >&3');
  fs.writeFileSync(join(root, 'f'), 'theirs\n');
  expect((await run('exec 3>&-; sync')).stderr).toContain('changed by another writer');
  expect(read('f')).toBe('theirs\n');
});

test('a full disk leaves the old content whole', async () => {
  const full = () => {
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  };
  const writeFileSync = (path, data) => (fs.writeFileSync(path, data.slice(0, 2)), full());
  const writeSync = (fd, bytes, offset, length, position) => {
    const isGrowing = position === null || position + length > fs.fstatSync(fd).size;
    return isGrowing ? full() : fs.writeSync(fd, bytes, offset, length, position);
  };
  for (const fsModule of [
    { ...wholeFiles, writeFileSync },
    { ...fs, writeSync },
  ]) {
    for (const script of ['echo x >> log', 'cp longer log']) {
      const { root, run } = await mounted({ log: 'precious\n', longer: 'much longer than the log' }, fsModule);
      const before = hostTree(root);
      expect(await run(script)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('No space left') });
      expect(hostTree(root)).toEqual(before);
    }
  }
});

test.each(['ln -sf a A', 'mv a A', 'cp a A', 'ln b c; ln -sf b B', 'ln b c; cp --remove-destination b B'])(
  'a host that folds case loses nothing to %s',
  async (script) => {
    const volume = createFsFromVolume(Volume.fromJSON({ '/d/a': 'first', '/d/b': 'second' }));
    const fold = (value) => (typeof value === 'string' && value[0] === '/' ? value.toLowerCase() : value);
    const folding = (call) => (typeof call === 'function' ? (...args) => call(...args.map(fold)) : call);
    const fsModule = new Proxy(volume, { get: (target, key) => folding(target[key]) });
    const sandbox = await createSandbox({ mounts: [{ virtualPath: '/m', hostPath: '/d', fsModule }], cwd: '/m' });
    expect((await sandbox.commands.run(script)).stderr).toContain('are the same file');
    expect(['/d/a', '/d/b'].map((path) => volume.readFileSync(path, 'utf8'))).toEqual(['first', 'second']);
  },
);

test('hard links, access, df and sync are those of the host', async () => {
  const synced = [];
  const fsyncSync = (fd) => synced.push(fs.fstatSync(fd).ino);
  const { root, sandbox, run } = await mounted({ a: '1' }, { ...fs, fsyncSync });
  sandbox.mountNative('/ro', root, { readOnly: true });
  const { stdout } = await run(`ln a b; [ a -ef b ] && stat -c %h a; [ -w a ] && ! [ -w /ro/a ] && echo writable
    echo new > c; mv c d; sync; df -B1 --output=size . | tail -1`);
  const { blocks, bsize } = fs.statfsSync(root);
  expect(stdout.split(/\s+/)).toEqual(['2', 'writable', String(blocks * bsize), '']);
  expect(synced).toEqual(expect.arrayContaining([root, join(root, 'd')].map((path) => fs.statSync(path).ino)));
});

test('a file of 5 GB is read and appended to in place', async () => {
  const { root, run } = await mounted({ big: 'first\n' });
  fs.truncateSync(join(root, 'big'), 5e9);
  const { stdout } = await run(`printf '\\nlast\\n' >> big; head -1 big; tail -1 big; stat -c %s big`);
  expect(stdout).toBe('first\nlast\n5000000006\n');
});

test('large files are copied and archived a piece at a time', async () => {
  const root = scratchDirectory({ big: Buffer.alloc(9e6, 'abcdefg'), old: 'old' });
  const mounts = [{ virtualPath: '/work', hostPath: root }];
  const sandbox = await createSandbox({ mounts, cwd: '/work', limits: { fileSystemBytes: 1e6 } });
  const script = 'set -e; cp big old; tar cf t.tar big old; mkdir x; tar xf t.tar -C x; cmp big x/old; ls -A . x';
  expect(await sandbox.commands.run(script)).toEqual({
    stdout: '.:\nbig\nold\nt.tar\nx\n\nx:\nbig\nold\n',
    stderr: '',
    exitCode: 0,
  });
});

test("a script sees at once what one of the host's commands did", async () => {
  const { root, sandbox, run } = await mounted({ 'd/f': 'old\n' });
  sandbox.commands.register('renew', () => {
    fs.renameSync(join(root, 'd'), join(root, 'was'));
    fs.mkdirSync(join(root, 'd'));
    fs.writeFileSync(join(root, 'd/f'), 'new\n');
    return 0;
  });
  expect((await run('echo $(<d/f); renew; echo $(<d/f)')).stdout).toBe('old\nnew\n');
});

onLinux('no descriptor stays open, however a command ends', async () => {
  const { root, sandbox, run } = await mounted({ 'd/a': '1\n', 'd/b': '2\n' });
  const { reached } = addPause(sandbox);
  const held = () =>
    fs.readdirSync('/proc/self/fd').filter((fd) => {
      const link = `/proc/self/fd/${fd}`;
      return fs.existsSync(link) && fs.readlinkSync(link).startsWith(root);
    });
  void run('chmod 0 d/b; grep -r . d; cp -r d e; pause < d/a >> d/c');
  await reached;
  expect(held()).not.toEqual([]);
  await sandbox.destroy();
  expect(held()).toEqual([]);
});

onLinux('nothing leads out while the host keeps swapping a directory for a link', async () => {
  const top = scratchDirectory({ 'in/sub/f': 'inside\n', 'out/f': 'outside\n' });
  fs.symlinkSync(join(top, 'out'), join(top, 'link'));
  const swap = `const { renameSync } = require('fs'), at = (name) => ${JSON.stringify(top)} + '/' + name;
    for (;;) for (const [from, to] of [['in/sub', 'dir'], ['link', 'in/sub'], ['in/sub', 'link'], ['dir', 'in/sub']])
      renameSync(at(from), at(to));`;
  const before = hostTree(join(top, 'out'));
  const worker = new Worker(swap, { eval: true });
  onTestFinished(() => void worker.terminate());
  await new Promise((resolve) => worker.once('online', resolve));
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/m', hostPath: join(top, 'in') }], cwd: '/m' });
  const { stdout } = await sandbox.commands.run(`until ((++rounds > 500 && seen)); do
    cat sub/f && seen=1; echo x > sub/new; chmod 600 sub/f; rm sub/new; done 2>/dev/null`);
  await worker.terminate();
  expect([new Set(stdout.split('\n')), hostTree(join(top, 'out'))]).toEqual([new Set(['inside', '']), before]);
});

test('a link above a mounted directory does not lead it elsewhere', async () => {
  const top = scratchDirectory({ 'in/a/b/f': 'inside', 'out/b/f': 'outside' });
  const mounts = [
    { virtualPath: '/all', hostPath: join(top, 'in') },
    { virtualPath: '/b', hostPath: join(top, 'in/a/b') },
  ];
  const sandbox = await createSandbox({ mounts });
  const result = await sandbox.commands.run(`cat /b/f; mv /all/a /all/old; ln -s ${top}/out /all/a; cat /b/f`);
  expect(result).toMatchObject({ stdout: 'inside', exitCode: 1 });
});

onLinux('a host that is not root copies a read-only file', () => {
  const program = `
    import * as fs from 'node:fs';
    import { Sandbox } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url).href)};
    const sandbox = await Sandbox.create({ mounts: [{ virtualPath: '/m', hostPath: process.argv[1] }], cwd: '/m' });
    await sandbox.registry.resolve('cp');
    if (process.getuid() === 0) process.setuid(65534);
    console.log(JSON.stringify(await sandbox.commands.run('cp a b; umask 222; echo made > c')));`;
  const root = scratchDirectory({ a: 'kept' });
  fs.chmodSync(join(root, 'a'), 0o444);
  fs.chmodSync(root, 0o777);
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program, root], { encoding: 'utf8' });
  expect(JSON.parse(printed)).toEqual({ stdout: '', stderr: '', exitCode: 0 });
  expect(hostTree(root)).toMatchObject({ '/b': 'file 444 kept', '/c': 'file 444 made\n' });
});

test.each([
  [{ readonly: true }, /'readonly'; did you mean 'readOnly'/],
  [{ readOnly: 'no' }, /readOnly must be true or false/],
  [{ hostPath: undefined }, /hostPath/],
  [{ fsModule: fs.promises }, /fsModule has no readFileSync/],
])('a mount with %o is refused', async (mistake, message) => {
  const mounts = [{ virtualPath: '/m', hostPath: scratchDirectory(), ...mistake }];
  await expect(Sandbox.create({ mounts })).rejects.toThrow(message);
});

test("a provider's methods must be synchronous", async () => {
  const sandbox = await createSandbox();
  const provider = { exists: () => true, stat: () => ({ type: 'file' }), readdir: () => [] };
  expect(() => sandbox.vfs.mount('/p', { ...provider, readFile: async () => 'x' })).toThrow(/readFile.*`source`/);
  sandbox.vfs.mount('/p', { ...provider, readFile: () => Promise.resolve('x') });
  expect(await sandbox.commands.run('cat /p/f')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/source/),
  });
});
