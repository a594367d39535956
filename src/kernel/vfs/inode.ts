import { Node } from '@jsonjoy.com/fs-core/lib/Node.js';
import { NO_BYTES } from '../../text/bytes.js';
import type { OpenFile } from '../io/open-file.js';
import { ContentBuffer } from './content-buffer.js';
import { type Actor, EXECUTE, type FileType, type OpenOptions, type Stat } from './types.js';

const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000 };
const DIRECTORY_SIZE = 4096;
export const STICKY = 0o1000;
export const SETGID = 0o2000;
export const MEMORY_DEVICE = 1;

let lastIno = 1;

/** A memfs node, which holds metadata and content, plus the directory entries. Change it only through a `Volume`. */
export class Inode extends Node {
  readonly type: FileType;
  /** Differs between filesystems: links and renames cannot cross it. */
  dev = MEMORY_DEVICE;
  readonly entries: Map<string, Inode> | undefined;
  /** The root of the filesystem that covers this directory. */
  mounted: Inode | undefined = undefined;
  /** For a directory, the one that holds it. */
  parent: Inode | undefined = undefined;
  /** Open descriptions, which keep unlinked content alive. */
  openCount = 0;
  /** Holds only while `mtime` is this very `Date`, so any later change drops it. */
  exactMtime: { of: Date; nanoseconds: number } | undefined = undefined;

  constructor(type: FileType, permissions: number, uid: number, gid: number) {
    super(++lastIno, TYPE_BITS[type] | permissions, uid, gid);
    this.type = type;
    this.entries = type === 'directory' ? new Map() : undefined;
    this.nlink = type === 'directory' ? 1 : 0;
  }

  /** Whether it has no name. A directory's own `.` counts as one link. */
  get isUnlinked(): boolean {
    return this.nlink === (this.type === 'directory' ? 1 : 0);
  }

  lookup(name: string, _actor: Actor): Inode | undefined {
    return this.entries?.get(name);
  }

  names(_actor: Actor): string[] {
    return [...(this.entries?.keys() ?? [])];
  }

  /** Devices, named pipes and generated files open themselves. */
  openSpecial?(options: OpenOptions, actor: Actor, path?: string): OpenFile;

  /** A view of the content, valid until the next change. */
  view(from = 0, to: number = this.getSize()): Uint8Array {
    const end = Math.min(to, this.getSize());
    return end > from ? new Uint8Array(this.buf.buffer, this.buf.byteOffset + from, end - from) : NO_BYTES;
  }

  writeAt(bytes: Uint8Array, position: number): void {
    const source = new ContentBuffer(bytes.buffer, bytes.byteOffset, bytes.length);
    this.write(source as unknown as Buffer, 0, bytes.length, position);
  }

  permits(actor: Actor, wanted: number): boolean {
    const { mode } = this;
    if (actor.privileged) return !(wanted & EXECUTE) || this.type === 'directory' || (mode & 0o111) !== 0;
    const granted = actor.uid === this.uid ? mode >> 6 : actor.gid === this.gid ? mode >> 3 : mode;
    return (granted & wanted) === wanted;
  }

  stat(): Stat {
    const stat: Stat = {
      type: this.type,
      size: this.type === 'directory' ? DIRECTORY_SIZE : this.getSize(),
      mode: this.perm,
      uid: this.uid,
      gid: this.gid,
      dev: this.dev,
      ino: this.ino,
      nlink: this.nlink,
      atime: this.atime.getTime(),
      mtime: this.mtime.getTime(),
      ctime: this.ctime.getTime(),
      birthtime: this.btime.getTime(),
    };
    if (this.exactMtime?.of === this.mtime) stat.mtimeNanoseconds = this.exactMtime.nanoseconds;
    return stat;
  }
}
