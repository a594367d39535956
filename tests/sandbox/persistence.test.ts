import { forceCloseDatabase } from 'fake-indexeddb';
import { deleteDB, openDB } from 'idb';
import { expect, test, vi } from 'vitest';
import { headlessTerminal, personAtHeadless } from '../support/headless-terminal.js';
import { addPause, listTree } from '../support/sandbox.js';
import {
  afterCrash,
  DATABASE,
  dump,
  fillQuota,
  noticesOf,
  open,
  useEmptyStorage,
  withStore,
} from '../support/stored-filesystem.js';

const HOME = '/home/user';
const PATIENCE = { timeout: 20_000 };
const homeOf = ({ vfs }) => listTree(vfs, HOME);
const saved = ({ persistence }) => vi.waitFor(() => expect(persistence.unsaved).toBe(false), PATIENCE);

useEmptyStorage();

test('the tree comes back whole through several generations', async () => {
  for (const script of [
    String.raw`mkdir -p a/b; seq 200000 > a/big; ln a/big hard; ln -s a/big soft; mkfifo pipe; printf '\xff' > $'\xfe'; touch __proto__`,
    'mv a/b moved; truncate -s 300000 hard; chmod 600 hard; rm soft; cp hard copy; touch -d @5 copy',
    'rm -r a; echo end >> hard; truncate -s 900000 copy; rmdir moved; echo file > moved',
    'truncate -s 100 copy; seq 9000 >> moved; mkdir many; for i in {1..200}; do echo $i > many/$i; done',
    'rm many/{20..190}; echo more >> many/7; head -c 9000000 /dev/zero > huge',
  ]) {
    const sandbox = await open();
    expect(await sandbox.commands.run(`set -e; ${script}`)).toMatchObject({ stderr: '', exitCode: 0 });
    await sandbox.destroy();
    const next = await open();
    expect(homeOf(next)).toEqual(homeOf(sandbox));
    expect(next.vfs.stat(`${HOME}/hard`).mtime).toBe(sandbox.vfs.stat(`${HOME}/hard`).mtime);
    await next.destroy();
  }
});

test('what is removed leaves no record behind', async () => {
  const sandbox = await open();
  await sandbox.commands.run('mkdir d; touch d/{1..300}; seq 99999 > d/big; sync; rm -r d; sync');
  expect(await withStore((db) => Promise.all([db.count('packs'), db.count('chunks')]))).toEqual([1, 0]);
});

test('a change is saved unasked, and only what changed is written', async () => {
  const sandbox = await open({ files: { big: new Uint8Array(5e6) } });
  await sandbox.persistence.flush();
  const put = vi.spyOn(IDBObjectStore.prototype, 'put');
  const seen = [];
  sandbox.persistence.onChange(() => seen.push(sandbox.persistence.unsaved));
  sandbox.vfs.appendFile(`${HOME}/big`, 'more');
  await saved(sandbox);
  expect(put.mock.contexts.map(({ name }) => name)).toEqual(['packs', 'chunks', 'state']);
  expect(seen).toEqual([true, false]);
});

test('the browser has been told to commit the changes of a run before it resolves, even during another save', async () => {
  const sandbox = await open();
  const commit = vi.spyOn(IDBTransaction.prototype, 'commit');
  for (const count of [1, 2, 3]) {
    await sandbox.commands.run(`echo ${count} >> f`);
    expect(commit).toHaveBeenCalledTimes(count);
  }
  expect(await (await afterCrash()).fs.readFile('f')).toBe('1\n2\n3\n');
});

