// git cherry-pick and revert. A series that stops is kept in `.git/sequencer`, as real git keeps it.
import { Arguments } from '../arguments.js';
import { failure, fatal, GitError } from '../errors.js';
import { briefly, checkCanCommit, commitToHead, printCommitSummary, reviewMessage } from '../history/committing.js';
import { identity, nameAndEmail } from '../history/identity.js';
import { parseRange, type Tip } from '../history/ranges.js';
import { expandPrevious, requireCommit } from '../history/revisions.js';
import { Walk } from '../history/walk.js';
import { runHook } from '../hooks.js';
import {
  checkStrategyName,
  conflictNote,
  parseStrategy,
  requireResolved,
  stagedPaths,
  unwindTo,
} from '../merge/integrate.js';
import { replay, replayName } from '../merge/replay.js';
import { addTrailer, EDITING_HELP } from '../message.js';
import { type Commit, firstLine } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { switchFiles, WouldLoseWork } from '../worktree/checkout.js';
import { formatLongStatus } from '../worktree/status-text.js';
import { readStatus } from '../worktree/status.js';
import { commit as commitCommand, PICK_IS_EMPTY } from './commit.js';

type Name = 'cherry-pick' | 'revert';

const OPTIONS =
  'n|no-commit e|edit s|signoff m|mainline= strategy= X|strategy-option= no-gpg-sign quiet continue abort skip quit';
const PICK_OPTIONS = `${OPTIONS} x|record-origin ff allow-empty keep-redundant-commits`;
const MARKERS = { 'cherry-pick': 'CHERRY_PICK_HEAD', revert: 'REVERT_HEAD' };

function parentOf({ oid, parents }: Commit, name: Name, mainline: number | undefined): string | undefined {
  if (parents.length > 1 && !mainline)
    throw failure(`commit ${oid} is a merge but no -m option was given.\nfatal: ${name} failed`, 128);
  if (mainline && mainline > Math.max(1, parents.length))
    throw failure(`commit ${oid} does not have parent ${mainline}\nfatal: ${name} failed`, 128);
  return parents[(mainline ?? 1) - 1];
}

function messageFor(repo: Repository, name: Name, args: Arguments, commit: Commit, parent: string | undefined): string {
  const reversal = commit.parents.length > 1 ? `, reversing\nchanges made to ${parent}` : '';
  let message =
    name === 'revert'
      ? `Revert "${firstLine(commit)}"\n\nThis reverts commit ${commit.oid}${reversal}.\n`
      : commit.message;
  if (args.has('record-origin')) message = addTrailer(message, `(cherry picked from commit ${commit.oid})`);
  return args.has('signoff')
    ? addTrailer(message, `Signed-off-by: ${nameAndEmail(identity(repo, 'committer'))}`)
    : message;
}

/** Throws if the series must stop here. */
async function pickOne(repo: Repository, name: Name, args: Arguments, commit: Commit): Promise<void> {
  const { git, refs, objects } = repo;
  const [{ head }, commits] = [refs, !args.has('no-commit')];
  const parent = parentOf(commit, name, args.number('mainline'));
  await requireResolved(repo, name === 'revert' ? 'Reverting' : 'Cherry-picking', `${name} failed`);
  if (commits && (await stagedPaths(repo)).length > 0) {
    throw new WouldLoseWork(
      `error: your local changes would be overwritten by ${name}.\nhint: commit your changes or stash them to proceed.`,
      128,
    );
  }
  if (args.has('ff') && commits && parent === head) {
    await switchFiles(repo, await objects.filesOf(head), await objects.filesOf(commit.oid), 'merge');
    await repo.worktree.saveIndex();
    return refs.update('HEAD', commit.oid, `${name}: fast-forward`);
  }
  const result = await replay(repo, commit, parent, parseStrategy(args.values('strategy-option')), name === 'revert');
  for (const line of result.messages) git.print(line);
  const [draft, isClean] = [messageFor(repo, name, args, commit, parent), result.conflicts.size === 0];
  repo.writeState('MERGE_MSG', draft + conflictNote(result));
  if (name === 'revert' ? !commits || !isClean : commits) repo.writeState(MARKERS[name], `${commit.oid}\n`);
  if (!isClean) {
    git.tell(`error: could not ${name === 'revert' ? name : 'apply'} ${await replayName(repo, commit)}`);
    const ways = `After resolving the conflicts, mark them with\n"git add/rm <pathspec>", then run\n"git ${name} --continue".\nYou can instead skip this commit with "git ${name} --skip".\nTo abort and get back to the state before "git ${name}",\nrun "git ${name} --abort".`;
    git.advise(
      'resolveConflict',
      commits
        ? ways
        : "after resolving the conflicts, mark the corrected paths\nwith 'git add <paths>' or 'git rm <paths>'",
    );
    throw new GitError('', 1);
  }
  if (!commits) return;
  const mayBeEmpty =
    args.has('keep-redundant-commits') || (args.has('allow-empty') && commit.tree === (await objects.treeOf(parent)));
  if (!mayBeEmpty && (await stagedPaths(repo)).length === 0) {
    git.write(await formatLongStatus(repo, await readStatus(repo)));
    throw new GitError(name === 'revert' ? '' : PICK_IS_EMPTY, 1);
  }
  const edits = args.flag('edit') ?? (name === 'revert' && git.ctx.stdin.isTTY && git.ctx.stdout.isTTY);
  const message = await reviewMessage(repo, draft, {
    help: edits ? EDITING_HELP : undefined,
    cleanup: edits ? 'strip' : 'verbatim',
    source: ['message'],
    skipsHooks: !edits,
    allowsEmpty: !edits,
  });
  const made = await commitToHead(repo, name, {
    message,
    parents: head ? [head] : [],
    author: name === 'revert' ? undefined : commit.author,
  });
  repo.clearMergeState();
  await runHook(repo, 'post-commit');
  await printCommitSummary(repo, made, name !== 'revert' || !edits);
}

