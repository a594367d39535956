// git diff, and the plumbing forms diff-index, diff-files and diff-tree
import { encode } from '../../../text/bytes.js';
import { basename, childPath } from '../../../text/path.js';
import type { Arguments } from '../arguments.js';
import { formatCombined } from '../diff/combined.js';
import {
  byPath,
  compareIndex,
  compareSnapshots,
  compareTrees,
  compareWorktree,
  type Pair,
  pairOf,
  type Side,
} from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import { DIFF_OPTIONS } from '../diff/settings.js';
import { failure, fatal, unsupported } from '../errors.js';
import { mergeBases } from '../history/ancestry.js';
import { splitOperands, type Tip } from '../history/ranges.js';
import { peelTo, requireCommit } from '../history/revisions.js';
import type { Session } from '../session.js';
import { locate, openRepository } from '../store/discover.js';
import { EXECUTABLE, FILE, hashObject, sameVersion, type Snapshot, sortedPaths, SYMLINK } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { Pathspec } from '../worktree/pathspec.js';

const OPTIONS = `${DIFF_OPTIONS} quiet exit-code`;

async function report(printer: DiffPrinter, found: Pair[], tellsByStatus = false): Promise<number> {
  const { args, formats, normalize } = printer.settings;
  const pairs = await printer.prepare(found);
  const dependsOnText = normalize !== undefined || args.has('ignore-blank-lines');
  if (!args.has('quiet')) await printer.print(pairs);
  if (formats.has('check')) return printer.foundDifference ? 2 : 0;
  if (!tellsByStatus && !args.has('quiet', 'exit-code')) return 0;
  if (dependsOnText) await printer.print(pairs, () => {}, 0, new Set(['patch']));
  return Number(dependsOnText ? printer.foundDifference : pairs.length > 0);
}

/** The files at or below a path, by what follows it. */
async function readOutside(
  git: Session,
  path: string,
  below = '',
  files = new Map<string, Side>(),
): Promise<Map<string, Side>> {
  if (path === '/dev/null') return files;
  const file = git.absolute(path + below);
  const stat = path === '-' ? undefined : git.vfs.tryLstat(file);
  if (!stat && path !== '-') throw failure(`Could not access '${path}'`);
  if (stat?.type === 'directory') {
    for (const { name } of git.vfs.readdir(file)) await readOutside(git, path, `${below}/${name}`, files);
    return files;
  }
  const isLink = stat?.type === 'symlink' && !git.vfs.tryStat(file)?.special;
  const content = isLink ? encode(git.vfs.readlink(file)) : await git.readBytes(path + below);
  const mode = isLink ? SYMLINK : stat?.type === 'file' && stat.mode & 0o100 ? EXECUTABLE : FILE;
  return files.set(below, { mode, oid: await hashObject('blob', content), load: async () => content });
}

async function diffOutside(git: Session, args: Arguments): Promise<number> {
  const typed = args.expect(2).map((path) => path.replace(/(?<=.)\/+$/, ''));
  const isDirectory = typed.map((path) => git.vfs.tryStat(git.absolute(path))?.type === 'directory');
  const names = typed.map((path, side) =>
    isDirectory[side] && !isDirectory[1 - side] ? childPath(path, basename(typed[1 - side])) : path,
  );
  const pairs = compareSnapshots(await readOutside(git, names[0]), await readOutside(git, names[1]));
  const named = pairs.map((pair) => ({
    ...pair,
    oldPath: names[pair.before ? 0 : 1] + pair.path,
    path: names[pair.after ? 1 : 0] + pair.path,
  }));
  return report(new DiffPrinter(git, undefined, args, ['patch']), named, true);
}

async function treeOf(repo: Repository, { name, oid }: Pick<Tip, 'name' | 'oid'>): Promise<string> {
  const tree = await peelTo(repo, oid, 'tree');
  if (!tree) throw fatal(`invalid object '${name}' given.`);
  return tree;
}

/** The working tree against the index. A conflict is shown against both of its sides. */
async function diffUnstaged(repo: Repository, printer: DiffPrinter, pathspec: Pathspec): Promise<number> {
  const { worktree, git } = repo;
  const { args, formats } = printer.settings;
  const { conflicts } = await worktree.index();
  const pairs = await compareWorktree(repo, pathspec);
  const stage = ['base', 'ours', 'theirs'].indexOf(args.which('base', 'ours', 'theirs') ?? '');
  for (const path of sortedPaths(conflicts).filter((each) => pathspec.matches(each))) {
    const [stages, current] = [conflicts.get(path)!, await worktree.current(path)];
    const after = current && { ...current, load: () => worktree.read(path) };
    const before = stages[stage < 0 ? 1 : stage];
    if (stage < 0 && stages[1] && stages[2] && formats.has('patch') && !args.has('quiet'))
      git.write(await formatCombined(printer, path, [stages[1], stages[2]], after));
    else
      pairs.push(
        { status: 'U', path, oldPath: path, after },
        ...(before && !sameVersion(before, after) ? [pairOf(path, before, after)] : []),
      );
  }
  return report(printer, pairs.sort(byPath));
}

