// git log, show, reflog, shortlog and rev-list
import { compareBytewise } from '../../../text/bytes.js';
import type { Arguments } from '../arguments.js';
import { PLAIN } from '../colors.js';
import type { Pair } from '../diff/pairs.js';
import { DIFF_OPTIONS } from '../diff/settings.js';
import { fatal, unsupported } from '../errors.js';
import { formatMoment } from '../history/dates.js';
import { nameAndEmail, readMailmap } from '../history/identity.js';
import { LogPrinter } from '../history/log-printer.js';
import { CommitView, PRETTY_OPTIONS } from '../history/pretty.js';
import { splitOperands, type Tip } from '../history/ranges.js';
import { refNamed, unknownRevision } from '../history/revisions.js';
import { Walk, WALK_OPTIONS } from '../history/walk.js';
import { type Commit, subjectOf, SUBMODULE, TREE } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { InRepository, Subcommand } from '../subcommand.js';
import { Pathspec } from '../worktree/pathspec.js';

export const LOG_OPTIONS = `${DIFF_OPTIONS} ${WALK_OPTIONS} ${PRETTY_OPTIONS} m cc follow full-diff g|walk-reflogs`;

const quietAsNoPatch = (words: string[]): string[] =>
  words.map((word) => (/^(-q|--quiet)$/.test(word) ? '--no-patch' : word));

async function operandsOrHead(repo: Repository, args: Arguments): Promise<{ tips: Tip[]; paths: string[] }> {
  const { tips, paths } = await splitOperands(repo, args);
  if (tips.length > 0 || args.has('all', 'branches', 'tags', 'remotes')) return { tips, paths };
  const { head, branch } = repo.refs;
  if (!head) throw fatal(`your current branch '${branch}' does not have any commits yet`);
  return { tips: [{ name: 'HEAD', oid: head, isExcluded: false }], paths };
}

const markOf = (walk: Walk, args: Arguments, oid: string): string | undefined =>
  args.has('left-right') ? (walk.left.has(oid) ? '<' : '>') : undefined;

async function printHistory(
  repo: Repository,
  args: Arguments,
  printer: LogPrinter,
  tips: Tip[],
  paths: string[],
): Promise<void> {
  if (args.has('reverse') && args.has('graph'))
    throw fatal("options '--reverse' and '--graph' cannot be used together");
  if (args.has('follow') && paths.length !== 1) throw fatal('--follow requires exactly one pathspec');
  const pathspec = new Pathspec(repo, paths);
  const shownPaths = args.has('full-diff') ? undefined : pathspec;
  let followed = args.has('follow') ? pathspec : undefined;
  const known = new Map<string, Pair[]>();
  const hasChanges = async (commit: Commit): Promise<boolean> => {
    if (commit.parents.length > 1 && !args.has('first-parent')) return false;
    let pairs = await printer.changes(commit, commit.parents[0], followed ?? shownPaths);
    if (followed && pairs.length === 1 && pairs[0].status === 'A') {
      const [{ path }] = pairs;
      pairs = (await printer.changes(commit, commit.parents[0])).filter((pair) => pair.path === path);
      followed = Pathspec.only(repo, pairs[0]?.oldPath ?? path);
    }
    if (pairs.length > 0) known.set(commit.oid, pairs);
    return pairs.length > 0;
  };
  const walk = new Walk(repo, args, tips, followed ? undefined : pathspec);
  for await (const { commit, parents } of walk.steps(
    args.has('follow', 'S', 'G', 'diff-filter') ? hasChanges : undefined,
  )) {
    const isRewritten = paths.length > 0 && args.has('graph', 'parents');
    const entry = { commit, parents: isRewritten ? parents : commit.parents, mark: markOf(walk, args, commit.oid) };
    await printer.print(
      entry,
      shownPaths,
      parents.filter((oid) => walk.shown.has(oid)),
      known.get(commit.oid),
    );
    known.delete(commit.oid);
  }
}