test('temp files and open transactions are never stored', async () => {
  const sandbox = await open({ files: { kept: 'old', gone: 'old' } });
  const { reached, release } = addPause(sandbox);
  sandbox.commands.register('scratch', async (ctx) => {
    ctx.vfs.writeFile(ctx.tempFile(), 'scratch');
    ctx.vfs.writeFile(`${ctx.tempDir()}/inner`, 'scratch');
    return ctx.exec(`transaction bash -c 'echo scratch > kept; rm gone; mkdir made; pause'`);
  });
  const before = homeOf(sandbox);
  const running = sandbox.commands.run('scratch');
  await reached;
  await sandbox.persistence.flush();
  const storage = indexedDB;
  const packs = await withStore((db) => db.getAll('packs'));
  expect(packs.filter(({ bytes }) => Buffer.from(bytes).includes('scratch'))).toEqual([]);
  const next = await afterCrash();
  expect([homeOf(next), listTree(next.vfs, '/tmp')]).toEqual([before, {}]);
  vi.stubGlobal('indexedDB', storage);
  release();
  await running;
  expect(homeOf(await afterCrash())).toEqual(homeOf(sandbox));
});

test('pending shell defers run at the next start, newest first and once', async () => {
  const sandbox = await open();
  const { reached } = addPause(sandbox);
  void sandbox.commands.run(`mkdir 'my work'; defer rmdir 'my work'; cd 'my work'; defer echo older >> ../log
    defer --on-success echo success >> ../log; defer --on-failure echo newer >> ../log; sync; pause`);
  await reached;
  const next = await afterCrash();
  expect(noticesOf(next)).toEqual(['newer', 'older', 'rmdir'].map((word) => expect.stringContaining(word)));
  expect((await next.commands.run('ls; cat log')).stdout).toBe('log\nnewer\nolder\n');
  expect(noticesOf(await afterCrash())).toEqual([]);
});

test('what mktemp made in /tmp goes at the next start, unless its run had finished', async () => {
  const sandbox = await open();
  const { reached } = addPause(sandbox);
  await sandbox.commands.run('mktemp /tmp/finished.XXX; { mktemp /tmp/job.XXX; sleep 99; } &');
  void sandbox.commands.run(`d=$(mktemp -d /tmp/trapped.XXX); trap 'rm -r $d' EXIT; touch $d/inner
    e=$(mktemp -d); defer rmdir $e; mv $(mktemp) /tmp/renamed; mktemp ~/elsewhere.XXX
    until [ -e /tmp/job.* ]; do sleep 0.01; done; sync; pause`);
  await reached;
  const next = await afterCrash();
  expect(noticesOf(next).toSorted((a, b) => a.localeCompare(b))).toEqual(
    [/: rmdir \S+$/, /^removed \/tmp\/job/, /^removed \/tmp\/trapped/].map((notice) => expect.stringMatching(notice)),
  );
  expect((await next.commands.run('ls /tmp; ls')).stdout).toMatch(/^finished\....\nrenamed\nelsewhere\....\n$/);
});

test('what mktemp made goes when its terminal closes, and stays after Ctrl-C', async () => {
  const terminal = headlessTerminal();
  const sandbox = await open({ terminal });
  const { start, sees, type } = personAtHeadless(terminal);
  await start('mktemp /tmp/kept.XXX; sleep 99');
  await sees(/\n\/tmp\/kept/);
  await type('\x03');
  await start('mktemp /tmp/cut.XXX; sleep 99');
  await sees(/\n\/tmp\/cut/);
  await sandbox.destroy();
  expect((await (await open()).commands.run('ls /tmp')).stdout).toMatch(/^kept\....\n$/);
});

test('with no Web Locks, a second sandbox is a copy, and the first goes on saving', async () => {
  const first = await open({ files: { before: '' } });
  await first.persistence.flush();
  const second = await open();
  expect([second.persistence.state, noticesOf(second)]).toEqual(['off', [expect.stringMatching(/another tab/)]]);
  expect(await second.commands.run('ls; sync')).toMatchObject({ stdout: 'before\n', exitCode: 1 });
  await expect(second.persistence.clear()).rejects.toThrow(/another tab/);
  expect((await first.commands.run('touch after; sync')).exitCode).toBe(0);
  await first.destroy();
  expect(await (await open()).commands.run('ls; sync')).toEqual({ stdout: 'after\nbefore\n', stderr: '', exitCode: 0 });
});

