import { encode } from '../../text/bytes.js';
import { fsError } from '../errors.js';
import type { Limits } from '../limits.js';
import type { Inode } from '../vfs/inode.js';
import { type Found, type Location, linkTarget } from '../vfs/resolve.js';
import type { Attributes, Mount, Target, Usage } from '../vfs/store.js';
import { type Actor, type OpenOptions, USER_ID, WRITE } from '../vfs/types.js';
import { type DescriptorFs, fromHostError } from './host-fs.js';
import { type HostDisk, HostInode } from './host-inode.js';
import { HostPaths } from './host-paths.js';
import { Unsynced } from './unsynced.js';

// Set-id bits stay out, since they would carry the host's user.
const SAFE_MODE = 0o1777;

const subpathOf = ({ parent, name }: Location): string => `${(parent as HostInode).subpath}/${name}`;

/** A directory of the host. Each call goes straight to it, so a file behaves as it does for a native process. */
export class HostMount implements Mount, HostDisk {
  readonly kind = 'host';
  readonly dev: number;
  readonly limits: Limits;
  readonly paths: HostDisk['paths'];
  readonly root: HostInode;
  readonly readOnly: boolean;
  readonly #fs: DescriptorFs;
  readonly #unsynced: Unsynced;

  constructor(dev: number, limits: Limits, fs: DescriptorFs, hostPath: string, readOnly: boolean) {
    this.dev = dev;
    this.limits = limits;
    this.readOnly = readOnly;
    this.#fs = fs;
    this.paths = new HostPaths(fs, hostPath);
    this.root = new HostInode(this, '');
    this.#unsynced = new Unsynced(this.paths);
  }

