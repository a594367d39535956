// Repositories that pass between real git and this one, in a directory of the host.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { realGit } from '../../support/git-server.js';
import { needs } from '../../support/programs.js';
import { hostTree, scratchDirectory } from '../../support/scratch.js';
import { withGit } from './with-git.js';

/** Five versions of a file, so that a pack has deltas. */
function realRepository() {
  needs('git');
  const root = scratchDirectory({ 'dir/é name': 'x\r\n' });
  const real = (line) => realGit(root, ...line.split(' '));
  real('init -b main');
  for (let version = 0; version < 5; version++) {
    writeFileSync(`${root}/text`, Array.from({ length: 200 + version }, (_, line) => `${line}\n`).join(''));
    real('add .');
    real(`commit -m Version${version}`);
  }
  real('tag -m Tag v1');
  return { root, real };
}

test.each([
  'gc',
  'update-index --index-version 4',
  'update-index --untracked-cache',
  'update-index --skip-worktree text',
])('after git %s, each git can go on from the other', async (preparation) => {
  const { root, real } = realRepository();
  real(preparation);
  const { ok } = await withGit({ hostPath: root });
  expect(await ok('git status -s; git log -p --decorate')).toBe(real('log -p --decorate'));
  await ok('echo new >dir/new; git add .; git commit -qm New; git tag -d v1; echo more >>dir/new; git stash -q');
  expect(real('fsck --strict --no-dangling') + real('status -s') + real('tag')).toBe('');
  expect(real('stash pop')).toContain('modified:   dir/new');
});

test('real git finishes a rebase that stopped here', async () => {
  const { root, real } = realRepository();
  const { sh } = await withGit({ hostPath: root });
  await sh(
    'git switch -c topic HEAD~1; echo ours >>text; git commit -am Ours; git rebase main; echo both >text; git add text',
  );
  real('-c core.editor=true rebase --continue');
  expect(real('log -2 --format=%s topic')).toBe('Ours\nVersion4\n');
});

test.each([
  ['update-index --split-index', "'link' extension"],
  ['sparse-checkout set dir', 'not supported'],
  ['replace HEAD~1 HEAD~2', 'refs/replace'],
  ['config commit.gpgSign true', 'signing'],
  ['config filter.secret.clean rot13', 'filter=secret'],
])('after git %s, a commit is refused and nothing changes', async (preparation, reason) => {
  const { root, real } = realRepository();
  real(preparation);
  writeFileSync(`${root}/.git/info/attributes`, 'text filter=secret\n');
  writeFileSync(`${root}/text`, 'changed\n');
  const before = hostTree(root);
  const { sh } = await withGit({ hostPath: root });
  expect(await sh('git commit -am Change')).toMatchObject({ exitCode: 128, stderr: expect.stringContaining(reason) });
  expect(hostTree(root)).toEqual(before);
});

test("real git's lock is respected", async () => {
  const { root } = realRepository();
  writeFileSync(`${root}/.git/index.lock`, '');
  const before = hostTree(root);
  const { sh } = await withGit({ hostPath: root });
  expect((await sh('git checkout HEAD~2')).stderr).toContain("index.lock': File exists");
  expect(hostTree(root)).toEqual(before);
});

test('a submodule is carried through a commit', async () => {
  const { root, real } = realRepository();
  real(`update-index --add --cacheinfo 160000,${'1'.repeat(40)},module`);
  real('commit -m Module');
  real('checkout .');
  const { ok } = await withGit({ hostPath: root });
  await ok('echo more >>text; git add -A; git commit -qm More');
  expect(real('ls-tree HEAD module')).toBe(`160000 commit ${'1'.repeat(40)}\tmodule\n`);
});

test('on an overlay, the host is left alone', async () => {
  const { root } = realRepository();
  const before = hostTree(root);
  const { ok } = await withGit({ hostPath: root, overlay: true });
  expect(await ok('git mv text moved; git commit -qm Moved; git show --format= --name-status')).toBe(
    'R100\ttext\tmoved\n',
  );
  expect(hostTree(root)).toEqual(before);
});

test('on a mount that loads on demand, files are fetched as they are needed', async () => {
  const { root, real } = realRepository();
  real('gc');
  const paths = Object.keys(hostTree(root)).filter((path) => statSync(root + path).isFile());
  const source = {
    list: async () => paths.map((path) => ({ path, size: statSync(root + path).size })),
    read: async (path) => readFileSync(root + path),
  };
  const { ok } = await withGit({ mounts: [{ virtualPath: '/work', source, overlay: true }] });
  expect(await ok('git checkout -q HEAD~1; git status -s; git log -p v1')).toBe(real('log -p'));
});
