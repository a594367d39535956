import { expect, test } from 'vitest';
import { createSandbox, run } from '../support/sandbox.js';

test('an exclusive lock serialises a read and a write', async () => {
  const { stdout } = await run(`echo 0 > n
    for i in {1..10}; do flock lock -c 'v=$(cat n); sleep 0.001; echo $((v + 1)) > n' & done; wait; cat n`);
  expect(stdout).toBe('10\n');
});

// The statuses are util-linux's.
test.each([
  ['flock -s l flock -sn l true', 0],
  ['flock -s l flock -n l true', 1],
  ['flock l flock -sn l true', 1],
  ['flock l flock -E 9 -w 0.01 l true', 9],
  ['exec 9>l; flock 9; flock -n l true', 1],
  ['exec 9>l; flock 9; flock -u 9; flock -n l true', 0],
  ['exec 9>l; flock 9; exec 9>&-; flock -n l true', 0],
  ['(flock 9) 9>l; flock -n l true', 0],
  ['touch l; ln -s l link; flock l flock -n link true', 1],
  ['flock l false', 1],
])('%s gives %i', async (script, exitCode) => {
  expect(await run(script)).toMatchObject({ exitCode, stderr: '' });
});

test.each([
  'flock l flock l true',
  'exec 9>l; flock 9; flock l true',
  `meet() { touch "$1.held"; until [ -e "$2.held" ]; do sleep 0.001; done; flock "$2" true; }; export -f meet
   flock a bash -c 'meet a b' & flock b bash -c 'meet b a'; first=$?; wait $! && exit $first`,
])('a wait that would deadlock fails with a message: %s', async (script) => {
  const { exitCode, stderr } = await run(script);
  expect([exitCode > 0, stderr]).toEqual([true, expect.stringMatching(/deadlock/)]);
});

test('ctx.lock times out, and can be released early', async () => {
  const sandbox = await createSandbox();
  sandbox.commands.register('try', async (ctx) => {
    const lock = await ctx.lock('l');
    await expect(ctx.lock('l', { timeout: 1 })).rejects.toMatchObject({ code: 'ETIMEDOUT' });
    lock.dispose();
    await ctx.lock('l', { timeout: 0 });
    return ctx.vfs.exists('l') ? 1 : 0;
  });
  expect(await sandbox.commands.run('try')).toMatchObject({ exitCode: 0, stderr: '' });
});
