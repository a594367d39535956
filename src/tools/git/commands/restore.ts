// git restore and checkout
import type { Arguments } from '../arguments.js';
import { fatal, GitError } from '../errors.js';
import { expandPrevious, findCommit, peelTo, resolve } from '../history/revisions.js';
import { plural } from '../quoting.js';
import { sameVersion, type Snapshot, sortedPaths } from '../store/formats.js';
import { HEADS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { resetIndex } from '../worktree/checkout.js';
import { Pathspec } from '../worktree/pathspec.js';
import { chooseHunks } from './choose-hunks.js';
import { guessRemoteBranch, switchTo } from './switch.js';

interface Restoration {
  /** Where the files come from, if not the index. */
  source?: Snapshot;
  toIndex: boolean;
  toWorktree: boolean;
  /** Leave tracked files that the source lacks. */
  overlays: boolean;
}

/** The index's versions of `paths`, where a conflict needs `--ours` or `--theirs`. */
async function stagedVersions(repo: Repository, args: Arguments, paths: string[]): Promise<Snapshot> {
  const index = await repo.worktree.index();
  const side = args.which('ours', 'theirs');
  const [versions, complaints]: [Snapshot, string[]] = [new Map(), []];
  for (const path of paths) {
    const version = index.entries.get(path) ?? (side && index.conflicts.get(path)?.[side === 'ours' ? 1 : 2]);
    if (version) versions.set(path, version);
    else complaints.push(`path '${path}' ${side ? `does not have ${side.slice(0, -1)} version` : 'is unmerged'}`);
  }
  if (complaints.length > 0 && !args.has('force'))
    throw new GitError(complaints.map((line) => `error: ${line}`).join('\n'), 1);
  for (const line of complaints) repo.git.tell(`warning: ${line}`);
  return versions;
}

/** Gives how many files it wrote. */
async function restorePaths(
  repo: Repository,
  args: Arguments,
  words: string[],
  { source, toIndex, toWorktree, overlays }: Restoration,
): Promise<number> {
  const { worktree } = repo;
  const index = await worktree.index();
  if (source && args.has('ours', 'theirs'))
    throw fatal("'--ours' and '--theirs' cannot be used when checking out of a tree");
  const paths = new Pathspec(repo, words).select(
    !source ? index.paths : overlays ? sortedPaths(source) : sortedPaths(index.entries, index.conflicts, source),
  );
  const versions = source ?? (await stagedVersions(repo, args, paths));
  let written = 0;
  for (const path of toWorktree && source ? paths : []) if (!versions.has(path)) await worktree.remove(path);
  if (toIndex) await resetIndex(repo, versions, paths);
  for (const path of toWorktree ? paths : []) {
    const [version, entry] = [versions.get(path), index.entries.get(path)];
    if (!version || entry?.skipWorktree || sameVersion(await worktree.current(path), version)) continue;
    const fresh = await worktree.checkOut(path, version);
    if (entry && sameVersion(entry, version)) entry.stat = fresh.stat;
    written++;
  }
  await worktree.saveIndex();
  return written;
}

export const restore: Subcommand = {
  usage: 'git restore [--source=<tree>] [--staged] [--worktree] [--] <pathspec>...',
  options: 's|source= S|staged W|worktree 2|ours 3|theirs overlay q|quiet p|patch',
  writes: true,
  async run(repo, args) {
    if (args.has('patch')) return chooseHunks(repo, args, args.has('staged') ? 'Unstage' : 'Discard');
    if (args.operands.length === 0) throw fatal('you must specify path(s) to restore');
    const name = args.value('source') ?? (args.has('staged') ? 'HEAD' : undefined);
    const tree = name && (await peelTo(repo, await resolve(repo, name), 'tree'));
    if (name !== undefined && !tree) throw fatal(`could not resolve ${name}`);
    const source = tree ? await repo.objects.snapshot(tree) : undefined;
    await restorePaths(repo, args, args.operands, {
      source,
      toIndex: args.has('staged'),
      toWorktree: args.flag('worktree') ?? !args.has('staged'),
      overlays: args.has('overlay'),
    });
  },
};

export const checkout: Subcommand = {
  usage: 'git checkout [<options>] <branch>\n   or: git checkout [<options>] [<tree-ish>] -- <pathspec>...',
  options: 'b= B= orphan= d|detach f|force q|quiet t|track=? guess 2|ours 3|theirs overlay p|patch',
  writes: true,
  async run(repo, args) {
    if (args.has('patch')) return chooseHunks(repo, args, 'Discard');
    const { git, objects, refs } = repo;
    const { operands, dashes } = args;
    if (dashes !== undefined && dashes > 1) throw fatal(`only one reference expected, ${dashes} given.`);
    const created = args.last('b', 'B', 'orphan')?.value;
    const first = dashes === 0 || operands.length === 0 ? undefined : expandPrevious(repo, operands[0]);
    const tree = first && (await peelTo(repo, refs.read(HEADS + first) ?? (await resolve(repo, first)), 'tree'));
    const isGuessed = first && !tree && !created && operands.length === 1 && guessRemoteBranch(repo, args, first);
    if (isGuessed && dashes === undefined && git.vfs.tryLstat(git.absolute(first))) {
      throw fatal(
        `'${first}' could be both a local file and a tracking branch.\nPlease use -- (and optionally --no-guess) to disambiguate`,
      );
    }
    if (first && !tree && !isGuessed && dashes === 1) throw fatal(`invalid reference: ${first}`);
    const paths = operands.slice(tree || isGuessed ? 1 : 0);
    if (paths.length === 0) {
      if (args.has('ours', 'theirs')) throw fatal("'--ours/--theirs' cannot be used with switching branches");
      if (tree && !refs.read(HEADS + first) && !(await findCommit(repo, first)))
        throw fatal(`Cannot switch branch to a non-commit '${first}'`);
      return switchTo(repo, args, {
        start: first,
        created,
        replaces: args.has('B'),
        orphan: args.has('orphan') ? 'files' : undefined,
      });
    }
    if (created !== undefined)
      throw fatal(`'${paths[0]}' is not a commit and a branch '${created}' cannot be created from it`);
    if (args.has('detach', 'track'))
      throw fatal(`git checkout: --${args.which('detach', 'track')} does not take a path argument '${paths[0]}'`);
    const source = tree ? await objects.snapshot(tree) : undefined;
    const written = await restorePaths(repo, args, paths, {
      source,
      toIndex: !!source,
      toWorktree: true,
      overlays: args.flag('overlay') ?? true,
    });
    if (dashes === undefined && !args.has('quiet'))
      git.tell(`Updated ${plural(written, 'path')} from ${tree ? await objects.short(tree) : 'the index'}`);
    return 0;
  },
};
