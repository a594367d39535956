import { FifoInode } from '../vfs/fifo.js';
import type { Inode } from '../vfs/inode.js';
import type { CommittedView } from './committed-view.js';
import { CHUNK_BYTES, chunkCount, type Delta, type InodeRecord, pack, packOf, ROOT_ID } from './format.js';

/** What the store holds of one inode. */
export interface Twin {
  readonly inode: Inode;
  readonly id: number;
  /** Unset until its first save. */
  record?: InodeRecord;
  /** How many stored entries lead to it. */
  links: number;
  children?: Twin[];
}

/** Knows what the store holds, and so what a save has to write. The cost of one follows what changed. */
export class Mirror {
  readonly #root: Inode;
  readonly #twins = new Map<Inode, Twin>();
  readonly #packs = new Map<number, Set<Twin>>();
  /** For each changed inode, its changed chunks. */
  #dirty = new Map<Twin, Set<number>>();
  #dirtyPacks = new Set<number>();
  #cut: Delta['cut'] = [];
  #lastAltered: Inode[] = [];
  #lastId = ROOT_ID - 1;

  constructor(root: Inode) {
    this.#root = root;
  }

  add(inode: Inode, record?: InodeRecord): Twin {
    const id = record?.id ?? this.#lastId + 1;
    const twin: Twin = { inode, id, record, links: 0, children: undefined };
    this.#lastId = Math.max(this.#lastId, id);
    this.#twins.set(inode, twin);
    if (!this.#packs.get(packOf(id))?.add(twin)) this.#packs.set(packOf(id), new Set([twin]));
    return twin;
  }

  /** Has the next save drop a stored inode that is not in the tree. */
  discard({ id, size }: InodeRecord): void {
    this.#dirtyPacks.add(packOf(id));
    if (chunkCount(size) > 0) this.#cut.push([id, 0]);
  }

  /** An inode that is not stored needs no mark: it is written whole when a stored directory comes to hold it. */
  mark(inode: Inode, from = 0, to = 0): boolean {
    const twin = this.#twins.get(inode);
    if (!twin) return false;
    const chunks = this.#dirty.get(twin) ?? new Set();
    for (let index = Math.floor(from / CHUNK_BYTES); index * CHUNK_BYTES < to && from < to; index++) chunks.add(index);
    this.#dirty.set(twin, chunks);
    return true;
  }

  /** Has the next save make up for one that failed. */
  putBack({ packs, chunks, emptied, cut }: Delta): void {
    for (const id of [...emptied, ...packs.map((record) => record.id)]) this.#dirtyPacks.add(id);
    this.#cut = [...this.#cut, ...cut];
    for (const { id, index } of chunks) {
      const twin = [...(this.#packs.get(packOf(id)) ?? [])].find((other) => other.id === id);
      if (twin) this.mark(twin.inode, index * CHUNK_BYTES, index * CHUNK_BYTES + 1);
    }
  }

  takeDelta(view: CommittedView): Delta {
    // A temp file that is no longer one comes into view with no change to its directory.
    for (const directory of this.#lastAltered) this.mark(directory);
    this.#lastAltered = [...view.altered.keys()];
    const changed: Map<Twin, Set<number> | undefined> = this.#dirty;
    this.#dirty = new Map();
    const retain = (inode: Inode): Twin => {
      let twin = this.#twins.get(inode);
      if (!twin) changed.set((twin = this.add(inode)), undefined);
      twin.links++;
      return twin;
    };
    if (this.#twins.size === 0) retain(this.#root);

    const released: Twin[][] = [];
    const toWrite: [Twin, number][] = [];
    for (const [twin, marked] of changed) {
      const { id, inode } = twin;
      const size = view.size(inode);
      const [had, has] = [chunkCount(twin.record?.size ?? 0), chunkCount(size)];
      const { mode, uid, gid, atime, mtime } = view.metadata(inode);
      twin.record = { id, type: inode instanceof FifoInode ? 'fifo' : inode.type, size, mode, uid, gid, atime, mtime };
      if (inode.type === 'directory') {
        const entries = view.entries(inode);
        const children = entries.map((entry) => retain(entry[1]));
        twin.record.entries = entries.map((entry, index) => [entry[0], children[index].id]);
        released.push(twin.children ?? []);
        twin.children = children;
      }
      for (let index = 0; index < has; index++) if (index >= had || marked?.has(index)) toWrite.push([twin, index]);
      if (has < had) this.#cut.push([id, has]);
      this.#dirtyPacks.add(packOf(id));
    }
    // Only now, so that what was moved is never taken for removed.
    for (const twins of released) for (const twin of twins) if (--twin.links === 0) released.push(this.#remove(twin));

    const delta: Delta = { packs: [], chunks: [], emptied: [], cut: this.#cut.splice(0) };
    for (const [{ id, inode, links }, index] of toWrite) {
      if (links > 0)
        delta.chunks.push({ id, index, bytes: view.read(inode, index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) });
    }
    for (const id of this.#dirtyPacks) {
      const twins = [...(this.#packs.get(id) ?? [])];
      const records = twins.map(({ record }) => record as InodeRecord);
      if (twins.length > 0) delta.packs.push(pack(id, records, (index) => view.peek(twins[index].inode)));
      else {
        this.#packs.delete(id);
        delta.emptied.push(id);
      }
    }
    this.#dirtyPacks = new Set();
    return delta;
  }

  /** Gives the children, which lose a link in their turn. */
  #remove(twin: Twin): Twin[] {
    this.#twins.delete(twin.inode);
    this.#packs.get(packOf(twin.id))?.delete(twin);
    this.discard(twin.record as InodeRecord);
    return twin.children ?? [];
  }
}
