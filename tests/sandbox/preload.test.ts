import { expect, test } from 'vitest';
import { addPause, createSandbox } from '../support/sandbox.js';

/** Adds `tidy`, a lazy command that can be loaded only while `network.up`. */
async function withLazyCommand(options) {
  const sandbox = await createSandbox(options);
  const network = { up: true, loads: 0 };
  sandbox.registry.registerLazy('tidy', async () => {
    network.loads++;
    if (!network.up) throw new Error('offline');
    return { default: (ctx) => (ctx.stdout.write('tidied\n'), 0) };
  });
  return { sandbox, network };
}

test.each([
  'defer tidy',
  'defer /bin/tidy',
  'defer env tidy',
  "defer -c 'true&&tidy'",
  "defer bash -c 'true; tidy'",
  'inner() { tidy; }; outer() { inner; }; defer outer',
  'chmod +x script; defer ./script',
  "trap 'tidy' EXIT",
  'trap later EXIT; later() { tidy; }',
])('%s cleans up after the network has gone', async (script) => {
  const { sandbox, network } = await withLazyCommand({ files: { script: '#!/bin/sh\ntidy\n' } });
  const { reached, release } = addPause(sandbox);
  const running = sandbox.commands.run(`${script}; pause`);
  await reached;
  network.up = false;
  release();
  expect([await running, network.loads]).toEqual([{ stdout: 'tidied\n', stderr: '', exitCode: 0 }, 1]);
});

test('a load that failed when the cleanup was registered is tried again', async () => {
  const { sandbox, network } = await withLazyCommand();
  network.up = false;
  sandbox.commands.register('reconnect', () => ((network.up = true), 0));
  expect(await sandbox.commands.run('defer tidy; sleep 0.01; reconnect')).toMatchObject({ stdout: 'tidied\n' });
});

test('preload loads every command, and names those that it cannot', async () => {
  const { sandbox, network } = await withLazyCommand();
  const { registry } = sandbox;
  network.up = false;
  await expect(registry.preload()).rejects.toThrow(/^could not load tidy$/);
  expect(registry.list().filter((name) => !registry.loaded(name))).toEqual(['tidy']);
  network.up = true;
  await registry.preload();
  expect(registry.loaded('tidy')).toBeDefined();
});
