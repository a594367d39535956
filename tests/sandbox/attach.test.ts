import { expect, test } from 'vitest';
import { connect } from '../../src/sandbox/attachment.js';
import { headlessTerminal, openPrompt, personAtHeadless } from '../support/headless-terminal.js';
import { PATIENCE } from '../support/person.js';
import { createSandbox } from '../support/sandbox.js';

/** The least that Lifo's ITerminal has. With `paced`, the test says when text has been shown. */
function bareTerminal({ paced = false } = {}) {
  const terminal = {
    cols: 80,
    rows: 24,
    output: '',
    unshown: [],
    onData: (listener) => void (terminal.type = listener),
  };
  const write = (text) => void (terminal.output += text);
  terminal.write = paced ? (text, done) => terminal.unshown.push(done) && write(text) : write;
  return terminal;
}

test("a terminal with only Lifo's methods gets a prompt, after /etc/motd", async () => {
  const terminal = bareTerminal();
  await createSandbox({ terminal, files: { '/etc/motd': 'Hello\n' } });
  await expect.poll(() => terminal.output, PATIENCE).toMatch(/^Hello\r\n.*\$ $/);
  terminal.type('echo $((6 * 7))\r');
  await expect.poll(() => terminal.output, PATIENCE).toContain('42\r\n');
});

test('detach unwinds the command, the jobs and the prompt, and the sandbox lives on', async () => {
  const { sandbox, start, sees } = await openPrompt();
  await start('defer touch prompt; (defer touch job; echo one; sleep 99) & (defer touch command; echo two; sleep 99)');
  await sees(/\none/);
  await sees(/\ntwo/);
  sandbox.detach();
  await expect.poll(async () => (await sandbox.commands.run('ls')).stdout, PATIENCE).toBe('command\njob\nprompt\n');
  const terminal = headlessTerminal();
  await sandbox.attach(terminal);
  expect(await personAtHeadless(terminal).run('echo again')).toBe('again');
});

test('destroy ends a prompt that is waiting in a nested shell', async () => {
  const { sandbox, run } = await openPrompt();
  await run('bash');
  await run('defer touch /tmp/unwound');
  await sandbox.destroy();
  expect([sandbox.vfs.exists('/tmp/unwound'), sandbox.kernel.processes.size]).toEqual([true, 0]);
  await expect(sandbox.attach(bareTerminal())).rejects.toThrow('destroyed');
});

test('a second terminal has its own shell on the same files', async () => {
  const first = await openPrompt();
  const terminal = headlessTerminal();
  await first.start('x=1; echo shared > note; sleep 99');
  connect(first.sandbox, terminal);
  await expect.poll(() => personAtHeadless(terminal).run('echo "[$x]"; cat note'), PATIENCE).toBe('[]\nshared');
});

test('a notice waits for the prompt, and its control characters stay text', async () => {
  const { sandbox, start, type, output, sees } = await openPrompt();
  await start('echo ready; read');
  await sees('\nready');
  sandbox.kernel.notify('a\x1b[2Jb');
  await type('typed\r');
  expect(await output()).toBe('ready\ntyped\ndefersh: a\\033[2Jb');
});

test.each(['yes', 'printf "%01000000d" 0', 'cat /dev/zero'])(
  '%s waits for a slow screen, and Ctrl-C drops what it has not been given',
  async (line) => {
    const terminal = bareTerminal({ paced: true });
    const sandbox = await createSandbox({ terminal, env: { PS1: '$ ' } });
    const [{ tty }] = sandbox.consoles.keys();
    await expect.poll(() => terminal.output, PATIENCE).toMatch(/\$ $/);
    terminal.type(`${line}\r`);
    await expect.poll(() => tty.congested, PATIENCE).toBe(true);
    terminal.type('\x03');
    await expect.poll(() => tty.editor, PATIENCE).toBeDefined();
    while (terminal.unshown.length > 0) terminal.unshown.shift()();
    expect(terminal.output.slice(-30)).toMatch(/\^C.*\r\n\$ $/);
    expect(terminal.output.length).toBeLessThan(200_000);
  },
);

test('a command that writes for ever without waiting meets a limit', async () => {
  const terminal = bareTerminal({ paced: true });
  const sandbox = await createSandbox({ terminal, limits: { pipeBytes: 100_000 } });
  const exits = [];
  sandbox.events.onProcessExit(({ argv, exitCode }) => argv[0] === 'flood' && exits.push(exitCode));
  sandbox.commands.register('flood', ({ stdout }) => {
    for (;;) stdout.write('x'.repeat(1000));
  });
  terminal.type('flood\r');
  await expect.poll(() => exits, PATIENCE).toEqual([1]);
  while (terminal.unshown.length > 0) terminal.unshown.shift()();
  expect(terminal.output).toContain('limits.pipeBytes');
});