async function diffInRepository(repo: Repository, printer: DiffPrinter): Promise<number> {
  const { objects, refs } = repo;
  const { args } = printer.settings;
  const operands = await splitOperands(repo, args);
  const pathspec = new Pathspec(repo, operands.paths);
  let { tips } = operands;
  if (tips.some(({ role }) => role)) {
    if (tips[0].role !== 'base') throw fatal(`${args.operands[0]}: no merge base`);
    tips = [tips[0], tips[tips.length - 1]];
  } else if (args.has('merge-base') && tips.length > 0) {
    const [one, other] = await Promise.all(
      [tips[0].oid, tips[1]?.oid ?? 'HEAD'].map((name) => requireCommit(repo, name)),
    );
    const [base] = await mergeBases(objects, one.oid, [other.oid]);
    if (!base) throw fatal('no merge base found');
    tips[0] = { ...tips[0], oid: base };
  }
  if (tips.length > 2) throw unsupported('a diff of more than two revisions');
  if (tips[1]?.isExcluded) tips.reverse();
  if (tips.length === 2 && (await objects.read(tips[0].oid)).type === 'blob') {
    const [oldPath, path] = tips.map(({ name }) => name.replace(/^[^:]*:/, ''));
    const [before, after] = tips.map(({ oid }) => ({ mode: FILE, oid }));
    return report(printer, sameVersion(before, after) ? [] : [{ status: 'M', oldPath, path, before, after }]);
  }
  const trees = await Promise.all(tips.map((tip) => treeOf(repo, tip)));
  if (trees.length === 2) return report(printer, await compareTrees(objects, trees[0], trees[1], pathspec));
  if (trees.length === 0 && !args.has('cached')) return diffUnstaged(repo, printer, pathspec);
  const base = await objects.snapshot(trees[0] ?? (await objects.treeOf(refs.head)));
  return report(
    printer,
    await (args.has('cached') ? compareIndex(repo, base, pathspec) : compareWorktree(repo, pathspec, base)),
  );
}

export const diff: Subcommand = {
  usage:
    'git diff [<options>] [--cached] [<commit> [<commit>]] [--] [<path>...]\n   or: git diff [<options>] --no-index <path> <path>',
  options: `${OPTIONS} staged|cached merge-base no-index 1|base 2|ours 3|theirs`,
  async start(git, args) {
    const location = args.has('no-index') ? undefined : await locate(git);
    const isOutside = (word: string): boolean =>
      git.vfs.exists(git.absolute(word)) &&
      !`${git.vfs.realpath(git.absolute(word))}/`.startsWith(childPath(location?.root ?? '/', ''));
    const repo =
      !location || (args.operands.length === 2 && args.operands.some(isOutside))
        ? undefined
        : await openRepository(git, false);
    if (!location && !args.has('no-index') && args.operands.length !== 2)
      git.tell('warning: Not a git repository. Use --no-index to compare two paths outside a working tree');
    git.page('diff');
    return repo ? diffInRepository(repo, new DiffPrinter(git, repo, args, ['patch'])) : diffOutside(git, args);
  },
};

// Plumbing neither looks for renames nor shortens ids unless it is asked to.
const asPlumbing = (words: string[]): string[] => ['--no-renames', '--no-abbrev', '--no-color', ...words];

export const diffIndex: Subcommand = {
  usage: 'git diff-index [--cached] [<options>] <tree-ish> [--] [<path>...]',
  options: `${OPTIONS} cached`,
  rewrite: asPlumbing,
  run(repo, args) {
    args.expect(1, Infinity);
    return diffInRepository(repo, new DiffPrinter(repo.git, repo, args, ['raw']));
  },
};

export const diffFiles: Subcommand = {
  usage: 'git diff-files [<options>] [--] [<path>...]',
  options: OPTIONS,
  rewrite: asPlumbing,
  run: (repo, args) =>
    diffUnstaged(repo, new DiffPrinter(repo.git, repo, args, ['raw']), new Pathspec(repo, args.operands)),
};

export const diffTree: Subcommand = {
  usage: 'git diff-tree [-r] [--root] [--no-commit-id] [<options>] <tree-ish> [<tree-ish>] [<path>...]',
  options: `${OPTIONS} r root no-commit-id`,
  rewrite: asPlumbing,
  async run(repo, args) {
    const { git, objects } = repo;
    const { tips, paths } = await splitOperands(repo, args);
    if (tips.length < 1 || tips.length > 2) throw args.misuse();
    const commit = tips.length === 1 ? await requireCommit(repo, tips[0].oid) : undefined;
    if (commit && commit.parents.length !== 1 && !(commit.parents.length === 0 && args.has('root'))) return 0;
    const [before, after] = commit
      ? [await objects.treeOf(commit.parents[0]), commit.tree]
      : [await treeOf(repo, tips[0]), await treeOf(repo, tips[1])];
    const printer = new DiffPrinter(git, repo, args, ['raw']);
    const topOf = async (tree: string): Promise<Snapshot> =>
      new Map((await objects.tree(tree)).map((entry) => [entry.name, entry]));
    const isDeep = args.has('r', 'patch', 'stat', 'numstat', 'shortstat');
    const pathspec = new Pathspec(repo, paths);
    const pairs = isDeep
      ? await compareTrees(objects, before, after, pathspec)
      : compareSnapshots(await topOf(before), await topOf(after), pathspec);
    if (commit && pairs.length > 0 && !args.has('no-commit-id', 'quiet'))
      git.write(commit.oid + (args.has('z') ? '\0' : '\n'));
    return report(printer, pairs);
  },
};
