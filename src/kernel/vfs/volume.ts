import { Emitter } from '../../defer/emitter.js';
import { fsError } from '../errors.js';
import type { Limits } from '../limits.js';
import { Inode, MEMORY_DEVICE } from './inode.js';
import { MemoryStore } from './memory-store.js';
import { Mount } from './mount.js';
import type { Found, Location } from './resolve.js';
import type { Attributes, Store, Target } from './store.js';
import { type Actor, type MountProvider, USER_ID, type WatchEvent } from './types.js';

/** The tree that all views of one filesystem share. Every change passes through here, to the store that holds it. */
export class Volume {
  readonly limits: Limits;
  readonly root: Inode = new Inode('directory', 0o755, USER_ID, USER_ID);
  readonly memory: MemoryStore;
  readonly changes: Emitter<WatchEvent> = new Emitter();
  /** The covered directory of each mount, by its path. */
  readonly mountPoints: Map<string, Inode> = new Map();
  // A store stays after its unmount, for the files that are still open on it.
  readonly #stores: Store[] = [];

  constructor(limits: Limits) {
    this.limits = limits;
    this.memory = this.#stores[MEMORY_DEVICE] = new MemoryStore(limits);
    this.root.nlink++;
  }

  mount({ inode, path }: Found, provider: MountProvider): void {
    const mount = new Mount(this.#stores.length, provider, this.limits);
    this.#stores.push(mount);
    const covered = this.mountPoints.get(path) ?? inode;
    covered.mounted = mount.root;
    this.mountPoints.set(path, covered);
  }

  unmount(path: string): void {
    const covered = this.mountPoints.get(path);
    if (!covered) throw fsError('EINVAL', path, 'not a mount point');
    covered.mounted = undefined;
    this.mountPoints.delete(path);
  }

  attach(actor: Actor, at: Location, inode: Inode): Inode {
    const attached = this.#storeFor(actor, at.parent, at.path).attach(actor, at, inode);
    this.#notify('create', at.path, attached);
    return attached;
  }

  detach(actor: Actor, at: Found): void {
    this.#storeFor(actor, at.inode, at.path).detach(actor, at);
    this.#notify('delete', at.path, at.inode);
  }

  move(actor: Actor, from: Found, to: Location): void {
    this.#storeFor(actor, from.inode, from.path).move(actor, from, to);
    if (!this.changes.hasListeners) return;
    this.changes.fire({ type: 'rename', path: to.path, oldPath: from.path, fileType: from.inode.type });
  }

  write(actor: Actor, target: Target, bytes: Uint8Array, position: number): void {
    this.#storeFor(actor, target.inode, target.path).write(actor, target, bytes, position);
  }

  resize(actor: Actor, target: Target, size: number): void {
    this.#storeFor(actor, target.inode, target.path).resize(actor, target, size);
  }

  /** Tells watchers of new content. It is apart from `write`, so that one `writeFile` is one event. */
  modified({ inode, path }: Target): void {
    this.#notify('modify', path, inode);
  }

  setAttributes(actor: Actor, target: Target, attributes: Attributes): void {
    this.#storeFor(actor, target.inode, target.path).setAttributes(actor, target, attributes);
    this.modified(target);
  }

  opened(inode: Inode, forWriting: boolean): void {
    this.#stores[inode.dev]?.opened(inode, forWriting);
  }

  closed(inode: Inode): void {
    this.#stores[inode.dev]?.closed(inode);
  }

  #storeFor(actor: Actor, inode: Inode, path: string): Store {
    if (actor.revoked) throw fsError('EPERM', path, 'the command has ended');
    const store = this.#stores[inode.dev];
    if (!store) throw fsError('EPERM', path);
    return store;
  }

  #notify(type: WatchEvent['type'], path: string, inode: Inode): void {
    if (this.changes.hasListeners) this.changes.fire({ type, path, fileType: inode.type });
  }
}
