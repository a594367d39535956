import { CHUNK_BYTES, type OpenFile } from '../io/open-file.js';
import { Blocks, NO_CONTENT, type Readable } from './content.js';
import { type Actor, EXECUTE, type FileType, type OpenOptions, type Stat, type TypedEntry } from './types.js';

const DIRECTORY_SIZE = 4096;
export const STICKY = 0o1000;
export const SETGID = 0o2000;
export const MEMORY_DEVICE = 1;

let lastIno = 1;
let lastVersion = 0;

export const nextVersion = (): number => ++lastVersion;

/** A file, directory or symlink, apart from its names. Change it only through a `Volume`. */
export class Inode {
  // These are assigned in the constructor. With several subclasses, V8 takes microseconds to define fields.
  declare readonly type: FileType;
  declare ino: number;
  /** Differs between filesystems: links and renames cannot cross it. */
  declare dev: number;
  /** Permission bits, without the file type. */
  declare mode: number;
  declare uid: number;
  declare gid: number;
  declare nlink: number;
  /** Times are in milliseconds since the epoch. */
  declare atime: number;
  declare mtime: number;
  declare ctime: number;
  declare birthtime: number;
  /** The nanoseconds within `mtime`'s second, where they are known. */
  declare mtimeNanoseconds: number | undefined;
  /** A file's bytes, or a symlink's target. */
  declare content: Readable;
  /** Differs after each change of its content or metadata. Undoing a change puts the earlier number back. */
  declare version: number;
  /** For a directory, how often its entries have changed. */
  declare entryChanges: number;
  /** Whether it counts towards `limits.files`. */
  declare isMetered: boolean;
  declare readonly entries: Map<string, Inode> | undefined;
  /** The root of the filesystem that covers this directory. */
  declare mounted: Inode | undefined;
  /** For a directory, the one that holds it. */
  declare parent: Inode | undefined;
  /** Open descriptions, which keep unlinked content alive. */
  declare openCount: number;

  constructor(type: FileType, mode: number, uid: number, gid: number, now: number = Date.now()) {
    this.type = type;
    this.mode = mode;
    this.uid = uid;
    this.gid = gid;
    this.entries = type === 'directory' ? new Map() : undefined;
    this.nlink = type === 'directory' ? 1 : 0;
    this.atime = this.mtime = this.ctime = this.birthtime = now;
    this.ino = ++lastIno;
    this.dev = MEMORY_DEVICE;
    this.mtimeNanoseconds = undefined;
    this.content = NO_CONTENT;
    this.version = nextVersion();
    this.entryChanges = 0;
    this.isMetered = false;
    this.mounted = undefined;
    this.parent = undefined;
    this.openCount = 0;
  }

  /** Whether it has no name. A directory's own `.` counts as one link. */
  get isUnlinked(): boolean {
    return this.nlink === (this.type === 'directory' ? 1 : 0);
  }

  /** `toRead` says that the file is about to be opened for reading, and nothing else. */
  lookup(name: string, _actor: Actor, _toRead?: boolean): Inode | undefined {
    return this.entries?.get(name);
  }

  names(_actor: Actor): string[] {
    return [...(this.entries?.keys() ?? [])];
  }

  isKnownToHaveEntries(actor: Actor): boolean {
    return this.names(actor).length > 0;
  }

  /** For a directory that can tell its entries' types more cheaply than by looking each up. */
  listTypes?(actor: Actor): TypedEntry[];

  /** For a directory whose `entries` are filled as they are asked for: fills them all. */
  loadEntries?(actor: Actor): void;

  /** Devices, named pipes and generated files open themselves. */
  openSpecial?(options: OpenOptions, actor: Actor, path?: string): OpenFile;

  /** For an open file that must be told whether its writes go to the end. */
  setAppend?(append: boolean): void;

  getSize(): number {
    return this.content.size;
  }

  /** A view of the content, valid until the next change. */
  view(from = 0, to: number = Infinity): Uint8Array {
    return this.content.view(from, Math.min(to, this.content.size));
  }

  /** A view of as much as is cheap to show from `position`. It is empty only at the end. */
  peek(position: number): Uint8Array {
    return this.view(position, position + Math.min(CHUNK_BYTES, Blocks.runFrom(position)));
  }

  writeAt(bytes: Uint8Array, position: number): void {
    if (bytes.length > 0) this.#editable().write(bytes, position);
  }

  truncate(size: number): void {
    if (size === 0) this.content = NO_CONTENT;
    else if (size !== this.content.size) this.#editable().resize(size);
  }

  /** The content as it is now, which later changes leave alone. It costs nothing until there is one. */
  shareContent(): Readable {
    if (this.content instanceof Blocks) this.content.shared = true;
    return this.content;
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
      mode: this.mode,
      uid: this.uid,
      gid: this.gid,
      dev: this.dev,
      ino: this.ino,
      nlink: this.nlink,
      atime: this.atime,
      mtime: this.mtime,
      ctime: this.ctime,
      birthtime: this.birthtime,
    };
    if (this.mtimeNanoseconds !== undefined) stat.mtimeNanoseconds = this.mtimeNanoseconds;
    return stat;
  }

  #editable(): Blocks {
    const { content } = this;
    if (!(content instanceof Blocks)) return (this.content = Blocks.of(this.view().slice()));
    return content.shared ? (this.content = content.copy()) : content;
  }
}
