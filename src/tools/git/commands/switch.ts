// git switch, and the part of git checkout that moves HEAD
import type { Arguments } from '../arguments.js';
import { compareWorktree } from '../diff/pairs.js';
import { fatal, GitError } from '../errors.js';
import { ancestors, newestFirst } from '../history/ancestry.js';
import { checkNewBranch, planBranch } from '../history/branches.js';
import { briefly } from '../history/committing.js';
import { expandPrevious, findCommit, peelTo } from '../history/revisions.js';
import { runHook } from '../hooks.js';
import { plural } from '../quoting.js';
import { describeStanding, standingOf, trackingRef } from '../remote/tracking.js';
import { NO_OBJECT, sortedPaths } from '../store/formats.js';
import { HEADS, plainName } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { forceFiles, switchFiles } from '../worktree/checkout.js';

export interface Destination {
  /** A branch or a commit, as the user named it. */
  start?: string;
  /** A branch to make there. */
  created?: string;
  replaces?: boolean;
  /** The new branch has no history. With `empty` it has no files either. */
  orphan?: 'files' | 'empty';
}

const detachmentAdvice = (name: string): string => `Note: switching to '${name}'.

You are in 'detached HEAD' state. You can look around, make experimental
changes and commit them, and you can discard any commits you make in this
state without impacting any branches by switching back to a branch.

If you want to create a new branch to retain commits you create, you may
do so (now or later) by using -c with the switch command. Example:

  git switch -c <new-branch-name>

Or undo this operation with:

  git switch -

Turn off this advice by setting config variable advice.detachedHead to false
`;

/** The one remote branch that a name with no local branch stands for. */
export function guessRemoteBranch(repo: Repository, args: Arguments, name: string): string | undefined {
  if (args.flag('guess') === false || args.has('detach')) return undefined;
  const found = repo.config
    .subsections('remote')
    .flatMap((remote) => trackingRef(repo, remote, HEADS + name) ?? [])
    .filter((ref) => repo.refs.read(ref));
  if (found.length > 1) throw fatal(`'${name}' matched multiple (${found.length}) remote tracking branches`);
  return found[0];
}

async function warnOfLeaving(repo: Repository, old: string, next: string | undefined): Promise<void> {
  const { git, refs, objects } = repo;
  const tips = await Promise.all([...refs.list().values(), next].map((oid) => peelTo(repo, oid, 'commit')));
  const lost: string[] = [];
  for await (const { oid } of newestFirst(
    objects,
    [old],
    await ancestors(
      objects,
      tips.filter((oid) => oid !== undefined),
    ),
  ))
    lost.push(await briefly(repo, oid));
  if (lost.length === 0) return git.tell(`Previous HEAD position was ${await briefly(repo, old)}`);
  const lines =
    lost.length > 5
      ? [...lost.slice(0, 4).map((line) => `  ${line}`), ` ... and ${lost.length - 4} more.`]
      : lost.map((line) => `  ${line}`);
  git.tell(
    `Warning: you are leaving ${plural(lost.length, 'commit')} behind, not connected to\nany of your branches:\n\n${lines.join('\n')}\n`,
  );
  git.tell(
    `If you want to keep ${lost.length === 1 ? 'it' : 'them'} by creating a new branch, this may be a good time\nto do so with:\n\n git branch <new-branch-name> ${await objects.short(old)}\n`,
  );
}

async function moveFiles(repo: Repository, args: Arguments, target: string | undefined): Promise<void> {
  const { git, objects, worktree } = repo;
  const files = await objects.filesOf(target);
  const unmerged = sortedPaths((await worktree.index()).conflicts);
  if (args.has('force')) await forceFiles(repo, files);
  else if (unmerged.length > 0) {
    for (const path of unmerged) git.print(`${path}: needs merge`);
    throw new GitError('error: you need to resolve your current index first', 1);
  } else await switchFiles(repo, await objects.filesOf(repo.refs.head), files, 'checkout');
  await worktree.saveIndex();
  if (args.has('quiet', 'force')) return;
  for (const { status, path } of await compareWorktree(repo, undefined, files))
    git.print(`${status}\t${repo.quote(path)}`);
}

