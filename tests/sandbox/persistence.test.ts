import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { openDB } from 'idb';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { addPause, createSandbox, listTree } from '../support/sandbox.js';

const HOME = '/home/user';
const STORES = ['state', 'inodes', 'chunks'];
const open = (options) => createSandbox({ persist: true, ...options });

async function withStore(work) {
  const db = await openDB('defersh:default');
  try {
    return await work(db);
  } finally {
    db.close();
  }
}

const dump = () => withStore((db) => Promise.all(STORES.map((name) => db.getAll(name))));

/** What a new page would find if this one died now. */
async function afterCrash(sandbox) {
  await sandbox.persistence.flush();
  return open();
}

function noticesOf(sandbox) {
  const notices = [];
  sandbox.events.onNotice((notice) => notices.push(notice));
  return notices;
}

beforeEach(() => {
  vi.stubGlobal('indexedDB', new IDBFactory());
  // Without Web Locks, a second sandbox can stand in for the page that follows a crash.
  vi.stubGlobal('navigator', {});
});
afterEach(() => vi.restoreAllMocks());

test('the tree comes back whole through several generations', async () => {
  for (const script of [
    String.raw`mkdir -p a/b; seq 200000 > a/big; ln a/big hard; ln -s a/big soft; mkfifo pipe; printf '\xff' > $'\xfe'; touch __proto__`,
    'mv a/b moved; truncate -s 300000 hard; chmod 600 hard; rm soft; cp hard copy; touch -d @5 copy',
    'rm -r a; echo end >> hard; truncate -s 900000 copy; rmdir moved; echo file > moved',
  ]) {
    const sandbox = await open();
    expect(await sandbox.commands.run(`set -e; ${script}`)).toMatchObject({ stderr: '', exitCode: 0 });
    await sandbox.destroy();
    const next = await open();
    expect(listTree(next.vfs, HOME)).toEqual(listTree(sandbox.vfs, HOME));
    expect(next.vfs.stat(`${HOME}/hard`).mtime).toBe(sandbox.vfs.stat(`${HOME}/hard`).mtime);
    await next.destroy();
  }
});

test('a change is saved unasked, and only what changed is written', async () => {
  const sandbox = await open({ files: { big: new Uint8Array(5e6) } });
  await sandbox.persistence.flush();
  const put = vi.spyOn(IDBObjectStore.prototype, 'put');
  await sandbox.commands.run('echo more >> big');
  await vi.waitFor(() => expect(put).toHaveBeenCalled(), { timeout: 10_000 });
  await sandbox.persistence.flush();
  expect(put.mock.contexts.map(({ name }) => name)).toEqual(['inodes', 'chunks', 'state']);
});

test('temp files and open transactions are never stored', async () => {
  const sandbox = await open({ files: { kept: 'old', gone: 'old' } });
  const { reached, release } = addPause(sandbox);
  sandbox.commands.register('scratch', async (ctx) => {
    ctx.vfs.writeFile(ctx.tempFile(), 'scratch');
    ctx.vfs.writeFile(`${ctx.tempDir()}/inner`, 'scratch');
    return ctx.exec(`transaction bash -c 'echo scratch > kept; rm gone; mkdir made; pause'`);
  });
  const before = listTree(sandbox.vfs, HOME);
  const running = sandbox.commands.run('scratch');
  await reached;
  const next = await afterCrash(sandbox);
  expect([listTree(next.vfs, HOME), listTree(next.vfs, '/tmp')]).toEqual([before, {}]);
  expect((await dump())[2].filter(({ bytes }) => Buffer.from(bytes).includes('scratch'))).toEqual([]);
  release();
  await running;
  expect(listTree((await afterCrash(sandbox)).vfs, HOME)).toEqual(listTree(sandbox.vfs, HOME));
});

test('pending shell defers run at the next start, newest first and once', async () => {
  const sandbox = await open();
  const { reached } = addPause(sandbox);
  void sandbox.commands.run(`mkdir 'my work'; defer rmdir 'my work'; cd 'my work'; defer echo older >> ../log
    defer --on-success echo success >> ../log; defer --on-failure echo newer >> ../log; pause`);
  await reached;
  const next = await afterCrash(sandbox);
  expect(noticesOf(next)).toEqual(['newer', 'older', 'rmdir'].map((word) => expect.stringContaining(word)));
  expect((await next.commands.run('ls; cat log')).stdout).toBe('log\nnewer\nolder\n');
  expect(noticesOf(await afterCrash(next))).toEqual([]);
});

