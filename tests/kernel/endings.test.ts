import { describe, expect, test, vi } from 'vitest';
import { createSandbox, gate, leftovers, NOTHING } from '../support/sandbox.js';

const never = () => new Promise(() => {});
const QUICK = { limits: { graceMs: 10 } };

/** Registers `hold`, which takes a temp file, a lock and two cleanups, and then runs `finish`. */
function addHolder(sandbox, finish) {
  const log = [];
  const holding = gate();
  sandbox.commands.register('hold', async (ctx) => {
    const file = ctx.tempFile();
    ctx.defer(({ status, value }) => log.push(['older', status, value, sandbox.kernel.locks.list().length]));
    await ctx.lock('/tmp/lock');
    ctx.defer(async () =>
      log.push(['newer', await ctx.exec(['test', '-f', file]), sandbox.kernel.locks.list().length]),
    );
    holding.open(ctx);
    return finish(ctx);
  });
  return { log, holding: holding.opened };
}

async function flood(ctx) {
  for (;;) {
    ctx.stdout.write('y\n');
    await ctx.stdout.drain();
  }
}

describe('every ending unwinds newest first and leaves nothing', () => {
  const signalled = (name) =>
    `hold & until [ -n "$(ls /tmp)" ] && ! flock -n /tmp/lock true; do sleep 0.001; done; kill -${name} $!; wait $!`;
  test.each([
    ['return', 'hold', () => 0, 'success', 0],
    ['a non-zero return', 'hold', () => 3, 'failure', 3],
    ['throw', 'hold', () => Promise.reject(new Error('boom')), 'failure', 1],
    ['kill', signalled('TERM'), never, 'aborted', 143],
    ['kill -9', signalled('KILL'), never, 'aborted', 137],
    ['a closed pipe', 'set -o pipefail; hold | head -1', flood, 'aborted', 141],
  ])('%s', async (_name, script, finish, status, exitCode) => {
    const sandbox = await createSandbox(QUICK);
    const { log } = addHolder(sandbox, finish);
    expect((await sandbox.commands.run(script)).exitCode).toBe(exitCode);
    expect(log).toEqual([
      ['newer', 0, 1],
      ['older', status, exitCode, 0],
    ]);
    await sandbox.commands.run('rm -f /tmp/lock');
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });

  test.each([
    ['a signal', 130, (_sandbox, controller) => controller.abort()],
    ['a timeout', 124, () => vi.advanceTimersByTime(60_000)],
    ['destroy()', 143, (sandbox) => void sandbox.destroy()],
  ])('%s', async (_name, exitCode, end) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
    const sandbox = await createSandbox(QUICK);
    const { log, holding } = addHolder(sandbox, never);
    const controller = new AbortController();
    const result = sandbox.commands.run('hold; echo next', { signal: controller.signal, timeout: 60_000 });
    await holding;
    end(sandbox, controller);
    expect(await result).toMatchObject({ stdout: '', exitCode });
    expect(log).toEqual([
      ['newer', 0, 1],
      ['older', 'aborted', exitCode, 0],
    ]);
    expect([leftovers(sandbox), vi.getTimerCount()]).toEqual([NOTHING, 0]);
    vi.useRealTimers();
  });
});

test('an abandoned body can no longer write', async () => {
  const sandbox = await createSandbox(QUICK);
  const { holding } = addHolder(sandbox, never);
  const controller = new AbortController();
  const onStdout = vi.fn();
  const result = sandbox.commands.run('hold', { signal: controller.signal, onStdout });
  const ctx = await holding;
  controller.abort();
  await result;
  expect(() => ctx.vfs.writeFile('late', '')).toThrow(/has ended/);
  expect(() => ctx.tempFile()).toThrow(/has ended/);
  await expect(ctx.exec('touch late')).rejects.toThrow();
  await (async () => ctx.stdout.write('late'))().catch(() => {});
  expect([await sandbox.fs.exists('late'), onStdout.mock.calls]).toEqual([false, []]);
});

test('children unwind before their parent', async () => {
  const sandbox = await createSandbox(QUICK);
  const { log, holding } = addHolder(sandbox, never);
  sandbox.commands.register('parent', (ctx) => {
    ctx.defer(() => log.push(['parent']));
    return ctx.exec('hold');
  });
  const controller = new AbortController();
  const result = sandbox.commands.run('defer echo shell; parent', { signal: controller.signal });
  await holding;
  controller.abort();
  expect([(await result).stdout, log.map(([name]) => name)]).toEqual(['shell\n', ['newer', 'older', 'parent']]);
});

test('a job outlives its run, and ends with the sandbox', async () => {
  const sandbox = await createSandbox(QUICK);
  const { log, holding } = addHolder(sandbox, never);
  await sandbox.commands.run('(hold &)');
  await holding;
  expect(log).toEqual([]);
  await sandbox.destroy();
  expect([log.length, leftovers(sandbox)]).toEqual([2, NOTHING]);
});

test('a cleanup that fails or hangs is named, turns 0 into 1, and stops no other', async () => {
  const sandbox = await createSandbox({ limits: { cleanupMs: 10 } });
  sandbox.commands.register('messy', (ctx) => {
    ctx.defer(() => ctx.stdout.write('ran\n'));
    ctx.defer(never, { label: 'hang' });
    ctx.defer(() => Promise.reject(new Error('boom')), { label: 'close' });
    return 0;
  });
  expect(await sandbox.commands.run('messy')).toEqual({
    stdout: 'ran\n',
    stderr: "messy: cleanup 'close' failed: boom\nmessy: cleanup 'hang' failed: hang timed out after 10 ms\n",
    exitCode: 1,
  });
});

test('a writer that never drains meets SIGPIPE or a cap', async () => {
  const sandbox = await createSandbox({ limits: { pipeBytes: 1e6, outputBytes: 1e6 } });
  sandbox.commands.register('gush', (ctx) => {
    for (;;) ctx.stdout.write('y\n'.repeat(1000));
  });
  expect((await sandbox.commands.run('gush | head -1')).stdout).toBe('y\n');
  expect(await sandbox.commands.run('gush')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('outputBytes'),
  });
});

test('events report processes and cleanups, and /proc lists those pending', async () => {
  const sandbox = await createSandbox();
  const log = [];
  const { onProcessStart, onProcessExit, onDefer, onDeferResult } = sandbox.events;
  sandbox.commands.register('work', (ctx) => {
    ctx.defer(() => Promise.reject(new Error('boom')), { label: 'close' });
    ctx.defer.onFailure(() => {}, { label: 'undo' });
    ctx.stdout.write(ctx.vfs.readFileString(`/proc/${ctx.pid}/defer`));
    return 0;
  });
  onProcessStart(({ argv }) => log.push(`start ${argv.join(' ')}`));
  onProcessExit(({ argv, exitCode }) => log.push(`exit ${argv[0]} ${exitCode}`));
  onDefer(({ label, when }) => log.push(`defer ${label} ${when}`));
  onDeferResult(({ label, result, error, duration }) =>
    log.push(`${label} ${result} ${error?.message} ${duration >= 0}`),
  );
  expect((await sandbox.commands.run('work a')).stdout).toMatch(/undo.*\n.*close/);
  expect(log).toEqual([
    'start bash',
    'start work a',
    'defer close always',
    'defer undo failure',
    'undo dropped undefined true',
    'close failed boom true',
    'exit work 1',
    'exit bash 1',
  ]);
});