export async function printReflog(repo: Repository, args: Arguments, name: string): Promise<void> {
  const filter = args.last(
    ...WALK_OPTIONS.match(/[a-z-]{2,}/g)!.filter((option) => !/^(max-count|skip|first-parent)$/.test(option)),
    'graph',
    'S',
    'G',
  );
  if (filter) throw unsupported(`--${filter.name} with a reflog`);
  const ref = refNamed(repo, name);
  if (!ref) throw unknownRevision(name);
  const printer = new LogPrinter(repo, args, []);
  const entries = [...repo.refs.log(ref).entries()].slice(args.number('skip')).slice(0, args.number('max-count'));
  for (const [nth, entry] of entries) {
    const commit = await repo.objects.commit(entry.oid);
    const when = args.has('date') ? formatMoment(repo.git, entry.who, args.value('date')) : nth;
    const reflog = { ...entry, selector: `${name}@{${when}}`, shortSelector: `${repo.refs.shorten(ref)}@{${when}}` };
    await printer.print({ commit, parents: commit.parents, reflog });
  }
}

export const log: InRepository = {
  usage: 'git log [<options>] [<revision-range>] [[--] <path>...]',
  options: LOG_OPTIONS,
  rewrite: quietAsNoPatch,
  async run(repo, args) {
    const { tips, paths } = await operandsOrHead(repo, args);
    repo.git.page('log');
    if (args.has('walk-reflogs')) return printReflog(repo, args, args.expect(0, 1)[0] ?? 'HEAD');
    return printHistory(repo, args, new LogPrinter(repo, args, []), tips, paths);
  },
};

export const reflog: Subcommand = {
  usage: 'git reflog [show] [<log-options>] [<ref>]',
  options: LOG_OPTIONS,
  rewrite(words) {
    if (/^(expire|delete|exists)$/.test(words[0])) throw unsupported(`git reflog ${words[0]}`);
    return ['--walk-reflogs', '--oneline', ...words.slice(Number(words[0] === 'show'))];
  },
  run: (repo, args) => log.run(repo, args),
};

async function showObject(
  repo: Repository,
  printer: LogPrinter,
  name: string,
  oid: string,
  pathspec: Pathspec,
): Promise<void> {
  const { git, objects } = repo;
  const { view } = printer;
  const { type, content } = await objects.read(oid);
  if (type === 'blob') return git.write(content);
  if (type === 'commit') {
    const commit = await objects.commit(oid);
    const isUntouched = !pathspec.isEmpty && (await printer.changes(commit, commit.parents[0], pathspec)).length === 0;
    return isUntouched ? undefined : printer.print({ commit, parents: commit.parents }, pathspec);
  }
  if (printer.hasPrinted) git.print('');
  printer.hasPrinted = true;
  if (type === 'tree') {
    const names = (await objects.tree(oid)).map((entry) => `${entry.name}${entry.mode === TREE ? '/' : ''}\n`);
    return git.write(`${view.paint('yellow', `tree ${name}`)}\n\n${names.join('')}`);
  }
  const tag = await objects.tag(oid);
  git.write(
    `${view.paint('yellow', `tag ${tag.name}`)}\n${tag.tagger && view.style !== 'oneline' ? view.personLines('Tagger', tag.tagger) : ''}\n${tag.message}`,
  );
  return showObject(repo, printer, name, tag.object, pathspec);
}

export const show: Subcommand = {
  usage: 'git show [<options>] [<object>...] [[--] <path>...]',
  options: `${DIFF_OPTIONS} ${PRETTY_OPTIONS} m cc first-parent #|n|max-count=`,
  rewrite: quietAsNoPatch,
  async run(repo, args) {
    const { tips, paths } = await operandsOrHead(repo, args);
    const printer = new LogPrinter(repo, args, ['patch']);
    repo.git.page('show');
    if (args.has('max-count', 'graph') || tips.some(({ isExcluded }) => isExcluded))
      return printHistory(repo, args, printer, tips, paths);
    for (const { name, oid } of tips) await showObject(repo, printer, name, oid, new Pathspec(repo, paths));
  },
};

