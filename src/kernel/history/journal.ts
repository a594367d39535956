import type { Inode } from '../vfs/inode.js';

export interface Slot {
  parent: Inode;
  name: string;
  /** As it was then. It is only for messages and watchers. */
  path: string;
}

/** A change of names: a link has only `to`, an unlink only `from`, and a rename both. */
export interface Step {
  order: number;
  inode: Inode;
  from?: Slot;
  to?: Slot;
}

export interface Metadata {
  mode: number;
  uid: number;
  gid: number;
  atime: number;
  mtime: number;
}

/** An inode as it was when a transaction first touched it. Only the pages that change are kept. */
export interface Image {
  path: string;
  created: boolean;
  metadata: Metadata;
  size: number;
  pages: Map<number, Uint8Array>;
  /** Its content or metadata changed, and not only its names or entries. */
  edited: boolean;
  /** Something outside the transaction has changed it since. */
  contested: boolean;
  /** Something outside has changed this directory's entries, so its times are no longer ours to restore. */
  shared: boolean;
}

export const PAGE_BYTES = 16 * 1024;

let lastOrder = 0;

export function metadataOf({ mode, uid, gid, atime, mtime }: Inode): Metadata {
  return { mode, uid, gid, atime, mtime };
}

/** What one transaction needs in order to undo itself. It grows with the changes, never with the filesystem. */
export class Journal {
  readonly outer: Journal | undefined;
  /** The files behind its stdout and stderr. What it printed there is a record of the attempt, and stays. */
  readonly outputs: Set<Inode>;
  readonly steps: Step[] = [];
  readonly images: Map<Inode, Image> = new Map();
  /** Removed inodes, held open so that they keep their content and their share of the quota. */
  readonly held: Inode[] = [];
  open = true;

  constructor(outer: Journal | undefined, outputs: Inode[] = []) {
    this.outer = outer?.current;
    this.outputs = new Set(outputs);
  }

  /** The innermost one that is still open. A job may outlive the transaction that started it. */
  get current(): Journal | undefined {
    return this.open ? this : this.outer?.current;
  }

  /** This one and those around it, while they are open. Each records every change, so each can be undone alone. */
  get recorders(): Journal[] {
    const outer = this.outer?.recorders ?? [];
    if (this.open) outer.push(this);
    return outer;
  }

  isWithin(other: Journal): boolean {
    return this === other || (this.outer?.isWithin(other) ?? false);
  }

  imageOf(inode: Inode, path: string, created = false): Image {
    let image = this.images.get(inode);
    if (!image) {
      const state = { pages: new Map(), edited: false, contested: false, shared: false };
      image = { path, created, metadata: metadataOf(inode), size: inode.getSize(), ...state };
      this.images.set(inode, image);
    }
    return image;
  }

  /** Call it before the bytes from `from` to `to` are overwritten or cut off. */
  savePages(inode: Inode, path: string, from: number, to: number): void {
    const image = this.imageOf(inode, path);
    image.edited = true;
    if (image.created || from >= Math.min(to, image.size)) return;
    for (let page = Math.floor(from / PAGE_BYTES); page * PAGE_BYTES < Math.min(to, image.size); page++) {
      if (image.pages.has(page)) continue;
      image.pages.set(page, inode.view(page * PAGE_BYTES, Math.min((page + 1) * PAGE_BYTES, image.size)).slice());
    }
  }

  record(inode: Inode, from: Slot | undefined, to: Slot | undefined): void {
    this.steps.push({ order: ++lastOrder, inode, from, to });
  }
}