export async function switchTo(repo: Repository, args: Arguments, destination: Destination): Promise<number> {
  const { git, refs } = repo;
  const { head: old, branch: oldBranch } = refs;
  let { start, created } = destination;
  const { replaces = false, orphan } = destination;
  if (start && !created && args.has('track')) {
    created = /^(?:refs\/)?(?:remotes\/)?[^/]+\/(.+)/.exec(start)?.[1];
    if (!created) throw fatal('missing branch name; try -b');
  } else if (start && !created && !(await findCommit(repo, start))) {
    const guessed = guessRemoteBranch(repo, args, start);
    if (guessed) [created, start] = [start, guessed];
  }
  const isBranch = start !== undefined && !args.has('detach') && refs.read(HEADS + start) !== undefined;
  const target = !start
    ? orphan === 'empty'
      ? undefined
      : old
    : isBranch
      ? refs.read(HEADS + start)
      : (await findCommit(repo, start))?.oid;
  if (start && !target) throw fatal(`invalid reference: ${start}`);
  const staysPut = !created && !args.has('detach') && (!start || start === 'HEAD' || start === '@');
  if (!created && !target) throw fatal('You are on a branch yet to be born');
  const branch = created ?? (isBranch ? start : staysPut ? oldBranch : undefined);
  const existed = created !== undefined && refs.read(HEADS + created) !== undefined;
  if (created) checkNewBranch(repo, created, replaces, true);
  const holder = branch && branch !== oldBranch && repo.checkedOutAt(HEADS + branch);
  if (holder) throw fatal(`'${branch}' is already checked out at '${holder}'`);
  const create = created && !orphan ? planBranch(repo, args, created, start ?? 'HEAD') : undefined;

  if (start || !created || orphan || args.has('force')) await moveFiles(repo, args, target);
  const tell = (line: string): void => (args.has('quiet') ? undefined : git.tell(line));
  if (!args.has('quiet') && !oldBranch && old && old !== target) await warnOfLeaving(repo, old, target);
  if (target) create?.(target);
  const reason = `checkout: moving from ${oldBranch ?? old} to ${branch ?? start ?? 'HEAD'}`;
  if (branch && !staysPut) {
    refs.link('HEAD', HEADS + branch, reason);
    if (branch === oldBranch && old) tell(created ? `Reset branch '${branch}'` : `Already on '${branch}'`);
    else tell(`Switched to ${!created ? '' : existed ? 'and reset ' : 'a new '}branch '${branch}'`);
  } else if (target && !staysPut) {
    refs.update('HEAD', target, reason, true);
    if (oldBranch && !args.has('detach') && repo.config.boolean('advice.detachedHead') !== false)
      tell(detachmentAdvice(start ?? 'HEAD'));
    tell(`HEAD is now at ${await briefly(repo, target)}`);
  }
  if (repo.hasState('CHERRY_PICK_HEAD')) tell('warning: cancelling a cherry picking in progress');
  if (repo.hasState('REVERT_HEAD')) tell('warning: cancelling a revert in progress');
  repo.clearMergeState();
  const standing = !args.has('quiet') && (!created || existed) && (await standingOf(repo, branch));
  if (standing) git.print(describeStanding(repo, standing));
  return runHook(repo, 'post-checkout', [old ?? NO_OBJECT, target ?? NO_OBJECT, '1']);
}

const BUSY_STATES = [
  ['MERGE_HEAD', 'merging', 'merge'],
  ['rebase-merge', 'rebasing', 'rebase'],
  ['CHERRY_PICK_HEAD', 'cherry-picking', 'cherry-pick'],
  ['REVERT_HEAD', 'reverting', 'revert'],
];

export const switchBranch: Subcommand = {
  usage: 'git switch [<options>] [<branch>]',
  options: 'c|create= C|force-create= d|detach orphan= f|discard-changes|force q|quiet t|track=? guess',
  writes: true,
  async run(repo, args) {
    const { refs } = repo;
    const [start] = args.expect(0, 1).map((name) => expandPrevious(repo, name)) as [string?];
    const created = args.last('create', 'force-create', 'orphan')?.value;
    if (created === undefined && !start && !args.has('detach')) throw fatal('missing branch or commit argument');
    if (args.has('orphan') && start) throw fatal("'--orphan' cannot take <start-point>");
    const [, doing, command] = BUSY_STATES.find(([file]) => repo.hasState(file)) ?? [];
    if (doing)
      throw fatal(`cannot switch branch while ${doing}\nConsider "git ${command} --quit" or "git worktree add".`);
    if (
      start &&
      !created &&
      !args.has('detach', 'track') &&
      !refs.read(HEADS + start) &&
      (await findCommit(repo, start))
    ) {
      const ref = refs.expand(start) ?? '';
      const kind = ref.startsWith('refs/tags/') ? 'tag' : ref.startsWith('refs/remotes/') ? 'remote branch' : 'commit';
      throw fatal(
        `a branch is expected, got ${kind} '${plainName(start)}'\nhint: If you want to detach HEAD at the commit, try again with the --detach option.`,
      );
    }
    return switchTo(repo, args, {
      start,
      created,
      replaces: args.has('force-create'),
      orphan: args.has('orphan') ? 'empty' : undefined,
    });
  },
};
