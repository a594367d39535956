import type { Journal, JournalKind, State } from '../history/journal.js';
import type { Limits } from '../limits.js';
import type { Inode } from './inode.js';
import type { Found, Location } from './resolve.js';
import type { Actor, OpenOptions } from './types.js';

export interface Attributes {
  mode?: number;
  uid?: number;
  gid?: number;
  atime?: number;
  mtime?: number;
  mtimeNanoseconds?: number;
}

/** An inode, and the path it was reached by. */
export type Target = Pick<Found, 'inode' | 'path'>;

/** Every way that a filesystem changes. The VFS has already checked permissions and Linux's other rules. */
export interface Store {
  /**
   * Puts a new inode, or another name for an existing one, at an empty location. Returns the inode now there.
   * A new regular file is about to be opened as `opening` says.
   */
  attach(actor: Actor, at: Location, inode: Inode, opening?: OpenOptions): Inode;
  /** Throws if the name could never be removed or renamed. It may still be replaced. */
  checkRemoval?(at: Found): void;
  detach(actor: Actor, at: Found): void;
  /** A mount replaces whatever is at `to`. In memory, that has been detached already. */
  move(actor: Actor, from: Found, to: Location): void;
  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void;
  resize(actor: Actor, target: Target, size: number): void;
  setAttributes(actor: Actor, target: Target, attributes: Attributes): void;
  /** Only a store in memory can go back to a state, and so be undone. */
  restore?(target: Target, state: State): void;
  /** Gives the inode that stands for the open file. */
  opened(inode: Inode, options: OpenOptions): Inode;
  closed(inode: Inode): void;
}

export interface Usage {
  bytes: number;
  usedBytes: number;
  /** Less than the difference, where some room is reserved. */
  freeBytes?: number;
  files: number;
  usedFiles: number;
}

/** A store that covers a directory. */
export interface Mount extends Store {
  /** Its type, as `df -T` and /proc/mounts show it. */
  readonly kind: string;
  readonly root: Inode;
  readonly readOnly: boolean;
  /** Whether its files must be loaded before they can be read. */
  readonly fetches?: boolean;
  /** Whether it grants `access` where the permission bits do. */
  allows(inode: Inode, access: number): boolean;
  usage?(): Usage | undefined;
  /** Makes what was written durable, and `inode` too. The caller may pause between steps. */
  sync?(inode?: Inode): Iterable<unknown>;
  /** Writes the changes that it has kept for later, if there are any. `signal` gives up reads, and no write. */
  writeBack?(mountPoint: string, signal?: AbortSignal): Promise<void> | undefined;
  /** Lets go of what it holds on the host, apart from open files. */
  release?(): void;
}

/** What a mount may use of the volume that it is in. */
export interface MountHost {
  readonly limits: Limits;
  readonly memory: Required<Omit<Store, 'checkRemoval'>> & { readonly usage: Usage; disown(inode: Inode): void };
  readonly keepsHistory: boolean;
  begin(kind: JournalKind, outer?: Journal, dev?: number): Journal;
  end(journal: Journal, keep: boolean): string[];
}

/** A fork calls it again, for a mount of its own on the same files. */
export type MountMaker = (dev: number, volume: MountHost) => Mount;
