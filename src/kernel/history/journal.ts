// History: whatever can be undone is undone from a journal. A transaction, a line at the prompt, a checkpoint and an
// overlay each keep one, and differ only in whose changes they record and in what they do with it afterwards.
import type { Readable } from '../vfs/content.js';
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

/** One version of an inode. Its content is shared, so keeping it costs only what later changes. */
export interface State extends Metadata {
  version: number;
  mtimeNanoseconds: number | undefined;
  content: Readable;
}

/** Edits that no one else came between: they took the inode from `before` to the version `left`. */
interface Edits {
  order: number;
  before: State;
  left: number;
}

/** What a journal knows of one inode. */
export interface Image {
  path: string;
  created: boolean;
  /** Its version when the journal first touched it. */
  first: number;
  edits: Edits[];
  steps: Step[];
  /** For a directory: its time, what its `entryChanges` would be had no one else changed it, and the steps in it. */
  listing?: { mtime: number; entryChanges: number; steps: number };
}

/**
 * A `transaction` is all or nothing, also across a crash, and so refuses what it could not undo. A `line` is kept, and
 * may be undone later. Both record the work of the processes that have them as `journal`. An `observer` records everyone's.
 */
export type JournalKind = 'transaction' | 'line' | 'observer';

// Two writers that take turns would otherwise keep a version for each write.
const MOST_EDITS = 8;

let lastOrder = 0;

export function metadataOf({ mode, uid, gid, atime, mtime }: Metadata): Metadata {
  return { mode, uid, gid, atime, mtime };
}

export function stateOf(inode: Inode): State {
  const { mode, uid, gid, atime, mtime, mtimeNanoseconds, version } = inode;
  return { mode, uid, gid, atime, mtime, mtimeNanoseconds, version, content: inode.shareContent() };
}

/** The earliest state that undoing the image's edits reaches from `version`, without passing anyone else's. */
export function earliestState({ edits }: Image, version: number): State | undefined {
  let state: State | undefined;
  for (let at = edits.length - 1; at >= 0; at--) {
    if (edits[at].left === (state?.version ?? version)) state = edits[at].before;
  }
  return state;
}

/** Whether someone else has changed the inode since the journal first touched it, other than by undoing. */
export function isContested(image: Image, inode: Inode): boolean {
  return (earliestState(image, inode.version) ?? inode).version > image.first;
}

/** What is needed to undo some changes. It grows with them, never with the filesystem. */
export class Journal {
  readonly kind: JournalKind;
  readonly outer: Journal | undefined;
  /** Files whose content it leaves alone. What a transaction printed is a record of the attempt, and stays. */
  readonly exempt: Set<Inode> = new Set();
  /** Oldest first. */
  readonly steps: Set<Step> = new Set();
  readonly images: Map<Inode, Image> = new Map();
  /** Removed inodes that a transaction holds open, so that they keep their share of the quota. */
  readonly held: Inode[] = [];
  /** The mounts that were written to directly, and which it therefore cannot put back. */
  readonly outside: Set<string> = new Set();
  /** For the observer of one mount. */
  dev: number | undefined;
  open = true;

  constructor(kind: JournalKind, outer?: Journal) {
    this.kind = kind;
    this.outer = outer?.current;
  }

  /** The innermost one that is still open. A job may outlive the transaction that started it. */
  get current(): Journal | undefined {
    return this.open ? this : this.outer?.current;
  }

  /** The innermost open transaction. */
  get transaction(): Journal | undefined {
    return this.open && this.kind === 'transaction' ? this : this.outer?.transaction;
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

  /** Call it before the inode's content or metadata goes to the version `next`. */
  recordEdit(inode: Inode, path: string, next: number): void {
    const { edits } = this.#imageOf(inode, path);
    const last = edits.at(-1);
    if (last?.left === inode.version) last.left = next;
    else if (edits.length < MOST_EDITS) edits.push({ order: ++lastOrder, before: stateOf(inode), left: next });
  }

  /** Call it before a directory's entries change. */
  recordListing({ parent, path }: Slot): void {
    const image = this.#imageOf(parent, path.slice(0, path.lastIndexOf('/')) || '/');
    image.listing ??= { mtime: parent.mtime, entryChanges: parent.entryChanges, steps: 0 };
    image.listing.entryChanges++;
  }

  /** Call it once the names have changed. `isNew` says that the inode had none before. */
  recordStep(inode: Inode, from: Slot | undefined, to: Slot | undefined, isNew = false): void {
    const image = this.#imageOf(inode, ((from ?? to) as Slot).path, isNew);
    const step = { order: ++lastOrder, inode, from, to };
    this.#addStep(step, image);
    if (image.created && inode.isUnlinked && !image.listing?.steps) this.#forget(inode, image);
  }

  /** Takes over what a failed transaction could not undo because this one had changed the same files. */
  inherit(failed: Journal, inodes: Iterable<Inode>, steps: Step[]): void {
    for (const inode of inodes) {
      const theirs = failed.images.get(inode) as Image;
      const own = this.#imageOf(inode, theirs.path, theirs.created);
      own.edits = [...theirs.edits, ...own.edits].sort((a, b) => a.order - b.order);
      own.created ||= theirs.created;
      own.first = Math.min(own.first, theirs.first);
    }
    for (const step of steps) this.#addStep(step, this.#imageOf(step.inode, ''));
    const all = [...this.steps].sort((a, b) => a.order - b.order);
    this.steps.clear();
    for (const step of all) this.steps.add(step);
  }

  #addStep(step: Step, image: Image): void {
    this.steps.add(step);
    image.steps.push(step);
    this.#countStep(step, 1);
  }

  /** What was made and removed again needs no undoing, so a loop of temp files leaves the journal as small as it was. */
  #forget(inode: Inode, { steps }: Image): void {
    for (const step of steps) {
      this.steps.delete(step);
      this.#countStep(step, -1);
    }
    this.images.delete(inode);
  }

  #countStep({ from, to }: Step, count: number): void {
    for (const slot of [from, to]) {
      const listing = slot && this.images.get(slot.parent)?.listing;
      if (listing) listing.steps += count;
    }
  }

  #imageOf(inode: Inode, path: string, created = false): Image {
    let image = this.images.get(inode);
    if (!image) this.images.set(inode, (image = { path, created, first: inode.version, edits: [], steps: [] }));
    return image;
  }
}
