// Cloning from and pushing to real `git http-backend`.
import { expect, test } from 'vitest';
import { realGit, serveGit } from '../../support/git-server.js';
import { needs } from '../../support/programs.js';
import { gate, leftovers, NOTHING } from '../../support/sandbox.js';
import { scratchDirectory } from '../../support/scratch.js';
import { withGit } from './with-git.js';

async function setUp(options) {
  needs('git');
  const server = await serveGit({ 'README.md': 'hello\n' }, options);
  return { ...server, ...(await withGit({ network: { allow: [server.origin] } })) };
}

function commitElsewhere(directory, ...messages) {
  const other = scratchDirectory();
  realGit(other, 'clone', directory, '.');
  for (const message of messages) realGit(other, 'commit', '--allow-empty', '-m', message);
  realGit(other, 'tag', '-m', 'Tag', messages[0]);
  realGit(other, 'push', '--follow-tags');
}

test('a push carries modes, links, binary files and tags, and passes fsck', async () => {
  const { url, directory, ok } = await setUp();
  const tree = await ok(`git clone -q ${url} .; touch run; chmod +x run; ln -s run link; printf '\\0\\377' >'é b'
    git add .; git commit -qm Second; git tag -m One v1; git push -q --follow-tags; git ls-tree HEAD`);
  expect(realGit(directory, 'ls-tree', 'v1')).toBe(tree);
  expect(realGit(directory, 'fsck', '--strict')).toBe('');
  expect(await ok(`git clone -q ${url} /tmp/again; cd /tmp/again; test -x run; readlink link; git status -s`)).toBe(
    'run\n',
  );
});

test('a push behind the server is rejected, and goes through after a pull', async () => {
  const { url, directory, ok, sh } = await setUp();
  await ok(`git clone -q ${url} .; git commit -q --allow-empty -m Ours`);
  commitElsewhere(directory, 'Theirs');
  expect(await sh('git push')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('(fetch first)') });
  expect(await ok('git pull -q --rebase; git push -q; git tag')).toBe('Theirs\n');
  expect(realGit(directory, 'log', '--format=%s')).toBe('Ours\nTheirs\nFirst commit\n');
});

test("the server's refusal is reported, and the mirror stays", async () => {
  const { url, directory, ok, sh } = await setUp();
  realGit(directory, 'config', 'receive.denyNonFastForwards', 'true');
  await ok(`git clone -q ${url} .; git commit -q --amend -m Changed`);
  expect(await sh('git push -f')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('[remote rejected]') });
  expect(await ok('git log --format=%s origin/main')).toBe('First commit\n');
});

test('a branch is made and deleted on the server', async () => {
  const { url, directory, ok } = await setUp();
  await ok(`git clone -q ${url} .; git push -q origin main:a main:b; git push -q origin :a`);
  expect(realGit(directory, 'branch')).toBe('  b\n* main\n');
});

test('a shallow clone can push, and be deepened', async () => {
  const { url, directory, ok } = await setUp();
  commitElsewhere(directory, 'Two', 'Three');
  const count = 'git rev-list --count HEAD';
  const script = `git clone -q --depth 1 ${url} .; ${count}; git commit -q --allow-empty -m Four; git push -q
    git fetch -q --unshallow; ${count}`;
  expect(await ok(script)).toBe('1\n4\n');
});

test('a URL outside the network policy is never asked, and leaves no directory', async () => {
  let requests = 0;
  const { url } = await setUp({ intercept: (_, response) => ++requests && response.end() });
  const { sh } = await withGit();
  const { stdout, stderr } = await sh(`git clone ${url}; echo $?; ls -A`);
  expect({ stdout, requests }).toEqual({ stdout: '128\n', requests: 0 });
  expect(stderr).toContain('network.allow');
});

test('a password in the URL is sent and never shown', async () => {
  const intercept = ({ headers }, response) =>
    headers.authorization !== `Basic ${btoa('me:secret')}` && response.writeHead(401).end();
  const { url, ok, sh } = await setUp({ intercept });
  expect((await sh(`git clone ${url}`)).stderr).toContain('could not read Username');
  const shown = await ok(`git clone ${url.replace('//', '//me:secret@')} .; git push origin main:b 2>&1; git reflog`);
  expect(shown).toContain('[new branch]');
  expect(shown).not.toContain('secret');
});

test('a clone that is stopped while the pack arrives leaves nothing', async () => {
  const asked = gate();
  const intercept = ({ method }, response) =>
    method === 'POST' && (response.writeHead(200).write('0008NAK\n', asked.open), true);
  const { url, sandbox, sh } = await setUp({ intercept });
  const controller = new AbortController();
  const cloning = sh(`git clone ${url} deep/copy`, { signal: controller.signal });
  await asked.opened;
  controller.abort();
  expect((await cloning).exitCode).toBe(130);
  expect(sandbox.vfs.readdir('/work')).toEqual([]);
  expect(leftovers(sandbox)).toEqual(NOTHING);
});

test('a pack that is cut short fails the clone', async () => {
  const intercept = ({ method }, response) => method === 'POST' && response.end('0008NAK\n000d\x01PACK\0\0\0\x02');
  const { url, sh } = await setUp({ intercept });
  expect((await sh(`git clone ${url}; echo $?; ls -A`)).stdout).toBe('128\n');
});
