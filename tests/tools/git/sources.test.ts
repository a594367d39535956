// git on a mount that holds only files and their bytes, as a folder in a browser does.
import { expect, test } from 'vitest';
import { withGit } from './with-git.js';

function sourceOver(files) {
  const source = {
    list: async () => Array.from(files, ([path, bytes]) => ({ path, size: bytes.length })),
    read: async (path) => files.get(path),
    write: async (path, bytes) => files.set(path, bytes.slice()),
    remove: async (path) => files.delete(path),
  };
  return withGit({ mounts: [{ virtualPath: '/work', source }] });
}

test('a repository is made, and goes on when it is mounted again', async () => {
  const files = new Map();
  await (await sourceOver(files)).ok(
    'git init -qb main; echo 1 >a; git add a; git commit -qm One; git switch -qc b; git rm -q a; git commit -qm Two',
  );
  const { ok } = await sourceOver(files);
  expect(await ok('git switch -q main; cat a; git merge -q b; git log --format=%s; ls')).toBe('1\nTwo\nOne\n');
  expect([...files.keys()].filter((path) => path.endsWith('.lock'))).toEqual([]);
});

test('a file keeps its execute bit, which the mount forgets', async () => {
  const files = new Map();
  await (await sourceOver(files)).ok('git init -q; echo 1 >run; chmod +x run; git add run; git commit -qm One');
  const { ok } = await sourceOver(files);
  expect(await ok('git status -s; echo 2 >run; git commit -qam Two; git ls-tree HEAD')).toMatch(/^100755 /);
});
