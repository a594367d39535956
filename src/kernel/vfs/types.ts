import type { Journal } from '../history/journal.js';

export type FileType = 'file' | 'directory' | 'symlink';

export interface Stat {
  type: FileType;
  /** Set, with type `file`, on what is not a regular file. */
  special?: 'character' | 'fifo';
  size: number;
  /** Permission bits, without the file type. */
  mode: number;
  uid: number;
  gid: number;
  dev: number;
  ino: number;
  nlink: number;
  /** Times are in milliseconds since the epoch. */
  atime: number;
  mtime: number;
  ctime: number;
  birthtime: number;
  /** @internal The nanoseconds within `mtime`'s second, where they are known. */
  mtimeNanoseconds?: number;
}

/** @internal Positive if `left` was modified later. */
export function compareMtimes(left: Stat, right: Stat): number {
  return left.mtime - right.mtime || ((left.mtimeNanoseconds ?? 0) % 1e6) - ((right.mtimeNanoseconds ?? 0) % 1e6);
}

export interface Dirent {
  name: string;
  type: FileType;
}

/** @internal A directory's entry, with its `lstat` where that came cheaply. */
export type TypedEntry = Dirent & Pick<Stat, 'special'> & { stat?: Stat };

export interface WatchEvent {
  type: 'create' | 'modify' | 'delete' | 'rename';
  path: string;
  oldPath?: string;
  fileType: FileType;
}

export interface OpenOptions {
  read?: boolean;
  write?: boolean;
  append?: boolean;
  create?: boolean;
  /** With `create`: fail if the name exists. */
  exclusive?: boolean;
  truncate?: boolean;
  /** Fail with ELOOP if the last name is a symlink. */
  noFollow?: boolean;
  /** For a new file, before the umask. */
  mode?: number;
}

/** A filesystem to mount. Paths are rooted at `/` within it. Without `writeFile` it is read-only. */
export interface MountProvider {
  readFile(path: string): Uint8Array;
  readFileString?(path: string): string;
  exists(path: string): boolean;
  stat(path: string): Pick<Stat, 'type'> & Partial<Stat>;
  readdir(path: string): Dirent[];
  writeFile?(path: string, content: string | Uint8Array): void;
  unlink?(path: string): void;
  mkdir?(path: string, options?: { recursive?: boolean }): void;
  rmdir?(path: string): void;
  rename?(from: string, to: string): void;
  copyFile?(from: string, to: string): void;
  /** For a provider whose `stat` reports symlinks. The VFS resolves the target, within the sandbox. */
  readlink?(path: string): string;
  symlink?(target: string, path: string): void;
  chmod?(path: string, mode: number): void;
  utimes?(path: string, atime: number, mtime: number): void;
}

export const USER_ID = 1000;
export const ROOT_ID = 0;

/** Who makes a filesystem call: a process, or the host. */
export interface Actor {
  readonly uid: number;
  readonly gid: number;
  readonly umask: number;
  readonly cwd: string;
  /** Exempt from permission bits. */
  readonly privileged: boolean;
  /** True once a process has ended, after which its calls fail. */
  readonly revoked: boolean;
  /** @internal Shared by the processes of one run. */
  readonly family?: object;
  /** @internal The transaction or line that its changes belong to. */
  readonly journal?: Journal;
  /** @internal For a process: a wait that an abort rejects. */
  wait?<T>(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void) | void): Promise<T>;
  /** @internal For a process: has it finish some work before it exits. */
  beforeExit?(label: string, finish: (isAborted: boolean) => Promise<void> | void): void;
}

/** The embedding program. It may touch anything, and what it creates belongs to `user`. */
export const HOST: Actor = { uid: USER_ID, gid: USER_ID, umask: 0o022, cwd: '/', privileged: true, revoked: false };

export const READ = 4;
export const WRITE = 2;
export const EXECUTE = 1;
