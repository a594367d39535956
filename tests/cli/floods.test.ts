// A command that writes in a plain loop must meet limits.pipeBytes before it fills the heap.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { packageFiles } from '../support/packages.js';
import { CLI } from '../support/web-terminal.js';

const SMALL_HEAP = '--max-old-space-size=64';

/** Starts `defersh` on a package's command, with its stdout as a pipe that nothing reads yet. */
function startTool(entry) {
  const root = mkdtempSync(join(tmpdir(), 'defersh-flood-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(packageFiles('tool', entry))) writeFileSync(join(root, name), content);
  const args = ['--allow-packages', '--mount', `${root}:/src`, '-c', 'lifo link /src >/dev/null; tool'];
  const child = spawn(process.execPath, [SMALL_HEAP, CLI, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

test('on a terminal, a character at a time', async () => {
  const program = `const { Sandbox } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
    let type;
    const terminal = { cols: 80, rows: 24, onData: (listener) => (type = listener), write: (_text, _done) => {} };
    const sandbox = await Sandbox.create({ terminal, limits: { pipeBytes: 4e6 } });
    sandbox.commands.register('flood', (ctx) => {
      ctx.defer(({ error }) => console.log(error.message));
      for (;;) ctx.stdout.write('y');
    });
    type('flood\\r');`;
  const { stdout } = await promisify(execFile)(process.execPath, [SMALL_HEAP, '--input-type=module', '-e', program]);
  expect(stdout).toBe('limits.pipeBytes of 4000000 exceeded\n');
});

test("into a pipe of the host's that is not read", async () => {
  const child = startTool("module.exports = (ctx) => { for (const line = 'y'.repeat(99); ; ) ctx.stdout.write(line) }");
  const [message] = await once(child.stderr, 'data');
  expect(String(message)).toMatch(/^tool: limits.pipeBytes of \d+ exceeded\n$/);
  child.stdout.resume();
  expect(await once(child, 'exit')).toEqual([1, null]);
});

test('below the limit, all of it reaches a late reader, in order', async () => {
  const child = startTool(`module.exports = (ctx) => {
    for (let n = 0; n < 300000; n++) ctx.stdout.write(n + ',');
    ctx.stderr.write('done');
  }`);
  await once(child.stderr, 'data');
  const expected = Array.from({ length: 300_000 }, (_, n) => `${n},`).join('');
  expect((await text(child.stdout)) === expected).toBe(true);
});
