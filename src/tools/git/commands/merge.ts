// git merge
import { Arguments } from '../arguments.js';
import { PLAIN } from '../colors.js';
import { printChanges } from '../diff/printer.js';
import { fatal, GitError, unsupported } from '../errors.js';
import { ancestors, independent, mergeBases, newestFirst } from '../history/ancestry.js';
import { checkCanCommit, reviewMessage } from '../history/committing.js';
import { identity, nameAndEmail } from '../history/identity.js';
import { CommitView } from '../history/pretty.js';
import { expandPrevious, findCommit, refNamed } from '../history/revisions.js';
import { askHook, runHook } from '../hooks.js';
import {
  checkStrategyName,
  commonFiles,
  conflictNote,
  mergeIntoWorktree,
  parseStrategy,
  requireNothingStaged,
  requireResolved,
  unwindTo,
} from '../merge/integrate.js';
import { endAutostash, setAside } from '../merge/shelf.js';
import { type MergeResult, mergeTrees } from '../merge/trees.js';
import { addTrailer, EDITING_HELP, givenMessage } from '../message.js';
import { upstreamOf } from '../remote/tracking.js';
import { HEADS, plainName, REMOTES, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { switchFiles, WouldLoseWork } from '../worktree/checkout.js';
import { commit } from './commit.js';

export const MERGE_OPTIONS = `ff ff-only squash commit e|edit stat n q|quiet v|verbose s|strategy= X|strategy-option= signoff autostash
  allow-unrelated-histories no-verify no-gpg-sign`;

export interface Incoming {
  oid: string;
  /** What conflict markers call it. */
  label: string;
  /** As `branch 'topic'`, for the message. */
  title: string;
  /** The message of an annotated tag. */
  note?: string;
}

/** Refuses to start while a merge or cherry-pick is unfinished. */
export async function requireNoMerge(repo: Repository, doing: string): Promise<void> {
  await requireResolved(repo, doing);
  for (const [file, what] of [
    ['MERGE_HEAD', 'merge'],
    ['CHERRY_PICK_HEAD', 'cherry-pick'],
  ]) {
    if (repo.hasState(file))
      throw fatal(
        `You have not concluded your ${what} (${file} exists).\nPlease, commit your changes before you merge.`,
      );
  }
}

async function incomingNamed(repo: Repository, typed: string): Promise<Incoming> {
  const label = expandPrevious(repo, typed);
  const found = await findCommit(repo, label);
  if (!found) throw new GitError(`merge: ${typed} - not something we can merge`, 1);
  const ref = refNamed(repo, label) ?? '';
  const name = label.includes('@{') ? plainName(ref) || label : label;
  const [, stem, steps] = /^(.*?)(\^+|~\d*)$/.exec(label) ?? [];
  let title = `${ref.startsWith(HEADS) ? 'branch' : ref.startsWith(TAGS) ? 'tag' : ref.startsWith(REMOTES) ? 'remote-tracking branch' : 'commit'} '${name}'`;
  if (stem && repo.refs.read(HEADS + stem)) title = `branch '${stem}'${steps === '~0' ? '' : ' (early part)'}`;
  if (label === 'FETCH_HEAD') title = repo.readState(label)?.split('\n')[0].split('\t')[2] ?? title;
  const target = repo.refs.read(ref);
  const note =
    ref.startsWith(TAGS) && target && target !== found.oid ? (await repo.objects.tag(target)).message : undefined;
  return { oid: found.oid, label: label === 'FETCH_HEAD' ? found.oid : name, title, note };
}

function defaultMessage({ refs }: Repository, heads: Incoming[]): string {
  const kinds = new Map<string, string[]>();
  for (const { title } of heads) {
    const [, kind = '', name = title] = /^([a-z- ]+) ('.*)$/.exec(title) ?? [];
    kinds.set(kind, [...(kinds.get(kind) ?? []), name]);
  }
  const phrases = [...kinds].map(([kind, names]) =>
    names.length === 1
      ? `${kind} ${names[0]}`.trim()
      : `${kind}${kind.endsWith('h') ? 'es' : 's'} ${names.slice(0, -1).join(', ')} and ${names.at(-1)}`,
  );
  const branch = refs.branch ?? 'HEAD';
  return `Merge ${phrases.join(', ')}${/^(main|master)$/.test(branch) ? '' : ` into ${branch}`}\n${heads.map(({ note }) => (note ? `\n${note}` : '')).join('')}`;
}

async function prepareSquash(repo: Repository, head: string, heads: Incoming[]): Promise<void> {
  const view = new CommitView(repo, new Arguments('pretty=', ['--pretty=medium']), PLAIN, true);
  let text = 'Squashed commit of the following:\n';
  for await (const each of newestFirst(
    repo.objects,
    heads.map(({ oid }) => oid),
    await ancestors(repo.objects, [head]),
  )) {
    text += `\n${await view.text({ commit: each, parents: each.parents })}`;
  }
  repo.writeState('SQUASH_MSG', text);
  repo.git.print('Squash commit -- not updating HEAD');
}

async function conclude(repo: Repository, args: Arguments, old: string, now: string): Promise<number> {
  const showsStat = !args.has('quiet', 'n') && (args.flag('stat') ?? repo.config.boolean('merge.stat') ?? true);
  if (showsStat)
    await printChanges(repo, await repo.objects.treeOf(old), await repo.objects.treeOf(now), ['stat', 'summary']);
  await runHook(repo, 'post-merge', [args.has('squash') ? '1' : '0']);
  return 0;
}

async function mergeFiles(repo: Repository, args: Arguments, head: string, heads: Incoming[]): Promise<MergeResult> {
  const { objects } = repo;
  await requireNothingStaged(repo);
  const ours = await objects.filesOf(head);
  if (args.value('strategy') === 'ours') return { files: ours, conflicts: new Map(), messages: [] };
  const strategy = parseStrategy(args.values('strategy-option'));
  let files = ours;
  for (const [at, { oid, label }] of heads.entries()) {
    const bases = await mergeBases(objects, oid, [head, ...heads.slice(0, at).map((each) => each.oid)]);
    const name =
      bases.length === 1
        ? await objects.short(bases[0])
        : bases.length === 0
          ? 'empty tree'
          : 'merged common ancestors';
    const options = { ...strategy, labels: { base: name, ours: 'HEAD', theirs: label } };
    const [base, theirs] = [await commonFiles(repo, bases), await objects.filesOf(oid)];
    if (heads.length === 1) return mergeIntoWorktree(repo, base, theirs, options);
    repo.git.print(`Trying simple merge with ${label}`);
    const result = await mergeTrees(repo, [base, files, theirs], options);
    if (result.conflicts.size > 0)
      throw new WouldLoseWork('Automated merge did not work.\nShould not be doing an octopus.', 2);
    ({ files } = result);
  }
  await switchFiles(repo, ours, files, 'merge');
  await repo.worktree.saveIndex();
  return { files, conflicts: new Map(), messages: [] };
}

async function mergeForReal(
  repo: Repository,
  args: Arguments,
  head: string,
  heads: Incoming[],
  action: string,
): Promise<number> {
  const { git, objects, refs } = repo;
  checkCanCommit(repo, args.has('no-gpg-sign') ? false : undefined);
  const strategy = args.value('strategy') ?? (heads.length > 1 ? 'octopus' : 'ort');
  const given = await givenMessage(git, args);
  const result = await mergeFiles(repo, args, head, heads).catch((error: unknown) => {
    throw error instanceof WouldLoseWork
      ? new GitError(`${error.message}\nMerge with strategy ${strategy} failed.`, 2)
      : error;
  });
  for (const message of result.messages) git.print(message);
  let draft = given ?? defaultMessage(repo, heads);
  if (args.has('signoff')) draft = addTrailer(draft, `Signed-off-by: ${nameAndEmail(identity(repo, 'committer'))}`);
  const isClean = result.conflicts.size === 0;
  if (args.has('squash')) await prepareSquash(repo, head, heads);
  else {
    repo.writeState('MERGE_HEAD', heads.map(({ oid }) => `${oid}\n`).join(''));
    repo.writeState('MERGE_MODE', args.flag('ff') === false ? 'no-ff' : '');
  }
  if (!args.has('squash') || !isClean)
    repo.writeState('MERGE_MSG', (args.has('squash') ? '' : draft) + conflictNote(result));
  if (!isClean) git.print('Automatic merge failed; fix conflicts and then commit the result.');
  else if (args.has('squash') || args.flag('commit') === false)
    git.tell('Automatic merge went well; stopped before committing as requested');
  if (!isClean || args.has('squash') || args.flag('commit') === false) return Number(!isClean);

  const isAtTerminal = git.ctx.stdin.isTTY && git.ctx.stdout.isTTY && git.env.GIT_MERGE_AUTOEDIT !== 'no';
  const help = (args.flag('edit') ?? (isAtTerminal && given === undefined)) ? EDITING_HELP : undefined;
  let message: string;
  try {
    if (!args.has('no-verify')) await askHook(repo, 'pre-merge-commit');
    message = await reviewMessage(repo, draft, { help, source: ['merge'], skipsHooks: args.has('no-verify') });
  } catch (error) {
    if (error instanceof GitError)
      error.message = `${error.message}\nNot committing merge; use 'git commit' to complete the merge.`.trimStart();
    throw error;
  }
  const parents = [head, ...heads.map(({ oid }) => oid)];
  const made = await objects.writeCommit({
    tree: await objects.writeTree(result.files),
    parents,
    author: identity(repo, 'author'),
    committer: identity(repo, 'committer'),
    message,
  });
  const outcome = `Merge made by the '${strategy}' strategy.`;
  refs.update('HEAD', made.oid, `${action}: ${outcome}`);
  repo.clearMergeState();
  if (!args.has('quiet')) git.print(outcome);
  return conclude(repo, args, head, made.oid);
}

async function fastForward(
  repo: Repository,
  args: Arguments,
  head: string,
  target: Incoming,
  action: string,
): Promise<number> {
  const { git, objects } = repo;
  const say = (line: string): void => (args.has('quiet') ? undefined : git.print(line));
  say(`Updating ${await objects.short(head)}..${await objects.short(target.oid)}`);
  await switchFiles(repo, await objects.filesOf(head), await objects.filesOf(target.oid), 'merge');
  await repo.worktree.saveIndex();
  const outcome = `Fast-forward${args.has('message', 'file') ? ' (no commit created; -m option ignored)' : ''}`;
  say(outcome);
  if (args.has('squash')) await prepareSquash(repo, head, [target]);
  else repo.refs.update('HEAD', target.oid, `${action}: ${outcome}`);
  return conclude(repo, args, head, target.oid);
}

/** `forwarding` is `only`, `false` or `true`, for when the options do not say. */
export async function mergeHeads(
  repo: Repository,
  args: Arguments,
  named: Incoming[],
  action: string,
  forwarding = repo.config.get('merge.ff'),
): Promise<number> {
  const { git, objects, refs, config } = repo;
  const { head } = refs;
  checkStrategyName(args, 'ours', ...(named.length > 1 ? ['octopus'] : []));
  parseStrategy(args.values('strategy-option'));
  const chosen = args.last('ff', 'ff-only');
  const policy = !chosen ? forwarding : chosen.name === 'ff-only' ? 'only' : String(!chosen.negated);
  if (args.has('squash') && chosen?.negated) throw fatal("options '--squash' and '--no-ff.' cannot be used together");
  if (!head) {
    if (named.length > 1 || args.has('squash')) throw unsupported('such a merge into an empty branch');
    await switchFiles(repo, new Map(), await objects.filesOf(named[0].oid), 'merge');
    await repo.worktree.saveIndex();
    refs.update('HEAD', named[0].oid, 'initial pull');
    return 0;
  }
  const tips = await independent(objects, [head, ...named.map(({ oid }) => oid)]);
  const heads = named.filter(({ oid }) => oid !== head && tips.includes(oid));
  repo.writeState('ORIG_HEAD', `${head}\n`);
  if (heads.length === 0) {
    if (!args.has('quiet')) git.print(`Already up to date.${args.has('squash') ? ' (nothing to squash)' : ''}`);
    return 0;
  }
  const isAhead = heads.length === 1 && !tips.includes(head);
  const isRelated =
    isAhead ||
    (
      await mergeBases(
        objects,
        head,
        heads.map(({ oid }) => oid),
      )
    ).length > 0;
  if (!isRelated && !args.has('allow-unrelated-histories')) throw fatal('refusing to merge unrelated histories');
  if (policy === 'only' && !isAhead) throw fatal('Not possible to fast-forward, aborting.');
  const stash = (args.flag('autostash') ?? config.boolean('merge.autoStash')) ? await setAside(repo) : undefined;
  if (stash) repo.writeState('MERGE_AUTOSTASH', `${stash}\n`);
  const merging =
    isAhead && policy !== 'false'
      ? fastForward(repo, args, head, heads[0], action)
      : mergeForReal(repo, args, head, heads, action);
  const outcome = await merging.catch((error: unknown) => (error instanceof GitError ? error : Promise.reject(error)));
  if (!repo.hasState('MERGE_HEAD')) await endAutostash(repo, (await repo.worktree.index()).conflicts.size === 0);
  if (outcome instanceof GitError) throw outcome;
  return outcome;
}

async function leaveMerge(repo: Repository, args: Arguments, how: string): Promise<number | void> {
  if (args.operands.length > 0 || args.given.length > 1) throw args.misuse(`--${how} expects no arguments`);
  if (how !== 'quit' && !repo.hasState('MERGE_HEAD'))
    throw fatal(`There is no merge ${how === 'abort' ? 'to abort' : 'in progress'} (MERGE_HEAD missing).`);
  if (how === 'continue') return commit.run(repo, new Arguments('', []));
  if (how === 'abort') {
    await unwindTo(repo, repo.refs.head);
    repo.refs.update('HEAD', repo.refs.head!, 'reset: moving to HEAD');
  }
  repo.clearMergeState();
  return endAutostash(repo, how === 'abort');
}

export const merge: Subcommand = {
  usage: 'git merge [<options>] [<commit>...]\n   or: git merge (--abort | --continue | --quit)',
  options: `${MERGE_OPTIONS} m|message= F|file= abort continue quit`,
  writes: true,
  async run(repo, args) {
    const how = args.which('abort', 'continue', 'quit');
    if (how) return leaveMerge(repo, args, how);
    await requireNoMerge(repo, 'Merging');
    const upstream = upstreamOf(repo, repo.refs.branch ?? '');
    if (args.operands.length === 0 && !upstream) throw fatal('No remote for the current branch.');
    const names = args.operands.length > 0 ? args.operands : [upstream!];
    const heads: Incoming[] = [];
    for (const name of names) heads.push(await incomingNamed(repo, name));
    return mergeHeads(repo, args, heads, `merge ${heads.map(({ label }) => label).join(' ')}`);
  },
};
