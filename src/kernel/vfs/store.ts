import type { Inode } from './inode.js';
import type { Found, Location } from './resolve.js';
import type { Actor } from './types.js';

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
  /** Puts a new inode, or another name for an existing one, at an empty location. Returns the inode now there. */
  attach(actor: Actor, at: Location, inode: Inode): Inode;
  detach(actor: Actor, at: Found): void;
  /** A mount replaces whatever is at `to`. In memory, that has been detached already. */
  move(actor: Actor, from: Found, to: Location): void;
  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void;
  resize(actor: Actor, target: Target, size: number): void;
  setAttributes(actor: Actor, target: Target, attributes: Attributes): void;
  opened(inode: Inode, forWriting: boolean): void;
  closed(inode: Inode): void;
}
