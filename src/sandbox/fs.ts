import {
  checkKeys,
  checkOptions,
  checkValue,
  type Content,
  contentBytes,
  FLAG,
  STRING,
  wrongArgument,
} from '../kernel/arguments.js';
import { fsError } from '../kernel/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import type { MaybeAsync } from '../kernel/maybe-async.js';
import { untilLoaded } from '../kernel/vfs/loading.js';
import { type FileOptions, isUtf8, toFileOptions } from '../kernel/vfs/node-options.js';
import { type Dirent, HOST, type Stat } from '../kernel/vfs/types.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { adoptPackageFiles } from '../pkg/index.js';
import type { Session } from '../shell/session.js';
import { childPath, dirname, isAbsolute } from '../text/path.js';
import type { SnapshotMetadata } from './lifo-manifest.js';
import type { ExportOptions, ImportOptions } from './snapshot.js';

export type Encoding = 'utf8' | 'utf-8' | 'base64' | 'base64url' | 'hex' | 'latin1' | 'binary' | 'ascii';

/** A `Blob` or a `File` serves too. */
export type FileContent = Content | { arrayBuffer(): Promise<ArrayBuffer> };

export interface WriteOptions {
  /** What a string spells the bytes in. The default is UTF-8. */
  encoding?: Encoding;
  /** For a new file. */
  mode?: number;
  /** `a` appends, and `wx` fails if the file exists. */
  flag?: 'w' | 'a' | 'wx';
}

/** The sandbox's files, by promises. Relative paths start at the session's directory. */
export class SandboxFs {
  readonly #kernel: Kernel;
  readonly #vfs: VFS;
  readonly #session: Session;

  /** @internal */
  constructor(kernel: Kernel, session: Session) {
    this.#kernel = kernel;
    this.#vfs = new VFS(kernel.volume);
    this.#session = session;
  }

  readFile(path: string, encoding?: Encoding | { encoding?: Encoding }): Promise<string>;
  readFile(path: string, encoding: null | { encoding: null }): Promise<Uint8Array>;
  async readFile(path: string, options?: unknown): Promise<string | Uint8Array> {
    const { encoding } = toFileOptions('fs.readFile', options, ['r']);
    const loading = this.#vfs.whenLoaded(this.#at(path));
    if (loading) await loading;
    if (encoding !== null && isUtf8(encoding)) return this.#vfs.readFileString(this.#at(path));
    const bytes = this.#vfs.readFile(this.#at(path));
    return encoding ? (await import('./encodings.js')).bytesToText('fs.readFile', bytes, encoding) : bytes;
  }

  /** Creates missing parent directories. */
  async writeFile(path: string, content: FileContent, options?: Encoding | WriteOptions): Promise<void> {
    const target = this.#at(path);
    const { encoding, mode, flag } = toFileOptions('fs.writeFile', options, ['w', 'a', 'wx']);
    const bytes = fileBytes(`fs.writeFile: the content of '${path}'`, content, encoding);
    const written = bytes instanceof Promise ? await bytes : bytes;
    return this.#change(() => writeWithParents(this.#vfs, target, written, { mode, flag } as WriteOptions));
  }

