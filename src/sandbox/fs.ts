import { fsError } from '../kernel/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Dirent, Stat } from '../kernel/vfs/types.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { adoptPackageFiles } from '../pkg/index.js';
import { childPath, dirname, isAbsolute } from '../text/path.js';
import type { ImportOptions } from './snapshot.js';

/** The sandbox's files, by promises. Relative paths start at the session's directory. */
export class SandboxFs {
  readonly #kernel: Kernel;
  readonly #vfs: VFS;
  readonly #cwd: () => string;

  /** @internal */
  constructor(kernel: Kernel, cwd: () => string) {
    this.#kernel = kernel;
    this.#vfs = new VFS(kernel.volume);
    this.#cwd = cwd;
  }

  readFile(path: string, encoding?: 'utf8' | 'utf-8'): Promise<string>;
  readFile(path: string, encoding: null): Promise<Uint8Array>;
  async readFile(path: string, encoding?: string | null): Promise<string | Uint8Array> {
    return encoding === null ? this.#vfs.readFile(this.#at(path)) : this.#vfs.readFileString(this.#at(path));
  }

  /** Creates missing parent directories. */
  async writeFile(path: string, content: string | Uint8Array): Promise<void> {
    writeWithParents(this.#vfs, this.#at(path), content);
  }

  async writeFiles(files: readonly { path: string; content: string | Uint8Array }[]): Promise<void> {
    for (const { path, content } of files) writeWithParents(this.#vfs, this.#at(path), content);
  }

  async readdir(path: string): Promise<Dirent[]> {
    return this.#vfs.readdir(this.#at(path));
  }

  async stat(path: string): Promise<Stat> {
    return this.#vfs.stat(this.#at(path));
  }

  async mkdir(path: string, options?: { recursive?: boolean }): Promise<void> {
    this.#vfs.mkdir(this.#at(path), options);
  }

  async rm(path: string, options: { recursive?: boolean; force?: boolean } = {}): Promise<void> {
    const target = this.#at(path);
    if (options.force && !this.#vfs.tryLstat(target)) return;
    if (options.recursive) this.#vfs.rmdirRecursive(target);
    else if (this.#vfs.lstat(target).type === 'directory') this.#vfs.rmdir(target);
    else this.#vfs.unlink(target);
  }

  async exists(path: string): Promise<boolean> {
    return this.#vfs.exists(this.#at(path));
  }

  async rename(from: string, to: string): Promise<void> {
    this.#vfs.rename(this.#at(from), this.#at(to));
  }

  async cp(from: string, to: string, options: { recursive?: boolean } = {}): Promise<void> {
    const [source, target] = [this.#at(from), this.#at(to)];
    if (!options.recursive) return this.#vfs.copyFile(source, target);
    if (childPath(this.#vfs.canonicalPath(target), '').startsWith(childPath(this.#vfs.realpath(source), ''))) {
      throw fsError('EINVAL', to, 'a directory cannot be copied into itself');
    }
    copyTree(this.#vfs, source, target);
  }

  /** The whole filesystem as a tar.gz, without mounts, temp files or the changes of open transactions. */
  async exportSnapshot(): Promise<Uint8Array> {
    return (await import('./snapshot.js')).exportSnapshot(this.#kernel);
  }

  /** Lays a snapshot over the filesystem: all of it, or on any failure none. */
  async importSnapshot(archive: Uint8Array, options?: ImportOptions): Promise<void> {
    await (await import('./snapshot.js')).importSnapshot(this.#kernel, archive, options);
    await adoptPackageFiles(this.#kernel);
  }

  #at(path: string): string {
    return path === '' || isAbsolute(path) ? path : childPath(this.#cwd(), path);
  }
}

/** @internal */
export function writeWithParents(vfs: VFS, path: string, content: string | Uint8Array): void {
  if (!vfs.exists(dirname(path))) vfs.mkdir(dirname(path), { recursive: true });
  vfs.writeFile(path, content);
}

function copyTree(vfs: VFS, from: string, to: string): void {
  const { type, mode } = vfs.lstat(from);
  if (type === 'symlink') return vfs.symlink(vfs.readlink(from), to);
  if (type === 'file') return vfs.copyFile(from, to);
  vfs.mkdir(to, { recursive: true, mode });
  for (const { name } of vfs.readdir(from)) copyTree(vfs, childPath(from, name), childPath(to, name));
}