test.each([
  ['closes', (db) => forceCloseDatabase(db)],
  ['closes and says nothing of', (db) => db.close()],
  ['deletes', () => deleteDB(DATABASE)],
])('saving resumes after the browser %s the database', async (_what, disturb) => {
  const transaction = vi.spyOn(IDBDatabase.prototype, 'transaction');
  const sandbox = await open({ files: { old: 'old' } });
  await sandbox.persistence.flush();
  await Promise.resolve(disturb(transaction.mock.contexts.at(-1)));
  expect((await sandbox.commands.run('sync')).exitCode).toBe(0);
  await sandbox.fs.writeFile('new', 'new');
  await saved(sandbox);
  expect(homeOf(await afterCrash())).toEqual(homeOf(sandbox));
});

test('a store that a newer release has taken over is not written to', async () => {
  const sandbox = await open();
  await sandbox.persistence.flush();
  (await openDB(DATABASE, 99)).close();
  expect(await sandbox.commands.run('sync')).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/newer/) });
  expect(sandbox.persistence.state).toBe('off');
});

test('a full quota is reported, keeps the last good save, and is recovered from unasked', async () => {
  const sandbox = await open({ files: { f: 'good', old: new Uint8Array(6e5) } });
  const notices = noticesOf(sandbox);
  await sandbox.persistence.flush();
  const good = await dump();
  const full = fillQuota('chunks');
  await sandbox.commands.run('rm f old; seq 99999 > g');
  await expect(sandbox.persistence.flush()).rejects.toThrow(/quota is full/);
  expect([await dump(), sandbox.persistence.state, notices.length]).toEqual([good, 'failing', 1]);
  full.mockRestore();
  await saved(sandbox);
  expect([sandbox.persistence.state, await withStore((db) => db.count('chunks'))]).toEqual(['saving', 3]);
  expect(homeOf(await afterCrash())).toEqual(homeOf(sandbox));
});

test('a save does not land if the one before it failed, though both were under way', async () => {
  const sandbox = await open();
  await sandbox.persistence.flush();
  const good = await dump();
  const full = fillQuota('chunks');
  sandbox.vfs.writeFile(`${HOME}/large`, new Uint8Array(1e5));
  const first = sandbox.persistence.flush();
  full.mockRestore();
  sandbox.vfs.writeFile(`${HOME}/small`, '');
  const outcomes = await Promise.allSettled([first, sandbox.persistence.flush()]);
  expect(outcomes.map(({ reason }) => reason?.message)).toEqual(Array(2).fill(expect.stringMatching(/quota/)));
  expect(await dump()).toEqual(good);
});

test.each([
  ['a missing chunk', () => withStore((db) => db.clear('chunks')), /damaged/],
  ['a missing pack', () => withStore((db) => db.clear('packs')), /damaged/],
  ['a later format', () => withStore((db) => db.put('state', { format: 99 }, 'state')), /format is 99/],
  ['a later schema', async () => (await openDB(DATABASE, 99)).close(), /newer release/],
])('a store with %s is reported and left alone', async (_name, damage, message) => {
  await (await open({ files: { f: 'text'.repeat(5000) } })).destroy();
  await damage();
  const before = await dump();
  const sandbox = await open();
  expect((await sandbox.commands.run('touch new')).stderr).toMatch(message);
  await sandbox.destroy();
  expect(await dump()).toEqual(before);
});

test('sync saves at once and strictly, and fails when nothing can be saved', async () => {
  const sandbox = await open();
  const commit = vi.spyOn(IDBTransaction.prototype, 'commit');
  const { reached } = addPause(sandbox);
  void sandbox.commands.run('echo kept > f; sync; pause');
  await reached;
  expect([sandbox.persistence.unsaved, commit.mock.contexts.at(-1).durability]).toEqual([false, 'strict']);
  const next = await afterCrash();
  expect(await next.fs.readFile('f')).toBe('kept\n');
  await next.persistence.clear();
  expect(await next.commands.run('sync')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('cleared') });
});
