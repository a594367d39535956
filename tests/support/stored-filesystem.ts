import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { openDB } from 'idb';
import { afterEach, beforeEach, vi } from 'vitest';
import { createSandbox } from './sandbox.js';

export const DATABASE = 'defersh:default';
export const open = (options = {}) => createSandbox({ persist: true, ...options });

/** Gives each test an empty IndexedDB, and no Web Locks. */
export function useEmptyStorage() {
  beforeEach(() => {
    vi.stubGlobal('indexedDB', new IDBFactory());
    vi.stubGlobal('navigator', {});
  });
  afterEach(() => vi.restoreAllMocks());
}

export async function withStore(work) {
  const db = await openDB(DATABASE);
  try {
    return await work(db);
  } finally {
    db.close();
  }
}

/** The database's version, and every record of it. */
export const dump = () =>
  withStore(async (db) => {
    const transaction = db.transaction(db.objectStoreNames);
    const stores = [...db.objectStoreNames].map(async (name) => {
      const store = transaction.objectStore(name);
      const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()]);
      return { name, keyPath: store.keyPath, keys, values };
    });
    return { version: db.version, stores: await Promise.all(stores) };
  });

/** Puts what `dump` gave in a new IndexedDB, which no sandbox has a lock on. */
export async function plant({ version, stores }) {
  vi.stubGlobal('indexedDB', new IDBFactory());
  const upgrade = (db) => {
    for (const { name, keyPath, keys, values } of stores) {
      const store = db.createObjectStore(name, { keyPath });
      values.forEach((value, index) => void store.put(value, keyPath ? undefined : keys[index]));
    }
  };
  (await openDB(DATABASE, version, { upgrade })).close();
}

/** What a new page would find if this one died once its saves under way had ended. */
export async function afterCrash() {
  await plant(await dump());
  return open();
}

export function noticesOf(sandbox) {
  const notices = [];
  sandbox.events.onNotice((notice) => notices.push(notice));
  return notices;
}

/** Makes writes to one object store fail as a full quota does, until the result is restored. */
export function fillQuota(storeName) {
  const { put } = Object.getOwnPropertyDescriptors(IDBObjectStore.prototype);
  return vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (...args) {
    if (this.name === storeName) throw new DOMException('full', 'QuotaExceededError');
    return put.value.apply(this, args);
  });
}
