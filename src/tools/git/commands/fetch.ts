// git fetch, pull and ls-remote
import { Arguments } from '../arguments.js';
import { fatal, GitError, unsupported } from '../errors.js';
import { isAncestor } from '../history/ancestry.js';
import { connect, defaultRemote } from '../remote/connect.js';
import {
  download,
  followTags,
  judge,
  kindOf,
  matchRefspecs,
  type Outcome,
  staleRefs,
  type Wanted,
} from '../remote/fetching.js';
import { parseRefspec } from '../remote/refspec.js';
import { fetchRefspecs, trackingRef } from '../remote/tracking.js';
import type { Transport } from '../remote/transport.js';
import { parseBoolean } from '../store/config.js';
import { locate, openRepository } from '../store/discover.js';
import { HEADS, plainName, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { InRepository, Subcommand } from '../subcommand.js';
import { compileWildcard } from '../worktree/wildcard.js';
import { type Incoming, MERGE_OPTIONS, mergeHeads, requireNoMerge } from './merge.js';
import { forkPoint, requireCleanTree, startRebase } from './rebase.js';

const FETCH_OPTIONS = 'all p|prune t|tags f|force depth= unshallow q|quiet v|verbose progress no-recurse-submodules';
const ALL_HISTORY = 0x7fffffff;

const HOW_TO_RECONCILE = `You have divergent branches and need to specify how to reconcile them.
You can do so by running one of the following commands sometime before
your next pull:

  git config pull.rebase false  # merge
  git config pull.rebase true   # rebase
  git config pull.ff only       # fast-forward only

You can replace "git config" with "git config --global" to set a default
preference for all repositories. You can also pass --rebase, --no-rebase,
or --ff-only on the command line to override the configured default per
invocation.`;

export function depthOf(args: Arguments): number | undefined {
  const depth = args.has('unshallow') ? ALL_HISTORY : args.number('depth');
  if (depth !== undefined && depth < 1) throw fatal(`depth ${depth} is not a positive number`);
  return depth;
}

function chooseRefs(repo: Repository, transport: Transport, remote: string, words: string[]): Wanted[] {
  const { config, refs } = repo;
  const configured = fetchRefspecs(repo, remote);
  if (words.length > 0 || configured.length === 0) {
    const typed = words.flatMap((word, at) =>
      word === 'tag' ? [] : words[at - 1] === 'tag' ? `${TAGS}${word}:${TAGS}${word}` : word,
    );
    const fallback =
      config.get(`branch.${refs.branch}.remote`) === remote ? config.get(`branch.${refs.branch}.merge`) : undefined;
    const named = matchRefspecs(
      transport,
      (words.length > 0 ? typed : [fallback ?? 'HEAD']).map(parseRefspec),
      'merge',
    );
    // The mirrors of the named refs are brought up to date on the way.
    const mirrors = named.map(({ name, oid }) => ({
      name,
      oid,
      local: remote === '.' ? undefined : trackingRef(repo, remote, name),
      isForced: true,
    }));
    return [...named, ...mirrors.filter(({ local }) => local && !named.some((each) => each.local === local))];
  }
  const merged = config.get(`branch.${refs.branch}.remote`) === remote ? config.all(`branch.${refs.branch}.merge`) : [];
  const all = matchRefspecs(transport, configured, 'listed');
  const unmirrored = merged
    .filter((name) => transport.refs.has(name) && !all.some((each) => each.name === name))
    .map((name) => ({ name, oid: transport.refs.get(name)! }));
  return [...all, ...unmirrored].map(
    (each): Wanted => ({ ...each, role: merged.includes(each.name) ? 'merge' : 'listed' }),
  );
}

function report({ git, objects }: Repository, url: string, outcomes: Outcome[]): void {
  const fits = ({ from, to }: Outcome): boolean =>
    from !== 'HEAD' && to !== 'FETCH_HEAD' && 25 + from.length + to.length < 80;
  const width = outcomes.filter(fits).reduce((most, { from }) => Math.max(most, from.length), 10);
  if (outcomes.length > 0) git.tell(`From ${url}`);
  for (const { mark, summary, from, to, note } of outcomes) {
    git.tell(
      ` ${mark} ${summary.padEnd(2 * objects.shortLength + 3)} ${from.padEnd(width)} -> ${to}${note ? `  (${note})` : ''}`,
    );
  }
}

/** Gives what a pull would merge. It throws, after storing the others, if a ref was rejected. */
export async function fetchFrom(
  repo: Repository,
  args: Arguments,
  remote: string,
  words: string[],
  action: string,
): Promise<Incoming[]> {
  const { git, config, refs, objects } = repo;
  if (args.has('unshallow') && objects.shallow.size === 0)
    throw fatal('--unshallow on a complete repository does not make sense');
  const transport = await connect(git, repo, remote);
  const tags = args.flag('tags') ?? { '--tags': true, '--no-tags': false }[config.get(`remote.${remote}.tagOpt`) ?? ''];
  const wanted = chooseRefs(repo, transport, remote, words);
  const followsTags = tags === undefined && wanted.some(({ local, role }) => local && role);
  if (tags)
    wanted.push(
      ...matchRefspecs(transport, [parseRefspec(`${TAGS}*:${TAGS}*`)], 'listed').filter(
        ({ local }) => !wanted.some((each) => each.local === local),
      ),
    );
  for (const { local } of wanted) {
    const holder = local?.startsWith(HEADS) && repo.checkedOutAt(local);
    if (holder) throw fatal(`refusing to fetch into branch '${local}' checked out at '${holder}'`);
  }
  await download(repo, transport, wanted, depthOf(args));
  if (followsTags) wanted.push(...(await followTags(repo, transport, wanted)));

  const prunes = args.flag('prune') ?? config.boolean(`remote.${remote}.prune`) ?? config.boolean('fetch.prune');
  const stale = prunes
    ? staleRefs(repo, transport, words.length > 0 ? words.map(parseRefspec) : fetchRefspecs(repo, remote))
    : [];
  const outcomes: Outcome[] = stale.map((name) => ({
    mark: '-',
    summary: '[deleted]',
    from: '(none)',
    to: plainName(name),
  }));
  if (!args.has('dry-run')) for (const name of stale) refs.delete(name);
  const url = transport.url.replace(/\/*$/, '').replace(/(?<=.)\.git$/, '');
  const titleOf = ({ name }: Wanted): string =>
    name === 'HEAD' ? url : `${kindOf(name)} '${plainName(name)}' of ${url}`.trimStart();
  let fetchHead = '';
  for (const each of (['merge', 'listed', undefined] as const).flatMap((role) =>
    wanted.filter((ref) => ref.role === role),
  )) {
    const outcome = await judge(repo, { ...each, isForced: each.isForced || args.has('force') });
    if (outcome.reason && each.local && !args.has('dry-run'))
      refs.update(each.local, each.oid, `${action}: ${outcome.reason}`);
    if (outcome.mark !== '=' || args.has('verbose')) outcomes.push(outcome);
    if (each.role) fetchHead += `${each.oid}\t${each.role === 'merge' ? '' : 'not-for-merge'}\t${titleOf(each)}\n`;
  }
  if (!args.has('dry-run')) repo.writeState('FETCH_HEAD', fetchHead);
  if (!args.has('quiet')) report(repo, url, outcomes);
  if (outcomes.some(({ mark }) => mark === '!')) throw new GitError('', 1);
  const merged = wanted.filter(({ role }) => role === 'merge');
  return Promise.all(
    merged.map(async (each) => ({
      oid: (await objects.peel(each.oid)).oid,
      label: each.oid,
      title: titleOf(each).replace(/ of \.$/, ''),
    })),
  );
}

async function fetchAsAsked(repo: Repository, args: Arguments, action: string): Promise<Incoming[]> {
  const [remote = defaultRemote(repo), ...words] = args.operands;
  const remotes = repo.config.subsections('remote');
  if (!args.has('all'))
    return args.operands.length === 0 && remote === 'origin' && !remotes.includes(remote)
      ? []
      : fetchFrom(repo, args, remote, words, action);
  if (args.operands.length > 0) throw fatal('fetch --all does not take a repository argument');
  const heads: Incoming[] = [];
  for (const name of remotes) {
    if (remotes.length > 1 && !args.has('quiet')) repo.git.print(`Fetching ${name}`);
    heads.push(...(await fetchFrom(repo, args, name, [], action)));
  }
  return heads;
}

const asTyped = ({ git }: Repository, name: string): string =>
  git.ctx.args
    .slice(git.ctx.args.indexOf(name))
    .join(' ')
    .replace(/(?<=\/\/)[^/]*@/g, '');

export const fetch: InRepository = {
  usage: 'git fetch [<options>] [<repository> [<refspec>...]]',
  options: `${FETCH_OPTIONS} dry-run`,
  writes: true,
  async run(repo, args) {
    await fetchAsAsked(repo, args, asTyped(repo, 'fetch'));
  },
};

function nothingToMerge({ refs, config }: Repository, args: Arguments, rebases: boolean): GitError {
  const { branch } = refs;
  const merge = config.get(`branch.${branch}.merge`);
  if (merge && args.operands.length === 0)
    return new GitError(
      `Your configuration specifies to merge with the ref '${merge}'\nfrom the remote, but no such ref was fetched.`,
      1,
    );
  const opening = branch
    ? 'There is no tracking information for the current branch.'
    : 'You are not currently on a branch.';
  const remotes = config.subsections('remote');
  const remedy = branch
    ? `If you wish to set tracking information for this branch you can do so with:\n\n    git branch --set-upstream-to=${remotes.length === 1 ? remotes[0] : '<remote>'}/<branch> ${branch}\n`
    : '';
  return new GitError(
    `${opening}\nPlease specify which branch you want to ${rebases ? 'rebase against' : 'merge with'}.\nSee git-pull(1) for details.\n\n    git pull <remote> <branch>\n${remedy && `\n${remedy}`}`,
    1,
  );
}

export const pull: Subcommand = {
  usage: 'git pull [<options>] [<repository> [<refspec>...]]',
  options: `${FETCH_OPTIONS} ${MERGE_OPTIONS} r|rebase=?`,
  writes: true,
  async run(repo, args) {
    const { git, config, refs, objects } = repo;
    const given = args.last('rebase');
    const setting = given
      ? (given.value ?? String(!given.negated))
      : (config.get(`branch.${refs.branch}.rebase`) ?? config.get('pull.rebase'));
    const rebases = setting !== undefined && parseBoolean(setting);
    if (rebases === undefined) throw unsupported(`rebase=${setting}`);
    await requireNoMerge(repo, 'Pulling');
    const { head } = refs;
    const stashes = args.flag('autostash') ?? (rebases && config.boolean('rebase.autoStash'));
    if (rebases && head && !stashes) await requireCleanTree(repo, 'pull with rebase', 128);
    const [remote = defaultRemote(repo), typed] = args.operands;
    const followed = typed ? HEADS + typed.replace(HEADS, '') : config.get(`branch.${refs.branch}.merge`);
    const forks = rebases && followed ? await forkPoint(repo, trackingRef(repo, remote, followed), head) : [];
    const action = asTyped(repo, 'pull');
    const heads = await fetchAsAsked(repo, args, action).catch((error: unknown) => {
      throw error instanceof GitError ? new GitError(error.message, 1) : error;
    });
    if (heads.length === 0) throw nothingToMerge(repo, args, rebases);
    const [{ oid }] = heads;
    const isBehind = !head || (await isAncestor(objects, head, oid));
    const hasDiverged = head && !isBehind && !(await isAncestor(objects, oid, head));
    const forwarding = given && config.get('pull.ff') === 'only' ? undefined : config.get('pull.ff');
    if (hasDiverged && (args.has('ff-only') || (forwarding === 'only' && !args.last('ff'))))
      throw fatal('Not possible to fast-forward, aborting.');
    if (hasDiverged && setting === undefined && !forwarding && !args.last('ff')) {
      git.advise('diverging', HOW_TO_RECONCILE);
      throw fatal('Need to specify how to reconcile divergent branches.');
    }
    if (!rebases) return mergeHeads(repo, args, heads, action, forwarding);
    if (heads.length > 1) throw fatal('Cannot rebase onto multiple branches.');
    if (!isBehind) return startRebase(repo, args, { upstream: [oid, ...forks], onto: oid, ontoName: oid, action });
    return mergeHeads(
      repo,
      new Arguments(MERGE_OPTIONS, [
        '--ff-only',
        ...(stashes ? ['--autostash'] : []),
        ...(args.has('quiet') ? ['-q'] : []),
      ]),
      heads,
      action,
    );
  },
};

export const lsRemote: Subcommand = {
  usage: 'git ls-remote [--heads] [--tags] [--refs] [--symref] [--exit-code] [<repository> [<patterns>...]]',
  options: 'h|heads t|tags refs symref exit-code q|quiet',
  async start(git, args) {
    const repo = (await locate(git)) && (await openRepository(git, false));
    const [remote = repo && defaultRemote(repo), ...words] = args.operands;
    if (!remote) throw fatal('No remote configured to list refs from.');
    const { refs, url, headTarget } = await connect(git, repo, remote);
    if (args.operands.length === 0 && !args.has('quiet')) git.tell(`From ${url}`);
    const patterns = words.map((word) => compileWildcard(`*/${word}`));
    const isOfKind = (name: string): boolean => !args.has('heads', 'tags') || args.has(name.split('/')[1]);
    const shown = [...refs].filter(
      ([name]) =>
        isOfKind(name) &&
        !(args.has('refs') && /^HEAD$|\^/.test(name)) &&
        (words.length === 0 || patterns.some((matches) => matches(`/${name}`))),
    );
    for (const [name, oid] of shown)
      git.print(
        `${name === 'HEAD' && headTarget && args.has('symref') ? `ref: ${headTarget}\tHEAD\n` : ''}${oid}\t${name}`,
      );
    return shown.length === 0 && args.has('exit-code') ? 2 : 0;
  },
};
