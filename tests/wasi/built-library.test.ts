import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { call, command } from '../support/wat.js';

const bytes = command(call('print', 100, 2), { data: { 100: 'hi' } });
// It never destroys its sandbox, so it ends only if the idle Worker lets it.
const SCRIPT = `import('${new URL('../../dist/index.js', import.meta.url).href}').then(async ({ Sandbox }) => {
  const sandbox = await Sandbox.create({ files: { 't.wasm': Uint8Array.of(${bytes.join()}) } });
  console.log((await sandbox.commands.run('./t.wasm; ./t.wasm')).stdout);
})`;

test.each([
  ['the main thread', ['--input-type=module', '-e', SCRIPT]],
  ['a worker thread', ['-e', `new worker_threads.Worker(${JSON.stringify(SCRIPT)}, { eval: true })`]],
])('a tool runs from %s, and Node then exits', async (_name, args) => {
  expect(await promisify(execFile)(process.execPath, args, { timeout: 20_000 })).toEqual({
    stdout: 'hihi\n',
    stderr: '',
  });
});
