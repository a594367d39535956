import { describe, expect, test } from 'vitest';
import { createWasmMachine } from '../support/wasm-machine.js';
import { call, command, load } from '../support/wat.js';

const [EAGAIN, EBADF, EFAULT, EINVAL, ENOENT, EPERM, ESPIPE, ENOTCAPABLE] = [6, 8, 21, 28, 44, 63, 70, 76];
const imports = {
  args_get: 'ii>i',
  clock_time_get: 'iIi>i',
  fd_fdstat_set_flags: 'ii>i',
  fd_fdstat_set_rights: 'iII>i',
  fd_filestat_get: 'ii>i',
  fd_read: 'iiii>i',
  fd_readdir: 'iiiIi>i',
  fd_seek: 'iIii>i',
  path_open: 'iiiiiIIii>i',
  poll_oneoff: 'iiii>i',
  proc_raise: 'i>i',
  random_get: 'ii>i',
};
const store = (address, value) => `(i32.store (i32.const ${address}) (i32.const ${value}))`;
const ignore = (...args) => `(drop ${call(...args)})`;
const exitWith = (...args) => call('exit', call(...args));
/** Opens the name at 200 in the working directory, and leaves the descriptor at 20. */
const open = (length, rights = 2n) => ['path_open', 3, 1, 200, length, 0, rights, 0n, 0, 20];
const readInto = (fd, pointer, length) => store(40, pointer) + store(44, length) + ignore('fd_read', fd, 40, 1, 48);

function prepare(body, { name = 'f', files, ...options } = {}) {
  const bytes = command(body, { imports, data: { 200: name }, ...options });
  return createWasmMachine({ files: { 't.wasm': bytes, f: '0123456789', ...files } });
}
const run = (body, options) => prepare(body, options).exec(['./t.wasm']);

describe('errors', () => {
  test.each([
    ['iovecs outside memory', exitWith('fd_write', 1, 65_535, 1, 8), EFAULT],
    ['too many iovecs', exitWith('fd_write', 1, 0, -1, 8), EFAULT],
    ['a buffer that wraps around', store(40, -8) + store(44, 16) + exitWith('fd_write', 1, 40, 1, 8), EFAULT],
    ['a result outside memory', store(40, 200) + store(44, 1) + exitWith('fd_write', 1, 40, 1, -1), EFAULT],
    ['arguments outside memory', exitWith('args_get', 0, 65_535), EFAULT],
    ['a path outside memory', exitWith(...open(-1)), EFAULT],
    ['random bytes outside memory', exitWith('random_get', 0, -1), EFAULT],
    ['too many subscriptions', exitWith('poll_oneoff', 0, 0, -1, 8), EFAULT],
    ['no subscriptions', exitWith('poll_oneoff', 0, 0, 0, 8), EINVAL],
    ['an unknown clock', exitWith('clock_time_get', 9, 0n, 8), EINVAL],
    ['an unknown descriptor', exitWith('fd_read', -1, 0, 0, 8), EBADF],
    ['an empty path', exitWith(...open(0)), ENOENT],
    ['seeking a pipe', exitWith('fd_seek', 1, 0n, 0, 8), ESPIPE],
    [
      'a right that was dropped',
      ignore('fd_fdstat_set_rights', 1, 0n, 0n) + exitWith('fd_write', 1, 0, 0, 8),
      ENOTCAPABLE,
    ],
    ['a signal, which acts', ignore('proc_raise', 15), 143],
  ])('%s', async (_name, body, exitCode) => {
    expect(await run(body)).toEqual({ stdout: '', stderr: '', exitCode });
  });

  test('an absolute path', async () => {
    expect((await run(exitWith(...open(4)), { name: '/tmp' })).exitCode).toBe(EPERM);
  });
});

test('a read and a write of several megabytes each move everything', async () => {
  const content = Array.from({ length: 500_000 }, (_, index) => index).join('\n');
  const body = ignore(...open(1)) + readInto(load(20), 1000, 4_000_000) + call('print', 1000, load(48));
  expect((await run(body, { pages: '64', files: { f: content } })).stdout === content).toBe(true);
});

