import { expect, test } from 'vitest';
import { createDefaultRegistry, defineCommand, VFS } from '../../src/sandbox/index.js';
import { createMachine } from '../support/machine.js';

const probe = defineCommand({
  name: 'probe',
  summary: 'show what was parsed',
  usage: '[OPTION]... FILE',
  options: {
    all: { short: 'a', help: 'everything' },
    almostAll: { help: 'nearly everything' },
    color: { value: 'WHEN', implied: 'always', choices: ['always', 'never'], help: 'colour' },
    key: { short: 'k', value: 'KEY', multiple: true, help: 'a key' },
  },
  run: (ctx, { options: { all, color, key }, operands }) =>
    ctx.stdout.write(JSON.stringify([all, color, key, operands])),
});

function runProbe(...args) {
  const machine = createMachine();
  machine.registry.register('probe', probe);
  return machine.exec(['probe', ...args]);
}

test('options bundle, repeat, abbreviate and mix with operands', async () => {
  const { stdout } = await runProbe('x', '-ak1', '--key', '2', '--col=n', '--', '-a');
  expect(JSON.parse(stdout)).toEqual([true, 'never', ['1', '2'], ['x', '-a']]);
});

test.each([
  ['-z', "invalid option -- 'z'"],
  ['--zed', "unrecognized option '--zed'"],
  ['--al', "option '--al' is ambiguous; possibilities: '--all' '--almost-all'"],
  ['--all=1', "option '--all' doesn't allow an argument"],
  ['-k', "option requires an argument -- 'k'"],
])('%s is refused', async (arg, message) => {
  const stderr = `probe: ${message}\nTry 'probe --help' for more information.\n`;
  expect(await runProbe(arg)).toEqual({ stdout: '', stderr, exitCode: 1 });
});

test('--help comes from the declaration', async () => {
  expect((await runProbe('--help')).stdout).toMatch(/^Usage: probe \[OPTION]\.\.\. FILE\n.*-k, --key=KEY +a key\n$/s);
});

test('a built-in command runs on a plain object', async () => {
  const vfs = new VFS();
  vfs.writeFile('/note', 'héllo\n');
  const written = { stdout: '', stderr: '' };
  const cat = await createDefaultRegistry().resolve('cat');
  const exitCode = await cat({
    args: ['note', 'absent'],
    env: {},
    cwd: '/',
    vfs,
    stdout: { write: (text) => (written.stdout += text) },
    stderr: { write: (text) => (written.stderr += text) },
    signal: new AbortController().signal,
  });
  expect(written).toEqual({ stdout: 'héllo\n', stderr: 'cat: absent: No such file or directory\n' });
  expect(exitCode).toBe(1);
});
