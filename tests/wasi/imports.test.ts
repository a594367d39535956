import { describe, expect, test } from 'vitest';
import { Network } from '../../src/kernel/network.js';
import { serve } from '../support/http-server.js';
import { createWasmMachine } from '../support/wasm-machine.js';
import { assemble, call, command, load } from '../support/wat.js';

const machineWith = (bytes, options) =>
  createWasmMachine({ ...options, files: { 't.wasm': bytes, ...options?.files } });

describe("a host's imports", () => {
  const run = (body, signature, work, options) => {
    const bytes = command(body, { imports: { 'host.work': signature }, data: { 100: 'héllo\0' }, pages: '40' });
    const wasm = { imports: (guest) => ({ host: { work: (...args) => work(guest, ...args) } }) };
    return machineWith(bytes, { wasm }).exec(['./t.wasm'], options);
  };

  test('may wait, and read and write memory', async () => {
    const shout = async (guest, pointer) => {
      await new Promise((resolve) => setTimeout(resolve, 5));
      const text = (await guest.readString(pointer)).toUpperCase();
      const result = await guest.allocate(6);
      void guest.write(result, text);
      return result;
    };
    expect((await run(call('print', call('work', 100), 6), 'i>i', shout)).stdout).toBe('HÉLLO');
  });

  test('move ranges larger than one message', async () => {
    const sent = Uint8Array.from({ length: 2_500_000 }, (_, index) => index % 251);
    const echo = async ({ write, read }) => {
      await write(1000, sent);
      return Buffer.compare(await read(1000, sent.length), sent) === 0 ? 42 : 1;
    };
    expect((await run(call('exit', call('work')), '>i', echo)).exitCode).toBe(42);
  });

  test('pass i64 and floats exactly', async () => {
    let received;
    const work = (_guest, ...args) => (received = args)[0] + 1n;
    const result = call('work', 2n ** 62n, '(f64.const -0)', '(f64.const nan)');
    expect((await run(call('exit', `(i32.wrap_i64 ${result})`), 'Iff>I', work)).exitCode).toBe(1);
    expect(received).toEqual([2n ** 62n, -0, NaN]);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('no luck')), 'no luck'],
    ['reads a bad pointer', ({ readString }) => readString(-16), 'bad pointer 0xfffffff0'],
    ['reads a huge length', ({ read }) => read(16, -1), 'bad pointer 0x10'],
    ['leaves a bad write unawaited', ({ write }) => void write(-16, 'x'), 'bad pointer 0xfffffff0'],
  ])('one that %s is a trap', async (_name, work, reason) => {
    const stderr = `t.wasm: wasm trap: host.work: ${reason}\n`;
    expect(await run(call('work'), '>', work)).toEqual({ stdout: '', stderr, exitCode: 134 });
  });

  test('one that never settles can be interrupted, and then reaches no memory', async () => {
    const stop = new AbortController();
    let kept;
    const work = (guest) => {
      kept = guest;
      stop.abort();
      return new Promise(() => {});
    };
    expect((await run(call('work'), '>', work, { signal: stop.signal })).exitCode).toBe(130);
    await expect(kept.read(0, 1)).rejects.toThrow('SIGINT');
  });
});

describe('r2', () => {
  const imports = {
    'r2.is_tty': '>i',
    'r2.set_raw_mode': 'i>',
    'r2.key_next': '>i',
    'r2.http_get': 'iiii>i',
    'r2.http_post': 'iiiii>i',
  };
  /** Prints the body with its NUL, and exits with the status. */
  const client = (request, url, extra) =>
    command(`${call('print', request, `(i32.add ${load(24)} (i32.const 1))`)} ${call('exit', load(20))}`, {
      imports,
      extra,
      data: { 100: `${url}\0`, 200: 'X-One: 1\nX-Two: a:b\n\0', 300: 'payload\0' },
    });
  const answer = (_request, response) => response.writeHead(201).end('réponse');

  test.each([
    ['with malloc', '(func (export "malloc") (param i32) (result i32) (i32.const 5000))'],
    ['without malloc', ''],
  ])('http_get and http_post, %s', async (_name, malloc) => {
    const { origin, requests } = await serve(answer);
    for (const request of [call('http_get', 100, 0, 20, 24), call('http_post', 100, 200, 300, 20, 24)]) {
      const { exec, kernel } = machineWith(client(request, origin, malloc));
      kernel.network = new Network({ allow: [origin] });
      expect(await exec(['./t.wasm'])).toEqual({ stdout: 'réponse\0', stderr: '', exitCode: 201 });
    }
    const post = { method: 'POST', body: 'payload', headers: { 'x-one': '1', 'x-two': 'a:b' } };
    expect(requests).toMatchObject([{ method: 'GET' }, post]);
  });

  test('a refused request gives NULL and is never sent', async () => {
    const { origin, requests } = await serve(answer);
    const bytes = command(call('exit', call('http_get', 100, 0, 0, 0)), { imports, data: { 100: `${origin}\0` } });
    const result = await machineWith(bytes).exec(['./t.wasm']);
    expect(result).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('network.allow') });
    expect(requests).toEqual([]);
  });

  test('key_next waits for one key in raw mode, which is undone at exit', async () => {
    const body = `${call('set_raw_mode', call('is_tty'))} ${call('print', 100, 1)} ${call('exit', call('key_next'))}`;
    const machine = machineWith(command(body, { imports, data: { 100: '>' } }));
    const terminal = machine.execOnTerminal(['./t.wasm']);
    await expect.poll(() => terminal.screen, { timeout: 10_000 }).toBe('>');
    terminal.tty.input('q');
    expect((await terminal.ended).exitCode).toBe('q'.charCodeAt(0));
    expect([terminal.screen, terminal.tty.mode.canonical]).toEqual(['>', true]);
    expect((await machine.exec(['./t.wasm'])).exitCode).toBe(255);
  });
});

