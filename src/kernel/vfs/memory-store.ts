import { fsError } from '../errors.js';
import type { State } from '../history/journal.js';
import { describeLimit, type Limits } from '../limits.js';
import { Blocks } from './content.js';
import type { Inode } from './inode.js';
import type { Found, Location } from './resolve.js';
import type { Attributes, Store, Target, Usage } from './store.js';
import type { Actor } from './types.js';

/** What an overlay still reads from below takes no room. */
const bytesOf = ({ content }: Inode): number => (content instanceof Blocks ? content.size : 0);

/** The in-memory filesystem, with its quota. */
export class MemoryStore implements Store {
  usedBytes = 0;
  usedFiles = 0;
  readonly #limits: Limits;
  #stampedAt = Number.NaN;
  #stamps = 0;
  /** False while something is being put back. */
  isMetered = true;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  get usage(): Usage {
    const { fileSystemBytes: bytes, files } = this.#limits;
    return { bytes, usedBytes: this.usedBytes, files, usedFiles: this.usedFiles };
  }

  /** Lets `restore` pass the quota, for putting back what was there before. */
  unmetered<T>(restore: () => T): T {
    const { isMetered } = this;
    this.isMetered = false;
    try {
      return restore();
    } finally {
      this.isMetered = isMetered;
    }
  }

  attach(_actor: Actor, at: Location, inode: Inode): Inode {
    if (inode.isUnlinked && inode.openCount === 0) {
      if (this.isMetered && this.usedFiles >= this.#limits.files) throw this.#full('files', at.path);
      this.#checkRoom(bytesOf(inode), at.path);
      this.usedBytes += bytesOf(inode);
      this.usedFiles++;
      inode.isMetered = true;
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
    const before = bytesOf(inode);
    this.#checkRoom(Math.max(inode.getSize(), position + bytes.length) - before, path);
    inode.writeAt(bytes, position);
    this.usedBytes += bytesOf(inode) - before;
    this.#stamp(inode);
  }

  resize(_actor: Actor, { inode, path }: Target, size: number): void {
    const before = bytesOf(inode);
    this.#checkRoom(size - before, path);
    inode.truncate(size);
    this.usedBytes += bytesOf(inode) - before;
    this.#stamp(inode);
  }

  restore({ inode }: Target, state: State): void {
    const before = bytesOf(inode);
    inode.content = state.content;
    this.usedBytes += bytesOf(inode) - before;
    inode.mode = state.mode;
    inode.uid = state.uid;
    inode.gid = state.gid;
    inode.atime = state.atime;
    inode.mtime = state.mtime;
    inode.mtimeNanoseconds = state.mtimeNanoseconds;
  }

  /** Gives back the share of the quota that an inode has. */
  disown(inode: Inode): void {
    this.usedBytes -= bytesOf(inode);
    if (inode.isMetered) this.usedFiles--;
    inode.isMetered = false;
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
    if (inode.isUnlinked && inode.openCount === 0) this.disown(inode);
  }

  #checkRoom(bytes: number, path: string): void {
    if (this.isMetered && bytes > 0 && this.usedBytes + bytes > this.#limits.fileSystemBytes)
      throw this.#full('fileSystemBytes', path);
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
