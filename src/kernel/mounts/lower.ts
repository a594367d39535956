// What lies under an overlay: a directory of the host, or an asynchronous source.
import { fsError } from '../errors.js';
import type { PathChange } from '../history/changes.js';
import type { Readable } from '../vfs/content.js';
import { notLoaded } from '../vfs/loading.js';
import { type Actor, type FileType, HOST, type Stat } from '../vfs/types.js';

export interface LowerEntry {
  type: FileType;
  special?: Stat['special'];
  size: number;
  mode: number;
  mtime: number;
  /** A directory's, where it is known. */
  nlink?: number;
  /** A symlink's. */
  target?: Uint8Array;
  /** Differs whenever the file has changed. */
  stamp: string;
}

/** A change to make below, with the file that it was made to. */
export interface Commit extends PathChange {
  basis: LowerFile | undefined;
}

export interface CommitOptions {
  /** A failure puts back what was written. */
  atomically: boolean;
  /** Unless it is atomic, this is told of each change that was made. */
  done?: (change: Commit) => void;
  /** It runs once the changes are in place, and while they can still be put back, as they are if it fails. */
  along?: () => Promise<void>;
  /** Gives up the reads that the changes wait for. */
  signal?: AbortSignal;
}

/** The host changed files that the sandbox changed too. */
export class ConflictError extends Error {
  override name = 'ConflictError';
  readonly paths: string[];
  #isPlaced = false;

  constructor(paths: string[]) {
    super(`nothing was written, because the host has changed ${paths.join(', ')}`);
    this.paths = paths;
  }

  /** The same with paths of the sandbox, unless the mount that it came from has given it those already. */
  below(mountPoint: string): ConflictError {
    if (this.#isPlaced) return this;
    const placed = new ConflictError(this.paths.map((path) => mountPoint + path));
    placed.#isPlaced = true;
    return placed;
  }
}

/** A source may ignore its signal, and must not hold up whoever has given up on it. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(signal.reason as Error);
    signal.throwIfAborted();
    signal.addEventListener('abort', giveUp, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}

/** Who looks at many files in one go. A host's directories stay held for it, as they do for one run. */
export const newPass = (): Actor => ({ ...HOST, family: {} });

/** Paths are rooted at `/`, and that of the root is empty. */
export interface Lower {
  /** It told no file's mode, so the modes that it shows are made up. */
  readonly lacksModes?: boolean;
  stat(path: string, actor?: Actor): LowerEntry | undefined;
  names(path: string, actor?: Actor): string[];
  /** For files that can be read at once. With a `stamp`, it fails if the file no longer has it. */
  read?(path: string, from: number, to: number, stamp?: string): Uint8Array;
  /** For the others. */
  fetch?(path: string, signal: AbortSignal): Promise<Uint8Array>;
  /** The paths that are no longer as the changes found them. */
  conflicts(changes: Commit[], isReviewed: boolean, signal?: AbortSignal): Promise<string[]>;
  commit(changes: Commit[], options: CommitOptions): Promise<void>;
  /** Throws if a change of this kind could never be committed. */
  check?(change: 'symlink' | 'removal', path: string): void;
  release?(): void;
}

/** One version of a file below an overlay, as the content of an inode. It is read only when it is asked for. */
export class LowerFile implements Readable {
  readonly lower: Lower;
  path: string;
  entry: LowerEntry;
  /** Once it has been fetched, or kept because it is about to be replaced. */
  bytes: Uint8Array | undefined;
  /** It has been replaced below, and was too large to keep. */
  isLost = false;
  /** The sandbox changed it without reading it. What is fetched after that, as for a diff, may be a later version. */
  wasChangedUnread = false;
  #fetching: { done: Promise<void>; controller: AbortController; waiters: number } | undefined;

  constructor(lower: Lower, path: string, entry: LowerEntry) {
    this.lower = lower;
    this.path = path;
    this.entry = entry;
    this.bytes = entry.target ?? (entry.type === 'directory' || entry.special ? new Uint8Array(0) : undefined);
  }

  get size(): number {
    return this.bytes?.length ?? this.entry.size;
  }

  get isMissing(): boolean {
    return !this.bytes && !this.isLost && !this.lower.read;
  }

  /** With `isLive`, it gives what the host has now, as a read of an open file does. */
  view(from: number, to: number, isLive = false): Uint8Array {
    if (this.bytes) return this.bytes.subarray(from, to);
    if (this.isLost) throw fsError('EIO', this.path, 'this version was replaced, and was too large to keep');
    if (this.lower.read) return this.lower.read(this.path, from, to, isLive ? undefined : this.entry.stamp);
    throw notLoaded(this, this.path);
  }

  /** Gives nothing if there is nothing to wait for. The read is aborted once all who asked for it have given up. */
  load(signal?: AbortSignal): Promise<void> | undefined {
    if (this.bytes || this.isLost || !this.lower.fetch) return undefined;
    if (signal?.aborted) return Promise.reject(signal.reason as Error);
    const fetching = (this.#fetching ??= this.#fetch(this.lower.fetch.bind(this.lower)));
    const giveUp = (): void => {
      if (--fetching.waiters > 0) return;
      if (this.#fetching === fetching) this.#fetching = undefined;
      fetching.controller.abort(signal?.reason);
    };
    fetching.waiters++;
    signal?.addEventListener('abort', giveUp, { once: true });
    return fetching.done.finally(() => signal?.removeEventListener('abort', giveUp));
  }

  /** Holds the content in memory, so that it outlasts a change below. */
  keep(): Promise<void> | undefined {
    if (this.lower.read) this.bytes ??= this.view(0, this.size);
    return this.load();
  }

  #fetch(fetch: NonNullable<Lower['fetch']>): { done: Promise<void>; controller: AbortController; waiters: number } {
    const controller = new AbortController();
    const { signal } = controller;
    const done = unlessAborted(fetch(this.path, signal), signal)
      .then((bytes) => {
        signal.throwIfAborted();
        this.bytes = bytes;
      })
      .finally(() => {
        if (this.#fetching?.controller === controller) this.#fetching = undefined;
      });
    return { done, controller, waiters: 0 };
  }
}
