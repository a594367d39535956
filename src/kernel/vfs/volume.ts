import { Emitter } from '../../defer/emitter.js';
import { fsError } from '../errors.js';
import { Journal, type JournalKind, type Slot, type State } from '../history/journal.js';
import { type Conflicts, rollBack } from '../history/rollback.js';
import { describeLimit, type Limits } from '../limits.js';
import { Inode, MEMORY_DEVICE, nextVersion } from './inode.js';
import { MemoryStore } from './memory-store.js';
import type { Found, Location } from './resolve.js';
import type { Attributes, Mount, MountMaker, Store, Target } from './store.js';
import { type Actor, type OpenOptions, USER_ID, type WatchEvent } from './types.js';

const NO_JOURNALS: readonly Journal[] = [];
// Making each file and then replacing it takes a journal this many steps. Only endless renames take more.
const STEPS_PER_FILE = 8;

const slotOf = ({ parent, name, path }: Location): Slot => ({ parent, name, path });
const pathsOf = ({ paths }: Conflicts): string[] => [...new Set(paths.values())].sort();

/** The tree that all views of one filesystem share. Every change passes through here, to the store that holds it. */
export class Volume {
  readonly limits: Limits;
  readonly root: Inode = new Inode('directory', 0o755, USER_ID, USER_ID);
  readonly memory: MemoryStore;
  readonly changes: Emitter<WatchEvent> = new Emitter();
  /** By the real path of the directory that each covers. */
  readonly mounts: Map<string, { covered: Inode; mount: Mount; make: MountMaker }> = new Map();
  /** What no store or snapshot is to hold, such as the place of a mount that a reload will not bring back. */
  readonly unstored: WeakSet<Inode> = new WeakSet();
  /** The transactions that are open, oldest first. */
  readonly journals: Set<Journal> = new Set();
  /** Set once there has been a journal that may be undone long after its changes. */
  keepsHistory = false;
  /** Set once there has been a mount whose files must be fetched. */
  fetches = false;
  /** Told of each inode in memory that changes, with the range of its content that did. */
  onDirty: ((inode: Inode, from: number, to: number) => void) | undefined;
  onDirectoryMoved: ((from: string, to: string) => void) | undefined;
  readonly #observers = new Set<Journal>();
  // A store stays after its unmount, for the files that are still open on it.
  readonly #stores: Store[] = [];

  constructor(limits: Limits) {
    this.limits = limits;
    this.memory = this.#stores[MEMORY_DEVICE] = new MemoryStore(limits);
    this.root.nlink++;
  }

