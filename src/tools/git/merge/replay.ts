// Applies one commit's changes, or their reverse, to HEAD's files. Cherry-pick, revert and rebase are built on it.
import { type Commit, firstLine } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { mergeIntoWorktree, type Strategy } from './integrate.js';
import type { MergeResult } from './trees.js';

export async function replay(
  repo: Repository,
  commit: Commit,
  parent: string | undefined,
  strategy: Strategy,
  reverses = false,
): Promise<MergeResult> {
  const { objects } = repo;
  const label = `${await objects.short(commit.oid)} (${firstLine(commit)})`;
  const sides = [
    { files: await objects.filesOf(parent), name: parent ? `parent of ${label}` : '(empty tree)' },
    { files: await objects.filesOf(commit.oid), name: label },
  ];
  const [base, theirs] = reverses ? sides.reverse() : sides;
  return mergeIntoWorktree(repo, base.files, theirs.files, {
    ...strategy,
    labels: { base: base.name, ours: 'HEAD', theirs: theirs.name },
  });
}

/** As `1a2b3c4... Subject`, in the complaint that it did not apply. */
export async function replayName(repo: Repository, commit: Commit): Promise<string> {
  return `${await repo.objects.short(commit.oid)}... ${firstLine(commit)}`;
}
