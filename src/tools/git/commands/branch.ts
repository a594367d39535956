// git branch
import { displayWidth } from '../../../text/width.js';
import type { Arguments } from '../arguments.js';
import { failure, fatal, GitError } from '../errors.js';
import { isAncestor } from '../history/ancestry.js';
import { checkNewBranch, planBranch, upstreamFrom } from '../history/branches.js';
import {
  defaultToHead,
  formatRef,
  type ListedRef,
  LISTING_FILTERS,
  LISTING_OPTIONS,
  selectRefs,
} from '../history/ref-listing.js';
import { expandPrevious, requireCommit } from '../history/revisions.js';
import { setUpstream, standingOf, summarizeStanding, upstreamOf } from '../remote/tracking.js';
import { subjectOf } from '../store/formats.js';
import { HEADS, plainName, REMOTES } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { detachment } from '../worktree/status.js';
import { compileWildcard } from '../worktree/wildcard.js';

const ACTIONS = ['delete', 'D', 'move', 'M', 'copy', 'C', 'set-upstream-to', 'unset-upstream'];

const lists = (args: Arguments): boolean =>
  !args.has(...ACTIONS) && (args.operands.length === 0 || args.has('list', ...LISTING_FILTERS));

async function detachedLabel(repo: Repository): Promise<string> {
  const [rebasing, how] = [repo.readState('rebase-merge/head-name'), await detachment(repo)];
  return rebasing
    ? `(no branch, rebasing ${plainName(rebasing.trim())})`
    : how
      ? `(HEAD detached ${how})`
      : '(no branch)';
}

async function list(repo: Repository, args: Arguments): Promise<void> {
  const { git, refs, objects } = repo;
  const [withLocal, withRemote] = [args.has('all') || !args.has('remotes'), args.has('all', 'remotes')];
  const patterns = args.operands.map((pattern) => compileWildcard(pattern, false, args.has('ignore-case')));
  const all = [...(withLocal ? refs.list(HEADS) : []), ...(withRemote ? refs.list(REMOTES) : [])];
  const named = all.filter(([name]) => patterns.length === 0 || patterns.some((matches) => matches(plainName(name))));
  const detached: ListedRef[] =
    withLocal && refs.head && !refs.branch && patterns.length === 0 ? [['HEAD', refs.head]] : [];
  const shown = [
    ...(await selectRefs(repo, detached, args)),
    ...(await selectRefs(repo, named, args, repo.config.get('branch.sort'))),
  ];
  const labels = await Promise.all(
    shown.map(async ([name]) =>
      name === 'HEAD'
        ? detachedLabel(repo)
        : (withLocal && name.startsWith(REMOTES) ? 'remotes/' : '') + plainName(name),
    ),
  );
  const [paint, format, verbosity] = [git.painter('branch', args), args.value('format'), args.count('verbose')];
  const width = verbosity ? labels.reduce((most, label) => Math.max(most, displayWidth(label)), 0) : 0;
  git.page('branch');
  for (const [at, [name, oid]] of shown.entries()) {
    const mark = refs.follow('HEAD') === name ? '*' : name.startsWith(HEADS) && repo.checkedOutAt(name) ? '+' : ' ';
    const color = mark === '*' ? 'green' : mark === '+' ? 'cyan' : name.startsWith(REMOTES) ? 'red' : '';
    let line = `${mark} ${paint(color, labels[at] + ' '.repeat(Math.max(0, width - displayWidth(labels[at]))))}`;
    const target = refs.target(name);
    if (target) line += ` -> ${refs.shorten(target)}`;
    else if (verbosity) {
      const standing = name.startsWith(HEADS) ? await standingOf(repo, plainName(name)) : undefined;
      const note =
        standing &&
        [verbosity > 1 && paint('blue', standing.upstream), summarizeStanding(standing)].filter(Boolean).join(': ');
      const id = await objects.short(oid, args.flag('abbrev') === false ? 40 : args.number('abbrev'));
      line += ` ${id} ${note ? `[${note}] ` : ''}${subjectOf(await objects.commit(oid))}`;
    }
    git.print(format === undefined ? line : await formatRef(repo, [name, oid], args, format));
  }
}

async function remove(repo: Repository, args: Arguments, name: string): Promise<void> {
  const { git, refs, objects } = repo;
  const [ref, kind] = args.has('remotes') ? [REMOTES + name, 'remote-tracking branch'] : [HEADS + name, 'branch'];
  const [oid, holder] = [
    refs.read(ref),
    repo.checkedOutAt(ref) ?? (repo.readState('rebase-merge/head-name')?.trim() === ref ? repo.root : undefined),
  ];
  if (holder) throw failure(`Cannot delete branch '${name}' checked out at '${holder}'`);
  if (!oid) throw failure(`${kind} '${name}' not found.`);
  if (!args.has('D', 'force', 'remotes')) {
    const upstream = upstreamOf(repo, name);
    const reference = (upstream && refs.read(upstream)) ?? refs.head;
    const isMerged = !!reference && (await isAncestor(objects, oid, reference));
    if (refs.head && isMerged !== (await isAncestor(objects, oid, refs.head))) {
      const story = isMerged
        ? `deleting branch '${name}' that has been merged to\n         '${upstream}', but not yet merged`
        : `not deleting branch '${name}' that is not yet merged to\n         '${upstream}', even though it is merged`;
      git.tell(`warning: ${story} to HEAD.`);
    }
    if (!isMerged)
      throw failure(
        `The branch '${name}' is not fully merged.\nIf you are sure you want to delete it, run 'git branch -D ${name}'.`,
      );
  }
  const was = refs.target(ref) ?? (await objects.short(oid));
  refs.delete(ref);
  if (!args.has('remotes')) repo.config.renameSection(`branch.${name}`, undefined);
  if (!args.has('quiet')) git.print(`Deleted ${kind} ${name} (was ${was}).`);
}

