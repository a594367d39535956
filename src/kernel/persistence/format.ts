// What is stored in IndexedDB. Any change to it needs a new FORMAT_VERSION, and a migration from each earlier one.
import type { Recovery } from '../process/cleanups.js';
import type { Metadata } from '../history/journal.js';

export const FORMAT_VERSION = 1;
export const ROOT_ID = 1;
export const CHUNK_BYTES = 256 * 1024;

/** In `inodes`, by id. Hard links are several entries with one id. */
export interface InodeRecord extends Metadata {
  id: number;
  type: 'file' | 'directory' | 'symlink' | 'fifo';
  size: number;
  entries?: [name: string, id: number][];
}

/** In `chunks`, by id and index: the content of a file or the target of a symlink. */
export interface ChunkRecord {
  id: number;
  index: number;
  bytes: Uint8Array;
}

/** The one record in `state`. */
export interface StateRecord {
  format: number;
  /** Counts saves. A writer that finds another count than its own has been overtaken, and stops. */
  generation: number;
  /** The shell's pending defers, newest first. */
  recoveries: Recovery[];
}

export interface Stored {
  state: StateRecord | undefined;
  inodes: InodeRecord[];
  chunks: ChunkRecord[];
}

/** What one save does, all or nothing. */
export interface Delta {
  inodes: InodeRecord[];
  chunks: ChunkRecord[];
  /** Inodes that are gone. */
  removed: number[];
  /** For each id, the first chunk that is gone. */
  cut: [id: number, index: number][];
}
