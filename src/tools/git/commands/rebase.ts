// git rebase: decides which commits go where, and leaves the work to merge/rebase-run.ts.
import { Arguments } from '../arguments.js';
import { compareTrees, compareWorktree } from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import { DIFF_OPTIONS } from '../diff/settings.js';
import { failure, fatal, GitError, unsupported } from '../errors.js';
import { ancestors, mergeBases, newestFirst } from '../history/ancestry.js';
import { checkCanCommit } from '../history/committing.js';
import { identity } from '../history/identity.js';
import { expandPrevious, refNamed, requireCommit } from '../history/revisions.js';
import { childrenFirst, type Step } from '../history/walk.js';
import { runHook } from '../hooks.js';
import { checkStrategyName, parseStrategy, stagedPaths } from '../merge/integrate.js';
import { formatSteps, parseSteps, Rebase, STATE, STEPS_LEFT } from '../merge/rebase-run.js';
import { bringBack, setAside } from '../merge/shelf.js';
import { editText } from '../message.js';
import { upstreamOf } from '../remote/tracking.js';
import { type Commit, sortedPaths, subjectOf } from '../store/formats.js';
import { HEADS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { WouldLoseWork } from '../worktree/checkout.js';

export interface RebasePlan {
  /** Commits that these lead to are left out. With none, `onto` only stands in for the start of history. */
  upstream: string[];
  onto: string;
  ontoName: string;
  /** The branch or commit to rebase, if not HEAD. */
  subject?: string;
  action?: string;
}

const STEP_HELP = `
# Each line is a step, and they run from top to bottom. A commit whose line you remove is dropped.
#
# p, pick COMMIT     keep it
# r, reword COMMIT   keep it, and edit its message
# e, edit COMMIT     keep it, and stop so that it can be amended
# s, squash COMMIT   join it to the one before, with both messages
# f, fixup COMMIT    join it to the one before, without its message
# d, drop COMMIT     leave it out
# x, exec COMMAND    run a shell command
# b, break           stop, until 'git rebase --continue'
#
# With no lines at all, the rebase is called off.
`;

/** `doing` is as in `rebase`. */
export async function requireCleanTree(repo: Repository, doing: string, status: number): Promise<void> {
  const unmerged = sortedPaths((await repo.worktree.index()).conflicts);
  for (const path of unmerged) repo.git.print(`${path}: needs merge`);
  const [unstaged, staged] = [
    unmerged.length + (await compareWorktree(repo)).length > 0,
    (await stagedPaths(repo)).length > 0,
  ];
  if (!unstaged && !staged) return;
  const first = `cannot ${doing}: ${unstaged ? 'You have unstaged' : 'Your index contains uncommitted'} changes.\n`;
  const second = unstaged && staged ? 'error: additionally, your index contains uncommitted changes.\n' : '';
  throw failure(`${first}${second}error: ${status === 1 ? 'P' : 'p'}lease commit or stash them.`, status);
}

/** The commits to pick, oldest first. One whose patch is already upstream is left out. */
async function commitsToPick(repo: Repository, args: Arguments, upstream: string[], tip: string): Promise<Commit[]> {
  const { objects, git } = repo;
  const only = async (tips: string[], others: string[]): Promise<Commit[]> => {
    const steps: Step[] = [];
    for await (const commit of newestFirst(objects, tips, await ancestors(objects, others)))
      steps.push({ commit, parents: commit.parents });
    return childrenFirst(steps)
      .map(({ commit }) => commit)
      .filter(({ parents }) => parents.length < 2);
  };
  const printer = new DiffPrinter(git, repo, new Arguments(DIFF_OPTIONS, ['--no-color', '--full-index']), ['patch']);
  const changesOf = async ({ parents, tree }: Commit): ReturnType<typeof compareTrees> =>
    compareTrees(objects, await objects.treeOf(parents[0]), tree);
  const pathsOf = async (commit: Commit): Promise<string> =>
    (await changesOf(commit)).map(({ path }) => path).join('\0');
  const patchOf = async (commit: Commit): Promise<string> => {
    let text = '';
    await printer.print(await changesOf(commit), (more) => (text += more));
    return text.replace(/^(index .*(?=\n--- )|@@ .*)/gm, '').replace(/[ \t\r]/g, '');
  };
  const theirs = args.has('reapply-cherry-picks') ? [] : await only(upstream, [tip]);
  const theirPaths: string[] = [];
  for (const commit of theirs) theirPaths.push(await pathsOf(commit));
  const picks: Commit[] = [];
  const all = (await only([tip], upstream)).reverse();
  for (const commit of all) {
    const paths = theirs.length > 0 ? await pathsOf(commit) : '';
    const rivals = await Promise.all(theirs.filter((_, at) => paths && theirPaths[at] === paths).map(patchOf));
    if (rivals.length === 0 || !rivals.includes(await patchOf(commit))) picks.push(commit);
    else if (!args.has('quiet'))
      git.tell(`warning: skipped previously applied commit ${await objects.short(commit.oid)}`);
  }
  if (picks.length < all.length) {
    git.advise(
      'skippedCherryPicks',
      'use --reapply-cherry-picks to include skipped commits\nDisable this message with "git config advice.skippedCherryPicks false"',
    );
  }
  return picks;
}

async function listSteps(repo: Repository, args: Arguments, commits: Commit[]): Promise<string> {
  const squashes = args.has('interactive') && (args.flag('autosquash') ?? repo.config.boolean('rebase.autoSquash'));
  const groups: { commit: Commit; lines: string }[] = [];
  for (const commit of commits) {
    const [, verb, wanted] = (squashes && /^(fixup|squash)! (?:(?:fixup|squash)! )*(.*)/.exec(subjectOf(commit))) || [];
    const group =
      verb &&
      (groups.find((each) => subjectOf(each.commit) === wanted) ??
        groups.find((each) => each.commit.oid.startsWith(wanted) || subjectOf(each.commit).startsWith(wanted)));
    const line = `${await repo.objects.short(commit.oid)} ${subjectOf(commit)}\n`;
    if (group) group.lines += `${verb} ${line}`;
    else groups.push({ commit, lines: `pick ${line}` });
  }
  return groups
    .map(
      ({ lines }) =>
        lines +
        args
          .values('exec')
          .map((command) => `exec ${command}\n`)
          .join(''),
    )
    .join('');
}

async function editSteps(repo: Repository, text: string): Promise<string> {
  const editor = repo.git.env.GIT_SEQUENCE_EDITOR ?? repo.config.get('sequence.editor');
  try {
    return await editText(repo, 'git-rebase-todo', text + STEP_HELP, editor);
  } finally {
    repo.removeState('git-rebase-todo');
  }
}

export async function startRebase(
  repo: Repository,
  args: Arguments,
  { upstream, onto, ontoName, subject, action = 'rebase' }: RebasePlan,
): Promise<void> {
  const { git, refs, objects, config } = repo;
  checkStrategyName(args);
  parseStrategy(args.values('strategy-option'));
  const branch = subject === undefined ? refs.branch : refs.read(HEADS + subject) && subject;
  const { oid: tip } = await requireCommit(
    repo,
    branch ? HEADS + branch : (subject ?? 'HEAD'),
    `no such branch/commit '${subject ?? 'HEAD'}'`,
  );
  const holder = branch && branch !== refs.branch && repo.checkedOutAt(HEADS + branch);
  if (holder) throw fatal(`'${branch}' is already checked out at '${holder}'`);
  const stashes = args.flag('autostash') ?? config.boolean('rebase.autoStash');
  if (!stashes) await requireCleanTree(repo, 'rebase', 1);
  const rebase = new Rebase(repo, action);

  const picks = await commitsToPick(repo, args, upstream, tip);
  const isInPlace =
    picks.length === 0
      ? tip === onto
      : picks.at(-1)?.oid === tip && picks.every(({ parents }, at) => parents[0] === (picks[at - 1]?.oid ?? onto));
  if (
    isInPlace &&
    !args.has('interactive', 'exec', 'force-rebase') &&
    (subject === undefined || branch === refs.branch)
  ) {
    return args.has('quiet')
      ? undefined
      : git.print(branch ? `Current branch ${branch} is up to date.` : 'HEAD is up to date.');
  }
  if (picks.length > 0) checkCanCommit(repo);
  if (!args.has('no-verify') && (await runHook(repo, 'pre-rebase', [ontoName, ...(subject ? [subject] : [])])) !== 0)
    throw fatal('The pre-rebase hook refused to rebase.');
  const listed = await listSteps(repo, args, picks);
  const steps = await parseSteps(repo, args.has('interactive') ? await editSteps(repo, listed || 'noop\n') : listed);
  if (args.has('interactive') && steps.length === 0) throw failure('nothing to do');
  const opening = steps.find(({ verb, commit }) => commit && verb !== 'drop')?.verb;
  if (opening === 'squash' || opening === 'fixup') throw failure(`cannot '${opening}' without a previous commit`);

  const stash = stashes ? await setAside(repo) : undefined;
  let [start, taken] = [onto, 0];
  // Commits that are already where they belong need not be checked out one by one.
  for (
    ;
    !args.has('force-rebase') && steps[taken]?.verb === 'pick' && steps[taken].commit?.parents[0] === start;
    taken++
  )
    start = steps[taken].commit!.oid;
  try {
    await rebase.moveTo(start, `${action} (start): checkout ${ontoName}`);
  } catch (error) {
    if (!(error instanceof WouldLoseWork)) throw error;
    await bringBack(repo, stash);
    throw new GitError(`${error.message}\nerror: could not detach HEAD`, 1);
  }
  const state = {
    'head-name': branch ? HEADS + branch : 'detached HEAD',
    onto: (await objects.commit(onto)).oid,
    'orig-head': tip,
    interactive: '',
    end: String(steps.length),
    autostash: stash,
    'squash-onto': upstream.length === 0 ? onto : undefined,
    quiet: args.has('quiet') ? '' : undefined,
    'no-ff': args.has('force-rebase') ? '' : undefined,
    strategy_opts:
      args
        .values('strategy-option')
        .map((word) => ` --${word}`)
        .join('') || undefined,
  };
  for (const [name, text] of Object.entries(state))
    if (text !== undefined) repo.writeState(`${STATE}/${name}`, `${text}\n`);
  repo.writeState(`${STATE}/done`, formatSteps(steps.slice(0, taken)));
  repo.writeState(STEPS_LEFT, formatSteps(steps.slice(taken)));
  repo.writeState('ORIG_HEAD', `${tip}\n`);
  return rebase.proceed();
}

/** Where the branch left its upstream, going by what the upstream has been. It matters once that is rewritten. */
export async function forkPoint(repo: Repository, ref: string | undefined, tip: string | undefined): Promise<string[]> {
  const past = ref ? repo.refs.log(ref).flatMap(({ old, oid }) => [oid, old]) : [];
  const present: string[] = [];
  for (const oid of new Set(past)) if (await repo.objects.has(oid)) present.push(oid);
  const bases = tip && present.length > 0 ? await mergeBases(repo.objects, tip, present) : [];
  return bases.length === 1 && present.includes(bases[0]) ? bases : [];
}

async function resume(repo: Repository, how: string): Promise<void> {
  if (!repo.hasState(STATE)) throw fatal('No rebase in progress?');
  const rebase = new Rebase(repo);
  if (how === 'edit-todo')
    return repo.writeState(
      STEPS_LEFT,
      formatSteps(await parseSteps(repo, await editSteps(repo, repo.readState(STEPS_LEFT) ?? ''))),
    );
  return how === 'continue' ? rebase.resume() : how === 'quit' ? rebase.close(false) : rebase.discard(how === 'abort');
}

export const rebase: Subcommand = {
  usage:
    'git rebase [-i] [<options>] [--onto <newbase>] [<upstream> [<branch>]]\n   or: git rebase (--continue | --abort | --skip | --quit | --edit-todo)',
  options: `onto= keep-base i|interactive x|exec= autosquash autostash q|quiet f|no-ff|force-rebase m|merge s|strategy= X|strategy-option=
    fork-point reapply-cherry-picks no-verify n|no-stat root continue abort skip quit edit-todo`,
  writes: true,
  async run(repo, args) {
    const { refs, objects } = repo;
    if (repo.hasState('rebase-apply')) throw unsupported('going on with a rebase or am that is kept in rebase-apply');
    const how = args.which('continue', 'abort', 'skip', 'quit', 'edit-todo');
    if (how) return args.expect(0) && resume(repo, how);
    if (repo.hasState(STATE))
      throw fatal(
        'It seems that there is already a rebase-merge directory, and\nI wonder if you are in the middle of another rebase.  If that is the\ncase, please try\n\tgit rebase (--continue | --abort | --skip)',
      );
    if (args.has('root') && !args.has('onto')) {
      // The first commit is picked onto an empty stand-in, which it then replaces.
      const nobody = identity(repo, 'committer', false);
      const { oid } = await objects.writeCommit({
        tree: await objects.writeTree([]),
        parents: [],
        author: nobody,
        committer: nobody,
        message: '',
      });
      return startRebase(repo, args, { upstream: [], onto: oid, ontoName: oid, subject: args.expect(0, 1)[0] });
    }
    const [typed, subject] = (args.has('root') ? [args.value('onto')!, ...args.expect(0, 1)] : args.expect(0, 2)).map(
      (name) => expandPrevious(repo, name),
    ) as (string | undefined)[];
    const name = typed ?? upstreamOf(repo, refs.branch ?? '');
    if (!name)
      throw new GitError(
        'There is no tracking information for the current branch.\nPlease specify which branch you want to rebase against.',
        1,
      );
    const { oid: upstream } = await requireCommit(repo, name, `invalid upstream '${name}'`);
    const { oid: tip } = await requireCommit(repo, subject ?? 'HEAD', `no such branch/commit '${subject ?? 'HEAD'}'`);
    const ontoName = args.value('onto') ?? name;
    const [base] = args.has('keep-base') ? await mergeBases(objects, upstream, [tip]) : [];
    const onto = base ?? (await requireCommit(repo, ontoName, `Does not point to a valid commit '${ontoName}'`)).oid;
    const forks =
      (args.flag('fork-point') ?? typed === undefined) ? await forkPoint(repo, refNamed(repo, name), tip) : [];
    return startRebase(repo, args, { upstream: [upstream, ...forks], onto, ontoName, subject });
  },
};
