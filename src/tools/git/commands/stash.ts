// git stash
import { Arguments } from '../arguments.js';
import { compareSnapshots, compareWorktree } from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import { DIFF_OPTIONS } from '../diff/settings.js';
import { failure, fatal, GitError } from '../errors.js';
import { findCommit, requireCommit } from '../history/revisions.js';
import { applyStash, createStash, dropStash, STASH } from '../merge/shelf.js';
import { mergeTrees } from '../merge/trees.js';
import { type Commit, sameVersion, type Snapshot, sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Family, InRepository } from '../subcommand.js';
import {
  forceFiles,
  overwritePaths,
  requireRoomFor,
  resetIndex,
  switchFiles,
  WouldLoseWork,
} from '../worktree/checkout.js';
import { Ignores } from '../worktree/ignore.js';
import { Pathspec } from '../worktree/pathspec.js';
import { formatLongStatus } from '../worktree/status-text.js';
import { readStatus } from '../worktree/status.js';
import { findOthers } from '../worktree/untracked.js';
import { LOG_OPTIONS, printReflog } from './log.js';
import { switchTo } from './switch.js';

interface Chosen {
  commit: Commit;
  name: string;
  /** Its place in the list, if it was named by that. */
  nth?: number;
}

const SAVING_OPTIONS = 'm|message= u|include-untracked a|all k|keep-index S|staged q|quiet';

async function choose(repo: Repository, typed: string | undefined, mustBeListed: boolean): Promise<Chosen> {
  if (typed === undefined && !repo.refs.read(STASH)) throw new GitError('No stash entries found.', 1);
  const name = /^\d*$/.test(typed ?? '') ? `${STASH}@{${typed ?? 0}}` : typed!;
  const commit = await findCommit(repo, name);
  if (!commit) throw failure(`${name} is not a valid reference`);
  if (commit.parents.length < 2) throw fatal(`'${name}' is not a stash-like commit`);
  const nth = /^(?:refs\/)?stash@\{(\d+)\}$/.exec(name)?.[1];
  if (mustBeListed && nth === undefined) throw failure(`'${name}' is not a stash reference`);
  return { commit, name, nth: nth === undefined ? undefined : Number(nth) };
}

/** Undoes the staged changes, in the files too, and leaves the changes that were made on top of them. */
async function takeOutStaged(repo: Repository, staged: Snapshot, committed: Snapshot): Promise<void> {
  const working = await repo.worktree.snapshot(undefined, true);
  const labels = { base: 'staged', ours: 'working tree', theirs: 'HEAD' };
  const { files, conflicts } = await mergeTrees(repo, [staged, working, committed], { labels, skipsRenames: true });
  const [tangled] = conflicts.keys();
  if (tangled) throw failure(`the staged and unstaged changes to '${tangled}' cannot be taken apart`);
  await resetIndex(repo, working);
  await switchFiles(repo, working, files, 'reset');
  await resetIndex(repo, committed);
}

async function save(repo: Repository, args: Arguments, words: string[], message: string | undefined): Promise<void> {
  const { git, worktree, objects, refs } = repo;
  const [pathspec, index] = [new Pathspec(repo, words), await worktree.index()];
  const takesOthers = args.has('include-untracked', 'all');
  if (takesOthers && args.has('staged'))
    throw new GitError("Can't use --staged and --include-untracked or --all at the same time", 1);
  const found = takesOthers
    ? (await findOthers(repo, pathspec, { ignores: new Ignores(repo, !args.has('all')) })).untracked
    : [];
  const others = found.filter((path) => !path.endsWith('/'));
  if (!takesOthers) pathspec.select(index.paths);
  const stash = await createStash(repo, {
    pathspec,
    message,
    others: takesOthers ? others : undefined,
    onlyStaged: args.has('staged'),
  });
  if (!stash && args.has('staged') && (await compareWorktree(repo)).length > 0)
    throw new GitError('No staged changes', 1);
  if (!stash) return args.has('quiet') ? undefined : git.print('No local changes to save');

  const [committed, staged, saved] = [
    await objects.filesOf(refs.head),
    index.snapshot(),
    await objects.snapshot(stash.tree),
  ];
  const kept = args.has('keep-index') ? staged : committed;
  if (!args.has('staged'))
    await requireRoomFor(repo, new Map([...kept].filter(([path]) => pathspec.matches(path))), others);
  for (const path of others) await worktree.remove(path);
  if (args.has('staged')) await takeOutStaged(repo, staged, committed);
  else if (pathspec.isEmpty) await forceFiles(repo, kept);
  else {
    const differs = (path: string): boolean =>
      [staged, saved].some((files) => !sameVersion(files.get(path), kept.get(path)));
    await overwritePaths(
      repo,
      sortedPaths(staged, committed).filter((path) => pathspec.matches(path) && differs(path)),
      kept,
    );
  }
  await worktree.saveIndex();
  refs.update(STASH, stash.oid, stash.message);
  if (pathspec.isEmpty && !args.has('staged')) {
    refs.update('HEAD', stash.parents[0], 'reset: moving to HEAD');
    repo.clearMergeState();
  }
  if (!args.has('quiet')) git.print(`Saved working directory and index state ${stash.message}`);
}

