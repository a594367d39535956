import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test('a busy loop meets its timeout under workerd, where the clock stands still and only a timer lets timers run', async () => {
  vi.stubGlobal('navigator', { userAgent: 'Cloudflare-Workers' });
  const { Sandbox } = await import('../../src/sandbox/index.js');
  const sandbox = await Sandbox.create();
  vi.stubGlobal('setImmediate', queueMicrotask);
  vi.spyOn(performance, 'now').mockReturnValue(0);
  const { exitCode } = await sandbox.commands.run('for ((i = 0; i < 20000000; i++)); do :; done', { timeout: 20 });
  expect(exitCode).toBe(124);
  await sandbox.destroy();
});
