import { fsError } from '../errors.js';
import { type Actor, type Stat, USER_ID } from '../vfs/types.js';

/** The most that one read gives, and how much a pipe holds before its writer should wait. */
export const CHUNK_BYTES = 64 * 1024;

/**
 * An open file description, shared by every descriptor that was duplicated from it. Nothing here blocks:
 * a process that must wait subscribes with `onChange`, which is how its waits stay cancellable.
 */
export abstract class OpenFile {
  // As in `Inode`, the constructor assigns these, which is quicker than fields where there are many subclasses.
  declare readonly path: string;
  declare readonly readable: boolean;
  declare readonly writable: boolean;
  /** The offset of a seekable file. */
  declare position: number | undefined;
  /** Runs at the last release. It is how a lock ends with its file. */
  declare onClose: (() => void) | undefined;
  #references = 1;

  constructor(path: string, readable: boolean, writable: boolean) {
    this.path = path;
    this.readable = readable;
    this.writable = writable;
    this.position = this.onClose = undefined;
  }

  /** A view of the next bytes, valid until the next wait: `null` at the end, `undefined` if there are none yet. */
  peek(): Uint8Array | null | undefined {
    throw fsError('EBADF');
  }

  /** Moves past bytes that `peek` showed. */
  consume(_count: number): void {}

  /** As `peek`, but takes the bytes, which are the caller's to keep or change. */
  read(max: number = CHUNK_BYTES): Uint8Array | null | undefined {
    const available = this.peek();
    if (!available) return available;
    const bytes = available.slice(0, max);
    this.consume(bytes.length);
    return bytes;
  }

  /** Takes all of `data`, or throws. The caller may reuse its buffer. */
  write(_data: string | Uint8Array, _actor: Actor): void {
    throw fsError('EBADF');
  }

  /** True while a writer should wait before it writes more. */
  get congested(): boolean {
    return false;
  }

  /** True when written data was left with no one to read it. */
  get broken(): boolean {
    return false;
  }

  /** Calls `wake` once, when a read or a congested write is worth trying again. Returns its canceller. */
  onChange(_wake: () => void): () => void {
    return () => {};
  }

  stat(): Stat {
    return anonymousStat('fifo');
  }

  /** A further reference, as opening `/dev/fd/N` gives. */
  reopen(_bothWays: boolean): OpenFile {
    return this.retain();
  }

  retain(): this {
    this.#references++;
    return this;
  }

  release(): void {
    if (--this.#references !== 0) return;
    this.onClose?.();
    this.close();
  }

  protected close(): void {}
}

/** The status of something that has no name in the filesystem. */
export function anonymousStat(special: Stat['special'], size = 0): Stat {
  const now = Date.now();
  const times = { atime: now, mtime: now, ctime: now, birthtime: now };
  return { type: 'file', special, size, mode: 0o600, uid: USER_ID, gid: USER_ID, dev: 0, ino: 0, nlink: 1, ...times };
}

/** Those who wait for one file to change. */
export class Waiters {
  #waiting: (() => void)[] = [];

  get isEmpty(): boolean {
    return this.#waiting.length === 0;
  }

  add(wake: () => void): () => void {
    this.#waiting.push(wake);
    return () => {
      const index = this.#waiting.indexOf(wake);
      if (index >= 0) this.#waiting.splice(index, 1);
    };
  }

  wakeAll(): void {
    if (this.isEmpty) return;
    const waiting = this.#waiting;
    this.#waiting = [];
    for (const wake of waiting) wake();
  }
}