  attach(_actor: Actor, at: Location, inode: Inode, opening: OpenOptions = { write: true }): Inode {
    const [fs, subpath, mode] = [this.#fs, subpathOf(at), inode.mode & SAFE_MODE];
    return this.#change(at.path, subpath, () => {
      const name = this.paths.name(subpath);
      if (inode instanceof HostInode) {
        if (!fs.linkSync) throw fsError('EPERM', at.path, 'this mount has no hard links');
        // Elsewhere than on Linux, `link` follows a symlink.
        if (inode.type === 'symlink' && !this.paths.pins) throw fsError('EPERM', at.path);
        fs.linkSync(this.paths.name(inode.subpath), name);
      } else if (inode.type === 'symlink') {
        const target = linkTarget(inode);
        fs.symlinkSync(target.isWellFormed() ? target : (encode(target) as Buffer), name);
      } else if (inode.type === 'directory') {
        fs.mkdirSync(name, { mode });
        const made = fs.lstatSync(name).mode;
        if ((made & SAFE_MODE) !== mode) this.#setMode(() => this.#chmod(subpath, mode | (made & 0o2000)));
      } else {
        // It stays open from its making, since its mode may not let it be opened again.
        const made = HostInode.open(this, subpath, opening, mode);
        if (made.mode !== mode) this.#setMode(() => fs.fchmodSync(made.fd as number, mode));
        return made;
      }
      return inode;
    });
  }

  detach(_actor: Actor, at: Found): void {
    const subpath = subpathOf(at);
    const isDirectory = at.inode.type === 'directory';
    this.#change(at.path, subpath, () => this.#fs[isDirectory ? 'rmdirSync' : 'unlinkSync'](this.paths.name(subpath)));
    if (isDirectory) this.paths.reshaped();
  }

  move(_actor: Actor, from: Found, to: Location): void {
    const [source, target] = [subpathOf(from), subpathOf(to)];
    this.#change(from.path, source, () => this.#fs.renameSync(this.paths.name(source), this.paths.name(target)));
    this.#unsynced.addTree(target);
    if (from.inode.type === 'directory') this.paths.reshaped();
  }

  write(_actor: Actor, { inode }: Target, bytes: Uint8Array, position: number): void {
    this.#unsynced.addOpen(inode as HostInode);
    inode.writeAt(bytes, position);
  }

  resize(_actor: Actor, { inode }: Target, size: number): void {
    this.#unsynced.addOpen(inode as HostInode);
    inode.truncate(size);
  }

  setAttributes(_actor: Actor, target: Target, attributes: Attributes): void {
    const { mode, uid, gid, atime, mtime, mtimeNanoseconds = 0 } = attributes;
    const [fs, inode] = [this.#fs, target.inode as HostInode];
    const { fd, subpath } = inode;
    this.#change(target.path, subpath, () => {
      if ((uid ?? USER_ID) !== USER_ID || (gid ?? USER_ID) !== USER_ID) throw fsError('EPERM', target.path);
      if (mode !== undefined && fd !== undefined) fs.fchmodSync(fd, mode & SAFE_MODE);
      else if (mode !== undefined) this.#chmod(subpath, mode & SAFE_MODE);
      if ((atime ?? mtime) === undefined) return;
      const old = inode.stat();
      const fraction = (mtime === undefined ? (old.mtimeNanoseconds ?? 0) : mtimeNanoseconds) % 1e6;
      const times = [toHostTime(atime ?? old.atime, 0), toHostTime(mtime ?? old.mtime, fraction)] as const;
      if (fd !== undefined) fs.futimesSync(fd, ...times);
      else if (fs.lutimesSync) fs.lutimesSync(this.paths.name(subpath), ...times);
      else if (inode.type !== 'symlink') this.paths.onTarget(subpath, (path) => fs.utimesSync(path, ...times));
    });
    inode.changed();
    if (inode.type === 'directory' && mode !== undefined) this.paths.reshaped();
  }

  opened(inode: Inode, options: OpenOptions): Inode {
    const file = inode as HostInode;
    if (options.write && this.readOnly) throw fsError('EROFS', file.subpath);
    if (file.type === 'directory') file.changed();
    if (file.type === 'directory' || file.fd !== undefined) return file;
    try {
      if (file.stat().special) throw fsError('EPERM', file.subpath, 'not a regular file');
      return HostInode.open(this, file.subpath, options);
    } catch (error) {
      throw fromHostError(error, file.subpath);
    }
  }

  closed(inode: Inode): void {
    this.#unsynced.closed(inode as HostInode);
    (inode as HostInode).close();
  }

  allows(inode: Inode, access: number): boolean {
    if (access & WRITE && this.readOnly) return false;
    try {
      this.#fs.accessSync?.(this.paths.name((inode as HostInode).subpath), access);
      return true;
    } catch {
      return false;
    }
  }

  usage(): Usage | undefined {
    try {
      this.paths.refresh();
      const disk = this.#fs.statfsSync?.(this.paths.directory(''));
      if (!disk) return undefined;
      const { bsize, blocks, bfree, bavail, files, ffree } = disk;
      const [bytes, usedBytes, freeBytes] = [blocks, blocks - bfree, bavail].map((count) => count * bsize);
      return { bytes, usedBytes, freeBytes, files, usedFiles: files - ffree };
    } catch {
      return undefined;
    }
  }

  sync(inode?: Inode): Iterable<unknown> {
    return this.#unsynced.sync((inode as HostInode | undefined)?.subpath);
  }

  /** Gives a file the host's owner and group of another, or as much of that as the host allows. */
  copyOwner(from: string, to: string): void {
    const [model, made] = [from, to].map((subpath) => this.paths.lstat(this.paths.name(subpath)));
    if (!model || (model.uid === made?.uid && model.gid === made?.gid)) return;
    for (const uid of [model.uid ?? -1, -1]) {
      try {
        return this.#fs.lchownSync?.(this.paths.name(to), uid, model.gid ?? -1);
      } catch {
        // Only root may give a file away, and others only to a group of their own.
      }
    }
  }

  release(): void {
    this.paths.release();
  }

  #chmod(subpath: string, mode: number): void {
    this.paths.onTarget(subpath, (path) => this.#fs.chmodSync(path, mode));
  }

  /** Undoes what the host's own umask did to a new file. A disk with no modes refuses, and keeps its own. */
  #setMode(chmod: () => void): void {
    try {
      chmod();
    } catch {
      // The file is there all the same.
    }
  }

  #change<T>(path: string, subpath: string, call: () => T): T {
    if (this.readOnly) throw fsError('EROFS', path);
    try {
      return call();
    } catch (error) {
      throw fromHostError(error, path);
    } finally {
      this.#unsynced.add(subpath);
    }
  }
}

/** Seconds, with half a microsecond more, since Node rounds down. A negative number would mean now. */
function toHostTime(ms: number, nanoseconds: number): number | Date {
  return ms < 0 ? new Date(ms) : (ms + nanoseconds / 1e6 + 0.0005) / 1000;
}
