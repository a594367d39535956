// A directory of an fs module that has no descriptors, as a provider.
import { randomName } from '../../text/random-name.js';
import { fsError } from '../errors.js';
import type { FileType, MountProvider } from '../vfs/types.js';
import { codeOf, type HostKind, type HostStat, type NativeFsModule } from './host-fs.js';
import { checkName } from './host-paths.js';

// Sockets, devices, and symlinks that the module cannot read: they are listed, and cannot be opened.
const OPAQUE: HostStat = { isFile: () => false, isDirectory: () => false, size: 0, mode: 0, mtimeMs: 0, ctimeMs: 0 };

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/'));

/** Reaches names in a directory without following any symlink, which is what keeps a mount closed. */
class ClosedDirectory {
  readonly #root: string;
  readonly #fs: NativeFsModule;

  constructor(root: string, fs: NativeFsModule) {
    this.#root = root;
    this.#fs = fs;
  }

  /** The host's path for a name, all of whose ancestors are real directories. */
  name(subpath: string): string {
    subpath.split('/').forEach(checkName);
    for (let end = subpath.indexOf('/', 1); end > 0; end = subpath.indexOf('/', end + 1)) {
      if (!this.#lookUp(subpath.slice(0, end))?.isDirectory()) throw fsError('ENOENT', subpath);
    }
    return this.#root + subpath;
  }

  /** As `name`, for a call that would follow the name itself. */
  target(subpath: string): string {
    const stat = this.stat(subpath);
    if (stat && !stat.isFile() && !stat.isDirectory()) throw fsError('EPERM', subpath, 'not a regular file');
    return this.#root + subpath;
  }

  stat(subpath: string): HostStat | undefined {
    this.name(subpath);
    return this.#lookUp(subpath);
  }

  list(subpath: string): (HostKind & { name: string })[] {
    return this.#fs.readdirSync(this.target(subpath), { withFileTypes: true });
  }

  /** Writes beside the file and renames, so that a full disk or a killed process leaves the old content whole. */
  write(subpath: string, content: string | Uint8Array): void {
    const fs = this.#fs;
    const [path, old] = [this.target(subpath), this.stat(subpath)];
    // A rename would part the file from its other names.
    if (!old || old.size === 0 || (old.nlink ?? 1) > 1) {
      if (!old || old.mode & 0o200) return fs.writeFileSync(path, content);
    }
    const draft = `${parentOf(path)}/.draft.${randomName(8)}`;
    try {
      fs.writeFileSync(draft, content, { mode: old.mode & 0o777 });
      fs.chmodSync?.(draft, old.mode & 0o1777);
      fs.renameSync(draft, path);
    } finally {
      if (fs.existsSync(draft)) fs.unlinkSync(draft);
    }
  }

  #lookUp(subpath: string): HostStat | undefined {
    const fs = this.#fs;
    const path = this.#root + subpath;
    if (subpath === '/') return fs.statSync(path);
    if (!fs.lstatSync) {
      const name = subpath.slice(subpath.lastIndexOf('/') + 1);
      const entry = this.list(parentOf(subpath) || '/').find((other) => other.name === name);
      // A name that exists unlisted is another spelling of one that may be a symlink.
      if (!entry) return fs.existsSync(path) ? OPAQUE : undefined;
      return entry.isFile() || entry.isDirectory() ? fs.statSync(path) : OPAQUE;
    }
    try {
      return fs.lstatSync(path);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
  }
}

export function wholeFileProvider(fs: NativeFsModule, hostPath: string, readOnly: boolean): MountProvider {
  const root = hostPath.replace(/\/+$/, '');
  const host = new ClosedDirectory(root, fs);
  const typeOf = (kind: HostKind): FileType =>
    kind.isDirectory() ? 'directory' : fs.readlinkSync && kind.isSymbolicLink?.() ? 'symlink' : 'file';

  const readable: MountProvider & { identify(path: string): string } = {
    identify(path) {
      const stat = host.stat(path);
      return stat?.ino ? `${stat.dev}:${stat.ino}` : root + path.replace(/^\/$/, '');
    },
    exists: (path) => host.stat(path) !== undefined,
    stat(path) {
      const stat = host.stat(path);
      if (!stat) throw fsError('ENOENT', path);
      const { size, mode, nlink, mtimeMs, ctimeMs } = stat;
      return { type: typeOf(stat), size, mode, nlink, mtime: Math.floor(mtimeMs), ctime: Math.floor(ctimeMs) };
    },
    readdir: (path) => host.list(path).map((entry) => ({ name: entry.name, type: typeOf(entry) })),
    readFile: (path) => fs.readFileSync(host.target(path)),
    readlink: fs.readlinkSync && ((path) => fs.readlinkSync?.(host.name(path)) ?? ''),
  };
  if (readOnly) return readable;
  return {
    ...readable,
    writeFile: (path, content) => host.write(path, content),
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
