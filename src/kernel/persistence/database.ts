import {
  type ChunkRecord,
  type Delta,
  encodePack,
  FORMAT_VERSION,
  type PackRecord,
  type StateRecord,
  type Stored,
  TURNS,
} from './format.js';

const STORES = ['state', 'packs', 'chunks'];
// Records are copied on the page's thread, so a large read or write is spread over several tasks.
const WRITING_MS_A_TASK = 20;
const LEAST_RECORDS_A_TASK = 16;
const RECORDS_A_READ = 32;

export const databaseName = (name: string): string => `defersh:${name}`;

export function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Opens a store in whatever format it has, which disturbs no other tab. It gives nothing if there is none. */
export async function openExisting(name: string): Promise<IDBDatabase | undefined> {
  const request = indexedDB.open(databaseName(name));
  let absent = false;
  request.onupgradeneeded = () => {
    absent = true;
    request.transaction?.abort();
  };
  return settled(request).catch((error: unknown) => (absent ? undefined : Promise.reject(error)));
}

/** Opens a store in the current format. `upgrade` brings it there, all or nothing. */
export async function openCurrent(
  name: string,
  upgrade: (transaction: IDBTransaction) => void = create,
): Promise<IDBDatabase> {
  const request = indexedDB.open(databaseName(name), FORMAT_VERSION);
  // The request itself says only that the upgrade was aborted.
  let cause: unknown;
  request.onupgradeneeded = () => {
    const transaction = request.transaction as IDBTransaction;
    transaction.onabort = () => (cause ??= transaction.error);
    try {
      upgrade(transaction);
    } catch (error) {
      cause = error;
      transaction.abort();
    }
  };
  return settled(request).catch((error: unknown) => Promise.reject(cause ?? error));
}

function create({ db }: IDBTransaction): void {
  db.createObjectStore('packs', { keyPath: 'id' });
  db.createObjectStore('chunks', { keyPath: ['id', 'index'] });
  startRing(db.createObjectStore('state'), 0);
}

/**
 * A save must not land unless the one before it has. It cannot read to find out, since a page that is closing gets
 * no answer. So `state` has a ring of numbered keys with one gap: each save fills the gap, which fails if it is not
 * there, and opens the next.
 */
export function startRing(state: IDBObjectStore, generation: number): void {
  for (let ahead = 2; ahead <= TURNS; ahead++) state.put(true, (generation + ahead) % TURNS);
}

export async function readAll<Item>(store: IDBObjectStore, keyOf: (item: Item) => IDBValidKey): Promise<Item[]> {
  const items: Item[] = [];
  for (let rest: IDBKeyRange | undefined; ; ) {
    const batch = await settled<Item[]>(store.getAll(rest, RECORDS_A_READ));
    items.push(...batch);
    if (batch.length < RECORDS_A_READ) return items;
    rest = IDBKeyRange.lowerBound(keyOf(batch[RECORDS_A_READ - 1]), true);
  }
}

export function readState(transaction: IDBTransaction): Promise<StateRecord | undefined> {
  return settled(transaction.objectStore('state').get('state'));
}

export async function read(db: IDBDatabase): Promise<Stored> {
  if (db.version > FORMAT_VERSION) throw new DOMException('', 'VersionError');
  const transaction = db.transaction(STORES);
  const [state, packs, chunks] = await Promise.all([
    readState(transaction),
    readAll<PackRecord>(transaction.objectStore('packs'), ({ id }) => id),
    readAll<ChunkRecord>(transaction.objectStore('chunks'), ({ id, index }) => [id, index]),
  ]);
  return { state, packs, chunks };
}

/**
 * Applies `delta` on top of the save before `state`, or changes nothing. It resolves once that is on disk. Unless it
 * is large, the browser has all of it when this returns, and finishes even if the page does not live to hear so.
 */
export function write(db: IDBDatabase, delta: Delta, state: StateRecord): Promise<void> {
  return new Promise((resolve, reject) => {
    const transaction = db.transaction(STORES, 'readwrite', { durability: 'strict' });
    const [states, packs, chunks] = STORES.map((name) => transaction.objectStore(name));
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error ?? new DOMException('it was broken off', 'AbortError'));
    states.add(true, state.generation % TURNS);
    states.delete((state.generation + 1) % TURNS);
    for (const id of delta.emptied) packs.delete(id);
    for (const [id, index] of delta.cut) chunks.delete(IDBKeyRange.bound([id, index], [id, Infinity]));
    const records = [...delta.packs, ...delta.chunks].reverse();
    const putSome = (): void => {
      try {
        const end = performance.now() + WRITING_MS_A_TASK;
        for (let count = 1, record; (record = records.pop()); count++) {
          const request = 'index' in record ? chunks.put(record) : packs.put(encodePack(record));
          if (count >= LEAST_RECORDS_A_TASK && performance.now() > end) return void (request.onsuccess = putSome);
        }
        states.put(state, 'state');
        transaction.commit();
      } catch (error) {
        transaction.onabort = () => reject(error);
        transaction.abort();
      }
    };
    putSome();
  });
}