export const shortlog: Subcommand = {
  usage: 'git shortlog [-s] [-n] [-e] [<options>] [<revision-range>] [[--] <path>...]',
  options: `${WALK_OPTIONS} s|summary n|numbered e|email`,
  async run(repo, args) {
    const { tips, paths } = await operandsOrHead(repo, args);
    const [mailmap, subjects] = [readMailmap(repo), new Map<string, string[]>()];
    for await (const { commit } of new Walk(repo, args, tips, new Pathspec(repo, paths)).steps()) {
      const author = mailmap(commit.author);
      const name = args.has('email') ? nameAndEmail(author) : author.name;
      (subjects.get(name) ?? subjects.set(name, []).get(name))?.push(subjectOf(commit) || '<none>');
    }
    repo.git.page('shortlog');
    for (const [name, list] of [...subjects].sort(
      (a, b) => (args.has('numbered') && b[1].length - a[1].length) || compareBytewise(a[0], b[0]),
    )) {
      repo.git.print(
        args.has('summary')
          ? `${String(list.length).padStart(6)}\t${name}`
          : `${name} (${list.length}):\n${list
              .reverse()
              .map((subject) => `      ${subject}\n`)
              .join('')}`,
      );
    }
  },
};

/** Prints each tree and blob below `oid` that is not yet `seen`. */
async function listObjects(
  repo: Repository,
  oid: string,
  path: string,
  seen: Set<string>,
  print?: (line: string) => void,
): Promise<void> {
  if (seen.has(oid)) return;
  seen.add(oid);
  print?.(`${oid} ${path}`);
  for (const entry of await repo.objects.tree(oid)) {
    const below = path ? `${path}/${entry.name}` : entry.name;
    if (entry.mode === TREE) await listObjects(repo, entry.oid, below, seen, print);
    else if (!seen.has(entry.oid) && seen.add(entry.oid) && entry.mode !== SUBMODULE) print?.(`${entry.oid} ${below}`);
  }
}

export const revList: Subcommand = {
  usage: 'git rev-list [<options>] <commit>... [--] [<path>...]',
  options: `${WALK_OPTIONS} count quiet objects timestamp pretty=? format= oneline abbrev-commit abbrev=? date= no-commit-header`,
  async run(repo, args) {
    const { git, objects } = repo;
    const { tips, paths } = await splitOperands(repo, args);
    if (tips.length === 0 && !args.has('all', 'branches', 'tags', 'remotes')) throw args.misuse();
    const walk = new Walk(repo, args, tips, new Pathspec(repo, paths));
    const view = new CommitView(repo, args, PLAIN, true);
    const listed: Commit[] = [];
    for await (const { commit, parents } of walk.steps()) {
      listed.push(commit);
      if (args.has('count', 'quiet')) continue;
      const id = (markOf(walk, args, commit.oid) ?? '') + (await view.id(commit.oid));
      const line = [
        ...(args.has('timestamp') ? [commit.committer.time] : []),
        id,
        ...(args.has('parents') ? parents : []),
      ].join(' ');
      if (!args.has('pretty', 'format', 'oneline')) git.print(line);
      else {
        if (view.style === 'user' && !args.has('no-commit-header')) git.print(`commit ${line}`);
        const text = await view.text({ commit, parents: commit.parents });
        if (text) git.print(text);
      }
      await git.output.drain();
    }
    const left = listed.filter(({ oid }) => walk.left.has(oid)).length;
    if (args.has('count'))
      git.print(args.has('left-right') ? `${left}\t${listed.length - left}` : String(listed.length));
    if (!args.has('objects')) return;
    if (args.has('count') || paths.length > 0) throw unsupported('--objects with --count or paths');
    const [seen, ids] = [new Set<string>(), new Set(listed.map(({ oid }) => oid))];
    for (const parent of listed.flatMap(({ parents }) => parents))
      if (!ids.has(parent) && tips.some((tip) => tip.isExcluded))
        await listObjects(repo, await objects.treeOf(parent), '', seen);
    for (const { oid, isExcluded } of tips)
      if (!isExcluded && (await objects.read(oid)).type === 'tag') git.print(`${oid} ${(await objects.tag(oid)).name}`);
    for (const { tree } of listed)
      await listObjects(repo, tree, '', seen, (line) => args.has('quiet') || git.print(line));
  },
};
