import { fsError } from '../errors.js';
import { describeLimit, type Limits } from '../limits.js';
import type { Inode } from './inode.js';
import type { Found, Location } from './resolve.js';
import type { Attributes, Store, Target } from './store.js';
import type { Actor } from './types.js';

/** The in-memory filesystem, with its quota. */
export class MemoryStore implements Store {
  usedBytes = 0;
  usedFiles = 0;
  readonly #limits: Limits;
  #stampedAt = Number.NaN;
  #stamps = 0;
  #metered = true;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Lets `restore` pass the quota, for putting back what was there before. */
  unmetered<T>(restore: () => T): T {
    this.#metered = false;
    try {
      return restore();
    } finally {
      this.#metered = true;
    }
  }

  attach(_actor: Actor, at: Location, inode: Inode): Inode {
    if (inode.isUnlinked && inode.openCount === 0) {
      if (this.#metered && this.usedFiles >= this.#limits.files) throw this.#full('files', at.path);
      this.#grow(inode.getSize(), at.path);
      this.usedFiles++;
      if (inode.mtimeNanoseconds === undefined) this.#stamp(inode, inode.mtime);
    }
    addEntry(at.parent, at.name, inode);
    return inode;
  }

  detach(_actor: Actor, at: Found): void {
    removeEntry(at);
    this.#freeIfUnused(at.inode);
  }

  move(_actor: Actor, from: Found, to: Location): void {
    removeEntry(from);
    addEntry(to.parent, to.name, from.inode);
  }

  write(_actor: Actor, { inode, path }: Target, bytes: Uint8Array, position: number): void {
    if (bytes.length === 0) return;
    this.#grow(Math.max(0, position + bytes.length - inode.getSize()), path);
    inode.writeAt(bytes, position);
    this.#stamp(inode);
  }

  resize(_actor: Actor, { inode, path }: Target, size: number): void {
    this.#grow(size - inode.getSize(), path);
    inode.truncate(size);
    this.#stamp(inode);
  }

  setAttributes(
    _actor: Actor,
    { inode }: Target,
    { mode, uid, gid, atime, mtime, mtimeNanoseconds }: Attributes,
  ): void {
    if (mode !== undefined) inode.mode = mode;
    if (uid !== undefined) inode.uid = uid;
    if (gid !== undefined) inode.gid = gid;
    if (atime !== undefined) inode.atime = Math.trunc(atime);
    if (mtime === this.#stampedAt && mtimeNanoseconds === undefined) this.#stamp(inode, mtime);
    else if (mtime !== undefined) {
      inode.mtime = Math.trunc(mtime);
      inode.mtimeNanoseconds = mtimeNanoseconds || undefined;
    }
    inode.ctime = Date.now();
  }

  opened(inode: Inode): Inode {
    inode.openCount++;
    return inode;
  }

  closed(inode: Inode): void {
    inode.openCount--;
    this.#freeIfUnused(inode);
  }

  /** Many commands run within a millisecond. Counting changes as nanoseconds keeps their order for `-newer`. */
  #stamp(inode: Inode, ms: number = Date.now()): void {
    inode.mtime = inode.ctime = ms;
    this.#stamps = ms === this.#stampedAt ? this.#stamps + 1 : 1;
    this.#stampedAt = ms;
    inode.mtimeNanoseconds = (ms % 1000) * 1e6 + this.#stamps;
  }

  #freeIfUnused(inode: Inode): void {
    if (!inode.isUnlinked || inode.openCount > 0) return;
    this.usedBytes -= inode.getSize();
    this.usedFiles--;
  }

  #grow(bytes: number, path: string): void {
    if (this.#metered && bytes > 0 && this.usedBytes + bytes > this.#limits.fileSystemBytes)
      throw this.#full('fileSystemBytes', path);
    this.usedBytes += bytes;
  }

  #full(limit: keyof Limits, path: string): Error {
    return fsError('ENOSPC', path, describeLimit(this.#limits, limit));
  }
}

function addEntry(parent: Inode, name: string, inode: Inode): void {
  parent.entries?.set(name, inode);
  inode.nlink++;
  if (inode.type === 'directory') {
    parent.nlink++;
    inode.parent = parent;
  }
  parent.mtime = parent.ctime = inode.ctime = Date.now();
  parent.mtimeNanoseconds = undefined;
}

function removeEntry({ parent, name, inode }: Found): void {
  parent.entries?.delete(name);
  inode.nlink--;
  if (inode.type === 'directory') {
    parent.nlink--;
    inode.parent = undefined;
  }
  parent.mtime = parent.ctime = inode.ctime = Date.now();
  parent.mtimeNanoseconds = undefined;
}
