import { decode, encode } from '../../text/bytes.js';
import { fsError } from '../errors.js';
import type { FileType, MountProvider } from '../vfs/types.js';

interface HostKind {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink?(): boolean;
}

interface HostStat extends HostKind {
  size: number;
  mode: number;
  mtimeMs: number;
  ctimeMs: number;
}

/** The part of `node:fs` that a mount uses. Without `lstatSync` and `readlinkSync`, symlinks cannot be read. */
export interface NativeFsModule {
  readFileSync(path: string): Uint8Array;
  writeFileSync(path: string, data: string | Uint8Array): void;
  existsSync(path: string): boolean;
  statSync(path: string): HostStat;
  readdirSync(path: string, options: { withFileTypes: true }): (HostKind & { name: string })[];
  unlinkSync(path: string): void;
  mkdirSync(path: string, options?: { recursive?: boolean }): unknown;
  rmdirSync(path: string): void;
  renameSync(from: string, to: string): void;
  lstatSync?(path: string): HostStat;
  readlinkSync?(path: string): string;
  symlinkSync?(target: string, path: string): void;
  chmodSync?(path: string, mode: number): void;
  utimesSync?(path: string, atime: number, mtime: number): void;
}

export interface NativeMountOptions {
  readOnly?: boolean;
  /** The default is `node:fs`. */
  fsModule?: NativeFsModule;
}

// Sockets, devices, and symlinks that the module cannot read: they are listed, and cannot be opened.
const OPAQUE: HostStat = { isFile: () => false, isDirectory: () => false, size: 0, mode: 0, mtimeMs: 0, ctimeMs: 0 };

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/'));

/** Reaches names in a host directory without following any symlink, which is what keeps a mount closed. */
class HostDirectory {
  readonly #root: string;
  readonly #fs: NativeFsModule;
  readonly #isNodeFs: boolean;

  constructor(root: string, fs: NativeFsModule, isNodeFs: boolean) {
    this.#root = root;
    this.#fs = fs;
    this.#isNodeFs = isNodeFs;
  }

  /** The host's path for a name, all of whose ancestors are real directories. */
  name(subpath: string): string {
    const isWindows = globalThis.process?.platform === 'win32';
    if (/(^|\/)\.\.(\/|$)/.test(subpath) || (isWindows && /[\\:]|[. ](\/|$)/.test(subpath)))
      throw fsError('EINVAL', subpath);
    for (let end = subpath.indexOf('/', 1); end > 0; end = subpath.indexOf('/', end + 1)) {
      if (!this.#lookUp(subpath.slice(0, end))?.isDirectory()) throw fsError('ENOENT', subpath);
    }
    return this.#hostPath(subpath);
  }

  /** As `name`, for a call that would follow the name itself. */
  target(subpath: string): string {
    const stat = this.stat(subpath);
    if (stat && !stat.isFile() && !stat.isDirectory()) throw fsError('EPERM', subpath, 'not a regular file');
    return this.#hostPath(subpath);
  }

  stat(subpath: string): HostStat | undefined {
    this.name(subpath);
    return this.#lookUp(subpath);
  }

  list(subpath: string): { name: string; kind: HostKind }[] {
    const options = { withFileTypes: true, ...(this.#isNodeFs && { encoding: 'buffer' }) } as const;
    return this.#fs.readdirSync(this.target(subpath), options).map((kind) => {
      const name = kind.name as string | Uint8Array;
      return { name: typeof name === 'string' ? name : decode(name), kind };
    });
  }

  #lookUp(subpath: string): HostStat | undefined {
    const fs = this.#fs;
    const path = this.#hostPath(subpath);
    if (subpath === '/') return fs.statSync(path);
    if (!fs.lstatSync) {
      const name = subpath.slice(subpath.lastIndexOf('/') + 1);
      const entry = this.list(parentOf(subpath) || '/').find((other) => other.name === name);
      // A name that exists unlisted is another spelling of one that may be a symlink.
      if (!entry) return fs.existsSync(path) ? OPAQUE : undefined;
      return entry.kind.isFile() || entry.kind.isDirectory() ? fs.statSync(path) : OPAQUE;
    }
    try {
      return fs.lstatSync(path);
    } catch (error) {
      if ((error as { code?: unknown }).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  #hostPath(subpath: string): string {
    const path = this.#root + subpath;
    // Node takes bytes for a name that is not UTF-8.
    return this.#isNodeFs && !path.isWellFormed() ? (encode(path) as unknown as string) : path;
  }
}

/** A directory of the host, to mount. Its symlinks are resolved by the VFS, so they lead only into the sandbox. */
export function hostDirectory(hostPath: string, { readOnly, fsModule }: NativeMountOptions = {}): MountProvider {
  const nodeFs = globalThis.process?.getBuiltinModule?.('node:fs');
  const fs: NativeFsModule | undefined = fsModule ?? nodeFs;
  if (!fs) throw new TypeError('outside Node, a mount needs an fsModule');
  if (!fs.existsSync(hostPath)) throw fsError('ENOENT', hostPath);
  if (!fs.statSync(hostPath).isDirectory()) throw fsError('ENOTDIR', hostPath);
  const root = fs === nodeFs ? nodeFs.realpathSync(hostPath) : hostPath;
  const host = new HostDirectory(root.replace(/\/+$/, ''), fs, fs === nodeFs);
  const typeOf = (kind: HostKind): FileType =>
    kind.isDirectory() ? 'directory' : fs.readlinkSync && kind.isSymbolicLink?.() ? 'symlink' : 'file';

  const readable: MountProvider = {
    exists: (path) => host.stat(path) !== undefined,
    stat(path) {
      const stat = host.stat(path);
      if (!stat) throw fsError('ENOENT', path);
      return { type: typeOf(stat), size: stat.size, mode: stat.mode, mtime: stat.mtimeMs, ctime: stat.ctimeMs };
    },
    readdir: (path) => host.list(path).map(({ name, kind }) => ({ name, type: typeOf(kind) })),
    readFile: (path) => fs.readFileSync(host.target(path)),
    readlink: fs.readlinkSync && ((path) => fs.readlinkSync?.(host.name(path)) ?? ''),
  };
  if (readOnly) return readable;
  return {
    ...readable,
    writeFile: (path, content) => fs.writeFileSync(host.target(path), content),
    unlink: (path) => fs.unlinkSync(host.name(path)),
    mkdir: (path) => void fs.mkdirSync(host.name(path)),
    rmdir: (path) => fs.rmdirSync(host.name(path)),
    rename: (from, to) => fs.renameSync(host.name(from), host.name(to)),
    symlink: fs.symlinkSync && ((target, path) => fs.symlinkSync?.(target, host.name(path))),
    // Set-id bits stay out, since they would carry the host's user.
    chmod: fs.chmodSync && ((path, mode) => fs.chmodSync?.(host.target(path), mode & 0o1777)),
    utimes: fs.utimesSync && ((path, atime, mtime) => fs.utimesSync?.(host.target(path), atime / 1000, mtime / 1000)),
  };
}
