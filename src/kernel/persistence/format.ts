// What is stored in IndexedDB. Any change to it needs a new FORMAT_VERSION, and a migration from each earlier one.
import type { Metadata } from '../history/journal.js';
import type { Recovery } from '../process/cleanups.js';

export const FORMAT_VERSION = 2;
export const ROOT_ID = 1;
export const CHUNK_BYTES = 256 * 1024;
// A browser spends far longer on a record than on its bytes, so inodes and small contents share records.
const PACK_INODES = 64;
const PACKED_BYTES = 16 * 1024;
/** The length of the ring in `state` that keeps saves in order, and so how many may be under way at once. */
export const TURNS = 8;

export const packOf = (id: number): number => Math.floor(id / PACK_INODES);
/** How many bytes of a content of this size are in its pack: all or none. */
export const packedSize = (size: number): number => (size > PACKED_BYTES ? 0 : size);
export const chunkCount = (size: number): number => (size > PACKED_BYTES ? Math.ceil(size / CHUNK_BYTES) : 0);

/** Hard links are several entries with one id. A symlink's content is its target. */
export interface InodeRecord extends Metadata {
  id: number;
  type: 'file' | 'directory' | 'symlink' | 'fifo';
  size: number;
  entries?: [name: string, id: number][];
}

/** In `packs`, by id: the inodes for which `packOf` gives that id. */
export interface PackRecord {
  id: number;
  /** An `InodeRecord[]` as JSON, which is several times faster to store than the objects. */
  inodes: string;
  /** Their small contents, end to end. */
  bytes: Uint8Array;
}

/** In `chunks`, by id and index: a content that is too large for a pack. */
export interface ChunkRecord {
  id: number;
  index: number;
  bytes: Uint8Array;
}

/** In `state`, under the key `state`. */
export interface StateRecord {
  format: number;
  /** Counts saves. */
  generation: number;
  /** The shell's pending defers, newest first. */
  recoveries: Recovery[];
  /** What `mktemp` made for lines and runs that had not finished. */
  scratch: string[];
}

export interface Stored {
  state?: StateRecord;
  packs: PackRecord[];
  chunks: ChunkRecord[];
}

/** A pack that has yet to be encoded. That takes time, and need not be done in the moment that a save captures. */
export interface Pack {
  id: number;
  records: InodeRecord[];
  bytes: Uint8Array;
}

/** What one save does, all or nothing. */
export interface Delta {
  packs: Pack[];
  chunks: ChunkRecord[];
  /** Packs that are gone. */
  emptied: number[];
  /** For each inode's id, the first chunk that is gone. These go before `chunks` are written. */
  cut: [id: number, index: number][];
}

export function pack(id: number, records: InodeRecord[], contentOf: (index: number) => Uint8Array): Pack {
  const bytes = new Uint8Array(records.reduce((sum, { size }) => sum + packedSize(size), 0));
  let at = 0;
  records.forEach(({ size }, index) => {
    if (packedSize(size) > 0) bytes.set(contentOf(index), at);
    at += packedSize(size);
  });
  return { id, records, bytes };
}

export const encodePack = ({ id, records, bytes }: Pack): PackRecord => ({
  id,
  inodes: JSON.stringify(records),
  bytes,
});
