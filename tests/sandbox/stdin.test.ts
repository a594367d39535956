import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { createSandbox } from '../support/sandbox.js';

async function* chunks(...pieces) {
  for (const piece of pieces) {
    if (piece instanceof Error) throw piece;
    yield piece;
  }
}

test.each([
  ['a Blob', () => new Blob(['a\n', 'b😀\n'])],
  ['a ReadableStream', () => new Response('a\nb😀\n').body],
  ["Node's Readable", () => Readable.from([Buffer.from('a\nb'), Buffer.from('😀\n')])],
  ['text that is cut within a character', () => chunks('a', '', '\nb\ud83d', '\ude00\n')],
])('stdin may be %s', async (_name, make) => {
  const { commands } = await createSandbox();
  const script = 'read first; echo "[$first]"; cat';
  commands.register('child', (ctx) => ctx.exec(script, { stdin: make() }));
  const wanted = { stdout: '[a]\nb😀\n', stderr: '', exitCode: 0 };
  expect([await commands.run(script, { stdin: make() }), await commands.run('child')]).toEqual([wanted, wanted]);
});

test('a source is read only as far as the script asks, and is then closed', async () => {
  const { commands } = await createSandbox();
  const seen = [];
  async function* endless() {
    try {
      for (let line = 1; ; line++) yield `${seen.push(line)}\n`;
    } finally {
      seen.push('closed');
    }
  }
  await commands.run('echo unread', { stdin: endless() });
  expect((await commands.run('read a; read b; echo $a $b', { stdin: endless() })).stdout).toBe('1 2\n');
  await expect.poll(() => seen).toEqual([1, 2, 'closed']);
});

test('a timeout ends the wait for a silent stream, and cancels it', async () => {
  const { commands } = await createSandbox();
  let cancelled = false;
  const stdin = new ReadableStream({ cancel: () => void (cancelled = true) });
  expect((await commands.run('read line', { stdin, timeout: 50 })).exitCode).toBe(124);
  await expect.poll(() => cancelled).toBe(true);
  await expect(commands.run('cat', { stdin })).rejects.toThrow('already has a reader');
});

test('endless empty chunks do not keep a timeout from firing', async () => {
  const { commands } = await createSandbox();
  const stdin = { [Symbol.asyncIterator]: () => ({ next: async () => ({ value: '' }) }) };
  expect((await commands.run('cat', { stdin, timeout: 50 })).exitCode).toBe(124);
});

test.each([
  [new Error('connection lost'), 'connection lost'],
  [7, 'each chunk must be a string, a Uint8Array or other bytes, not 7'],
])('a source that gives %o fails the run, which cannot take it for the end', async (piece, message) => {
  const { commands, fs } = await createSandbox({ files: { list: 'old' } });
  const script = 'while read -r line; do echo "$line"; done >draft; mv draft list';
  const result = await commands.run(script, { stdin: chunks('a\n', piece) });
  expect(result).toEqual({ stdout: '', stderr: `bash: stdin: ${message}\n`, exitCode: 1 });
  expect(await fs.readFile('list')).toBe('old');
});
