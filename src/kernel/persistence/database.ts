import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import {
  type ChunkRecord,
  type Delta,
  FORMAT_VERSION,
  type InodeRecord,
  type StateRecord,
  type Stored,
} from './format.js';

interface Schema extends DBSchema {
  state: { key: 'state'; value: StateRecord };
  inodes: { key: number; value: InodeRecord };
  chunks: { key: [number, number]; value: ChunkRecord };
}

const STORES = ['state', 'inodes', 'chunks'] as const;
// On a reload the old page lets go of the lock a moment after the new one asks for it.
const LOCK_PATIENCE_MS = 1000;

export class Overtaken extends Error {}

export const databaseName = (name: string): string => `defersh:${name}`;

/** Takes the store's write lock, and gives how to release it. Without Web Locks, the generation check stands alone. */
export function acquireLock(name: string): Promise<(() => void) | undefined> {
  const locks = globalThis.navigator?.locks as LockManager | undefined;
  if (!locks) return Promise.resolve(() => {});
  return new Promise((resolve) => {
    const hold = (): Promise<void> => new Promise((release) => resolve(release));
    locks
      .request(databaseName(name), { signal: AbortSignal.timeout(LOCK_PATIENCE_MS) }, hold)
      .catch(() => resolve(undefined));
  });
}

export class Database {
  readonly #db: IDBPDatabase<Schema>;

  private constructor(db: IDBPDatabase<Schema>) {
    this.#db = db;
  }

  static async open(name: string): Promise<Database> {
    const db: IDBPDatabase<Schema> = await openDB<Schema>(databaseName(name), FORMAT_VERSION, {
      upgrade(created) {
        created.createObjectStore('state');
        created.createObjectStore('inodes', { keyPath: 'id' });
        created.createObjectStore('chunks', { keyPath: ['id', 'index'] });
      },
      // Another tab wants to upgrade or delete the store. The next save here then fails, and says so.
      blocking: () => db.close(),
    });
    return new Database(db);
  }

  async read(): Promise<Stored> {
    const transaction = this.#db.transaction(STORES);
    const [state, inodes, chunks] = await Promise.all([
      transaction.objectStore('state').get('state'),
      transaction.objectStore('inodes').getAll(),
      transaction.objectStore('chunks').getAll(),
      transaction.done,
    ]);
    return { state, inodes, chunks };
  }

  /** Applies `delta` on top of the save before `state`, or changes nothing. With `afresh`, it empties the store first. */
  async write(delta: Delta, state: StateRecord, afresh: boolean): Promise<void> {
    const transaction = this.#db.transaction(STORES, 'readwrite');
    const [inodes, chunks] = [transaction.objectStore('inodes'), transaction.objectStore('chunks')];
    const requests: Promise<unknown>[] = [transaction.done];
    try {
      const stored = await transaction.objectStore('state').get('state');
      if ((stored?.generation ?? 0) !== state.generation - 1) throw new Overtaken('another tab has saved to it');
      if (afresh) requests.push(inodes.clear(), chunks.clear());
      for (const id of delta.removed) requests.push(inodes.delete(id));
      for (const [id, index] of delta.cut) requests.push(chunks.delete(IDBKeyRange.bound([id, index], [id, Infinity])));
      for (const record of delta.inodes) requests.push(inodes.put(record));
      for (const record of delta.chunks) requests.push(chunks.put(record));
      requests.push(transaction.objectStore('state').put(state, 'state'));
    } catch (error) {
      transaction.abort();
      await Promise.allSettled(requests);
      throw error;
    }
    const failure = (await Promise.allSettled(requests)).find((request) => request.status === 'rejected');
    if (failure) throw transaction.error ?? failure.reason;
  }

  close(): void {
    this.#db.close();
  }
}
