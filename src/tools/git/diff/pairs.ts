// Which files differ between two trees, the index or the working tree.
import { compareBytewise, encode, NO_BYTES } from '../../../text/bytes.js';
import {
  EMPTY_TREE,
  sameKind,
  sameVersion,
  type Snapshot,
  sortedPaths,
  sortKey,
  SUBMODULE,
  TREE,
  type Version,
} from '../store/formats.js';
import type { Objects } from '../store/objects.js';
import type { Repository } from '../store/repository.js';
import type { Pathspec } from '../worktree/pathspec.js';

export interface Side extends Version {
  /** For content that is no object, as that of a changed file in the working tree. */
  load?: () => Promise<Uint8Array>;
}

export interface Pair {
  status: 'A' | 'D' | 'M' | 'T' | 'R' | 'U';
  path: string;
  oldPath: string;
  before?: Side;
  after?: Side;
  /** For a rename, in percent. */
  similarity?: number;
}

export function pairOf(path: string, before: Side | undefined, after: Side | undefined): Pair {
  return {
    status: !before ? 'A' : !after ? 'D' : sameKind(before, after) ? 'M' : 'T',
    path,
    oldPath: path,
    before,
    after,
  };
}

export const byPath = (a: { path: string }, b: { path: string }): number => compareBytewise(a.path, b.path);

export async function contentOf(objects: Objects | undefined, side: Side | undefined): Promise<Uint8Array> {
  if (side?.mode === SUBMODULE) return encode(`Subproject commit ${side.oid}\n`);
  return (side && (side.load?.() ?? objects?.blob(side.oid))) ?? NO_BYTES;
}

export function compareSnapshots(before: Snapshot, after: Snapshot, pathspec?: Pathspec): Pair[] {
  const paths = sortedPaths(before, after).filter(
    (path) => !sameVersion(before.get(path), after.get(path)) && (pathspec?.matches(path) ?? true),
  );
  return paths.map((path) => pairOf(path, before.get(path), after.get(path)));
}

export async function compareTrees(
  objects: Objects,
  before: string,
  after: string,
  pathspec?: Pathspec,
  base = '',
  pairs: Pair[] = [],
): Promise<Pair[]> {
  if (before === after) return pairs;
  const [old, now] = [await objects.tree(before), await objects.tree(after)];
  for (let left = 0, right = 0; left < old.length || right < now.length; ) {
    const order = !old[left] ? 1 : !now[right] ? -1 : compareBytewise(sortKey(old[left]), sortKey(now[right]));
    const [was, is] = [order <= 0 ? old[left++] : undefined, order >= 0 ? now[right++] : undefined];
    if (sameVersion(was, is)) continue;
    const { name, mode } = (was ?? is)!;
    const path = base + name;
    if (mode !== TREE) {
      if (pathspec?.matches(path) ?? true) pairs.push(pairOf(path, was, is));
    } else if (pathspec?.reaches(path) ?? true)
      await compareTrees(objects, was?.oid ?? EMPTY_TREE, is?.oid ?? EMPTY_TREE, pathspec, `${path}/`, pairs);
  }
  return pairs;
}

/** What is staged, against `base`. */
export async function compareIndex(repo: Repository, base: Snapshot, pathspec?: Pathspec): Promise<Pair[]> {
  const index = await repo.worktree.index();
  const merged = compareSnapshots(base, index.snapshot(), pathspec).filter(({ path }) => !index.conflicts.has(path));
  const unmerged = [...index.conflicts.keys()].filter((path) => pathspec?.matches(path) ?? true);
  return [
    ...merged,
    ...unmerged.map((path): Pair => ({ status: 'U', path, oldPath: path, before: base.get(path) })),
  ].sort(byPath);
}

/** The working tree, against `base` or else the index. */
export async function compareWorktree(repo: Repository, pathspec?: Pathspec, base?: Snapshot): Promise<Pair[]> {
  const { worktree } = repo;
  const index = await worktree.index();
  const pairs = compareSnapshots(base ?? index.snapshot(), await worktree.snapshot(pathspec), pathspec);
  for (const pair of pairs) {
    const { path, after } = pair;
    if (after && after !== index.entries.get(path)) pair.after = { ...after, load: () => worktree.read(path) };
  }
  return base ? pairs : pairs.filter(({ path }) => !index.conflicts.has(path));
}
