import { fsError } from '../errors.js';
import { changesBelow, type PathChange, versionOf } from '../history/changes.js';
import type { Journal, State } from '../history/journal.js';
import { PastView } from '../history/past-view.js';
import type { Inode } from '../vfs/inode.js';
import type { Found, Location } from '../vfs/resolve.js';
import type { Attributes, Mount, MountHost, Target, Usage } from '../vfs/store.js';
import { type Actor, type OpenOptions, USER_ID, WRITE } from '../vfs/types.js';
import {
  type Commit,
  type CommitOptions,
  ConflictError,
  type Lower,
  type LowerEntry,
  LowerFile,
  newPass,
} from './lower.js';
import { OverlayInode } from './overlay-inode.js';

/** A file up to this size is kept when it is first edited, so that its diff holds whatever the host does to it. */
const KEPT_AT_EDIT = 256 * 1024;

type ApplyOptions = Pick<CommitOptions, 'along' | 'signal'>;

export interface OverlaySettings {
  /** Otherwise the changes are written back after each run. */
  isOverlay: boolean;
  readOnly: boolean;
}

/** Files in memory over files below. A journal records every change, and so tells what there is to apply or discard. */
export class OverlayMount implements Mount {
  readonly kind: 'overlay' | 'source';
  readonly root: OverlayInode;
  readonly readOnly: boolean;
  readonly lower: Lower;
  readonly #volume: MountHost;
  readonly #memory: MountHost['memory'];
  #journal: Journal;
  /** What a write-back that then failed has already done below. */
  readonly #written = new Map<string, Commit>();
  #queue: Promise<unknown> = Promise.resolve();
  #applying = 0;

  constructor(dev: number, volume: MountHost, lower: Lower, { isOverlay, readOnly }: OverlaySettings) {
    this.kind = isOverlay ? 'overlay' : 'source';
    this.readOnly = readOnly;
    this.lower = lower;
    this.root = OverlayInode.below(dev, lower, '', lower.stat('') as LowerEntry);
    this.#volume = volume;
    this.#memory = volume.memory;
    this.#journal = this.#observe();
  }

  get fetches(): boolean {
    return !this.lower.read;
  }

  get journal(): Journal {
    return this.#journal;
  }

