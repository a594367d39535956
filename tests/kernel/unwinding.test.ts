import { describe, expect, test } from 'vitest';
import { addPause, createSandbox, gate, leftovers, NOTHING } from '../support/sandbox.js';

/** Runs the script, and aborts it when it calls `abort`, which itself returns at once. */
async function runAborting(script, options) {
  const sandbox = await createSandbox(options);
  const controller = new AbortController();
  sandbox.commands.register('abort', () => (setImmediate(() => controller.abort()), 0));
  return { sandbox, ...(await sandbox.commands.run(script, { signal: controller.signal })) };
}

const inEachShell = (script) => [
  ['the run', script],
  ['a subshell', `(${script})`],
  ['a job', `{ ${script}; } & wait`],
  ['a script', `cat > s <<'END'\n#!/usr/bin/env bash\n${script}\nEND\nchmod +x s; ./s`],
];

describe('an abort gives traps the time of a defer', () => {
  // The traps take longer than the grace period.
  const options = { limits: { graceMs: 1 } };

  test.each(inEachShell(`trap 'sleep 0.02; echo int; exit 1' INT; trap 'echo exit' EXIT; abort; sleep 100; echo no`))(
    'the trap of its signal runs once in %s',
    async (_name, script) => {
      expect(await runAborting(script, options)).toMatchObject({ stdout: 'int\nexit\n', stderr: '', exitCode: 130 });
    },
  );

  test.each(inEachShell(`trap 'abort; sleep 0.02; echo done' EXIT`))(
    'an EXIT trap finishes in %s',
    async (_name, script) => {
      expect(await runAborting(script, options)).toMatchObject({ stdout: 'done\n', stderr: '', exitCode: 130 });
    },
  );

  test('a signal trap that is under way finishes, and is not run again', async () => {
    const script = `trap 'abort; sleep 0.02; echo done' INT; kill -INT $$; echo no`;
    expect(await runAborting(script, options)).toMatchObject({ stdout: 'done\n', exitCode: 130 });
  });

  test('a timeout runs the TERM trap', async () => {
    const sandbox = await createSandbox();
    await sandbox.commands.run('t=$(mktemp); trap "rm $t; exit 1" TERM');
    expect((await sandbox.commands.run('sleep 100', { timeout: 20 })).exitCode).toBe(124);
    expect(leftovers(sandbox)).toEqual(NOTHING);
  });

  test.each([
    ['INT', `trap 'sleep 100' INT; abort; sleep 100`],
    ['EXIT', `trap 'abort; sleep 100' EXIT`],
  ])('an %s trap that hangs is cut off and named', async (name, script) => {
    const { stderr, exitCode } = await runAborting(script, { limits: { cleanupMs: 20 } });
    expect([stderr, exitCode]).toEqual([`bash: line 1: trap: ${name}: timed out after 20 ms\n`, 130]);
  });

  test('with no abort an EXIT trap has no limit', async () => {
    const result = await runAborting(`trap 'sleep 0.03; echo done' EXIT`, { limits: { cleanupMs: 1 } });
    expect(result).toMatchObject({ stdout: 'done\n', exitCode: 0 });
  });

  test("the signal's trap, the defers and the EXIT trap each see their own variables", async () => {
    const { stdout } = await runAborting(`x=top; defer -c 'echo top defer $x'
      trap 'echo int $x' INT; trap 'echo exit $x' EXIT
      f() { local x=f; defer -c 'echo f defer $x; x=changed'; abort; sleep 100; }; f`);
    expect(stdout).toBe('int f\nf defer f\ntop defer top\nexit changed\n');
  });
});

describe('the session after a run', () => {
  test('keeps nothing of the place of an exit', async () => {
    const { commands } = await createSandbox();
    await commands.run(`trap : EXIT; f() { local x=1; exit; }; f arg >log 3>other`);
    const { stdout } = await commands.run('trap \'echo "[$x$1$FUNCNAME]"\' EXIT; ls /proc/$$/fd | grep -x 3');
    expect(stdout).toBe('[]\n');
  });

  test('is not moved by a program that took over the run', async () => {
    const { commands } = await createSandbox();
    expect((await commands.run(`exec bash -c 'pwd; cd /etc; umask 077'`, { cwd: '/tmp' })).stdout).toBe('/tmp\n');
    expect((await commands.run('/bin/pwd; umask')).stdout).toBe('/home/user\n0022\n');
  });
});

