import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { FILES, HARD_LINKS, LINKS_AND_MODES, PLAIN_FORMS, rounds, scriptOf } from '../support/random-changes.js';
import { addPause, createSandbox, listTree } from '../support/sandbox.js';
import { scratchDirectory } from '../support/scratch.js';

const HOME = '/home/user';
const script = scriptOf([...PLAIN_FORMS, ...LINKS_AND_MODES, ...HARD_LINKS]);
const SESSION =
  'declare -p x list map; declare -f f g; alias; echo "$- $1 $PWD $(umask)"; shopt extglob; pwd; printenv x';
const SET_UP = 'mkdir d; cd d; export x=1; list=(a b); declare -A map=([k]=v); f() { echo f; }; alias l=ls; set -u one';
const CHANGE =
  'cd /; readonly x=2; list+=(c); map[n]=w; unset -f f; g() { :; }; unalias l; set +u -f two; shopt -s extglob; umask 77';

async function stateOf(sandbox) {
  return [listTree(sandbox.vfs, HOME), (await sandbox.commands.run('df -B1 /; df -i /')).stdout];
}

async function forkOf(sandbox) {
  const copy = await sandbox.fork();
  onTestFinished(() => copy.destroy());
  return copy;
}

test('checkpoints are restored in any order and any number of times, and a fork is left alone', async () => {
  const property = fc.asyncProperty(script, script, script, async (first, second, third) => {
    const sandbox = await createSandbox({ files: FILES });
    const [early, atEarly] = [sandbox.checkpoint(), await stateOf(sandbox)];
    await sandbox.commands.run(first);
    const [late, atLate, copy] = [sandbox.checkpoint(), await stateOf(sandbox), await forkOf(sandbox)];
    for (const [point, state] of [
      [late, atLate],
      [early, atEarly],
      [late, atLate],
      [early, atEarly],
    ]) {
      await sandbox.commands.run(second);
      await point.restore();
      expect([await stateOf(sandbox), point.changes()]).toEqual([state, []]);
    }
    expect(await stateOf(copy)).toEqual(atLate);
    await copy.commands.run(third);
    await late.restore();
    expect(await stateOf(sandbox)).toEqual(atLate);
  });
  await fc.assert(property, rounds(60));
}, 600_000);

test('the session comes back, and goes along to a fork', async () => {
  const sandbox = await createSandbox();
  sandbox.commands.register('mine', () => 7);
  await sandbox.commands.run(SET_UP);
  const [before, point, copy] = [await sandbox.commands.run(SESSION), sandbox.checkpoint(), await forkOf(sandbox)];
  for (const _round of [1, 2]) {
    await sandbox.commands.run(`${CHANGE}; rmdir ~/d`);
    expect(await sandbox.commands.run(SESSION)).not.toEqual(before);
    await point.restore();
    expect([await sandbox.commands.run(SESSION), sandbox.cwd, sandbox.env.x]).toEqual([before, `${HOME}/d`, '1']);
  }
  expect([await copy.commands.run(SESSION), (await copy.commands.run('mine')).exitCode]).toEqual([before, 7]);
  copy.commands.register('theirs', () => 0);
  expect(sandbox.registry.has('theirs')).toBe(false);
});

test('a snapshot carries the session, if asked', async () => {
  const [first, plain, second] = [await createSandbox(), await createSandbox(), await createSandbox()];
  await first.commands.run(`${SET_UP}; list[9]=$'\\xff'; ${CHANGE.replace('cd /; ', '')}`);
  await plain.importSnapshot(await first.exportSnapshot());
  await second.importSnapshot(await first.exportSnapshot({ session: true }));
  expect([plain.cwd, plain.env.x]).toEqual([HOME, undefined]);
  expect(await second.commands.run(SESSION)).toEqual(await first.commands.run(SESSION));
});

test('a checkpoint tells its changes, until it is disposed of', async () => {
  const sandbox = await createSandbox({ files: { f: 'old\n' } });
  const point = sandbox.checkpoint();
  await sandbox.commands.run('echo new > f; t=$(mktemp); rm $t');
  expect(point.changes()).toEqual([{ path: `${HOME}/f`, kind: 'modified' }]);
  expect(await point.diff()).toBe(
    'diff --git a/home/user/f b/home/user/f\nindex 3367afd..3e75765 100644\n--- a/home/user/f\n+++ b/home/user/f\n@@ -1 +1 @@\n-old\n+new\n',
  );
  point.dispose();
  await expect(point.restore()).rejects.toThrow(/disposed/);
});

test('what goes straight to a host is outside both, and they say so', async () => {
  const sandbox = await createSandbox({ mounts: [{ virtualPath: '/mnt', hostPath: scratchDirectory() }] });
  const point = sandbox.checkpoint();
  await sandbox.commands.run('echo kept > /mnt/f');
  await point.restore();
  expect(point.outside).toEqual(['/mnt']);
  for (const each of [sandbox, await forkOf(sandbox)]) {
    expect(await each.commands.run('cat /mnt/f')).toMatchObject({
      stdout: 'kept\n',
      stderr: expect.stringContaining('/mnt'),
    });
  }
});

test('a fork takes no temp file and nothing of an open transaction', async () => {
  const sandbox = await createSandbox({ files: { f: 'old' } });
  const { reached, release } = addPause(sandbox);
  sandbox.commands.register('work', (ctx) => (ctx.tempFile(), ctx.exec('echo new > f; pause', { transaction: true })));
  const running = sandbox.commands.run('work');
  await reached;
  expect((await (await forkOf(sandbox)).commands.run('cat f; ls /tmp')).stdout).toBe('old');
  release();
  await running;
});
