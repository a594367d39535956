// Stashed work as commits: making one, putting it back, and the list of them.
import { compareSnapshots } from '../diff/pairs.js';
import { failure, GitError } from '../errors.js';
import { briefly } from '../history/committing.js';
import { identity } from '../history/identity.js';
import { type Commit, NO_OBJECT, sameVersion, type Snapshot, sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { forceFiles, requireRoomFor, resetIndex, WouldLoseWork } from '../worktree/checkout.js';
import { Pathspec } from '../worktree/pathspec.js';
import { mergeIntoWorktree } from './integrate.js';
import { mergeTrees } from './trees.js';

export const STASH = 'refs/stash';

export interface Stashing {
  pathspec?: Pathspec;
  message?: string;
  /** Untracked files to take along. */
  others?: string[];
  onlyStaged?: boolean;
}

/** Makes the commits of a stash and touches nothing else. It gives none if there are no changes. */
export async function createStash(
  repo: Repository,
  { pathspec = new Pathspec(repo), message, others, onlyStaged }: Stashing = {},
): Promise<Commit | undefined> {
  const { objects, refs, worktree, git } = repo;
  const { head } = refs;
  if (!head) throw new GitError('You do not have the initial commit yet', 1);
  const index = await worktree.index();
  for (const path of sortedPaths(index.conflicts)) git.print(`${path}: needs merge`);
  if (index.conflicts.size > 0) throw new GitError('', 1);
  const [promised] = [...index.entries].find(([, entry]) => entry.intentToAdd) ?? [];
  if (promised)
    throw failure(`Entry '${promised}' not uptodate. Cannot merge.\nCannot save the current worktree state`);
  const [committed, staged] = [await objects.filesOf(head), index.snapshot()];
  const working = new Map(staged);
  for (const path of onlyStaged ? [] : sortedPaths(staged, committed).filter((each) => pathspec.matches(each))) {
    const version = await worktree.visible(path, true);
    if (version) working.set(path, version);
    // A new file that was staged and then deleted has no other copy.
    else if (committed.has(path)) working.delete(path);
  }
  if (!others?.length && [staged, working].every((files) => compareSnapshots(committed, files, pathspec).length === 0))
    return undefined;

  const people = { author: identity(repo, 'author', false), committer: identity(repo, 'committer', false) };
  const record = async (files: Snapshot, parents: string[], text: string): Promise<Commit> =>
    objects.writeCommit({ ...people, tree: await objects.writeTree(files), parents, message: text });
  const branch = refs.branch ?? '(no branch)';
  const place = `${branch}: ${await briefly(repo, head)}`;
  const parents = [head, (await record(staged, [head], `index on ${place}\n`)).oid];
  const untracked: Snapshot = new Map();
  for (const path of others ?? []) untracked.set(path, (await worktree.current(path, true))!);
  if (others) parents.push((await record(untracked, [], `untracked files on ${place}\n`)).oid);
  return record(working, parents, message ? `On ${branch}: ${message}` : `WIP on ${place}`);
}

async function restoreUntracked(repo: Repository, commit: string): Promise<boolean> {
  const { worktree, git } = repo;
  let isWhole = true;
  for (const [path, version] of await repo.objects.filesOf(commit)) {
    if (worktree.stat(path) ?? worktree.blockedAt(path)) {
      git.tell(`${path} already exists, no checkout`);
      isWhole = false;
    } else await worktree.checkOut(path, version);
  }
  if (!isWhole) git.tell('error: could not restore untracked files from stash');
  return isWhole;
}

/** Says whether it went without conflicts. */
export async function applyStash(
  repo: Repository,
  stash: Commit,
  { withIndex = false, isQuiet = false } = {},
): Promise<boolean> {
  const { objects, worktree, git } = repo;
  const index = await worktree.index();
  for (const path of sortedPaths(index.conflicts)) git.print(`${path}: needs merge`);
  if (index.conflicts.size > 0) throw new GitError('', 1);
  const [base, staged, working] = await Promise.all(
    [stash.parents[0], stash.parents[1], stash.oid].map((oid) => objects.filesOf(oid)),
  );
  const labels = { base: 'Stash base', ours: 'Updated upstream', theirs: 'Stashed changes' };
  const before = index.snapshot();
  const restaged = withIndex ? await mergeTrees(repo, [base, before, staged], { labels }) : undefined;
  if (restaged?.conflicts.size) throw failure('conflicts in index. Try without --index.');
  if (!isQuiet && compareSnapshots(base, working).length === 0) git.print('Already up to date.');
  const { conflicts, messages, files } = await mergeIntoWorktree(repo, base, working, { labels });
  if (!isQuiet) for (const message of messages) git.print(message);
  if (conflicts.size === 0) {
    // New files stay staged, or they would turn into untracked ones.
    const changed = sortedPaths(before).filter((path) => !sameVersion(before.get(path), files.get(path)));
    await (restaged ? resetIndex(repo, restaged.files) : resetIndex(repo, before, changed));
    await worktree.saveIndex();
  } else if (withIndex) git.tell('Index was not unstashed.');
  return (!stash.parents[2] || (await restoreUntracked(repo, stash.parents[2]))) && conflicts.size === 0;
}

export function dropStash({ refs }: Repository, nth: number): void {
  const log = refs.log(STASH).toSpliced(nth, 1);
  if (log.length === 0) return refs.delete(STASH);
  refs.update(STASH, log[0].oid, '');
  refs.writeLog(
    STASH,
    log.map((entry, at) => ({ ...entry, old: log[at + 1]?.oid ?? NO_OBJECT })),
  );
}

/** Clears local changes out of the way for `--autostash`, and gives the commit that holds them. */
export async function setAside(repo: Repository): Promise<string | undefined> {
  const stash = await createStash(repo, { message: 'autostash' });
  if (!stash) return undefined;
  const committed = await repo.objects.filesOf(repo.refs.head);
  await requireRoomFor(repo, committed);
  await forceFiles(repo, committed);
  await repo.worktree.saveIndex();
  repo.git.print(`Created autostash: ${await repo.objects.short(stash.oid)}`);
  return stash.oid;
}

/** Brings back what `setAside` took. If that fails, or without `applies`, it goes on the list of stashes. */
export async function bringBack(repo: Repository, oid: string | undefined, applies = true): Promise<void> {
  if (!oid) return;
  try {
    if (applies && (await applyStash(repo, await repo.objects.commit(oid), { isQuiet: true })))
      return repo.git.tell('Applied autostash.');
  } catch (error) {
    if (!(error instanceof WouldLoseWork)) throw error;
  }
  repo.refs.update(STASH, oid, 'autostash');
  const why = applies ? 'Applying autostash resulted in conflicts.' : 'Autostash exists; creating a new stash entry.';
  repo.git.tell(
    `${why}\nYour changes are safe in the stash.\nYou can run "git stash pop" or "git stash drop" at any time.`,
  );
}

/** Deals with what a merge set aside, once the merge is over. */
export async function endAutostash(repo: Repository, applies: boolean): Promise<void> {
  await bringBack(repo, repo.readState('MERGE_AUTOSTASH')?.trim(), applies);
  repo.removeState('MERGE_AUTOSTASH');
}