test('a writer that has been overtaken stops, and says so', async () => {
  const first = await open();
  const second = await afterCrash(first);
  await second.fs.writeFile('second', '');
  await second.persistence.flush();
  await first.fs.writeFile('first', '');
  await expect(first.persistence.flush()).rejects.toThrow(/another tab/);
  expect([first.persistence.state, noticesOf(first)]).toEqual(['off', [expect.stringMatching(/will not be saved/)]]);
  expect(Object.keys(listTree((await open()).vfs, HOME))).toEqual([`${HOME}/second`]);
});

test('a full quota is reported, keeps the last good save, and is recovered from', async () => {
  const sandbox = await open({ files: { f: 'good' } });
  const notices = noticesOf(sandbox);
  await sandbox.persistence.flush();
  const good = await dump();
  const { put } = Object.getOwnPropertyDescriptors(IDBObjectStore.prototype);
  const full = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (...args) {
    if (this.name === 'chunks') throw new DOMException('full', 'QuotaExceededError');
    return put.value.apply(this, args);
  });
  await sandbox.commands.run('rm f; echo new > g');
  await expect(sandbox.persistence.flush()).rejects.toThrow(/quota is full/);
  expect([await dump(), sandbox.persistence.state, notices.length]).toEqual([good, 'failing', 1]);
  full.mockRestore();
  expect(listTree((await afterCrash(sandbox)).vfs, HOME)).toEqual(listTree(sandbox.vfs, HOME));
});

test.each([
  ['a missing chunk', () => withStore((db) => db.clear('chunks')), /damaged/],
  ['a later format', () => withStore((db) => db.put('state', { format: 99 }, 'state')), /format is 99/],
  ['a later schema', async () => (await openDB('defersh:default', 99)).close(), /newer release/],
])('a store with %s is reported and left alone', async (_name, damage, message) => {
  await (await open({ files: { f: 'text' } })).destroy();
  await damage();
  const before = await dump();
  const sandbox = await open();
  expect((await sandbox.commands.run('touch new')).stderr).toMatch(message);
  await sandbox.destroy();
  expect(await dump()).toEqual(before);
});

// These records are what format 1 is. They stay as they are when a later format comes.
test('a store in format 1 opens', async () => {
  const owned = { uid: 1000, gid: 1000, atime: 1000, mtime: 2000 };
  const directory = (id, entries) => ({
    ...owned,
    id,
    type: 'directory',
    mode: 0o755,
    size: 0,
    entries: Object.entries(entries),
  });
  const db = await openDB('defersh:default', 1, {
    upgrade(created) {
      const recoveries = [{ script: 'rm stale', cwd: HOME, uid: 1000, gid: 1000, undone: false }];
      void created.createObjectStore('state').put({ format: 1, generation: 7, recoveries }, 'state');
      const inodes = created.createObjectStore('inodes', { keyPath: 'id' });
      for (const record of [
        directory(1, { home: 2, bin: 7, usr: 8 }),
        directory(2, { user: 3 }),
        directory(3, { file: 4, hard: 4, soft: 5, pipe: 6, stale: 4 }),
        { ...owned, id: 4, type: 'file', mode: 0o640, size: 2 },
        { ...owned, id: 5, type: 'symlink', mode: 0o777, size: 4 },
        { ...owned, id: 6, type: 'fifo', mode: 0o600, size: 0 },
        directory(7, {}),
        directory(8, { bin: 9 }),
        directory(9, {}),
      ])
        void inodes.put(record);
      const chunks = created.createObjectStore('chunks', { keyPath: ['id', 'index'] });
      for (const [id, text] of [
        [4, 'hi'],
        [5, 'file'],
      ])
        void chunks.put({ id, index: 0, bytes: new TextEncoder().encode(text) });
    },
  });
  db.close();
  expect(listTree((await open()).vfs, HOME)).toEqual({
    [`${HOME}/file`]: 'file 640 1000 2 hi',
    [`${HOME}/hard`]: 'file 640 1000 2 hi',
    [`${HOME}/pipe`]: 'fifo 600 1000 1 ',
    [`${HOME}/soft`]: 'symlink 777 1000 1 file',
  });
});

test('sync saves at once, and fails when nothing can be saved', async () => {
  const sandbox = await open();
  await sandbox.commands.run('echo kept > f; sync');
  expect(await (await open()).fs.readFile('f')).toBe('kept\n');
  vi.stubGlobal('indexedDB', new IDBFactory());
  const cleared = await open();
  await cleared.persistence.clear();
  expect(await cleared.commands.run('sync')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('cleared') });
});
