import { Emitter } from '../../defer/emitter.js';
import { fsError } from '../errors.js';
import type { Limits } from '../limits.js';
import { Inode, MEMORY_DEVICE } from './inode.js';
import { Journal, type Slot } from '../history/journal.js';
import { MemoryStore } from './memory-store.js';
import type { Found, Location } from './resolve.js';
import { rollBack } from '../history/rollback.js';
import type { Attributes, Mount, MountMaker, Store, Target } from './store.js';
import { type Actor, type OpenOptions, USER_ID, type WatchEvent } from './types.js';

const NO_JOURNALS: readonly Journal[] = [];
const slotOf = ({ parent, name, path }: Location): Slot => ({ parent, name, path });
const parentPath = ({ path }: Location): string => path.slice(0, path.lastIndexOf('/')) || '/';

/** The tree that all views of one filesystem share. Every change passes through here, to the store that holds it. */
export class Volume {
  readonly limits: Limits;
  readonly root: Inode = new Inode('directory', 0o755, USER_ID, USER_ID);
  readonly memory: MemoryStore;
  readonly changes: Emitter<WatchEvent> = new Emitter();
  /** By the real path of the directory that each covers. */
  readonly mounts: Map<string, { covered: Inode; mount: Mount }> = new Map();
  /** The transactions that are open, oldest first. */
  readonly journals: Set<Journal> = new Set();
  /** Told of each inode that changes, with the range of its content that did. */
  onDirty: ((inode: Inode, from: number, to: number) => void) | undefined;
  onDirectoryMoved: ((from: string, to: string) => void) | undefined;
  // A store stays after its unmount, for the files that are still open on it.
  readonly #stores: Store[] = [];

  constructor(limits: Limits) {
    this.limits = limits;
    this.memory = this.#stores[MEMORY_DEVICE] = new MemoryStore(limits);
    this.root.nlink++;
  }

