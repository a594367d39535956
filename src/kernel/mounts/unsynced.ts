import { decode } from '../../text/bytes.js';
import { hasCode } from '../errors.js';
import { fromHostError } from './host-fs.js';
import type { HostInode } from './host-inode.js';
import type { HostPaths } from './host-paths.js';

// Past this many names it is the whole mount that is noted, which keeps the memory constant.
const MOST_NAMES = 10_000;

/** What a mount has changed since the last `sync`. Node can flush only one file at a time, so each must be named. */
export class Unsynced {
  readonly #paths: HostPaths<unknown>;
  readonly #open = new Set<HostInode>();
  /** For each subpath, whether all below it is meant too. */
  readonly #names = new Map<string, boolean>();

  constructor(paths: HostPaths<unknown>) {
    this.#paths = paths;
  }

  /** A name, and the directory that holds it. */
  add(subpath: string, isTree = false): void {
    const names = this.#names;
    if (names.size > MOST_NAMES) {
      names.clear();
      names.set('', true);
    }
    if (names.get('')) return;
    const parent = subpath.slice(0, Math.max(0, subpath.lastIndexOf('/')));
    if (!names.has(parent)) names.set(parent, false);
    if (isTree || !names.has(subpath)) names.set(subpath, isTree);
  }

  addTree(subpath: string): void {
    this.add(subpath, true);
  }

  addOpen(file: HostInode): void {
    this.#open.add(file);
  }

  closed(file: HostInode): void {
    if (this.#open.delete(file)) this.add(file.subpath);
  }

  /** Flushes all of it, and `also`. It yields after each file, so that the caller can pause. */
  *sync(also?: string): Generator<void> {
    const { fs } = this.#paths;
    if (!fs.fsyncSync) return;
    if (also !== undefined) this.add(also);
    for (const file of [...this.#open]) {
      try {
        if (file.fd !== undefined) yield fs.fsyncSync(file.fd);
      } catch (error) {
        throw fromHostError(error, file.subpath);
      }
    }
    for (const [subpath, isTree] of [...this.#names]) {
      this.#names.delete(subpath);
      let isDone = false;
      try {
        yield* this.#flushTree(subpath, isTree);
        isDone = true;
      } finally {
        if (!isDone) this.add(subpath, isTree);
      }
    }
  }

  *#flushTree(subpath: string, isTree: boolean): Generator<void> {
    const below = this.#flush(subpath, isTree);
    yield;
    for (const name of below) yield* this.#flushTree(`${subpath}/${name}`, true);
  }

  /** Gives the names in it, if it is a directory and they are wanted. */
  #flush(subpath: string, wantsNames: boolean): string[] {
    const paths = this.#paths;
    const { fs } = paths;
    const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
    try {
      paths.refresh();
      const stat = paths.lstat(paths.name(subpath));
      if (!stat?.isFile() && !stat?.isDirectory()) return [];
      const fd = fs.openSync(paths.name(subpath), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
      try {
        fs.fsyncSync?.(fd);
      } finally {
        fs.closeSync(fd);
      }
      return wantsNames && stat.isDirectory() ? fs.readdirSync(paths.directory(subpath), 'buffer').map(decode) : [];
    } catch (cause) {
      const error = fromHostError(cause, subpath);
      // It has gone or cannot be opened, or it is a directory on a system that does not flush those.
      const excuses = ['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES', 'EPERM', 'EISDIR', 'EINVAL'] as const;
      if (excuses.some((code) => hasCode(error, code))) return [];
      throw error;
    }
  }
}
