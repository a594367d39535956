// Brings a merge into the index and the working tree, and what merge, cherry-pick, rebase and stash share around that.
import type { Arguments } from '../arguments.js';
import { compareIndex } from '../diff/pairs.js';
import { findRenames } from '../diff/renames.js';
import { GitError, unsupported } from '../errors.js';
import { mergeBases } from '../history/ancestry.js';
import { type Snapshot, sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { switchFiles, WouldLoseWork } from '../worktree/checkout.js';
import { type MergeOptions, type MergeResult, mergeTrees } from './trees.js';

export type Strategy = Pick<MergeOptions, 'favor' | 'skipsRenames'>;

/** `words` are the values of `-X`. */
export function parseStrategy(words: readonly string[]): Strategy {
  const strategy: Strategy = {};
  for (const word of words) {
    if (word === 'ours' || word === 'theirs') strategy.favor = word;
    else if (word === 'no-renames') strategy.skipsRenames = true;
    else throw unsupported(`the strategy option '${word}'`);
  }
  return strategy;
}

export function checkStrategyName(args: Arguments, ...others: string[]): void {
  const name = args.value('strategy');
  if (name && !['ort', 'recursive', ...others].includes(name)) throw unsupported(`the merge strategy '${name}'`);
}

/** The files to merge against. Several common ancestors are first merged into one. */
export async function commonFiles(repo: Repository, bases: readonly string[], depth = 1): Promise<Snapshot> {
  const { objects } = repo;
  const oldestFirst = bases.toReversed();
  let files = await objects.filesOf(oldestFirst[0]);
  for (let at = 1; at < oldestFirst.length; at++) {
    const below = await commonFiles(
      repo,
      await mergeBases(objects, oldestFirst[at], oldestFirst.slice(0, at)),
      depth + 1,
    );
    const labels = {
      base: 'merged common ancestors',
      ours: 'Temporary merge branch 1',
      theirs: 'Temporary merge branch 2',
    };
    ({ files } = await mergeTrees(repo, [below, files, await objects.filesOf(oldestFirst[at])], { labels, depth }));
  }
  return files;
}

/** Merges into what the index holds. It throws before it changes anything if a local change is in the way. */
export async function mergeIntoWorktree(
  repo: Repository,
  base: Snapshot,
  theirs: Snapshot,
  options: MergeOptions,
): Promise<MergeResult> {
  const index = await repo.worktree.index();
  const ours = index.snapshot();
  const result = await mergeTrees(repo, [base, ours, theirs], options);
  // A conflict at a path with local changes would lose them at the next `--abort`.
  await switchFiles(repo, ours, result.files, 'merge', [...result.conflicts.keys()]);
  for (const [path, stages] of result.conflicts) index.setConflict(path, stages);
  await repo.worktree.saveIndex();
  return result;
}

export async function stagedPaths(repo: Repository): Promise<string[]> {
  return (await compareIndex(repo, await repo.objects.filesOf(repo.refs.head))).map(({ path }) => path);
}

export async function requireNothingStaged(repo: Repository): Promise<void> {
  const staged = await compareIndex(repo, await repo.objects.filesOf(repo.refs.head));
  const paths = (await findRenames(repo, staged)).map(({ path }) => path);
  if (paths.length > 0)
    throw new WouldLoseWork(
      `error: Your local changes to the following files would be overwritten by merge:\n  ${paths.join(' ')}`,
      2,
    );
}

/** `doing` is as in `Merging`. */
export async function requireResolved(
  repo: Repository,
  doing: string,
  last = 'Exiting because of an unresolved conflict.',
): Promise<void> {
  if ((await repo.worktree.index()).conflicts.size === 0) return;
  repo.git.tell(`error: ${doing} is not possible because you have unmerged files.`);
  repo.git.advise(
    'resolveConflict',
    "Fix them up in the work tree, and then use 'git add/rm <file>'\nas appropriate to mark resolution and make a commit.",
  );
  throw new GitError(`fatal: ${last}`, 128);
}

/** The comment that lists conflicts below a prepared message. */
export function conflictNote({ conflicts }: MergeResult): string {
  return conflicts.size === 0
    ? ''
    : `\n# Conflicts:\n${sortedPaths(conflicts)
        .map((path) => `#\t${path}\n`)
        .join('')}`;
}

/** Goes back to a commit's files, but keeps unstaged changes that the abandoned operation did not touch. */
export async function unwindTo(repo: Repository, commit: string | undefined): Promise<void> {
  const index = await repo.worktree.index();
  await switchFiles(repo, index.snapshot(), await repo.objects.filesOf(commit), 'reset');
  await repo.worktree.saveIndex();
}