  mount({ inode, path }: Found, make: MountMaker): void {
    const mount = make(this.#stores.length, this);
    this.#stores.push(mount);
    this.fetches ||= !!mount.fetches;
    const covered = this.mounts.get(path)?.covered ?? inode;
    if (covered.mounted) this.unmount(path);
    covered.mounted = mount.root;
    mount.root.parent = covered;
    this.mounts.set(path, { covered, mount, make });
  }

  unmount(path: string): void {
    const mounted = this.mounts.get(path);
    if (!mounted) throw fsError('EINVAL', path, 'not a mount point');
    mounted.covered.mounted = mounted.mount.root.parent = undefined;
    mounted.mount.release?.();
    this.mounts.delete(path);
  }

  mountOf({ dev }: Inode): Mount | undefined {
    return dev > MEMORY_DEVICE ? (this.#stores[dev] as Mount) : undefined;
  }

  isInMemory(inode: Inode | undefined): boolean {
    return !!inode && this.#stores[inode.dev]?.restore !== undefined;
  }

  /** Has each mount that keeps changes for later write them. It rejects with the first failure, after trying all. */
  writeBack(signal?: AbortSignal): Promise<void> | undefined {
    if (this.mounts.size === 0) return undefined;
    const writes = [...this.mounts].flatMap(([path, { mount }]) => mount.writeBack?.(path, signal) ?? []);
    if (writes.length === 0) return undefined;
    return Promise.allSettled(writes).then(async () => {
      await Promise.all(writes);
    });
  }

  attach(actor: Actor, at: Location, inode: Inode, opening?: OpenOptions): Inode {
    this.#checkSteps(actor, at);
    const journals = this.#entriesWillChange(actor, at);
    const isNew = inode.isUnlinked;
    const attached = this.#stores[at.parent.dev].attach(actor, at, inode, opening);
    for (const journal of journals) journal.recordStep(attached, undefined, slotOf(at), isNew);
    // What has been away may have been dropped from the store, with all its content.
    if (isNew && inode.content.size > 0) this.#markDirty(attached, 0, inode.content.size);
    this.#notify('create', at.path, attached);
    return attached;
  }

  detach(actor: Actor, at: Found): void {
    this.#storeOf(at.inode, at.path).checkRemoval?.(at);
    this.#remove(actor, at);
    this.#notify('delete', at.path, at.inode);
  }

  move(actor: Actor, from: Found, to: Location): void {
    const store = this.#storeOf(from.inode, from.path);
    store.checkRemoval?.(from);
    this.#checkSteps(actor, from);
    // A file may take the place of a generated entry, such as a command in /bin, which needs no removing.
    if (store.restore && to.parent.entries?.has(to.name)) this.#remove(actor, to as Found);
    this.#entriesWillChange(actor, from);
    const journals = this.#entriesWillChange(actor, to);
    store.move(actor, from, to);
    for (const journal of journals) journal.recordStep(from.inode, slotOf(from), slotOf(to));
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

  setAttributes(actor: Actor, target: Target, attributes: Attributes, version?: number): void {
    this.#edit(actor, target, 0, 0, version).setAttributes(actor, target, attributes);
    this.modified(target);
  }

  /** Gives an inode in memory a state that it had, or that another has. */
  restore(actor: Actor, target: Target, state: State): void {
    const { content } = target.inode;
    const end = state.content === content ? 0 : Math.max(state.content.size, content.size);
    this.#edit(actor, target, 0, end, state.version).restore?.(target, state);
    this.modified(target);
  }

  opened(inode: Inode, options: OpenOptions): Inode {
    return this.#stores[inode.dev]?.opened(inode, options) ?? inode;
  }

  closed(inode: Inode): void {
    this.#stores[inode.dev]?.closed(inode);
  }

  /** Starts a journal. Unless it is an observer, it records the changes of actors that have it as their `journal`. */
  begin(kind: JournalKind, outer?: Journal, dev?: number): Journal {
    const journal = new Journal(kind, outer);
    journal.dev = dev;
    if (kind === 'transaction') this.journals.add(journal);
    else if (dev === undefined) this.keepsHistory = true;
    if (kind === 'observer') this.#observers.add(journal);
    return journal;
  }

  /** Closes a journal, and keeps or undoes its changes. It gives the paths that could not be undone. */
  end(journal: Journal, keep: boolean): string[] {
    journal.open = false;
    this.#observers.delete(journal);
    const isTransaction = this.journals.delete(journal);
    const conflicts = keep ? undefined : this.memory.unmetered(() => rollBack(this, journal));
    for (const inode of journal.held.splice(0)) this.closed(inode);
    if (isTransaction) {
      for (const [inode, { edits }] of journal.images)
        this.#markDirty(inode, 0, edits.length > 0 ? inode.getSize() : 0);
      if (conflicts && this.journals.size > 0) this.#bequeath(journal, conflicts);
    }
    return conflicts ? pathsOf(conflicts) : [];
  }

  /** Undoes a journal that was kept. The undoing is recorded in `recorder`, so it can be undone in its turn. */
  undo(journal: Journal, recorder: Journal): string[] {
    return pathsOf(this.memory.unmetered(() => rollBack(this, journal, recorder)));
  }

  /** If the transaction that was in the way fails too, it undoes the work of both. */
  #bequeath(failed: Journal, { paths, steps }: Conflicts): void {
    const inodes = [...new Set([...paths.keys(), ...steps.map(({ inode }) => inode)])];
    const directories = steps.flatMap(({ from, to }) => [from?.parent, to?.parent]);
    const rivals = [...this.journals].filter((other) => !failed.isWithin(other)).reverse();
    const touching = (candidates: (Inode | undefined)[]): Journal | undefined =>
      rivals.find(({ images }) => candidates.some((inode) => inode && images.has(inode)));
    (touching(inodes) ?? touching(directories))?.inherit(failed, inodes, steps);
  }

  #remove(actor: Actor, at: Found): void {
    const { inode } = at;
    const store = this.#storeOf(inode, at.path);
    const journals = this.#entriesWillChange(actor, at);
    for (const journal of journals) {
      // No undo needs the content of what the transaction itself made.
      if (journal.kind !== 'transaction' || journal.images.get(inode)?.created) continue;
      inode.openCount++;
      journal.held.push(inode);
    }
    store.detach(actor, at);
    for (const journal of journals) journal.recordStep(inode, slotOf(at), undefined);
  }

  #checkSteps(actor: Actor, { parent, path }: Location): void {
    const isFull = ({ steps }: Journal): boolean => steps.size > STEPS_PER_FILE * this.limits.files;
    if (!this.memory.isMetered || !this.#recorders(actor, parent, path).some(isFull)) return;
    throw fsError('ENOSPC', path, `too many changes to undo: ${describeLimit(this.limits, 'files')}`);
  }

  #entriesWillChange(actor: Actor, at: Location): readonly Journal[] {
    const journals = this.#recorders(actor, at.parent, at.path);
    for (const journal of journals) journal.recordListing(at);
    at.parent.entryChanges++;
    this.#markDirty(at.parent, 0, 0);
    return journals;
  }

