// Only one tab writes to a store. The browser frees its lock however that tab ends.
import { databaseName, openExisting, settled } from './database.js';

export type Unlock = () => void;

// On a reload the old page lets go of the lock a moment after the new one asks for it.
const PATIENCE_MS = 1000;

const reserved = new Map<string, Unlock>();

/** Plain HTTP has no Web Locks. But an upgrade of a database waits until every other connection to it has closed. */
async function lockByUpgrade(name: string): Promise<Unlock> {
  for (let version: number | undefined; ; ) {
    const request = indexedDB.open(name, version);
    let upgraded = false;
    request.onupgradeneeded = () => (upgraded = true);
    const connection = await settled(request).catch((error: Error) => {
      if (error.name !== 'VersionError') throw error;
    });
    if (connection && upgraded) return () => connection.close();
    connection?.close();
    version = connection ? connection.version + 1 : undefined;
  }
}

function waitForLock(name: string): Promise<Unlock> {
  const locks = globalThis.navigator?.locks as LockManager | undefined;
  if (!locks) return lockByUpgrade(`defersh-lock:${name}`);
  return new Promise((resolve, reject) => {
    locks.request(databaseName(name), () => new Promise<void>((unlock) => resolve(unlock))).catch(reject);
  });
}

/** Waits for the lock as long as it takes, and keeps it for the next `acquireLock`. */
export async function reserveLock(name: string): Promise<void> {
  reserved.set(name, await waitForLock(name));
}

/** Gives nothing if another tab keeps the lock. */
export async function acquireLock(name: string): Promise<Unlock | undefined> {
  const ready = reserved.get(name);
  if (reserved.delete(name)) return ready;
  // IndexedDB can be slow to start, which must not be taken for a lock that is held.
  if (!globalThis.navigator?.locks) (await openExisting(name))?.close();
  return new Promise((resolve, reject) => {
    let wanted = true;
    const timer = setTimeout(() => resolve(void (wanted = false)), PATIENCE_MS);
    waitForLock(name)
      .then((unlock) => (wanted ? resolve(unlock) : unlock()), reject)
      .finally(() => clearTimeout(timer));
  });
}