async function pickSeries(repo: Repository, name: Name, args: Arguments, commits: Commit[]): Promise<void> {
  const lines = await Promise.all(
    commits.map(async ({ oid }) => `${name === 'revert' ? name : 'pick'} ${await briefly(repo, oid)}\n`),
  );
  for (const [at, commit] of commits.entries()) {
    if (repo.hasState('sequencer')) {
      repo.writeState('sequencer/todo', lines.slice(at).join(''));
      repo.writeState('sequencer/abort-safety', `${repo.refs.head}\n`);
    }
    try {
      await pickOne(repo, name, args, commit);
    } catch (error) {
      if (!(error instanceof WouldLoseWork)) throw error;
      // Nothing of this commit was applied, so it must not be passed over when the series goes on.
      if (repo.hasState('sequencer')) repo.writeState('sequencer/todo', lines[at] + lines.slice(at).join(''));
      if (repo.readState('sequencer/head')?.trim() === repo.refs.head && at === 0 && !args.has('continue'))
        repo.removeState('sequencer');
      throw new GitError(`${error.message}\nfatal: ${name} failed`, 128);
    }
  }
  repo.removeState('sequencer');
}

async function resume(repo: Repository, name: Name, how: string): Promise<number | void> {
  const { refs, git } = repo;
  const isStopped = Object.values(MARKERS).some((file) => repo.hasState(file));
  const todo = repo.readState('sequencer/todo')?.match(/^\w+ \w+/gm);
  if (how !== 'quit' && !isStopped && !todo)
    throw failure(`no ${how === 'skip' ? name : 'cherry-pick or revert'} in progress\nfatal: ${name} failed`, 128);
  if (how === 'abort') {
    const start = repo.readState('sequencer/head')?.trim() ?? refs.head;
    if (todo && repo.readState('sequencer/abort-safety')?.trim() !== refs.head)
      git.tell('warning: You seem to have moved HEAD. Not rewinding, check your HEAD!');
    else {
      await unwindTo(repo, start);
      if (start) refs.update('HEAD', start, `reset: moving to ${start}`);
    }
  }
  if (how === 'skip') await unwindTo(repo, refs.head);
  if (how === 'continue' && isStopped) {
    const status = await commitCommand.run(
      repo,
      new Arguments(commitCommand.options, git.ctx.stdin.isTTY ? [] : ['--no-edit', '--cleanup=strip']),
    );
    if (status) return status;
  }
  repo.clearMergeState();
  if (how === 'abort' || how === 'quit' || !todo) return repo.removeState('sequencer');
  const settings = repo.config
    .read(`${repo.gitDir}/sequencer/opts`, 'local')
    .filter(({ key }) => !key.endsWith('rerere-auto'));
  const words = settings.map(({ key, value }) =>
    key.replace(/^options\.(.*)/, value === 'true' ? '--$1' : value === 'false' ? '--no-$1' : `--$1=${value}`),
  );
  const commits = await Promise.all(todo.slice(1).map((line) => requireCommit(repo, line.split(' ')[1])));
  return pickSeries(
    repo,
    todo[0].startsWith('revert') ? 'revert' : 'cherry-pick',
    new Arguments(PICK_OPTIONS, [...words, '--continue']),
    commits,
  );
}

async function commitsNamed(repo: Repository, name: Name, words: string[]): Promise<Commit[]> {
  const tips: Tip[] = [];
  for (const word of words) {
    const found = await parseRange(repo, expandPrevious(repo, word));
    if (!found) throw fatal(`bad revision '${word}'`);
    tips.push(...found);
  }
  if (!tips.some(({ isExcluded }) => isExcluded))
    return Promise.all(tips.map(({ oid }) => requireCommit(repo, oid, `bad object ${oid}`)));
  const commits: Commit[] = [];
  for await (const { commit } of new Walk(repo, new Arguments('', []), tips).steps()) commits.push(commit);
  if (commits.length === 0) throw failure(`empty commit set passed\nfatal: ${name} failed`, 128);
  return name === 'revert' ? commits : commits.reverse();
}

const replaying = (name: Name, options: string): Subcommand => ({
  usage: `git ${name} [<options>] <commit>...\n   or: git ${name} (--continue | --skip | --abort | --quit)`,
  options,
  writes: true,
  async run(repo, args) {
    const how = args.which('continue', 'abort', 'skip', 'quit');
    if (how) return args.expect(0) && resume(repo, name, how);
    checkStrategyName(args);
    checkCanCommit(repo, args.has('no-gpg-sign', 'no-commit') ? false : undefined);
    const commits = await commitsNamed(repo, name, args.expect(1, Infinity));
    if (repo.hasState('sequencer'))
      throw failure(
        `${name} is already in progress\nhint: try "git ${name} (--continue | --abort | --quit)"\nfatal: ${name} failed`,
        128,
      );
    if (commits.length > 1) {
      repo.writeState('sequencer/head', `${repo.refs.head}\n`);
      for (const { name: option, value, negated } of args.given)
        repo.config.add(`options.${option}`, value ?? String(!negated), `${repo.gitDir}/sequencer/opts`);
    }
    return pickSeries(repo, name, args, commits);
  },
});

export const cherryPick = replaying('cherry-pick', PICK_OPTIONS);
export const revert = replaying('revert', OPTIONS);
