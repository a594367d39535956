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
  detach(actor: Actor, at: Found): void;
  /** A mount replaces whatever is at `to`. In memory, that has been detached already. */
  move(actor: Actor, from: Found, to: Location): void;
  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void;
  resize(actor: Actor, target: Target, size: number): void;
  setAttributes(actor: Actor, target: Target, attributes: Attributes): void;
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
  /** Whether it grants `access` where the permission bits do. */
  allows(inode: Inode, access: number): boolean;
  usage?(): Usage | undefined;
  /** Makes what was written durable, and `inode` too. The caller may pause between steps. */
  sync?(inode?: Inode): Iterable<unknown>;
  /** Lets go of what it holds on the host, apart from open files. */
  release?(): void;
}

export type MountMaker = (dev: number, limits: Limits) => Mount;