  /** Every entry is checked before the first is written. */
  async writeFiles(files: readonly ({ path: string; content: FileContent } & WriteOptions)[]): Promise<void> {
    if (typeof files !== 'object' || !files || !(Symbol.iterator in files)) {
      throw wrongArgument('fs.writeFiles: the files', 'an array of { path, content }', files);
    }
    const writes: [string, Uint8Array, WriteOptions][] = [];
    let done = 0;
    for (const file of files) {
      const what = `fs.writeFiles: files[${writes.length}]`;
      checkKeys(what, file, ['path', 'content', 'encoding', 'mode', 'flag']);
      checkValue(`${what}.path`, file.path, STRING);
      const options = { mode: file.mode, flag: file.flag };
      const { encoding } = toFileOptions(what, { ...options, encoding: file.encoding }, ['w', 'a', 'wx']);
      const bytes = fileBytes(`${what}.content`, file.content, encoding);
      writes.push([this.#at(file.path), bytes instanceof Promise ? await bytes : bytes, options]);
    }
    return this.#change(() => {
      for (; done < writes.length; done++) writeWithParents(this.#vfs, ...writes[done]);
    });
  }

  async readdir(path: string): Promise<Dirent[]> {
    return this.#vfs.readdir(this.#at(path));
  }

  async stat(path: string): Promise<Stat> {
    return this.#vfs.stat(this.#at(path));
  }

  async mkdir(path: string, options?: { recursive?: boolean }): Promise<void> {
    return this.#change(() => this.#vfs.mkdir(this.#at(path), options));
  }

  async rm(path: string, options: { recursive?: boolean; force?: boolean } = {}): Promise<void> {
    checkOptions('fs.rm: options', options, { recursive: FLAG, force: FLAG });
    const target = this.#at(path);
    if (options.force && !this.#vfs.tryLstat(target)) return;
    if (options.recursive) this.#vfs.rmdirRecursive(target);
    else if (this.#vfs.lstat(target).type === 'directory') this.#vfs.rmdir(target);
    else this.#vfs.unlink(target);
    await this.#kernel.volume.writeBack();
  }

  async exists(path: string): Promise<boolean> {
    return this.#vfs.exists(this.#at(path));
  }

  async rename(from: string, to: string): Promise<void> {
    return this.#change(() => this.#vfs.rename(this.#at(from), this.#at(to)));
  }

  async cp(from: string, to: string, options: { recursive?: boolean } = {}): Promise<void> {
    checkOptions('fs.cp: options', options, { recursive: FLAG });
    const [source, target] = [this.#at(from), this.#at(to)];
    if (!options.recursive) return this.#change(() => this.#vfs.copyFile(source, target));
    if (childPath(this.#vfs.canonicalPath(target), '').startsWith(childPath(this.#vfs.realpath(source), ''))) {
      throw fsError('EINVAL', to, 'a directory cannot be copied into itself');
    }
    if (this.#kernel.volume.fetches) await this.#vfs.load(source);
    return this.#change(() => copyTree(this.#vfs, source, target));
  }

  /** The whole filesystem as a tar.gz, without mounts, temp files or the changes of open transactions. */
  async exportSnapshot(options?: ExportOptions): Promise<Uint8Array> {
    return (await import('./snapshot.js')).exportSnapshot(this.#session, options);
  }

  /** Lays a snapshot over the filesystem: all of it, or on any failure none. Gives Lifo's manifest, if it has one. */
  async importSnapshot(
    archive: Exclude<FileContent, string>,
    options?: ImportOptions,
  ): Promise<SnapshotMetadata | null> {
    checkOptions('importSnapshot: options', options, { replace: FLAG });
    const what = 'importSnapshot: the archive';
    if (typeof archive === 'string') throw wrongArgument(what, 'the bytes that exportSnapshot gave', archive);
    const bytes = await fileBytes(what, archive);
    const manifest = await (await import('./snapshot.js')).importSnapshot(this.#session, bytes, options);
    await adoptPackageFiles(this.#kernel);
    return manifest;
  }

  /** Makes a change, at once if it needs no file fetched, and then has it written back. */
  async #change(change: () => void): Promise<void> {
    await untilLoaded(HOST, change);
    await this.#kernel.volume.writeBack();
  }

  #at(path: string): string {
    checkValue('a path', path, STRING);
    return path === '' || isAbsolute(path) ? path : childPath(this.#session.shell.directory, path);
  }
}

/** @internal It is synchronous where it can be, so that writes that are not awaited still keep their order. */
export function fileBytes(what: string, content: unknown, encoding?: FileOptions['encoding']): MaybeAsync<Uint8Array> {
  if (typeof content === 'string' && encoding && !isUtf8(encoding)) {
    return import('./encodings.js').then(({ textToBytes }) => textToBytes(what, content, encoding));
  }
  const blob = content as Partial<Blob> | undefined;
  if (typeof blob?.arrayBuffer !== 'function') return contentBytes(what, content);
  return blob.arrayBuffer().then((buffer) => new Uint8Array(buffer));
}

/** @internal */
export function writeWithParents(vfs: VFS, path: string, content: Content, options?: WriteOptions): void {
  if (!vfs.exists(dirname(path))) vfs.mkdir(dirname(path), { recursive: true });
  vfs.writeFile(path, content, options);
}

function copyTree(vfs: VFS, from: string, to: string): void {
  const { type, mode } = vfs.lstat(from);
  if (type === 'symlink') return vfs.symlink(vfs.readlink(from), to);
  if (type === 'file') return vfs.copyFile(from, to);
  vfs.mkdir(to, { recursive: true, mode });
  for (const { name } of vfs.readdir(from)) copyTree(vfs, childPath(from, name), childPath(to, name));
}
