import { decode, NO_BYTES, toBytes } from '../../text/bytes.js';
import { fsError, hasCode } from '../errors.js';
import { CHUNK_BYTES } from '../io/open-file.js';
import { describeLimit, type Limits } from '../limits.js';
import { Blocks } from '../vfs/content.js';
import { Inode } from '../vfs/inode.js';
import { type Actor, type OpenOptions, READ, type Stat, type TypedEntry, USER_ID } from '../vfs/types.js';
import { deviceOf, fromHostError, type HostKind, type HostStat, kindOfHostFile } from './host-fs.js';
import type { HostPaths } from './host-paths.js';

/** What the inodes of one mount share. */
export interface HostDisk {
  readonly dev: number;
  readonly limits: Limits;
  /** It notes the directories that were looked up, and the names that a listing showed to be regular files. */
  readonly paths: HostPaths<HostInode | 'file'>;
}

// The latest chunk that `peek` read, so that a script's `read` loop does not ask the host again for each line.
const peeked = { of: undefined as HostInode | undefined, generation: 0, position: 0, bytes: NO_BYTES };
let scratch: Uint8Array | undefined;

/** A host's file as it was when looked up. Each open has an inode of its own, which holds a real descriptor. */
export class HostInode extends Inode {
  /** Within the mount, as it was when looked up. That of the root is empty. */
  readonly subpath: string;
  fd: number | undefined;
  readonly #disk: HostDisk;
  readonly #special: Stat['special'];
  #found: HostStat | undefined;
  /** Whether `#found` was read just now. */
  #isFresh = true;
  #flags = 0;

  /** With no `found`, it is the mount's root. */
  constructor(disk: HostDisk, subpath: string, found?: HostStat) {
    const { type, special } = found ? kindOfHostFile(found) : ({ type: 'directory', special: undefined } as const);
    super(type, (found?.mode ?? 0o755) & 0o7777, USER_ID, USER_ID, 0);
    this.#disk = disk;
    this.#special = special;
    this.#found = found;
    this.subpath = subpath;
    this.dev = disk.dev;
    this.ino = found?.ino ?? 0;
    this.nlink = 2;
  }