  changes(): PathChange[] {
    return changesBelow(this.root, this.#journal);
  }

  discard(): void {
    if (this.#applying > 0) throw new Error('the changes are being applied; await that before discarding');
    const touched = [...this.#journal.images.keys()] as OverlayInode[];
    this.#volume.end(this.#journal, false);
    this.#journal = this.#observe();
    for (const inode of touched) inode.basis = undefined;
  }

  /** Writes the changes below. `mountPoint` is for messages. */
  apply(mountPoint: string, options: ApplyOptions = {}): Promise<void> {
    this.#applying++;
    const start = (): Promise<void> => this.#apply(mountPoint, options);
    // The first starts at once, and so takes the changes as they are at the call.
    const applied = this.#applying === 1 ? start() : this.#queue.then(start);
    const finished = applied.finally(() => this.#applying--);
    this.#queue = finished.catch(() => {});
    return finished;
  }

  writeBack(mountPoint: string, signal?: AbortSignal): Promise<void> | undefined {
    return this.kind === 'source' && this.#journal.images.size > 0 ? this.apply(mountPoint, { signal }) : undefined;
  }

  attach(actor: Actor, at: Location, inode: Inode): Inode {
    if (inode.type === 'symlink' && this.kind === 'source') this.lower.check?.('symlink', at.path);
    if (inode instanceof OverlayInode) return this.#memory.attach(actor, at, inode);
    const made = new OverlayInode(this.root.dev, inode.type, inode.mode);
    made.content = inode.content;
    return this.#memory.attach(actor, at, made);
  }

  checkRemoval({ inode, path }: Found): void {
    if ((inode as OverlayInode).found && this.kind === 'source') this.lower.check?.('removal', path);
  }

  detach(actor: Actor, at: Found): void {
    this.#willChange(at);
    this.#memory.detach(actor, at);
  }

  move(actor: Actor, from: Found, to: Location): void {
    this.#willChange(from);
    this.#memory.move(actor, from, to);
  }

  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void {
    this.#willEdit(target);
    this.#memory.write(actor, target, bytes, position);
  }

  resize(actor: Actor, target: Target, size: number): void {
    this.#willEdit(target);
    this.#memory.resize(actor, target, size);
  }

  setAttributes(actor: Actor, target: Target, attributes: Attributes): void {
    const { uid = USER_ID, gid = USER_ID } = attributes;
    if (uid !== USER_ID || gid !== USER_ID) throw fsError('EPERM', target.path);
    this.#willEdit(target);
    this.#memory.setAttributes(actor, target, attributes);
  }

  restore(target: Target, state: State): void {
    this.#memory.restore(target, state);
  }

  opened(inode: Inode, options: OpenOptions): Inode {
    const file = inode as OverlayInode;
    if (options.write && this.readOnly) throw fsError('EROFS');
    if (file.found?.entry.special) throw fsError('EPERM', undefined, 'not a regular file');
    file.refresh(!!options.read);
    return this.#memory.opened(file, options);
  }

  closed(inode: Inode): void {
    this.#memory.closed(inode);
  }

  allows(_inode: Inode, access: number): boolean {
    return !(access & WRITE && this.readOnly);
  }

  usage(): Usage {
    return this.#memory.usage;
  }

  release(): void {
    this.#volume.end(this.#journal, true);
    const freed = new Set<Inode>();
    const free = (inode: Inode): void => {
      if (!freed.has(inode)) this.#memory.disown(inode);
      freed.add(inode);
      for (const child of inode.entries?.values() ?? []) free(child);
    };
    free(this.root);
    this.lower.release?.();
  }

  #observe(): Journal {
    return this.#volume.begin('observer', undefined, this.root.dev);
  }

  #willChange(target: Target): void {
    const inode = target.inode as OverlayInode;
    const { found } = inode;
    inode.basis ??= found;
    if (found && inode.content === found) found.wasChangedUnread = found.isMissing;
  }

  #willEdit(target: Target): void {
    const inode = target.inode as OverlayInode;
    const { found } = inode;
    this.#willChange(target);
    if (!found || found.bytes || !this.lower.read || inode.content !== found || found.size > KEPT_AT_EDIT) return;
    try {
      void found.keep();
    } catch {
      // A file may be written without being readable.
    }
  }

  async #apply(mountPoint: string, options: ApplyOptions): Promise<void> {
    const { lower } = this;
    const isReviewed = this.kind === 'overlay';
    const journal = this.#journal;
    const changes = this.#pending();
    const touched = [...journal.images.keys()] as OverlayInode[];
    // The sandbox may go on changing files while they are written.
    const later = this.#observe();
    try {
      const conflicts = await lower.conflicts(changes, isReviewed, options.signal);
      if (conflicts.length > 0) throw new ConflictError(conflicts);
      if (isReviewed && this.#volume.keepsHistory) await this.#keepReplaced(changes);
      const done = (change: Commit): void => void this.#written.set(change.path, change);
      await lower.commit(changes, { ...options, atomically: isReviewed, done });
    } catch (error) {
      this.#volume.end(later, true);
      throw error instanceof ConflictError ? error.below(mountPoint) : error;
    }
    this.#written.clear();
    this.#volume.end(journal, true);
    this.#journal = later;
    for (const { before } of changes) if (before?.content instanceof LowerFile) before.content.isLost = true;
    for (const inode of touched) inode.standFor();
    this.#rebase(new PastView([later]), this.root, '', newPass());
  }

  /** The changes, as they stand to what is below now. */
  #pending(): Commit[] {
    const changes = new Map<string, Commit>();
    for (const change of this.changes()) {
      const inode = change.before?.inode as OverlayInode | undefined;
      changes.set(change.path, { ...change, basis: inode?.basis ?? inode?.found });
    }
    for (const [path, { after: before }] of this.#written) {
      const inode = path
        .split('/')
        .reduce<Inode | undefined>((at, name) => (name ? at?.entries?.get(name) : at), this.root);
      const [after, entry] = [inode && versionOf(inode), this.lower.stat(path)];
      if (after?.type === before?.type && after?.content === before?.content) changes.delete(path);
      else changes.set(path, { path, before, after, basis: entry && new LowerFile(this.lower, path, entry) });
    }
    return [...changes.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** A checkpoint or `undo` may yet ask for what the changes replace. */
  async #keepReplaced(changes: Commit[]): Promise<void> {
    let room = this.#volume.limits.undoBytes;
    for (const { before } of changes) {
      if (!(before?.content instanceof LowerFile) || before.content.size > room) continue;
      room -= before.content.size;
      try {
        await before.content.keep();
      } catch {
        // It will then be lost, as one that is too large is.
      }
    }
  }

  /** Has each inode stand for the file below that it was written to, which frees the memory of its content. */
  #rebase(past: PastView, inode: OverlayInode, path: string, pass: Actor, home?: OverlayInode): void {
    const state = past.state(inode);
    const entry = inode.found?.path === path && !inode.isEdited ? undefined : this.lower.stat(path, pass);
    if (entry) {
      const { content } = state;
      const found = content instanceof LowerFile ? content : new LowerFile(this.lower, path, entry);
      Object.assign(found, { path, entry, isLost: false });
      // What was written to a source counts as read from it.
      if (this.lower.fetch) found.bytes ??= found === content ? undefined : content.view(0, content.size);
      inode.standFor(found, state.version, home);
      if (state === inode && !inode.isUnlinked) this.#memory.restore({ inode, path }, { ...inode, content: found });
    }
    if (!inode.base) return;
    const entries = past.entries(inode);
    if (entry) inode.base = new Map(entries);
    for (const [name, child] of entries) this.#rebase(past, child as OverlayInode, `${path}/${name}`, pass, inode);
  }
}
