import { encode, NO_BYTES, toBytes } from '../../text/bytes.js';
import { childPath } from '../../text/path.js';
import { describeError, fsError, isErrorCode, VFSError } from '../errors.js';
import { describeLimit, type Limits } from '../limits.js';
import { Inode } from '../vfs/inode.js';
import { type Found, type Location, linkTarget } from '../vfs/resolve.js';
import type { Attributes, Store, Target } from '../vfs/store.js';
import { type Actor, type MountProvider, type Stat, USER_ID } from '../vfs/types.js';

/** A provider's file as it was when looked up. Its content is loaded while it is open. */
class MountedInode extends Inode {
  readonly #mount: Mount;
  readonly #reportedSize: number;
  /** Undefined once the file has been removed. */
  subpath: string | undefined;
  dirty = false;

  constructor(mount: Mount, subpath: string, reported: Pick<Stat, 'type'> & Partial<Stat>) {
    super(reported.type, (reported.mode ?? (reported.type === 'file' ? 0o644 : 0o755)) & 0o7777, USER_ID, USER_ID);
    this.#mount = mount;
    this.#reportedSize = reported.size ?? 0;
    this.subpath = subpath;
    this.dev = mount.dev;
    this.ino = mount.inoOf(subpath);
    this.nlink = reported.nlink ?? 1;
    if (reported.mtime !== undefined) this.atime = this.mtime = new Date(reported.mtime);
    if (reported.ctime !== undefined) this.btime = this.ctime = new Date(reported.ctime);
  }

  override lookup(name: string): Inode | undefined {
    return this.#mount.find(childPath(this.subpath ?? '', name));
  }

  override names(): string[] {
    return this.#mount.list(this.subpath ?? '');
  }

  override stat(): Stat {
    return { ...super.stat(), size: this.openCount > 0 ? this.getSize() : this.#reportedSize };
  }
}

const subpathOf = ({ parent, name }: Location): string => childPath((parent as MountedInode).subpath ?? '', name);

/** Presents a provider as inodes. A file that is written to goes back to the provider whole, when it is closed. */
export class Mount implements Store {
  readonly dev: number;
  readonly root: Inode;
  readonly #provider: MountProvider;
  readonly #limits: Limits;
  readonly #open = new Map<string, MountedInode>();
  readonly #inos = new Map<string, number>();

  constructor(dev: number, provider: MountProvider, limits: Limits) {
    this.dev = dev;
    this.#provider = provider;
    this.#limits = limits;
    this.root = new MountedInode(this, '/', { type: 'directory' });
  }

