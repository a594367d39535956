// What a journal amounts to: for each path, what was there and what is there now.
import { compareBytewise, sameBytes } from '../../text/bytes.js';
import type { Readable } from '../vfs/content.js';
import type { Inode } from '../vfs/inode.js';
import { type FileType, HOST } from '../vfs/types.js';
import type { Journal, State } from './journal.js';
import { PastView } from './past-view.js';

export interface Change {
  path: string;
  kind: 'added' | 'modified' | 'removed';
}

export interface Changes {
  /** By path. A directory that was added or removed is listed only if it is empty. A rename is a removal and an addition. */
  changes(): Change[];
  /** As git writes it, so that `git apply` takes it. */
  diff(): Promise<string>;
}

/** @internal What is at a path at one moment. */
export interface Version {
  inode: Inode;
  type: FileType;
  mode: number;
  mtime: number;
  content: Readable;
  /** A directory with something in it, which then stands for it. */
  isImplied: boolean;
}

/** @internal */
export interface PathChange {
  /** From the root of the comparison, with a slash in front. */
  path: string;
  before?: Version;
  after?: Version;
}

const COMPARED_BYTES = 1024 * 1024;

/** @internal Content that cannot be read now counts as different. */
export function sameContent(left: Readable, right: Readable): boolean {
  if (left === right) return true;
  if (left.size !== right.size) return false;
  try {
    for (let at = 0; at < left.size; at += COMPARED_BYTES) {
      const end = Math.min(left.size, at + COMPARED_BYTES);
      if (!sameBytes(left.view(at, end), right.view(at, end))) return false;
    }
    return true;
  } catch {
    return false;
  }
}

/** @internal */
export function versionOf(inode: Inode, state: State = inode, isImplied = false): Version {
  const content = state === inode ? inode.shareContent() : state.content;
  return { inode, type: inode.type, mode: state.mode, mtime: state.mtime, content, isImplied };
}

/** @internal Every path below `root` that differs, with each directory before what is in it. */
export function changesBelow(root: Inode, journal: Journal, present: PastView = new PastView([])): PathChange[] {
  if (journal.images.size === 0) return [];
  const past = new PastView([journal]);
  const found: PathChange[] = [];

  function visit(path: string, before: Inode | undefined, after: Inode | undefined): void {
    const [then, state] = [before && past.state(before), after && present.state(after)];
    // An overlay's directory has only the entries that were asked for, and one that has moved takes the rest along.
    if (before !== after) for (const side of [before, after]) side?.loadEntries?.(HOST);
    const [old, now] = [
      before?.entries && new Map(past.entries(before)),
      after?.entries && new Map(present.entries(after)),
    ];
    const isSame =
      before?.type === after?.type &&
      (then?.version === state?.version ||
        (then?.mode === state?.mode &&
          (before?.type === 'directory' || sameContent((then as State).content, (state as State).content))));
    if (!isSame) {
      found.push({
        path,
        before: before && versionOf(before, then, !!old?.size),
        after: after && versionOf(after, state, !!now?.size),
      });
    }
    const names = new Set([...(old?.keys() ?? []), ...(now?.keys() ?? [])]);
    for (const name of names) {
      const [was, is] = [old?.get(name), now?.get(name)];
      if (was === is && !was?.entries && !journal.images.has(was as Inode)) continue;
      visit(`${path}/${name}`, was?.mounted ?? was, is?.mounted ?? is);
    }
  }

  visit('', root, root);
  return found.sort((a, b) => compareBytewise(a.path, b.path));
}

/** @internal The changes as a person is told of them. */
export function summarize(changes: readonly PathChange[], prefix = ''): Change[] {
  return changes.flatMap(({ path, before, after }): Change[] => {
    const isChmod = before?.type === 'directory' && after?.type === 'directory';
    const [was, is] = [before, after].map((side) => side && (isChmod || !side.isImplied));
    return was || is ? [{ path: prefix + path || '/', kind: was && is ? 'modified' : was ? 'removed' : 'added' }] : [];
  });
}

/**
 * @internal Paths in it are relative to the root of the comparison. With `isText` it may be saved as UTF-8, since a change
 * in another encoding is written as a binary one. Otherwise it must go through `encode`.
 */
export async function diffOf(changes: readonly PathChange[], isText = false): Promise<string> {
  return (await import('./patch.js')).writePatch(changes, isText);
}
