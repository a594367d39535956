// A command that is stopped, early or late in its writes, leaves every file as it was.
import { describe, expect, test } from 'vitest';
import { leftovers, listTree, NOTHING } from '../../support/sandbox.js';
import { scratchDirectory } from '../../support/scratch.js';
import { withGit } from './with-git.js';

const HISTORY = `git init -qb main; mkdir dir; echo 1 >a; echo 1 >dir/b; ln -s a link; git add .; git commit -qm One
  git switch -qc topic; rm -r dir link; echo 2 >dir; chmod +x a; git add .; git commit -qm Two
  echo 3 >c; git add c; git commit -qm Three; git switch -q main; echo 4 >d; git add d; git commit -qm Four; echo 5 >loose`;

const COMMANDS = [
  'add .',
  'commit --amend -m New',
  'switch topic',
  'merge topic',
  'rebase main topic',
  'cherry-pick main..topic',
  'reset --hard topic',
  'stash -u',
  'clean -f',
  'rm -r dir',
  'mv dir moved',
  'clone -q . copy',
];

describe.each(['in memory', 'on a mount'])('%s', (place) => {
  test.each(COMMANDS)('git %s', { timeout: 60_000 }, async (command) => {
    const { sandbox, sh, ok } = await withGit({ hostPath: place === 'on a mount' ? scratchDirectory() : undefined });
    await ok(HISTORY);
    const before = listTree(sandbox.vfs, '/work');
    let stops = 0;
    for (let allowed = 0; ; allowed = 2 * allowed + 1) {
      const controller = new AbortController();
      let changes = 0;
      const stopWatching = sandbox.vfs.watch('/work', () => changes++ === allowed && controller.abort());
      const { exitCode } = await sh(`git ${command}`, { signal: controller.signal });
      stopWatching();
      if (exitCode === 0) break;
      stops++;
      expect(exitCode).toBe(130);
      expect(listTree(sandbox.vfs, '/work')).toEqual(before);
      expect(leftovers(sandbox)).toEqual(NOTHING);
    }
    expect(stops).toBeGreaterThan(0);
  });
});

test('a full disk undoes a checkout', async () => {
  const { sandbox, sh, ok } = await withGit({ limits: { fileSystemBytes: 1_000_000 } });
  await ok(`${HISTORY}; git switch -q topic; yes | head -c 600000 >z; git add z; git commit -qm Large; git switch -q main
    yes | head -c 600000 >/tmp/filler`);
  const before = listTree(sandbox.vfs, '/work');
  expect(await sh('git switch topic')).toMatchObject({ exitCode: 128, stderr: expect.stringContaining('No space') });
  expect(listTree(sandbox.vfs, '/work')).toEqual(before);
});

test('a closed pipe does not undo a commit', async () => {
  const { sh, ok } = await withGit();
  await ok(HISTORY);
  expect((await sh('git commit --allow-empty -m Kept | true; git log -1 --format=%s')).stdout).toBe('Kept\n');
});

test('gits that run at once take turns', async () => {
  const { ok } = await withGit();
  expect(await ok('git init -q; for n in 1 2 3 4 5; do echo $n >$n; git add $n & done; wait; git ls-files')).toBe(
    '1\n2\n3\n4\n5\n',
  );
});