  /** Opens a name that is no symlink, and gives an inode that holds the descriptor. `mode` makes a new file. */
  static open(disk: HostDisk, subpath: string, { read, write, append }: OpenOptions, mode?: number): HostInode {
    const { paths } = disk;
    const { fs } = paths;
    const { O_RDONLY, O_WRONLY, O_RDWR, O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
    const flags = write ? (read ? O_RDWR : O_WRONLY) | (append ? O_APPEND : 0) : O_RDONLY;
    // Without O_NONBLOCK, a named pipe that took the file's place would hold the thread.
    const care = O_NOFOLLOW | O_NONBLOCK | (mode === undefined ? 0 : O_CREAT | O_EXCL);
    const fd = fs.openSync(paths.name(subpath), flags | care, mode);
    try {
      const inode = new HostInode(disk, subpath, fs.fstatSync(fd));
      if (inode.type !== 'file' || inode.#special) throw fsError('EPERM', subpath, 'not a regular file');
      if (!paths.pins) inode.#checkStillThere();
      inode.fd = fd;
      inode.#flags = flags;
      return inode;
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
  }

  override lookup(name: string, actor: Actor, toRead?: boolean): Inode | undefined {
    const { paths } = this.#disk;
    const subpath = `${this.subpath}/${name}`;
    if (this.subpath === '') paths.refresh(actor);
    try {
      const known = paths.knownIn(this.subpath);
      const seen = known.get(name);
      if (seen instanceof HostInode) {
        seen.#isFresh = false;
        return seen;
      }
      const opened = seen && toRead ? this.#tryOpen(subpath, actor) : undefined;
      if (opened) return opened;
      const hostPath = paths.nameIn(this.subpath, name);
      const found = paths.lstat(hostPath);
      if (!found) return undefined;
      const inode = new HostInode(this.#disk, subpath, found);
      if (inode.type === 'directory') known.set(name, inode);
      if (inode.type === 'symlink') inode.content = Blocks.of(toBytes(paths.fs.readlinkSync(hostPath, 'buffer')));
      return inode;
    } catch (cause) {
      const error = fromHostError(cause, name);
      // Its directory has gone, or has turned into something else.
      if (hasCode(error, 'ENOENT') || hasCode(error, 'ENOTDIR') || hasCode(error, 'ELOOP')) return undefined;
      throw error;
    }
  }

  override names(actor: Actor): string[] {
    return this.listTypes(actor).map(({ name }) => name);
  }

  // The host will say so, and needs no right to read the directory for it.
  override isKnownToHaveEntries(): boolean {
    return false;
  }

  override listTypes(actor: Actor): TypedEntry[] {
    const { paths } = this.#disk;
    if (this.subpath === '') paths.refresh(actor);
    return this.#call(() => {
      const hostPath = paths.directory(this.subpath);
      let listed: (HostKind & { name: string | Uint8Array })[] = paths.fs.readdirSync(hostPath, {
        withFileTypes: true,
      });
      // Names as bytes cost more, and are needed only where one is not UTF-8.
      if (paths.isNodeFs && listed.some(({ name }) => (name as string).includes('\ufffd'))) {
        listed = paths.fs.readdirSync(hostPath, { withFileTypes: true, encoding: 'buffer' });
      }
      const known = paths.knownIn(this.subpath);
      return listed.map((kind) => {
        const name = typeof kind.name === 'string' ? kind.name : decode(kind.name);
        if (!kind.isFile()) return { name, ...kindOfHostFile(kind) };
        known.set(name, 'file');
        return { name, type: 'file' };
      });
    });
  }

  override getSize(): number {
    return this.#status().size;
  }

  override stat(): Stat {
    const found = this.#status();
    const { fs, isNodeFs } = this.#disk.paths;
    const mtime = Math.floor(found.mtimeMs);
    const stat: Stat = {
      type: this.type,
      size: found.size,
      mode: found.mode & 0o7777,
      uid: USER_ID,
      gid: USER_ID,
      dev: deviceOf(isNodeFs ? fs.openSync : fs, found.dev),
      ino: found.ino ?? 0,
      nlink: found.nlink ?? 1,
      atime: Math.floor(found.atimeMs ?? mtime),
      mtime,
      ctime: Math.floor(found.ctimeMs),
      birthtime: Math.floor(found.birthtimeMs ?? found.ctimeMs),
    };
    // The host's times come as floats, which hold microseconds.
    if (found.mtimeMs > mtime) stat.mtimeNanoseconds = Math.round((found.mtimeMs % 1000) * 1e3) * 1e3;
    if (this.#special) stat.special = this.#special;
    return stat;
  }

  override view(from = 0, to: number = Infinity): Uint8Array {
    if (this.type !== 'file') return super.view(from, to);
    const { limits } = this.#disk;
    const length = to - from <= CHUNK_BYTES ? to - from : Math.min(to, this.getSize()) - from;
    if (length > Math.max(CHUNK_BYTES, limits.fileSystemBytes)) {
      throw fsError('EIO', this.subpath, `too large to read whole: ${describeLimit(limits, 'fileSystemBytes')}`);
    }
    const bytes = new Uint8Array(Math.max(0, length));
    let filled = 0;
    for (let count; filled < length && (count = this.#read(bytes, filled, from + filled)) > 0; ) filled += count;
    return bytes.subarray(0, filled);
  }

  override peek(position: number): Uint8Array {
    const { paths } = this.#disk;
    const offset = position - peeked.position;
    if (peeked.of === this && peeked.generation === paths.generation && offset >= 0) {
      const { length } = peeked.bytes;
      if (offset < length) return offset === 0 ? peeked.bytes : peeked.bytes.subarray(offset);
      // A short read that ended at the file's size has just seen the end. The next one asks the host again.
      if (offset === length && length < CHUNK_BYTES && position === this.#found?.size) {
        peeked.of = undefined;
        return NO_BYTES;
      }
    }
    scratch ??= new Uint8Array(CHUNK_BYTES);
    peeked.of = undefined;
    const count = this.#read(scratch, 0, position);
    if (count === 0) return NO_BYTES;
    paths.releaseSoon();
    peeked.of = this;
    peeked.generation = paths.generation;
    peeked.position = position;
    return (peeked.bytes = scratch.subarray(0, count));
  }

  override writeAt(bytes: Uint8Array, position: number): void {
    const { fs } = this.#disk.paths;
    const appends = this.#flags & fs.constants.O_APPEND;
    this.#change(() => {
      for (let done = 0; done < bytes.length; ) {
        done += fs.writeSync(this.fd as number, bytes, done, bytes.length - done, appends ? null : position + done);
      }
    });
  }

  override truncate(size: number): void {
    this.#change(() => this.#disk.paths.fs.ftruncateSync(this.fd as number, size));
  }

  override setAppend(append: boolean): void {
    const { fs, pins } = this.#disk.paths;
    const flags = append ? this.#flags | fs.constants.O_APPEND : this.#flags & ~fs.constants.O_APPEND;
    if (flags === this.#flags || this.fd === undefined) return;
    // Node has no `fcntl`, and only Linux can open a descriptor again.
    if (!pins) throw fsError('ENOTSUP', this.subpath);
    const fd = this.#call(() => fs.openSync(`/proc/self/fd/${this.fd}`, flags));
    this.close();
    this.fd = fd;
    this.#flags = flags;
  }

  /** Says that the status which was found may be out of date. */
  changed(): void {
    this.#isFresh = false;
  }

  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (peeked.of === this) peeked.of = undefined;
    if (fd !== undefined) this.#call(() => this.#disk.paths.fs.closeSync(fd));
  }

  /** Opening at once spares a walk over a tree one `lstat` for each file. */
  #tryOpen(subpath: string, actor: Actor): HostInode | undefined {
    let inode: HostInode;
    try {
      inode = HostInode.open(this.#disk, subpath, { read: true });
    } catch {
      return undefined;
    }
    if (inode.permits(actor, READ)) return inode;
    inode.close();
    return undefined;
  }

  #checkStillThere(): void {
    const { paths } = this.#disk;
    paths.release();
    const named = paths.lstat(paths.name(this.subpath));
    if (!named?.isFile() || named.ino !== this.ino) throw fsError('ENOENT', this.subpath);
  }

  #status(): HostStat {
    const { paths } = this.#disk;
    if (this.fd !== undefined) return this.#call(() => paths.fs.fstatSync(this.fd as number));
    if (this.#found && this.#isFresh) return this.#found;
    if (this.subpath === '') paths.refresh();
    return this.#call(() => paths.fs.lstatSync(paths.name(this.subpath)));
  }

  #read(into: Uint8Array, offset: number, position: number): number {
    return this.#call(() =>
      this.#disk.paths.fs.readSync(this.fd as number, into, offset, into.length - offset, position),
    );
  }

  #change(call: () => void): void {
    peeked.of = undefined;
    this.#call(call);
  }

  #call<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw fromHostError(error, this.subpath);
    }
  }
}
