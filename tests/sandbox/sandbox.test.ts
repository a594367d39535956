import { expect, test, vi } from 'vitest';
import { createDefaultRegistry, VFS, VFSError } from '../../src/sandbox/index.js';
import { createSandbox, run } from '../support/sandbox.js';

test('runs queue in one lasting session, which outlives exit and errors', async () => {
  const { commands } = await createSandbox({ files: { 'bad.wasm': 'text' } });
  const scripts = [
    'sleep 0.01; x=1; f() { echo $x $PWD; }; cd /tmp; exit 3',
    'echo\nfi',
    'nothing',
    'chmod +x ~/bad.wasm; ~/bad.wasm',
    'f',
  ];
  const results = await Promise.all(scripts.map((script) => commands.run(script)));
  expect(results.map(({ exitCode }) => exitCode)).toEqual([3, 2, 127, 126, 0]);
  expect(results[1].stderr).toContain('line 2');
  expect(results[4].stdout).toBe('1 /tmp\n');
});

test("a run's options hold for that run alone", async () => {
  const sandbox = await createSandbox({ env: { A: 'session' } });
  const onStdout = vi.fn();
  await sandbox.commands.run('echo $A $PWD $(cat)', { env: { A: 'run' }, cwd: '/tmp', stdin: 'input', onStdout });
  expect([onStdout.mock.calls, sandbox.env.A, sandbox.cwd]).toEqual([[['run /tmp input\n']], 'session', '/home/user']);
});

test('env and cwd are live', async () => {
  const sandbox = await createSandbox();
  sandbox.env.A = '1';
  sandbox.cwd = '/tmp';
  expect((await sandbox.commands.run('echo $A $PWD; export B=2; cd /usr')).stdout).toBe('1 /tmp\n');
  expect([sandbox.env.B, sandbox.cwd]).toEqual(['2', '/usr']);
});

test('fs works on paths from the session directory', async () => {
  const { fs } = await createSandbox({ cwd: '/work' });
  await fs.writeFiles([{ path: 'a/b', content: new Uint8Array([0xff]) }]);
  await fs.cp('a', 'c', { recursive: true });
  await fs.rename('c/b', 'd');
  await fs.rm('a', { recursive: true });
  expect(await fs.readdir('/work')).toEqual([
    { name: 'c', type: 'directory' },
    { name: 'd', type: 'file' },
  ]);
  expect(await fs.readFile('d', null)).toEqual(new Uint8Array([0xff]));
  await expect(fs.stat('a')).rejects.toBeInstanceOf(VFSError);
});

test('the system tree', async () => {
  const { stdout } = await run(
    'ls -A /tmp; whoami; ls /bin/ls /usr/bin/ls /dev/null /proc/self/cmdline; touch f; chmod 0 f; cat f; echo $?',
  );
  expect(stdout).toBe('user\n/bin/ls\n/dev/null\n/proc/self/cmdline\n/usr/bin/ls\n1\n');
});

test('a registered command reads lines, and has no stdin when the run has none', async () => {
  const { commands } = await createSandbox();
  commands.register(
    'first',
    async ({ stdin, stdout }) => (stdout.write(JSON.stringify([await stdin?.read(), await stdin?.readAll()])), 0),
  );
  expect((await commands.run('seq 3 | first; first')).stdout).toBe('["1\\n","2\\n3\\n"][null,null]');
});

test('a built-in command works on a plain context', async () => {
  const vfs = new VFS();
  vfs.writeFile('/f', 'b\na\n');
  const stdout = { write: vi.fn() };
  const sort = await createDefaultRegistry().resolve('sort');
  expect(
    await sort({ args: ['f'], env: {}, cwd: '/', vfs, stdout, stderr: stdout, signal: new AbortController().signal }),
  ).toBe(0);
  expect(stdout.write.mock.calls.flat().join('')).toBe('a\nb\n');
});

test('watch reports changes until it is disposed of', () => {
  const vfs = new VFS();
  const seen = [];
  const watcher = vfs.watch(({ type, path }) => seen.push(`${type} ${path}`));
  vfs.touch('/a');
  vfs.appendFile('/a', 'x');
  vfs.rename('/a', '/b');
  vfs.unlink('/b');
  watcher.dispose();
  vfs.touch('/c');
  expect(seen).toEqual(['create /a', 'modify /a', 'rename /b', 'delete /b']);
});

test('an abort ends a run that is still queued, without its running or waiting', async () => {
  const sandbox = await createSandbox();
  let finish;
  const released = new Promise((resolve) => (finish = resolve));
  sandbox.commands.register('hold', () => released);
  const controller = new AbortController();
  const first = sandbox.commands.run('hold');
  const queued = sandbox.commands.run('touch ran', { signal: controller.signal });
  const last = sandbox.commands.run('echo $?; ls');
  controller.abort();
  expect((await queued).exitCode).toBe(130);
  finish(7);
  expect([(await first).exitCode, (await last).stdout]).toEqual([7, '7\n']);
});