test('programs that replace each other for ever can be stopped', async () => {
  const { commands } = await createSandbox();
  for (const text of ['exec ./s', '#!/usr/bin/env ./s']) {
    expect((await commands.run(`echo '${text}' > s; chmod +x s; ./s`, { timeout: 30 })).exitCode).toBe(124);
  }
});

test.each([
  ['a function', 'f; echo no'],
  ['the shell', `defer -c "$code"`],
])('a trapped signal waits for a defer of %s', async (_name, script) => {
  const { commands } = await createSandbox();
  const result = await commands.run(`trap 'echo trap; exit 3' TERM; code='kill $$; sleep 0.001 & wait; echo whole'
    f() { defer -c "$code"; }; ${script}`);
  expect(result).toEqual({ stdout: 'whole\ntrap\n', stderr: '', exitCode: 3 });
});

test('a shell with defers outlives its exec, to run them', async () => {
  const { commands } = await createSandbox();
  const result = await commands.run(`defer echo after; exec bash -c 'echo program; exit 4'`);
  expect(result).toMatchObject({ stdout: 'program\nafter\n', exitCode: 4 });
});

describe('limits.unwindMs', () => {
  const limits = { unwindMs: 30, cleanupMs: Infinity };
  const SKIPPED = 'skipped: limits.unwindMs of 30 exceeded';
  const SLOW = `trap 'sleep 100' EXIT; for i in {1..50}; do defer sleep 100; done`;

  test.each(inEachShell(`${SLOW}; abort; sleep 100`))(
    'ends the unwinding of %s, and names the rest',
    async (_name, script) => {
      const { sandbox, stderr, exitCode } = await runAborting(script, { limits });
      expect(stderr.split(`defer: sleep 100: ${SKIPPED}\n`)).toHaveLength(51);
      expect(stderr).toContain(`trap: EXIT: ${SKIPPED}\n`);
      expect([exitCode, leftovers(sandbox)]).toEqual([130, NOTHING]);
      expect((await sandbox.commands.run('defer echo next')).stdout).toBe('next\n');
    },
  );

  test('still releases temp files, locks and transactions', async () => {
    const sandbox = await createSandbox({ limits: { ...limits, graceMs: 1 } });
    const controller = new AbortController();
    sandbox.commands.register('hold', async (ctx) => {
      ctx.tempFile();
      await ctx.lock('/lock');
      ctx.defer(() => ctx.stdout.write('ran'), { label: 'older' });
      ctx.defer(() => new Promise(() => {}), { label: 'newer' });
      controller.abort();
      return 0;
    });
    const script = `echo > made; ({ ${SLOW}; echo > /tmp/ready; sleep 100; } &); until rm /tmp/ready 2>&-; do :; done; hold`;
    const { stdout, stderr } = await sandbox.commands.run(script, { signal: controller.signal, transaction: true });
    for (const label of ['newer', 'older']) expect(stderr).toContain(`hold: cleanup '${label}' failed: ${SKIPPED}\n`);
    expect([stdout, await sandbox.fs.exists('made'), leftovers(sandbox)]).toEqual(['', false, NOTHING]);
  });

  test('ends destroy(), with a run and a job to unwind', async () => {
    const sandbox = await createSandbox({ limits });
    const { reached } = addPause(sandbox);
    const jobIsReady = gate();
    sandbox.commands.register('ready', () => (jobIsReady.open(), 0));
    await sandbox.commands.run(`({ ${SLOW}; ready; sleep 100; } &)`);
    const running = sandbox.commands.run(`${SLOW}; pause`);
    await Promise.all([reached, jobIsReady.opened]);
    await sandbox.destroy();
    expect([(await running).exitCode, leftovers(sandbox)]).toEqual([143, NOTHING]);
  });

  test('does not bound a run that is not aborted', async () => {
    const result = await runAborting('defer echo last; defer sleep 0.02', { limits: { unwindMs: 1 } });
    expect(result).toMatchObject({ stdout: 'last\n', exitCode: 0 });
  });
});
