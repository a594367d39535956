import { describe, expect, test, vi } from 'vitest';
import { createPipe } from '../../src/kernel/io/pipe.js';
import { createWasmMachine } from '../support/wasm-machine.js';
import { realProgram } from '../support/wasm-programs.js';
import { call, command, SPIN } from '../support/wat.js';

const imports = { 'defersh.defer': 'ii>', path_open: 'iiiiiIIii>i', 'host.ready': '>' };

/** Opens a file, defers two commands, tells the host, and then does `ending`. */
const tool = (ending) =>
  command(
    `(drop ${call('path_open', 3, 0, 300, 4, 1, 64n, 0n, 0, 8)})
     ${call('defer', 100, 5)} ${call('defer', 200, 6)} ${call('ready')} ${ending}`,
    { imports, data: { 100: 'older', 200: 'newest', 300: 'held' } },
  );

describe.each([
  ['a return', '', undefined, 0],
  ['an exit', call('exit', 3), undefined, 3],
  ['a trap', '(unreachable)', undefined, 134],
  ['Ctrl-C while it spins', SPIN, 2, 130],
  ['kill -9 while it spins', SPIN, 9, 137],
])('after %s', (_name, ending, signal, exitCode) => {
  test('files close, cleanups run newest first, and TMPDIR and locks go', async () => {
    const seen = [];
    let temporary;
    const ready = async (ctx) => {
      temporary = ctx.env.TMPDIR;
      ctx.vfs.writeFile(`${temporary}/scratch`, 'data');
      await ctx.lock('/tmp/lock');
      if (signal) setTimeout(() => kernel.processes.get(ctx.pid).kill(signal), 20);
    };
    const wasm = { imports: ({ ctx }) => ({ host: { ready: () => ready(ctx) } }) };
    const { exec, kernel, registry, vfs } = createWasmMachine({ files: { 't.wasm': tool(ending) }, wasm });
    registry.register('bash', ({ args, env }) => {
      seen.push([args.at(-1), vfs.probe('held').openCount, vfs.exists(`${env.TMPDIR}/scratch`)]);
      return 0;
    });

    expect((await exec(['./t.wasm'])).exitCode).toBe(exitCode);
    expect(seen).toEqual([
      ['newest', 0, true],
      ['older', 0, true],
    ]);
    expect(temporary).toMatch(/^\/tmp\/./);
    expect([vfs.readdir('/tmp'), kernel.locks.list(), kernel.processes.size]).toEqual([[], [], 0]);
  });
});

test('a cleanup that fails is reported, and turns 0 into 1', async () => {
  const wasm = { imports: () => ({ host: { ready() {} } }) };
  const { exec, registry } = createWasmMachine({ files: { 't.wasm': tool('') }, wasm });
  registry.register('bash', ({ args }) => (args.at(-1) === 'older' ? 5 : 0));
  const stderr = "t.wasm: cleanup 'older' failed: exit status 5\n";
  expect(await exec(['./t.wasm'])).toEqual({ stdout: '', stderr, exitCode: 1 });
});

test('a TMPDIR of the caller is left as it is', async () => {
  const { files } = await realProgram('python');
  const { exec, vfs } = createWasmMachine({ files: { ...files, '/var/mine/.keep': '' } });
  const argv = ['python', '-c', 'import os; open(os.environ["TMPDIR"] + "/left", "w").close()'];
  expect(await exec(argv)).toMatchObject({ exitCode: 0 });
  expect(vfs.readdir('/tmp')).toEqual([]);
  await exec(argv, { env: { TMPDIR: '/var/mine' } });
  expect(vfs.exists('/var/mine/left')).toBe(true);
});

test('a writer waits for its reader, and ends with 141 when that goes', async () => {
  const { exec, kernel } = createWasmMachine({
    files: { 'yes.wasm': command(`(loop $more ${call('print', 100, 4096)} (br $more))`) },
  });
  const { reader, writer } = createPipe(kernel.limits);
  const ended = exec(['./yes.wasm'], { prepare: (process) => process.fds.set(1, writer) });
  await vi.waitUntil(() => writer.congested, 10_000);
  await new Promise((resolve) => setTimeout(resolve, 50));
  let held = 0;
  for (let bytes = reader.read(); bytes; bytes = reader.read()) held += bytes.length;
  expect(held).toBe(65_536 + 4096);
  reader.release();
  expect(await ended).toEqual({ stdout: '', stderr: '', exitCode: 141 });
});

test('a timeout ends a tool that never stops making calls', async () => {
  const body = `(loop $more (drop ${call('fd_filestat_get', 1, 100)}) (br $more))`;
  const { exec } = createWasmMachine({ files: { 't.wasm': command(body, { imports: { fd_filestat_get: 'ii>i' } }) } });
  expect((await exec(['./t.wasm'], { timeout: 300 })).exitCode).toBe(124);
});
