// Questions about the graph of commits.
import type { Commit } from '../store/formats.js';
import type { Objects } from '../store/objects.js';

/** Gives the newest commit first, and of equally new ones the first that was added. */
export class CommitQueue {
  readonly #oldestFirst: Commit[] = [];

  add(commit: Commit): void {
    const commits = this.#oldestFirst;
    let [low, high] = [0, commits.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (commits[middle].committer.time < commit.committer.time) low = middle + 1;
      else high = middle;
    }
    commits.splice(low, 0, commit);
  }

  take(): Commit | undefined {
    return this.#oldestFirst.pop();
  }
}

/** The commits that `tips` lead to, newest first, without entering `hidden` ones. */
export async function* newestFirst(
  objects: Objects,
  tips: readonly string[],
  hidden?: ReadonlySet<string>,
): AsyncGenerator<Commit> {
  const [queue, seen] = [new CommitQueue(), new Set<string>()];
  for (let next = tips; ; ) {
    for (const oid of next) {
      if (!seen.has(oid) && !hidden?.has(oid)) queue.add(await objects.commit(oid));
      seen.add(oid);
    }
    const commit = queue.take();
    if (!commit) return;
    yield commit;
    next = commit.parents;
  }
}

/** These commits and all before them, but for the `hidden` ones. */
export async function ancestors(
  objects: Objects,
  tips: readonly string[],
  hidden?: ReadonlySet<string>,
): Promise<Set<string>> {
  const found = new Set(tips.filter((oid) => !hidden?.has(oid)));
  for (const oid of found)
    for (const parent of (await objects.commit(oid)).parents) if (!hidden?.has(parent)) found.add(parent);
  return found;
}

export async function isAncestor(objects: Objects, older: string, newer: string): Promise<boolean> {
  for await (const { oid } of newestFirst(objects, [newer])) if (oid === older) return true;
  return false;
}

/** Those of `commits` that are no ancestor of another. */
export async function independent(objects: Objects, commits: readonly string[]): Promise<string[]> {
  if (commits.length < 2) return [...commits];
  const parents = await Promise.all(commits.map(async (oid) => (await objects.commit(oid)).parents));
  const below = await ancestors(objects, parents.flat());
  return [...new Set(commits)].filter((oid) => !below.has(oid));
}

/** The best common ancestors of `one` and any of `others`, newest first. */
export async function mergeBases(objects: Objects, one: string, others: readonly string[]): Promise<string[]> {
  const ours = await ancestors(objects, [one]);
  const met = new Set(others.filter((oid) => ours.has(oid)));
  for await (const { parents } of newestFirst(objects, others, ours))
    for (const parent of parents) if (ours.has(parent)) met.add(parent);
  const best = await Promise.all((await independent(objects, [...met])).map((oid) => objects.commit(oid)));
  return best.sort((a, b) => b.committer.time - a.committer.time).map(({ oid }) => oid);
}

/** How many commits each has that the other lacks. */
export async function aheadBehind(objects: Objects, ours: string, theirs: string): Promise<[number, number]> {
  if (ours === theirs) return [0, 0];
  const [left, right] = [await ancestors(objects, [ours]), await ancestors(objects, [theirs])];
  const shared = [...left].filter((oid) => right.has(oid)).length;
  return [left.size - shared, right.size - shared];
}
