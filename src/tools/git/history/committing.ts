// What every command that makes a commit shares: its hooks, the move of HEAD, and the summary.
import { printChanges } from '../diff/printer.js';
import { GitError, unsupported } from '../errors.js';
import { askHook } from '../hooks.js';
import { editText, SCISSORS, tidyMessage } from '../message.js';
import { type Commit, type CommitContent, firstLine, subjectOf } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { formatMoment } from './dates.js';
import { identity, nameAndEmail } from './identity.js';

export interface Review {
  /** The comment below the message, if it is to be edited. */
  help?: string;
  /** What the `prepare-commit-msg` hook is told of where the message came from. */
  source?: string[];
  skipsHooks?: boolean;
  /** A value of `--cleanup`. */
  cleanup?: string;
  allowsEmpty?: boolean;
  env?: Record<string, string>;
}

/** Passes a message through the hooks and the editor. */
export async function reviewMessage(repo: Repository, draft: string, review: Review): Promise<string> {
  const { help, source = [], env, cleanup = help === undefined ? 'whitespace' : 'strip' } = review;
  const [name, file] = ['COMMIT_EDITMSG', `${repo.gitDir}/COMMIT_EDITMSG`];
  repo.writeState(
    name,
    (cleanup === 'verbatim' ? draft : tidyMessage(draft)) + (help === undefined ? '' : `\n${help}`),
  );
  await askHook(repo, 'prepare-commit-msg', [file, ...source], { env });
  if (help !== undefined) await editText(repo, name, repo.readState(name) ?? '');
  if (!review.skipsHooks) await askHook(repo, 'commit-msg', [file], { env });
  let text = repo.readState(name) ?? '';
  if (help !== undefined) [text] = text.split(`${SCISSORS}\n`);
  const message = cleanup === 'verbatim' ? text : tidyMessage(text, cleanup === 'strip');
  if (!message.trim() && !review.allowsEmpty) throw new GitError('Aborting commit due to empty commit message.', 1);
  return message;
}

export function checkCanCommit(repo: Repository, wantsSignature = repo.config.boolean('commit.gpgSign')): void {
  if (wantsSignature) throw unsupported('signing (commit.gpgSign)');
  if (!/^utf-?8$/i.test(repo.config.get('i18n.commitEncoding') ?? 'utf8')) throw unsupported('i18n.commitEncoding');
  if (!/^(#|auto)$/.test(repo.config.get('core.commentChar') ?? '#')) throw unsupported('core.commentChar');
  identity(repo, 'committer');
}

/** Makes a commit of the index, or of `tree`, and moves HEAD to it. `action` starts the reflog's line. */
export async function commitToHead(
  repo: Repository,
  action: string,
  content: Pick<CommitContent, 'message' | 'parents'> & Partial<CommitContent>,
): Promise<Commit> {
  const tree = content.tree ?? (await repo.objects.writeTree((await repo.worktree.index()).snapshot()));
  const commit = await repo.objects.writeCommit({
    ...content,
    tree,
    author: content.author ?? identity(repo, 'author'),
    committer: identity(repo, 'committer'),
  });
  repo.refs.update('HEAD', commit.oid, `${action}: ${firstLine(commit)}`);
  return commit;
}

/** As `1a2b3c4 Subject`. */
export async function briefly({ objects }: Repository, oid: string): Promise<string> {
  return `${await objects.short(oid)} ${subjectOf(await objects.commit(oid))}`.trimEnd();
}

export async function printCommitSummary(repo: Repository, commit: Commit, showsDate: boolean): Promise<void> {
  const { git, refs, objects } = repo;
  const { oid, parents, author, committer, tree } = commit;
  git.print(
    `[${refs.branch ?? 'detached HEAD'}${parents.length === 0 ? ' (root-commit)' : ''} ${await objects.short(oid)}] ${subjectOf(commit)}`,
  );
  if (nameAndEmail(author) !== nameAndEmail(committer)) git.print(` Author: ${nameAndEmail(author)}`);
  if (showsDate) git.print(` Date: ${formatMoment(git, author)}`);
  if (parents.length < 2) await printChanges(repo, await objects.treeOf(parents[0]), tree, ['shortstat', 'summary']);
}
