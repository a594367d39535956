// Format 1 has a record in `inodes` for each inode, and every content in `chunks`, however small.
import { openCurrent, readAll, readState, startRing } from './database.js';
import {
  type ChunkRecord,
  chunkCount,
  encodePack,
  FORMAT_VERSION,
  type InodeRecord,
  pack,
  packOf,
  type Stored,
} from './format.js';

/** Reads a store of format 1, as the current format would hold it. */
export async function readFormat1(db: IDBDatabase): Promise<Stored> {
  const transaction = db.transaction(['state', 'inodes', 'chunks']);
  const [state, inodes, chunks] = await Promise.all([
    readState(transaction),
    readAll<InodeRecord>(transaction.objectStore('inodes'), ({ id }) => id),
    readAll<ChunkRecord>(transaction.objectStore('chunks'), ({ id, index }) => [id, index]),
  ]);
  if (state && state.format !== 1) throw new Error(`its format is ${state.format}, in a database of version 1`);
  const large = new Set(inodes.filter(({ size }) => chunkCount(size) > 0).map(({ id }) => id));
  const small = new Map(chunks.filter(({ id }) => !large.has(id)).map(({ id, bytes }) => [id, bytes]));
  const groups = new Map<number, InodeRecord[]>();
  for (const record of inodes) {
    const { id, size } = record;
    if (!large.has(id) && (small.get(id)?.length ?? 0) !== size) throw new Error(`record ${id} is damaged`);
    groups.set(packOf(id), [...(groups.get(packOf(id)) ?? []), record]);
  }
  return {
    state: state && { ...state, format: FORMAT_VERSION, scratch: [] },
    packs: Array.from(groups, ([id, records]) =>
      encodePack(pack(id, records, (at) => small.get(records[at].id) as Uint8Array)),
    ),
    chunks: chunks.filter(({ id }) => large.has(id)),
  };
}

/** Turns the store into `stored`, which `readFormat1` gave. Large contents stay where they are. */
export function migrate(name: string, { state, packs, chunks }: Stored): Promise<IDBDatabase> {
  return openCurrent(name, (transaction) => {
    transaction.db.deleteObjectStore('inodes');
    const packStore = transaction.db.createObjectStore('packs', { keyPath: 'id' });
    for (const record of packs) packStore.put(record);
    let from = 0;
    for (const kept of [...new Set(chunks.map(({ id }) => id)), Infinity]) {
      if (from < kept) transaction.objectStore('chunks').delete(IDBKeyRange.bound([from], [kept]));
      from = kept + 1;
    }
    startRing(transaction.objectStore('state'), state?.generation ?? 0);
    if (state) transaction.objectStore('state').put(state, 'state');
  });
}
