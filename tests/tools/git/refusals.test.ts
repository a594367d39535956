// What this git lacks is an error that names it.
import { expect, test } from 'vitest';
import { withGit } from './with-git.js';

const START = 'git init -q; echo 1 >a; git add a; git commit -qm One';

test.each([
  ['add -i', "'-i'"],
  ['commit -S -m x', "'-S'"],
  ['log --cherry-pick', "'--cherry-pick'"],
  ['log --format=%GK', '%GK'],
  ['merge -X patience HEAD', 'patience'],
  ['rev-parse --sq HEAD', '--sq'],
  ['var GIT_EDITOR', "'var' is not supported"],
  ['submodule update', 'submodule'],
  ['clone git@example.com:project', 'https://'],
])('git %s', async (command, name) => {
  const { sh, ok } = await withGit();
  await ok(START);
  const { exitCode, stderr } = await sh(`git ${command}`);
  expect(exitCode).not.toBe(0);
  expect(stderr).toContain(name);
});

test.each(['..', '.git', '.GIT'])('a tree with the entry %s is not checked out', async (name) => {
  const { sh, ok } = await withGit();
  const commit = await ok(`${START}
    tree=$({ printf '40000 ${name}\\0'; git rev-parse 'HEAD^{tree}' | xxd -r -p; } | git hash-object -w -t tree --stdin)
    git commit-tree -m Odd $tree`);
  expect(await sh(`git reset --hard ${commit}`)).toMatchObject({
    exitCode: 128,
    stderr: `fatal: invalid path '${name}/a'\n`,
  });
  expect(await ok(`test ! -e ${name}/a; cat a`)).toBe('1\n');
});

test('a patch does not write through a symlink', async () => {
  const { sh } = await withGit();
  const stdin = '--- /dev/null\n+++ b/link/file\n@@ -0,0 +1 @@\n+x\n';
  expect(await sh('ln -s /tmp link; git apply; ls /tmp', { stdin })).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('symbolic link'),
  });
});

test('clean -X leaves an excluded file beside ignored ones', async () => {
  const { ok } = await withGit();
  const script = `git init -q; echo '*.log' >.gitignore; mkdir logs; touch logs/a.log logs/precious
    git clean -qfdX . ':!logs/precious'; ls logs`;
  expect(await ok(script)).toBe('precious\n');
});

const FILE_BECOMES_DIRECTORY = 'rm a; mkdir a; echo precious >a/inside';

test.each([
  ['stash', FILE_BECOMES_DIRECTORY, 'a/inside'],
  ['stash push a', FILE_BECOMES_DIRECTORY, 'a/inside'],
  ['stash -u', `echo inside >.git/info/exclude; ${FILE_BECOMES_DIRECTORY}`, 'a/inside'],
  ['rebase --autostash --no-ff HEAD~', FILE_BECOMES_DIRECTORY, 'a/inside'],
  ['stash', 'rm -r d; echo precious >d', 'd'],
])('git %s keeps what is untracked after %s', async (command, change, path) => {
  const { sh, ok } = await withGit();
  await ok(`${START}; mkdir -p d .git/info; echo 2 >d/b; git add d; git commit -qm Two; ${change}`);
  expect(await sh(`git ${command}`)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('would lose') });
  expect(await ok(`cat ${path}; git stash -qa; git stash pop -q; cat ${path}`)).toBe('precious\nprecious\n');
});

test('stash -S changes nothing if unstaged changes overlap the staged ones', async () => {
  const { sh, ok } = await withGit();
  await ok(`${START}; echo 2 >a; git add a; echo 3 >a`);
  expect((await sh('git stash -S')).exitCode).toBe(1);
  expect(await ok('git show :a; cat a; git stash list')).toBe('2\n3\n');
});