  mount({ inode, path }: Found, make: MountMaker): void {
    const mount = make(this.#stores.length, this.limits);
    this.#stores.push(mount);
    const covered = this.mounts.get(path)?.covered ?? inode;
    covered.mounted = mount.root;
    this.mounts.set(path, { covered, mount });
  }

  unmount(path: string): void {
    const mounted = this.mounts.get(path);
    if (!mounted) throw fsError('EINVAL', path, 'not a mount point');
    mounted.covered.mounted = undefined;
    mounted.mount.release?.();
    this.mounts.delete(path);
  }

  mountOf({ dev }: Inode): Mount | undefined {
    return dev > MEMORY_DEVICE ? (this.#stores[dev] as Mount) : undefined;
  }

  attach(actor: Actor, at: Location, inode: Inode, opening?: OpenOptions): Inode {
    const store = this.#storeFor(actor, at.parent, at.path);
    const journals = this.#entriesWillChange(actor, at);
    const created = inode.isUnlinked;
    const attached = store.attach(actor, at, inode, opening);
    for (const journal of journals) {
      journal.imageOf(inode, at.path, created);
      journal.record(inode, undefined, slotOf(at));
    }
    this.#notify('create', at.path, attached);
    return attached;
  }

  detach(actor: Actor, at: Found): void {
    this.#remove(actor, this.#storeFor(actor, at.inode, at.path), at);
    this.#notify('delete', at.path, at.inode);
  }

  move(actor: Actor, from: Found, to: Location): void {
    const store = this.#storeFor(actor, from.inode, from.path);
    // A file may take the place of a generated entry, such as a command in /bin, which needs no removing.
    if (store === this.memory && to.parent.entries?.has(to.name)) this.#remove(actor, store, to as Found);
    this.#entriesWillChange(actor, from);
    const journals = this.#entriesWillChange(actor, to);
    store.move(actor, from, to);
    for (const journal of journals) {
      journal.imageOf(from.inode, to.path);
      journal.record(from.inode, slotOf(from), slotOf(to));
    }
    if (from.inode.type === 'directory') this.onDirectoryMoved?.(from.path, to.path);
    if (!this.changes.hasListeners) return;
    this.changes.fire({ type: 'rename', path: to.path, oldPath: from.path, fileType: from.inode.type });
  }

  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void {
    const start = Math.min(position, target.inode.content.size);
    this.#edit(actor, target, start, position + bytes.length).write(actor, target, bytes, position);
  }

  resize(actor: Actor, target: Target, size: number): void {
    const current = target.inode.content.size;
    this.#edit(actor, target, Math.min(size, current), Math.max(size, current)).resize(actor, target, size);
  }

  /** Tells watchers of new content. It is apart from `write`, so that one `writeFile` is one event. */
  modified({ inode, path }: Target): void {
    this.#notify('modify', path, inode);
  }

  setAttributes(actor: Actor, target: Target, attributes: Attributes): void {
    this.#edit(actor, target, 0, 0).setAttributes(actor, target, attributes);
    this.modified(target);
  }

  opened(inode: Inode, options: OpenOptions): Inode {
    return this.#stores[inode.dev]?.opened(inode, options) ?? inode;
  }

  closed(inode: Inode): void {
    this.#stores[inode.dev]?.closed(inode);
  }

  /** Starts a transaction. Changes by any actor that has the result as its `journal` belong to it. */
  begin(outer?: Journal, outputs?: Inode[]): Journal {
    const journal = new Journal(outer, outputs);
    this.journals.add(journal);
    return journal;
  }

  /** Keeps or undoes a transaction. It gives the paths that could not be undone. */
  end(journal: Journal, keep: boolean): string[] {
    journal.open = false;
    this.journals.delete(journal);
    const conflicts = keep ? [] : this.memory.unmetered(() => rollBack(this, journal));
    for (const inode of journal.held.splice(0)) this.memory.closed(inode);
    for (const [inode, { edited }] of journal.images) this.onDirty?.(inode, 0, edited ? inode.getSize() : 0);
    return conflicts;
  }

  #remove(actor: Actor, store: Store, at: Found): void {
    const { inode } = at;
    const journals = this.#entriesWillChange(actor, at);
    for (const journal of journals) {
      // No undo needs the content of what the transaction itself made.
      if (journal.imageOf(inode, at.path).created) continue;
      this.memory.opened(inode);
      journal.held.push(inode);
    }
    store.detach(actor, at);
    for (const journal of journals) journal.record(inode, slotOf(at), undefined);
    if (this.journals.size === 0 || !inode.isUnlinked) return;
    this.#markForOthers(actor, inode, 'contested');
    if (journals.length > 0 && inode.openCount === 0 && inode.type === 'file') inode.truncate(0);
  }

  #entriesWillChange(actor: Actor, at: Location): readonly Journal[] {
    if (at.parent.dev === MEMORY_DEVICE) this.onDirty?.(at.parent, 0, 0);
    if (this.journals.size === 0) return NO_JOURNALS;
    this.#markForOthers(actor, at.parent, 'shared');
    const journals = actor.journal?.recorders ?? NO_JOURNALS;
    for (const journal of journals) journal.imageOf(at.parent, parentPath(at));
    return journals;
  }

  /** Gets ready for a change to an inode's metadata, or to its bytes from `from` to `to`. */
  #edit(actor: Actor, { inode, path }: Target, from: number, to: number): Store {
    const journals = actor.journal?.recorders.filter(({ outputs }) => !outputs.has(inode)) ?? NO_JOURNALS;
    const store = this.#storeFor(actor, inode, path, journals.length > 0);
    if (store !== this.memory) return store;
    // A larger change is about to be refused.
    this.onDirty?.(inode, from, Math.min(to, Math.max(this.limits.fileSystemBytes, inode.getSize())));
    if (this.journals.size > 0) this.#markForOthers(actor, inode, 'contested');
    for (const journal of journals) journal.savePages(inode, path, from, to);
    return store;
  }

  #markForOthers(actor: Actor, inode: Inode, mark: 'contested' | 'shared'): void {
    for (const journal of this.journals) {
      const image = actor.journal?.isWithin(journal) ? undefined : journal.images.get(inode);
      if (image) image[mark] = true;
    }
  }

  #storeFor(actor: Actor, inode: Inode, path: string, isUndoable: boolean = !!actor.journal?.current): Store {
    if (actor.revoked) throw fsError('EPERM', path, 'the command has ended');
    const store = this.#stores[inode.dev];
    if (!store) throw fsError('EPERM', path);
    if (isUndoable && store !== this.memory)
      throw fsError('EPERM', path, 'a transaction cannot undo changes to a mount');
    return store;
  }

  #notify(type: WatchEvent['type'], path: string, inode: Inode): void {
    if (this.changes.hasListeners) this.changes.fire({ type, path, fileType: inode.type });
  }
}