describe.each([
  ['', '(export "main") (param i32 i32)'],
  ['syscall_', '(export "_start")'],
])("axeberg's ABI with the prefix '%s'", (prefix, entry) => {
  const arities = {
    read: 3,
    write: 3,
    open: 3,
    close: 1,
    stat: 3,
    mkdir: 2,
    rmdir: 2,
    unlink: 2,
    readdir: 4,
    rename: 4,
  };
  const declare = ([name, arity]) =>
    `(import "env" "${prefix}${name}" (func $${name} (param ${'i32 '.repeat(arity)}) (result i32)))`;
  const program = (body) =>
    assemble(`(module ${Object.entries({ ...arities, getenv: 4, getcwd: 2 })
      .map(declare)
      .join('')}
      (import "env" "${prefix}exit" (func $exit (param i32)))
      (memory (export "memory") 1) (data (i32.const 100) "dir/fHOME")
      (func ${entry} (result i32) ${body}))`);
  const [DIR, FILE, HOME] = [
    [100, 3],
    [100, 5],
    [105, 4],
  ];
  const show = (length) => call('write', 1, 500, length);
  const each = (...calls) => calls.map((one) => `(drop ${one})`).join('') + '(i32.const 0)';
  const start = (body) => machineWith(program(body), { files: { 'dir/f': 'content', 'dir/g': '' } });

  test.each([
    ['read', show(call('read', call('open', ...FILE, 0), 500, 99)), 'content', 7],
    ['readdir', show(call('readdir', ...DIR, 500, 99)), 'f\0g\0', 4],
    ['getenv', show(call('getenv', ...HOME, 500, 99)), '/home/user', 10],
    ['getcwd', show(call('getcwd', 500, 99)), '/home/user', 10],
    ['stat', `(drop ${call('stat', ...FILE, 500)}) ${load(500)}`, '', 7],
    ['exit', `${call('exit', 9)} (i32.const 0)`, '', 9],
    ['a missing file', call('open', ...HOME, 0), '', 256 - 2],
    ['a short buffer', call('getcwd', 500, 3), '', 256 - 7],
    ['a bad pointer', call('write', 1, -4, 8), '', 256 - 7],
    ['a bad descriptor', call('close', 9), '', 256 - 10],
    ['a full directory', call('rmdir', ...DIR), '', 256 - 11],
  ])('%s', async (_name, body, stdout, exitCode) => {
    expect(await start(body).exec(['./t.wasm'])).toEqual({ stdout, stderr: '', exitCode });
  });

  test('changing files', async () => {
    const create = call('write', call('open', ...HOME, 1 | 4 | 8), ...DIR);
    const { exec, vfs } = start(
      each(create, call('unlink', ...FILE), call('mkdir', 104, 1), call('rename', ...HOME, 105, 1)),
    );
    await exec(['./t.wasm']);
    expect([vfs.readFileString('H'), vfs.exists('dir/f'), vfs.stat('f').type]).toEqual(['dir', false, 'directory']);
  });
});

test.each(['1', '1 1'])('main gets argc and argv in a memory of (%s)', async (pages) => {
  const bytes = assemble(`(module (import "env" "write" (func $write (param i32 i32 i32) (result i32)))
    (memory (export "memory") ${pages})
    (func (export "main") (param i32 i32) (result i32)
      (drop ${call('write', 1, '(i32.load offset=8 (local.get 1))', 4)}) (local.get 0)))`);
  expect(await machineWith(bytes).exec(['./t.wasm', 'one', 'two'])).toEqual({
    stdout: 'two\0',
    stderr: '',
    exitCode: 3,
  });
});
