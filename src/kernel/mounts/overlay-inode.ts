import { NO_BYTES } from '../../text/bytes.js';
import { CHUNK_BYTES } from '../io/open-file.js';
import { Inode } from '../vfs/inode.js';
import { type Actor, type FileType, HOST, type Stat, USER_ID } from '../vfs/types.js';
import { type Lower, type LowerEntry, LowerFile } from './lower.js';

/**
 * An inode in memory that starts out as a file below. A directory's `entries` are filled as they are asked for. Whatever
 * the sandbox has not changed follows the changes that are made below.
 */
export class OverlayInode extends Inode {
  /** What it stands for below, as last seen. What was made in the sandbox has none. */
  found: LowerFile | undefined;
  /** The version below that the sandbox last read, and so the one that its changes rest on. */
  basis: LowerFile | undefined;
  /** For a directory, the inode that stands for each name below. A name that `entries` lacks has been removed. */
  base: Map<string, Inode> | undefined;
  /** Its `version` while it is the same as `found`. */
  #baseVersion = -1;
  /** The directory that it was found in. */
  #home: OverlayInode | undefined;
  #listed: Set<string> | undefined;

  constructor(dev: number, type: FileType, mode: number, uid: number = USER_ID, gid: number = USER_ID) {
    super(type, mode, uid, gid);
    this.dev = dev;
    this.base = type === 'directory' ? new Map() : undefined;
  }

  static below(dev: number, lower: Lower, path: string, entry: LowerEntry, home?: OverlayInode): OverlayInode {
    const inode = new OverlayInode(dev, entry.type, entry.mode);
    inode.nlink++;
    inode.standFor(new LowerFile(lower, path, entry), inode.version, home);
    inode.#show();
    return inode;
  }

  get isEdited(): boolean {
    return this.version !== this.#baseVersion;
  }

  /** Says that at `version` it is the same as `found`. With neither, nothing below stands for it any more. */
  standFor(found?: LowerFile, version = -1, home?: OverlayInode): void {
    this.found = found;
    this.basis = undefined;
    this.#baseVersion = version;
    this.#home = home;
    this.#listed = undefined;
    if (!found) this.base?.clear();
  }

  override lookup(name: string, actor: Actor): Inode | undefined {
    const own = this.entries?.get(name) as OverlayInode | undefined;
    const { found } = this;
    if (!found || this.isUnlinked || own !== this.base?.get(name)) return own;
    if (own?.isEdited && own.type !== 'directory') return own;
    const path = `${found.path}/${name}`;
    const entry = found.lower.stat(path, actor);
    if (own && entry?.type === own.type) return own.#follow(entry);
    if (own && own.#holdsChanges()) return own;
    if (own) this.#drop(name, own);
    // A host that folds case would show one file under two names, and a move from one to the other would lose it.
    if (!entry || !(this.#listed?.has(name) || this.#list(found, actor).has(name))) return undefined;
    const inode = OverlayInode.below(this.dev, found.lower, path, entry, this);
    this.entries?.set(name, inode);
    this.base?.set(name, inode);
    if (inode.type === 'directory') {
      inode.parent = this;
      this.nlink++;
    }
    return inode;
  }

  override names(actor: Actor): string[] {
    const { entries, base, found } = this;
    if (!entries || !base || !found || this.isUnlinked) return super.names(actor);
    const listed = this.#list(found, actor);
    const own = [...entries.keys()].filter((name) => listed.has(name) || this.lookup(name, actor));
    return [...own, ...[...listed].filter((name) => !entries.has(name) && !base.has(name))];
  }

  override loadEntries(actor: Actor): void {
    if (this.type === 'directory') for (const name of this.names(actor)) this.lookup(name, actor);
  }

  /** Catches up with the file below, which the sandbox is about to read if `toRead`. */
  refresh(toRead: boolean): void {
    const { found } = this;
    if (!found || this.isEdited || this.type !== 'file') return;
    const entry = found.lower.stat(found.path);
    if (entry?.type === 'file') this.#follow(entry);
    const isAtHome = this.#home?.entries?.get(found.path.slice(found.path.lastIndexOf('/') + 1)) === this;
    if (toRead && isAtHome) this.basis = this.found;
  }

  override view(from = 0, to: number = Infinity): Uint8Array {
    const { content } = this;
    if (!(content instanceof LowerFile)) return super.view(from, to);
    return content.view(from, Math.max(from, Math.min(to, content.size)), true);
  }

  override peek(position: number): Uint8Array {
    if (!(this.content instanceof LowerFile)) return super.peek(position);
    if (position >= this.content.size) this.refresh(true);
    return position < this.content.size ? this.view(position, position + CHUNK_BYTES) : NO_BYTES;
  }

  override stat(): Stat {
    const { special, nlink } = this.found?.entry ?? {};
    if (special) return { ...super.stat(), special };
    if (!this.base || !this.found || this.isUnlinked) return super.stat();
    // A directory has a link from each one in it, and most of those have not been asked for yet.
    if (nlink === undefined) this.loadEntries(HOST);
    const asked = [...this.base.values()].filter(({ type }) => type === 'directory').length;
    return { ...super.stat(), nlink: this.nlink + Math.max(0, (nlink ?? 0) - 2 - asked) };
  }

  #follow(entry: LowerEntry): this {
    const { found } = this;
    if (found) found.entry.nlink = entry.nlink;
    if (!found || this.isEdited) return this;
    if (entry.stamp !== found.entry.stamp) this.found = new LowerFile(found.lower, found.path, entry);
    // An undo may have put back a version that is out of date below.
    if (this.content !== this.found && this.content instanceof LowerFile) this.#show();
    return this;
  }

  #show(): void {
    const found = this.found as LowerFile;
    this.content = found;
    this.mode = found.entry.mode;
    this.atime = this.mtime = this.ctime = found.entry.mtime;
    this.mtimeNanoseconds = undefined;
  }

  #list({ lower, path }: LowerFile, actor: Actor): Set<string> {
    return (this.#listed = new Set(lower.stat(path, actor)?.type === 'directory' ? lower.names(path, actor) : []));
  }

  #holdsChanges(): boolean {
    const { entries, base } = this;
    if (!entries || !base) return this.isEdited;
    const isChanged = ([name, inode]: [string, Inode]): boolean =>
      inode !== base.get(name) || (inode as OverlayInode).#holdsChanges();
    return this.isEdited || entries.size !== base.size || [...entries].some(isChanged);
  }

  /** Forgets an entry that has gone below. */
  #drop(name: string, inode: OverlayInode): void {
    this.entries?.delete(name);
    this.base?.delete(name);
    inode.nlink--;
    if (inode.type !== 'directory') return;
    inode.parent = undefined;
    this.nlink--;
  }
}
