import { childPath } from '../../text/path.js';
import { nextSlice, sliceIsSpent } from '../process/scheduler.js';
import { FifoInode } from '../vfs/fifo.js';
import { Inode, MEMORY_DEVICE } from '../vfs/inode.js';
import { HOST } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import type { Volume } from '../vfs/volume.js';
import { CHUNK_BYTES, FORMAT_VERSION, type InodeRecord, packedSize, ROOT_ID, type Stored } from './format.js';
import { Mirror, type Twin } from './mirror.js';

const TYPES = ['file', 'directory', 'symlink', 'fifo'];

/** A stored inode. Its content is in pieces of a chunk's size. */
interface Item {
  record: InodeRecord;
  pieces: Uint8Array[];
  twin?: Twin;
}

/** Work that yields wherever it may be paused. */
type Steps<Result = void> = Generator<void, Result>;

function isSound({ record, pieces }: Item, items: Map<number, Item>): boolean {
  const { type, size, mode, uid, gid, atime, mtime, entries } = record;
  const leadsSomewhere = (entry: [string, number]): boolean =>
    /^(?!\.\.?$)[^/]+$/.test(entry?.[0]) && items.has(entry[1]);
  return (
    TYPES.includes(type) &&
    [size, mode, uid, gid, atime, mtime].every(Number.isFinite) &&
    pieces.length === Math.ceil(size / CHUNK_BYTES) &&
    pieces.every((bytes, index) => bytes?.length === Math.min(CHUNK_BYTES, size - index * CHUNK_BYTES)) &&
    (type !== 'directory' || (Array.isArray(entries) && entries.every(leadsSomewhere)))
  );
}

/** Gives the inodes by id, or throws if the store is not sound. */
function* unpack({ state, packs, chunks }: Stored): Steps<Map<number, Item>> {
  if (state?.format !== FORMAT_VERSION || !Array.isArray(state.recoveries) || !Array.isArray(state.scratch)) {
    throw new Error(`its format is ${state?.format ?? 'unknown'}, and this release reads format ${FORMAT_VERSION}`);
  }
  const items = new Map<number, Item>();
  for (const { inodes, bytes } of packs) {
    let at = 0;
    for (const record of JSON.parse(inodes) as InodeRecord[]) {
      const length = packedSize(record.size);
      items.set(record.id, { record, pieces: length > 0 ? [bytes.subarray(at, (at += length))] : [] });
    }
    yield;
  }
  for (const { id, index, bytes } of chunks) {
    const pieces = items.get(id)?.pieces;
    if (pieces?.length === index) pieces.push(bytes);
  }
  for (const [id, item] of items) {
    if (!isSound(item, items)) throw new Error(`record ${id} is damaged`);
    yield;
  }
  if (items.get(ROOT_ID)?.record.type !== 'directory') throw new Error(`record ${ROOT_ID} is damaged`);
  return items;
}

function* build(volume: Volume, mirror: Mirror, stored: Stored): Steps {
  const items = yield* unpack(stored);
  const vfs = new VFS(volume);
  const queue: [Twin, string][] = [];
  const adopt = (inode: Inode, item: Item, path: string): Twin => {
    queue.push([(item.twin = mirror.add(inode, item.record)), path]);
    return item.twin;
  };

  function* fill(directory: Twin, entries: [string, number][], path: string): Steps {
    const parent = directory.inode;
    // Directories of the new tree stay, because some of them show the commands.
    for (const [name, { type, dev }] of [...(parent.entries ?? [])]) {
      const wanted = items.get(entries.find((entry) => entry[0] === name)?.[1] ?? 0);
      const reusable = type === 'directory' && wanted?.record.type === 'directory';
      if (dev === MEMORY_DEVICE && !reusable) vfs.rmdirRecursive(childPath(path, name));
    }
    directory.children = [];
    for (const [name, id] of entries) {
      const item = items.get(id) as Item;
      const { type, mode, uid, gid } = item.record;
      const existing = parent.entries?.get(name);
      if ((existing && existing.dev !== MEMORY_DEVICE) || (type === 'directory' && item.twin)) {
        mirror.mark(parent);
        continue;
      }
      const at = { parent, name, inode: undefined, path: childPath(path, name), wantsDirectory: false };
      const create = (): Inode =>
        type === 'fifo' ? new FifoInode(mode, HOST, volume.limits) : new Inode(type, mode, uid, gid);
      const twin = item.twin ?? adopt(existing ?? create(), item, at.path);
      // From the end, so that a large file gets its room once.
      for (let piece; (piece = item.pieces.pop()); yield) twin.inode.writeAt(piece, item.pieces.length * CHUNK_BYTES);
      if (!existing) volume.attach(HOST, at, twin.inode);
      twin.links++;
      directory.children.push(twin);
      yield;
    }
  }

  adopt(volume.root, items.get(ROOT_ID) as Item, '/').links++;
  for (const [twin, path] of queue) {
    const { entries, mode, uid, gid, atime, mtime } = twin.record as InodeRecord;
    if (entries) yield* fill(twin, entries, path);
    volume.setAttributes(HOST, { inode: twin.inode, path }, { mode, uid, gid, atime, mtime });
    yield;
  }
  for (const { twin, record } of items.values()) if (!twin) mirror.discard(record);
}

/** Replaces the new system tree with the stored one. If the store is not sound it rejects, having changed nothing. */
export async function load(volume: Volume, stored: Stored): Promise<Mirror> {
  const mirror = new Mirror(volume.root);
  if (!stored.state && stored.packs.length === 0) return mirror;
  const steps = build(volume, mirror, stored);
  const finishes = (): boolean => {
    while (!steps.next().done) if (sliceIsSpent()) return false;
    return true;
  };
  // What was stored opens whole, even under a smaller quota.
  while (!volume.memory.unmetered(finishes)) await new Promise<void>(nextSlice);
  return mirror;
}
