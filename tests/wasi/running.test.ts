import { describe, expect, test, vi } from 'vitest';
import { wasmCommand } from '../../src/sandbox/wasm.js';
import { createWasmMachine } from '../support/wasm-machine.js';
import { assemble, call, command, SPIN } from '../support/wat.js';

const MIB = 1024 * 1024;
const saying = (text) => command(call('print', 100, text.length), { data: { 100: text } });
const run = (bytes, options) => createWasmMachine({ files: { 't.wasm': bytes }, ...options }).exec(['./t.wasm']);

describe('starting', () => {
  test('a tool is found on PATH without its extension', async () => {
    const { exec } = createWasmMachine({ files: { '/usr/local/bin/hi.wasm': saying('hi') } });
    expect(await exec(['hi'])).toEqual({ stdout: 'hi', stderr: '', exitCode: 0 });
  });

  test('a file that was rewritten at the same size runs its new code', async () => {
    const { exec, vfs } = createWasmMachine();
    for (const text of ['one', 'two', 'one']) {
      vfs.writeFile('t.wasm', saying(text));
      expect((await exec(['./t.wasm'])).stdout).toBe(text);
    }
  });

  test('the exit code holds even when the guest catches its own exit', async () => {
    const bytes = command(`(try (do ${call('exit', 7)}) (catch_all)) ${call('print', 100, 1)}`, { data: { 100: 'x' } });
    expect(await run(bytes)).toEqual({ stdout: '', stderr: '', exitCode: 7 });
  });

  test('an imported memory is provided', async () => {
    const text = `(module (import "env" "memory" (memory 3)) (func (export "_start") (result i32) (memory.size)))`;
    expect((await run(assemble(text))).exitCode).toBe(3);
  });

  test('tools run at the same time', async () => {
    const { exec } = createWasmMachine({ files: { 'spin.wasm': command(SPIN), 'hi.wasm': saying('hi') } });
    const stop = new AbortController();
    const spinning = exec(['./spin.wasm'], { signal: stop.signal });
    expect((await exec(['./hi.wasm'])).stdout).toBe('hi');
    stop.abort();
    expect((await spinning).exitCode).toBe(130);
  });

  test('wasmCommand loads once, and again after a failure', async () => {
    const load = vi.fn(async () => new Response(saying('hi')));
    load.mockResolvedValueOnce(new Response('', { status: 404 }));
    const { exec, registry } = createWasmMachine();
    registry.register('hi', wasmCommand(load));
    expect(await exec(['hi'])).toMatchObject({ exitCode: 126, stderr: expect.stringContaining('status 404') });
    expect([(await exec(['hi'])).stdout, (await exec(['hi'])).stdout]).toEqual(['hi', 'hi']);
    expect(load).toHaveBeenCalledTimes(2);
  });
});

describe('what cannot run gives 126', () => {
  test.each([
    ['text', 'echo hi', 'not a WebAssembly file'],
    ['a truncated file', saying('hi').slice(0, 60), 'invalid WebAssembly'],
    [
      'missing imports',
      command('', { imports: { 'gl.draw': '>', toString: '>' } }),
      'gl.draw, wasi_snapshot_preview1.toString',
    ],
    ['a library', assemble('(module (func (export "add")))'), "neither '_start' nor 'main'"],
  ])('%s', async (_name, bytes, reason) => {
    const { stderr, exitCode } = await run(bytes);
    expect(stderr).toMatch(/^t\.wasm: cannot execute: /);
    expect(stderr).toContain(reason);
    expect(exitCode).toBe(126);
  });

  test('a damaged file never does worse than fail', async () => {
    const { exec, vfs } = createWasmMachine();
    const original = saying('hi');
    for (let at = 0; at < original.length; at += 3) {
      vfs.writeFile('t.wasm', original.with(at, 0xff));
      expect([0, 126, 134]).toContain((await exec(['./t.wasm'])).exitCode);
    }
  });
});

describe('a trap gives its reason and 134', () => {
  test.each([
    ['(unreachable)', 'unreachable'],
    ['(drop (i32.div_u (i32.const 1) (local.get $x)))', 'divide by zero'],
    ['(drop (i32.load (i32.const -4)))', 'memory access out of bounds'],
    ['(call $again)', 'Maximum call stack size exceeded'],
  ])('%s', async (body, reason) => {
    const result = await run(command(body, { extra: '(func $again (call $again))' }));
    expect(result).toEqual({ stdout: '', stderr: `t.wasm: wasm trap: ${reason}\n`, exitCode: 134 });
  });
});

describe('limits', () => {
  const limits = { wasmMemoryBytes: 2 * MIB };
  const growAll = '(loop $grow (br_if $grow (i32.ge_s (memory.grow (i32.const 1)) (i32.const 0))))';

  test.each([
    ['1', 32],
    ['1 1000', 32],
    ['1 5', 5],
  ])('a memory declared as (%s) grows to %i pages', async (pages, reached) => {
    const bytes = command(`${growAll} ${call('exit', '(memory.size)')}`, { pages });
    expect((await run(bytes, { limits })).exitCode).toBe(reached);
  });

  test('the limit is named when a tool dies at it, or starts beyond it', async () => {
    const naming = (exitCode) => ({ stdout: '', exitCode, stderr: expect.stringContaining('limits.wasmMemoryBytes') });
    expect(await run(command(`${growAll} (unreachable)`), { limits })).toEqual(naming(134));
    expect(await run(command('', { pages: '33' }), { limits })).toEqual(naming(126));
  });

  test('a limit that a call runs into is named', async () => {
    const open = call('path_open', 3, 0, 100, 1, 0, 2n, 0n, 0, 8);
    const body = `(loop $more (br_if $more (i32.eqz (local.tee $x ${open})))) ${call('exit', '(local.get $x)')}`;
    const bytes = command(body, { imports: { path_open: 'iiiiiIIii>i' }, data: { 100: '.' } });
    const stderr = 't.wasm: Too many open files (limits.descriptors of 20 exceeded)\n';
    expect(await run(bytes, { limits: { descriptors: 20 } })).toEqual({ stdout: '', stderr, exitCode: 33 });
  });
});