  inoOf(subpath: string): number {
    if (!this.#inos.has(subpath)) this.#inos.set(subpath, this.#inos.size + 1);
    return this.#inos.get(subpath) as number;
  }

  find(subpath: string): Inode | undefined {
    const open = this.#open.get(subpath);
    if (open || !this.#call('exists', subpath)) return open;
    const inode = new MountedInode(this, subpath, this.#call('stat', subpath));
    if (inode.type === 'symlink') inode.writeAt(encode(this.#call('readlink', subpath)), 0);
    return inode;
  }

  list(subpath: string): string[] {
    return this.#call('readdir', subpath).map(({ name }) => name);
  }

  attach(_actor: Actor, at: Location, inode: Inode): Inode {
    const subpath = subpathOf(at);
    if (inode instanceof MountedInode) throw fsError('EPERM', at.path, 'a mount has no hard links');
    if (inode.type === 'directory') this.#call('mkdir', subpath);
    else if (inode.type === 'symlink') this.#call('symlink', linkTarget(inode), subpath);
    else this.#call('writeFile', subpath, NO_BYTES);
    if (inode.type !== 'symlink' && this.#provider.chmod) this.#call('chmod', subpath, inode.perm);
    return this.find(subpath) ?? new MountedInode(this, subpath, { type: inode.type });
  }

  detach(_actor: Actor, at: Found): void {
    this.#call(at.inode.type === 'directory' ? 'rmdir' : 'unlink', subpathOf(at));
    this.#relocate(subpathOf(at), undefined);
  }

  move(_actor: Actor, from: Found, to: Location): void {
    this.#call('rename', subpathOf(from), subpathOf(to));
    this.#relocate(subpathOf(to), undefined);
    this.#relocate(subpathOf(from), subpathOf(to));
  }

  write(_actor: Actor, target: Target, bytes: Uint8Array, position: number): void {
    this.#edit(target, position + bytes.length).writeAt(bytes, position);
  }

  resize(_actor: Actor, target: Target, size: number): void {
    this.#edit(target, size).truncate(size);
  }

  setAttributes(_actor: Actor, { inode, path }: Target, { mode, uid, gid, atime, mtime }: Attributes): void {
    const { subpath } = inode as MountedInode;
    if (!this.#provider.writeFile) throw fsError('EROFS', path);
    if ((uid ?? USER_ID) !== USER_ID || (gid ?? USER_ID) !== USER_ID) throw fsError('EPERM', path);
    if (subpath === undefined) return;
    this.#flush(inode as MountedInode);
    // A provider with no modes or times keeps its own, as FAT does, so that `touch` and `cp -p` work on it.
    if (mode !== undefined && this.#provider.chmod) this.#call('chmod', subpath, mode);
    if ((atime ?? mtime) !== undefined && this.#provider.utimes) {
      this.#call('utimes', subpath, atime ?? inode.atime.getTime(), mtime ?? inode.mtime.getTime());
    }
  }

  opened(inode: Inode, forWriting: boolean): void {
    const file = inode as MountedInode;
    if (forWriting && !this.#provider.writeFile) throw fsError('EROFS', file.subpath);
    if (file.openCount === 0 && file.type === 'file' && file.subpath !== undefined) {
      const { mtime } = file;
      file.writeAt(toBytes(this.#call('readFile', file.subpath)), 0);
      file.mtime = mtime;
      this.#open.set(file.subpath, file);
    }
    file.openCount++;
  }

  closed(inode: Inode): void {
    const file = inode as MountedInode;
    if (--file.openCount === 0 && file.subpath !== undefined) this.#open.delete(file.subpath);
    this.#flush(file);
  }

  #edit({ inode, path }: Target, size: number): Inode {
    if (size > this.#limits.fileSystemBytes) {
      throw fsError('ENOSPC', path, describeLimit(this.#limits, 'fileSystemBytes'));
    }
    (inode as MountedInode).dirty = true;
    return inode;
  }

  #flush(file: MountedInode): void {
    if (!file.dirty || file.subpath === undefined) return;
    file.dirty = false;
    this.#call('writeFile', file.subpath, file.view().slice());
  }

  /** Keeps open files with their new names, or with none. */
  #relocate(from: string, to: string | undefined): void {
    for (const [subpath, file] of new Map(this.#open)) {
      if (subpath !== from && !subpath.startsWith(`${from}/`)) continue;
      this.#open.delete(subpath);
      file.subpath = to === undefined ? undefined : to + subpath.slice(from.length);
      if (file.subpath !== undefined) this.#open.set(file.subpath, file);
    }
  }

  #call<Name extends keyof MountProvider>(
    name: Name,
    ...args: Parameters<Required<MountProvider>[Name]>
  ): ReturnType<Required<MountProvider>[Name]> {
    const method = this.#provider[name];
    if (!method) throw fsError(this.#provider.writeFile ? 'ENOTSUP' : 'EROFS', args[0]);
    try {
      return Reflect.apply(method, this.#provider, args);
    } catch (error) {
      if (error instanceof VFSError) throw error;
      const code = (error as { code?: unknown } | undefined)?.code;
      throw isErrorCode(code) ? fsError(code, args[0]) : fsError('EIO', args[0], describeError(error));
    }
  }
}
