import { childPath } from '../../text/path.js';
import { FifoInode } from '../vfs/fifo.js';
import { Inode, MEMORY_DEVICE } from '../vfs/inode.js';
import { HOST } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import type { Volume } from '../vfs/volume.js';
import { CHUNK_BYTES, type ChunkRecord, FORMAT_VERSION, type InodeRecord, ROOT_ID, type Stored } from './format.js';
import { Mirror, type Twin } from './mirror.js';

const TYPES = ['file', 'directory', 'symlink', 'fifo'];

function isSound(record: InodeRecord, chunks: ChunkRecord[], records: Map<number, InodeRecord>): boolean {
  const { type, size, mode, uid, gid, atime, mtime, entries } = record;
  const fits = ({ index, bytes }: ChunkRecord, place: number): boolean =>
    index === place && bytes?.length === Math.min(CHUNK_BYTES, size - place * CHUNK_BYTES);
  const leadsSomewhere = (entry: [string, number]): boolean =>
    /^(?!\.\.?$)[^/]+$/.test(entry?.[0]) && records.has(entry[1]);
  return (
    TYPES.includes(type) &&
    [size, mode, uid, gid, atime, mtime].every(Number.isFinite) &&
    chunks.length === Math.ceil(size / CHUNK_BYTES) &&
    chunks.every(fits) &&
    (type !== 'directory' || (Array.isArray(entries) && entries.every(leadsSomewhere)))
  );
}

/** Replaces the new system tree with the stored one. If the store is not sound it throws, having changed nothing. */
export function load(volume: Volume, { state, inodes, chunks }: Stored): Mirror {
  if (!state && inodes.length === 0) return new Mirror(volume.root);
  if (state?.format !== FORMAT_VERSION || !Array.isArray(state.recoveries)) {
    throw new Error(`its format is ${state?.format ?? 'unknown'}, and this release reads format ${FORMAT_VERSION}`);
  }
  const records = new Map(inodes.map((record) => [record.id, record]));
  const contents = new Map<number, ChunkRecord[]>(inodes.map(({ id }) => [id, []]));
  for (const chunk of chunks) contents.get(chunk.id)?.push(chunk);
  const damaged = inodes.find((record) => !isSound(record, contents.get(record.id) ?? [], records));
  if (damaged || records.get(ROOT_ID)?.type !== 'directory')
    throw new Error(`record ${damaged?.id ?? ROOT_ID} is damaged`);

  const vfs = new VFS(volume);
  const twins = new Map<Inode, Twin>();
  const placed = new Map<number, Inode>();
  const queue: [Inode, InodeRecord, string][] = [];
  const adopt = (inode: Inode, record: InodeRecord, path: string): Inode => {
    placed.set(record.id, inode);
    twins.set(inode, { id: record.id, links: 0, size: record.size, children: [] });
    queue.push([inode, record, path]);
    return inode;
  };
  const create = ({ id, type, mode, uid, gid }: InodeRecord): Inode => {
    const inode = type === 'fifo' ? new FifoInode(mode, HOST, volume.limits) : new Inode(type, mode, uid, gid);
    for (const { index, bytes } of contents.get(id) ?? []) inode.writeAt(bytes, index * CHUNK_BYTES);
    return inode;
  };

  function fill(directory: Inode, entries: [string, number][], path: string): void {
    const wanted = new Map(entries);
    // Directories of the new tree stay, because some of them show the commands.
    for (const [name, { type, dev }] of [...(directory.entries ?? [])]) {
      const reusable = type === 'directory' && records.get(wanted.get(name) ?? 0)?.type === 'directory';
      if (dev === MEMORY_DEVICE && !reusable) vfs.rmdirRecursive(childPath(path, name));
    }
    for (const [name, id] of entries) {
      const record = records.get(id) as InodeRecord;
      const existing = directory.entries?.get(name);
      if ((existing && existing.dev !== MEMORY_DEVICE) || (record.type === 'directory' && placed.has(id))) continue;
      const at = { parent: directory, name, inode: undefined, path: childPath(path, name), wantsDirectory: false };
      const inode = placed.get(id) ?? adopt(existing ?? create(record), record, at.path);
      if (!existing) volume.attach(HOST, at, inode);
      (twins.get(inode) as Twin).links++;
      twins.get(directory)?.children.push(inode);
    }
  }

  // What was stored opens whole, even under a smaller quota.
  volume.memory.unmetered(() => {
    adopt(volume.root, records.get(ROOT_ID) as InodeRecord, '/');
    for (const [inode, record, path] of queue) {
      const { entries, mode, uid, gid, atime, mtime } = record;
      if (entries) fill(inode, entries, path);
      volume.setAttributes(HOST, { inode, path }, { mode, uid, gid, atime, mtime });
    }
  });
  return new Mirror(
    volume.root,
    twins,
    inodes.reduce((highest, { id }) => Math.max(highest, id), 0),
  );
}