describe('reading ahead', () => {
  const show = (length) => readInto(load(24), 300, length) + call('print', 300, load(48));
  const openToRead = ignore(...open(1)) + `(i32.store (i32.const 24) ${load(20)})`;

  test('hides no write, before the end of the file or after it', async () => {
    const write = (text) => store(40, text) + store(44, 6) + ignore('fd_write', load(20), 40, 1, 48);
    const body =
      openToRead + ignore(...open(1, 64n)) + show(2) + write(600) + show(99) + show(99) + write(600) + show(99);
    expect((await run(body, { data: { 200: 'f', 600: 'abcdef' } })).stdout).toBe('01' + 'cdef6789' + 'ef');
  });

  test('gives the right bytes for reads of an odd size', async () => {
    const content = Array.from({ length: 1_000_000 }, (_, index) => index).join('\n');
    const body = `${openToRead} (loop $more ${show(30_011)} (br_if $more ${load(48)}))`;
    expect((await run(body, { files: { f: content } })).stdout === content).toBe(true);
  });

  test('leaves alone a file whose position is shared', async () => {
    const { exec, vfs } = prepare(openToRead + show(3));
    vfs.rename('f', 'input');
    vfs.symlink('/dev/stdin', 'f');
    const input = vfs.open('input', { read: true });
    input.consume(2);
    const { stdout } = await exec(['./t.wasm'], { prepare: (process) => process.fds.set(0, input) });
    expect([stdout, input.position]).toEqual(['234', 5]);
  });
});

test('a large directory is listed whole', async () => {
  const files = Object.fromEntries(Array.from({ length: 1500 }, (_, index) => [`d/${1000 + index}`, '']));
  const body =
    ignore(...open(1)) + ignore('fd_readdir', load(20), 1000, 60_000, 0n, 48) + call('print', 1000, load(48));
  const { stdout } = await run(body, { name: 'd', files });
  expect(stdout.match(/(?<=\x04\0\0\0\x04\0\0\0)\d{4}/g)).toEqual(Object.keys(files).map((path) => path.slice(2)));
});

describe.each([
  ['wasi_snapshot_preview1', { end: 2, size: 32, timeout: 24 }],
  ['wasi_unstable', { end: 1, size: 24, timeout: 32 }],
])('the layouts of %s', (wasi, { end, size, timeout }) => {
  test('whence', async () => {
    const body = ignore(...open(1)) + ignore('fd_seek', load(20), -3n, end, 56) + readInto(load(20), 300, 9);
    expect((await run(body + call('print', 300, load(48)), { wasi })).stdout).toBe('789');
  });

  test('filestat', async () => {
    const body = ignore(...open(1)) + ignore('fd_filestat_get', load(20), 400) + call('exit', load(400 + size));
    expect((await run(body, { wasi })).exitCode).toBe(10);
  });

  test('a sleep never ends early', async () => {
    const sleep = store(400 + timeout, 30e6) + ignore('poll_oneoff', 400, 500, 1, 8);
    const elapsed = `(i64.sub (i64.load (i32.const 72)) (i64.load (i32.const 64)))`;
    const body = ignore('clock_time_get', 1, 0n, 64) + sleep + ignore('clock_time_get', 1, 0n, 72);
    expect((await run(body + call('exit', `(i64.ge_u ${elapsed} (i64.const 30000000))`), { wasi })).exitCode).toBe(1);
  });
});

describe('on a terminal', () => {
  const pollThenRead = `${store(408, 1)} ${call('print', 200, 1)} ${ignore('poll_oneoff', 400, 500, 1, 8)}
    ${readInto(0, 300, 50)} ${call('exit', load(48))}`;

  test.each([
    ['a line', 'abc\r', 4],
    ['the end of input, which the read still gets', '\x04', 0],
    ['Ctrl-C', '\x03', 130],
  ])('a poll waits for %s', async (_name, keys, exitCode) => {
    const terminal = prepare(pollThenRead).execOnTerminal(['./t.wasm']);
    await expect.poll(() => terminal.screen, { timeout: 10_000 }).toBe('f');
    terminal.tty.input(keys);
    expect((await terminal.ended).exitCode).toBe(exitCode);
  });

  test('a non-blocking read does not wait', async () => {
    const body = ignore('fd_fdstat_set_flags', 0, 4) + store(44, 8) + exitWith('fd_read', 0, 40, 1, 48);
    expect((await prepare(body).execOnTerminal(['./t.wasm']).ended).exitCode).toBe(EAGAIN);
  });
});