  /** Gets ready for a change to an inode's metadata, or to its bytes from `from` to `to`. */
  #edit(actor: Actor, { inode, path }: Target, from: number, to: number, version: number = nextVersion()): Store {
    for (const journal of this.#recorders(actor, inode, path)) journal.recordEdit(inode, path, version);
    inode.version = version;
    // A larger change is about to be refused.
    this.#markDirty(inode, from, Math.min(to, Math.max(this.limits.fileSystemBytes, inode.content.size)));
    return this.#stores[inode.dev];
  }

  /** The journals that record the actor's change to `inode`. It throws if the change may not be made. */
  #recorders(actor: Actor, inode: Inode, path: string): readonly Journal[] {
    if (actor.revoked) throw fsError('EPERM', path, 'the command has ended');
    const mount = inode.dev === MEMORY_DEVICE ? undefined : (this.#storeOf(inode, path) as Mount);
    if (mount?.readOnly) throw fsError('EROFS', path);
    if (!actor.journal && this.#observers.size === 0) return NO_JOURNALS;
    const all = [...(actor.journal?.recorders ?? []), ...this.#observers].filter(
      ({ dev = inode.dev, exempt }) => dev === inode.dev && !exempt.has(inode),
    );
    if (!mount || mount.kind === 'overlay') return all;
    if (all.some(({ kind }) => kind === 'transaction')) {
      throw fsError('EPERM', path, 'a transaction cannot undo changes to a mount that is not an overlay');
    }
    const mountPoint = [...this.mounts].find(([, mounted]) => mounted.mount === mount)?.[0];
    for (const journal of all) journal.outside.add(mountPoint ?? path);
    return all.filter(({ dev }) => dev !== undefined);
  }

  #storeOf(inode: Inode, path: string): Store {
    const store = this.#stores[inode.dev];
    if (!store) throw fsError('EPERM', path);
    return store;
  }

  #markDirty(inode: Inode, from: number, to: number): void {
    if (inode.dev === MEMORY_DEVICE) this.onDirty?.(inode, from, to);
  }

  #notify(type: WatchEvent['type'], path: string, inode: Inode): void {
    if (this.changes.hasListeners) this.changes.fire({ type, path, fileType: inode.type });
  }
}
