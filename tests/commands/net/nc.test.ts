import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { openPrompt } from '../../support/headless-terminal.js';
import { createSandbox, run } from '../../support/sandbox.js';
import { startEchoSocket } from './echo-socket.js';

// These ports are the sandbox's own, and have nothing to do with the host's.
describe('ports inside the sandbox', () => {
  const retrying = (command) => `until ${command} 2>/dev/null; do sleep .01; done`;

  test.each([
    [
      'both ways',
      `echo pong | nc -l 80 >got & ${retrying('echo ping | nc localhost 80')}; wait; cat got`,
      'pong\nping\n',
    ],
    [
      'bytes, with back-pressure',
      `head -c 3M /dev/urandom >sent; nc -lp 80 >got & ${retrying('nc 127.0.0.1 80 <sent')}; wait; cmp sent got; echo $?`,
      '0\n',
    ],
    [
      '-k takes one after another',
      `nc -lk 80 >got & ${retrying('nc -z localhost 79-81')}; for n in 1 2; do echo $n | nc localhost 80; done; ${retrying('grep -q 2 got')}; cat got`,
      '1\n2\n',
    ],
    [
      'a port is held once, and freed even by kill -9',
      `nc -lk 80 & ${retrying('nc -z localhost 80')}; nc -l 80 2>&1; kill -9 $!; wait; nc -z localhost 80; echo $?`,
      'nc: Address already in use\n1\n',
    ],
    [
      'a reader that leaves ends the writer',
      `yes | nc -l 80 & ${retrying('nc -d localhost 80 | grep -m1 y')}; wait`,
      'y\n',
    ],
    ['-w ends a silence', `sleep 100 | nc -lk 80 & ${retrying('nc -dw.05 localhost 80')}; echo over`, 'over\n'],
  ])('%s', async (_, script, stdout) => expect((await run(script)).stdout).toBe(stdout));

  test('another sandbox has other ports', async () => {
    await (await createSandbox()).commands.run(`nc -lk 80 & ${retrying('nc -z localhost 80')}`);
    expect(await run('nc localhost 80')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('refused') });
  });

  test('a listener at a keyboard ends with its caller', async () => {
    const { run: type } = await openPrompt();
    expect(await type(`(${retrying('echo hi | nc localhost 80')} &); nc -l 80`)).toMatch(/hi$/);
  });
});

describe('WebSockets', () => {
  async function start(allowed = true) {
    vi.stubGlobal('WebSocket', WebSocket);
    onTestFinished(() => void vi.unstubAllGlobals());
    const server = await startEchoSocket();
    const sandbox = await createSandbox({ network: { allow: allowed && [server.url] }, env: { U: server.url } });
    return { ...server, commands: sandbox.commands };
  }

  test('lines are messages, and other bytes go as they are', async () => {
    const { commands } = await start();
    const { stdout } = await commands.run(
      String.raw`printf 'é\n\xff\nbye 1000\n' | nc $U | od -An -tx1; echo $PIPESTATUS`,
    );
    expect(stdout).toBe(' c3 a9 0a ff 0a\n0\n');
  });

  test('an abnormal close is an error', async () => {
    const { commands } = await start();
    expect(await commands.run('echo bye 4001 | nc $U')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('4001'),
    });
  });

  test('-N, -q and an abort each close it', async () => {
    const { commands, clients } = await start();
    const controller = new AbortController();
    await commands.run('nc -N $U; nc -q0 $U; echo hi | nc $U', {
      signal: controller.signal,
      onStdout: () => controller.abort(),
    });
    expect(controller.signal.aborted).toBe(true);
    await expect.poll(() => clients.size, { timeout: 20_000 }).toBe(0);
  });

  test('the policy applies', async () => {
    const { commands, clients } = await start(false);
    expect(await commands.run('nc $U')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('network.allow'),
    });
    expect(clients.size).toBe(0);
  });
});