function rename(repo: Repository, args: Arguments): void {
  const { refs, config } = repo;
  const copies = args.has('copy', 'C');
  if (args.operands.length === 0) throw fatal('branch name required');
  const [to, from = refs.branch] = args.expect(1, 2).toReversed() as [string, string?];
  if (!from) throw fatal(`cannot ${copies ? 'copy' : 'rename'} the current branch while not on any.`);
  const [oid, isCurrent, log] = [refs.read(HEADS + from), from === refs.branch, refs.log(HEADS + from)];
  if (!oid && (!isCurrent || copies)) throw fatal(`No branch named '${from}'.`);
  if (from === to) return;
  const holder = repo.checkedOutAt(HEADS + from);
  if (!copies && holder && !isCurrent) throw fatal(`branch '${from}' is checked out at '${holder}'`);
  const isNested = !copies && (to.startsWith(`${from}/`) || from.startsWith(`${to}/`));
  if (isNested) refs.delete(HEADS + from);
  try {
    checkNewBranch(repo, to, args.has('M', 'C', 'force'));
  } catch (error) {
    repo.git.journal.rollBack();
    throw error;
  }
  const reason = `Branch: ${copies ? 'copied' : 'renamed'} ${HEADS}${from} to ${HEADS}${to}`;
  if (!copies) refs.delete(HEADS + from);
  if (oid) {
    refs.delete(HEADS + to);
    refs.update(HEADS + to, oid, reason);
    refs.writeLog(HEADS + to, [...refs.log(HEADS + to).map((entry) => ({ ...entry, old: oid })), ...log]);
  }
  if (isCurrent && !copies) refs.link('HEAD', HEADS + to, reason);
  if (!copies) config.renameSection(`branch.${from}`, `branch.${to}`);
  for (const { key, value } of copies ? config.settings : []) {
    if (key.replace(/[^.]*$/, '') === `branch.${from}.`)
      config.set(`branch.${to}${key.slice(key.lastIndexOf('.'))}`, value ?? 'true');
  }
}

function changeUpstream(repo: Repository, args: Arguments): void {
  const [typed = 'HEAD'] = args.expect(0, 1);
  const name = typed === 'HEAD' ? repo.refs.branch : typed;
  if (!name) throw fatal('could not change the upstream of HEAD when it does not point to any branch.');
  const target = args.value('set-upstream-to');
  if (target === undefined) {
    if (!repo.config.get(`branch.${name}.merge`)) throw fatal(`Branch '${name}' has no upstream information`);
    for (const key of ['remote', 'merge']) repo.config.set(`branch.${name}.${key}`, undefined);
    return;
  }
  if (!repo.refs.read(HEADS + name)) throw fatal(`branch '${name}' does not exist`);
  const upstream = upstreamFrom(repo, target, true);
  if (!upstream) throw fatal(`the requested upstream branch '${target}' does not exist`);
  setUpstream(repo, name, upstream.remote, upstream.ref, args.has('quiet'));
}

export const branch: Subcommand = {
  usage:
    'git branch [<options>] [-r | -a] [--list <pattern>...]\n   or: git branch [-f] <name> [<start-point>]\n   or: git branch (-d | -D | -m | -M | -c | -C) <name>...',
  options: `${LISTING_OPTIONS} l|list a|all r|remotes v|verbose q|quiet f|force d|delete D m|move M c|copy C t|track=?
    u|set-upstream-to= unset-upstream show-current abbrev=? no-column`,
  rewrite: defaultToHead,
  writes: (args) => !lists(args),
  async run(repo, args) {
    const { git, refs } = repo;
    if (args.has('show-current')) return git.write(refs.branch ? `${refs.branch}\n` : '');
    if (lists(args)) return list(repo, args);
    if (args.has('move', 'M', 'copy', 'C')) return rename(repo, args);
    if (args.has('set-upstream-to', 'unset-upstream')) return changeUpstream(repo, args);
    if (args.has('delete', 'D')) {
      if (args.operands.length === 0) throw fatal('branch name required');
      let status = 0;
      for (const name of args.operands) {
        await remove(repo, args, expandPrevious(repo, name)).catch((error: unknown) => {
          if (!(error instanceof GitError)) throw error;
          git.tell(error.message);
          status = 1;
        });
      }
      return status;
    }
    if (args.has('all', 'remotes'))
      throw fatal(
        "The -a, and -r, options to 'git branch' do not take a branch name.\nDid you mean to use: -a|-r --list <pattern>?",
      );
    const [name, start = refs.branch ?? 'HEAD'] = args.expect(1, 2);
    checkNewBranch(repo, name, args.has('force'));
    const { oid } = await requireCommit(repo, start, `not a valid object name: '${start}'`);
    return planBranch(repo, args, name, start)(oid);
  },
};
