import { FifoInode } from '../vfs/fifo.js';
import type { Inode } from '../vfs/inode.js';
import type { CommittedView } from './committed-view.js';
import { CHUNK_BYTES, type Delta, ROOT_ID } from './format.js';

export interface Twin {
  id: number;
  /** How many stored entries lead to it. */
  links: number;
  size: number;
  children: Inode[];
}

const chunkCount = (size: number): number => Math.ceil(size / CHUNK_BYTES);

/** Knows what the store holds, and so what a save has to write. The cost of one follows what changed. */
export class Mirror {
  readonly #root: Inode;
  readonly #twins: Map<Inode, Twin>;
  /** For each changed inode, its changed chunks. */
  #dirty = new Map<Inode, Set<number>>();
  #lastAltered: Inode[] = [];
  #lastId: number;

  constructor(root: Inode, twins: Map<Inode, Twin> = new Map(), lastId: number = ROOT_ID - 1) {
    this.#root = root;
    this.#twins = twins;
    this.#lastId = lastId;
  }

  /** An inode that is not stored needs no mark: it is written whole when a stored directory comes to hold it. */
  mark(inode: Inode, from = 0, to = 0): boolean {
    if (!this.#twins.has(inode)) return false;
    const chunks = this.#dirty.get(inode) ?? new Set();

    for (let index = Math.floor(from / CHUNK_BYTES); index * CHUNK_BYTES < to && from < to; index++) chunks.add(index);
    this.#dirty.set(inode, chunks);
    return true;
  }

  takeDelta(view: CommittedView): Delta {
    // A temp file that is no longer one comes into view with no change to its directory.
    for (const directory of this.#lastAltered) this.mark(directory);
    this.#lastAltered = [...view.altered.keys()];
    const delta: Delta = { inodes: [], chunks: [], removed: [], cut: [] };
    const queue: [Inode, Set<number> | undefined][] = [...this.#dirty];
    this.#dirty = new Map();
    const released: Inode[][] = [];
    const retain = (inode: Inode): number => {
      let twin = this.#twins.get(inode);
      if (!twin) {
        this.#twins.set(inode, (twin = { id: ++this.#lastId, links: 0, size: 0, children: [] }));
        queue.push([inode, undefined]);
      }
      twin.links++;
      return twin.id;
    };
    if (this.#twins.size === 0) retain(this.#root);

    for (const [inode, changed] of queue) {
      const twin = this.#twins.get(inode) as Twin;
      const { id } = twin;
      const size = view.size(inode);
      const entries = inode.type === 'directory' ? view.entries(inode) : undefined;
      const type = inode instanceof FifoInode ? 'fifo' : inode.type;
      delta.inodes.push({
        id,
        type,
        size,
        ...view.metadata(inode),
        entries: entries?.map(([name, child]) => [name, retain(child)]),
      });
      for (const index of changed ?? Array.from({ length: chunkCount(size) }).keys()) {
        if (index < chunkCount(size)) {
          delta.chunks.push({ id, index, bytes: view.read(inode, index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) });
        }
      }
      if (chunkCount(size) < chunkCount(twin.size)) delta.cut.push([id, chunkCount(size)]);
      released.push(twin.children);
      Object.assign(twin, { size, children: entries?.map(([, child]) => child) ?? [] });
    }
    // Only now, so that what was moved is never taken for removed.
    for (const children of released) for (const inode of children) released.push(...this.#release(inode, delta));
    const removed = new Set(delta.removed);
    const stays = ({ id }: { id: number }): boolean => !removed.has(id);
    return { ...delta, inodes: delta.inodes.filter(stays), chunks: delta.chunks.filter(stays) };
  }

  /** Gives the children that lose a link in their turn. */
  #release(inode: Inode, delta: Delta): Inode[][] {
    const twin = this.#twins.get(inode);
    if (!twin || --twin.links > 0) return [];
    this.#twins.delete(inode);
    delta.removed.push(twin.id);
    if (inode.type !== 'directory') delta.cut.push([twin.id, 0]);
    return [twin.children];
  }
}
