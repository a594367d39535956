/** One file of a source. */
export interface SourceEntry {
  /** Rooted at `/`. The directories above it are implied. */
  path: string;
  size: number;
  /** The default is `file`. */
  type?: 'file' | 'directory' | 'symlink';
  mode?: number;
  mtime?: number | Date;
  /** A symlink's. */
  target?: string;
}

/** Files from anywhere. It is listed when it is mounted, and a file is read when it is first needed. */
export interface Source {
  list(): Promise<Iterable<SourceEntry>>;
  read(path: string, options: { signal: AbortSignal }): Promise<Uint8Array | string>;
  /** Without it, the mount is read-only. */
  write?(path: string, bytes: Uint8Array): Promise<void>;
  /** Without it, the source's files cannot be removed or renamed. */
  remove?(path: string): Promise<void>;
  /** @internal For a source that has directories of its own, which must then be removed too. */
  makeDirectory?(path: string): Promise<void>;
  /** @internal For a source that can tell cheaply how one file is now. */
  look?(path: string): Promise<SourceEntry | undefined>;
}