function drop(repo: Repository, args: Arguments, { commit, name, nth }: Chosen): void {
  if (nth === undefined) return;
  dropStash(repo, nth);
  if (!args.has('quiet')) repo.git.print(`Dropped ${name} (${commit.oid})`);
}

async function apply(
  repo: Repository,
  args: Arguments,
  chosen: Chosen,
  drops: boolean,
  withIndex = args.has('index'),
): Promise<number> {
  const { git } = repo;
  const isClean = await applyStash(repo, chosen.commit, { withIndex, isQuiet: args.has('quiet') }).catch(
    (error: unknown) => {
      if (!(error instanceof WouldLoseWork)) throw error;
      git.tell(error.message + (withIndex ? '\nIndex was not unstashed.' : ''));
      return false;
    },
  );
  if (!args.has('quiet'))
    git.write(await formatLongStatus(repo, await readStatus(repo), { paint: git.painter('status') }));
  if (drops && isClean) drop(repo, args, chosen);
  else if (drops) git.print('The stash entry is kept in case you need it again.');
  return Number(!isClean);
}

const push: InRepository = {
  usage:
    'git stash [push] [-u | -a] [-k] [-S] [-q] [-m <message>] [--] [<pathspec>...]\n   or: git stash (list | show | apply | pop | drop | clear | branch | create | store) ...',
  options: SAVING_OPTIONS,
  writes: true,
  run: (repo, args) => save(repo, args, args.operands, args.value('message')),
};

const saveNamed: InRepository = {
  usage: 'git stash save [-u | -a] [-k] [-q] [<message>]',
  options: SAVING_OPTIONS,
  writes: true,
  run: (repo, args) => save(repo, args, [], args.operands.join(' ') || args.value('message')),
};

const applying = (name: string): InRepository => ({
  usage: `git stash ${name} [--index] [-q] [<stash>]`,
  options: 'index q|quiet',
  writes: true,
  run: async (repo, args) =>
    apply(repo, args, await choose(repo, args.expect(0, 1)[0], name === 'pop'), name === 'pop'),
});

export const stash: Family = {
  '': {
    ...push,
    run(repo, args) {
      if ((args.dashes ?? args.operands.length) === 0) return push.run(repo, args);
      throw fatal(`subcommand wasn't specified; 'push' can't be assumed due to unexpected token '${args.operands[0]}'`);
    },
  },
  push,
  save: saveNamed,
  apply: applying('apply'),
  pop: applying('pop'),
  list: {
    usage: 'git stash list [<log-options>]',
    options: LOG_OPTIONS,
    rewrite: (words) => ['--format=%gd: %gs', '--first-parent', ...words],
    run(repo, args) {
      args.expect(0);
      repo.git.page('stash');
      return repo.refs.read(STASH) ? printReflog(repo, args, STASH) : 0;
    },
  },
  show: {
    usage: 'git stash show [-u] [<diff-options>] [<stash>]',
    options: `${DIFF_OPTIONS} u|include-untracked only-untracked`,
    async run(repo, args) {
      const { objects, git } = repo;
      const { parents, tree } = (await choose(repo, args.expect(0, 1)[0], false)).commit;
      const [before, after]: Snapshot[] = args.has('only-untracked')
        ? [new Map(), new Map()]
        : [await objects.filesOf(parents[0]), await objects.snapshot(tree)];
      if (args.has('include-untracked', 'only-untracked'))
        await objects.snapshot(await objects.treeOf(parents[2]), '', after);
      const printer = new DiffPrinter(
        git,
        repo,
        args,
        args.given.some(({ name }) => !name.endsWith('untracked')) ? ['patch'] : ['stat'],
      );
      git.page('stash');
      const pairs = compareSnapshots(before, after);
      await printer.print(await printer.prepare(pairs));
    },
  },
  drop: {
    usage: 'git stash drop [-q] [<stash>]',
    options: 'q|quiet',
    writes: true,
    run: async (repo, args) => drop(repo, args, await choose(repo, args.expect(0, 1)[0], true)),
  },
  clear: {
    usage: 'git stash clear',
    options: '',
    writes: true,
    run(repo, args) {
      args.expect(0);
      repo.refs.delete(STASH);
    },
  },
  branch: {
    usage: 'git stash branch <branchname> [<stash>]',
    options: '',
    writes: true,
    async run(repo, args) {
      const [created, name] = args.expect(1, 2);
      const chosen = await choose(repo, name, false);
      await switchTo(repo, new Arguments('', []), { start: chosen.commit.parents[0], created });
      return apply(repo, args, chosen, true, true);
    },
  },
  create: {
    usage: 'git stash create [<message>]',
    options: '',
    writes: true,
    async run(repo, args) {
      const made = await createStash(repo, { message: args.operands.join(' ') });
      if (made) repo.git.print(made.oid);
    },
  },
  store: {
    usage: 'git stash store [-m <message>] [-q] <commit>',
    options: 'm|message= q|quiet',
    writes: true,
    async run(repo, args) {
      const { oid } = await requireCommit(repo, args.expect(1)[0]);
      repo.refs.update(STASH, oid, args.value('message') ?? 'Created via "git stash store".');
    },
  },
};
