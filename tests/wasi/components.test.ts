import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { expect, test, vi } from 'vitest';
import { createWasmMachine } from '../support/wasm-machine.js';
import { realProgram, toComponent } from '../support/wasm-programs.js';
import { call, command, SPIN } from '../support/wat.js';

const run = (bytes, options) => createWasmMachine({ files: { 't.wasm': bytes } }).exec(['./t.wasm'], options);

/** A component whose `run` gives the result of `body`, 0 for `ok`. */
const component = (body, imports = '') =>
  parse(`(component ${imports}
    (core module $m (func (export "run") (result i32) ${body}))
    (core instance $i (instantiate $m))
    (func $run (result (result)) (canon lift (core func $i "run")))
    (instance $command (export "run" (func $run)))
    (export "wasi:cli/run@0.2.0" (instance $command)))`);

test('ripgrep as a component searches files and a pipe', async () => {
  const files = {
    'rg.wasm': await toComponent((await realProgram('rg')).bytes),
    'd/a': 'hit a\n',
    '/var/b': 'hit b\n',
  };
  const { exec } = createWasmMachine({ files });
  const stdout = 'd/a:hit a\n/var/b:hit b\n<stdin>:hit c\n';
  const result = await exec(['./rg.wasm', 'hit', 'd', '/var/b', '-'], { stdin: 'hit c\n' });
  expect(result).toEqual({ stdout, stderr: '', exitCode: 0 });
  expect(await exec(['./rg.wasm', 'miss', 'd'])).toEqual({ stdout: '', stderr: '', exitCode: 1 });
});

test('a component appends to a file, sleeps and gets random bytes', async () => {
  const imports = { path_open: 'iiiiiIIii>i', poll_oneoff: 'iiii>i', random_get: 'ii>i' };
  const calls = [
    call('path_open', 4, 0, 100, 3, 0, 64n, 0n, 1, 20),
    call('poll_oneoff', 400, 500, 1, 8),
    call('random_get', 600, 32),
    call('fd_write', '(i32.load (i32.const 20))', 200, 1, 8),
  ];
  const body = calls.map((one) => `(if ${one} (then (unreachable)))`).join('');
  const data = { 100: 'log', 200: [100, 0, 0, 0, 3, 0, 0, 0], 424: [0, 0, 0x10] };
  const files = { 't.wasm': await toComponent(command(body, { imports, data })), log: 'old ' };
  const { exec, vfs } = createWasmMachine({ files });
  expect(await exec(['./t.wasm'])).toEqual({ stdout: '', stderr: '', exitCode: 0 });
  expect(vfs.readFileString('log')).toBe('old log');
});

test.each([
  ['(i32.const 0)', 0, ''],
  ['(i32.const 1)', 1, ''],
  ['(unreachable)', 134, expect.stringMatching(/^t.wasm: wasm trap: [^:]*unreachable/)],
])('a run of %s ends with %i', async (body, exitCode, stderr) => {
  expect(await run(await component(body))).toEqual({ stdout: '', stderr, exitCode });
});

test('a spinning component can be stopped', async () => {
  expect((await run(await component(`${SPIN} (i32.const 0)`), { timeout: 1000 })).exitCode).toBe(124);
});

test('what cannot run says why, with 126', async () => {
  const failure = (reason) => ({ stdout: '', stderr: expect.stringContaining(reason), exitCode: 126 });
  const needsMore = `(import "acme:db/store" (instance $db (export "get" (func))))
    (core func $get (canon lower (func $db "get")))
    (core module $user (import "db" "get" (func)))
    (core instance (instantiate $user (with "db" (instance (export "get" (func $get))))))`;
  expect(await run(await component('(i32.const 0)', needsMore))).toEqual(failure('missing import acme:db/store'));
  expect(await run(await parse('(component)'))).toEqual(failure('wasi:cli/run'));
  expect(await run((await component('(i32.const 0)')).slice(0, 30))).toEqual(failure('invalid component'));
});

test('without the transpiler, the message says what to install', async () => {
  vi.doMock('@bytecodealliance/jco-transpile/component', () => Promise.reject(new Error('not installed')));
  const { stderr, exitCode } = await run(await component('(nop) (i32.const 0)'));
  vi.doUnmock('@bytecodealliance/jco-transpile/component');
  expect([stderr, exitCode]).toEqual([expect.stringContaining('npm install @bytecodealliance/jco-transpile'), 126]);
});
