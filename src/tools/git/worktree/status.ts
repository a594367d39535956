// How HEAD, the index and the working tree differ.
import { compareIndex, compareWorktree, type Pair } from '../diff/pairs.js';
import { findRenames } from '../diff/renames.js';
import { parseBoolean } from '../store/config.js';
import { type Snapshot, sortedPaths } from '../store/formats.js';
import type { Stages } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import { Pathspec } from './pathspec.js';
import { findOthers, type Others } from './untracked.js';

export interface Status extends Others {
  staged: Pair[];
  unstaged: Pair[];
  conflicts: [string, Stages][];
  hidesUntracked: boolean;
}

export interface StatusQuery {
  pathspec?: Pathspec;
  /** `no`, `normal` or `all`. */
  untracked?: string;
  withIgnored?: boolean;
  findsRenames?: boolean;
  /** What to compare the index with, if not HEAD. */
  base?: Snapshot;
}

export async function readStatus(repo: Repository, query: StatusQuery = {}): Promise<Status> {
  const { config, objects, refs, worktree } = repo;
  const {
    pathspec = new Pathspec(repo),
    untracked = config.get('status.showUntrackedFiles') ?? 'normal',
    withIgnored,
  } = query;
  const { findsRenames = parseBoolean(config.get('status.renames') ?? config.get('diff.renames')) !== false } = query;
  const { conflicts } = await worktree.index();
  const paired = async (pairs: Pair[]): Promise<Pair[]> => (findsRenames ? findRenames(repo, pairs) : pairs);
  const staged = await compareIndex(repo, query.base ?? (await objects.filesOf(refs.head)), pathspec);
  const hidesUntracked = untracked === 'no';
  return {
    staged: await paired(staged.filter(({ status }) => status !== 'U')),
    unstaged: await paired(await compareWorktree(repo, pathspec)),
    conflicts: sortedPaths(conflicts)
      .filter((path) => pathspec.matches(path))
      .map((path) => [path, conflicts.get(path)!]),
    hidesUntracked,
    ...(hidesUntracked
      ? { untracked: [], ignored: [] }
      : await findOthers(repo, pathspec, { collapses: untracked !== 'all', withIgnored })),
  };
}

const CONFLICT_KINDS = [
  '',
  'DD both deleted',
  'AU added by us',
  'UD deleted by them',
  'UA added by them',
  'DU deleted by us',
  'AA both added',
  'UU both modified',
];

export function conflictKind([base, ours, theirs]: Stages): { code: string; words: string } {
  const kind = CONFLICT_KINDS[(base ? 1 : 0) + (ours ? 2 : 0) + (theirs ? 4 : 0)];
  return { code: kind.slice(0, 2), words: kind.slice(3) };
}

/** Where a detached HEAD came from, as `at v1.0` or `from 1a2b3c4`. */
export async function detachment({ refs, objects }: Repository): Promise<string | undefined> {
  const move = refs.log('HEAD').find(({ message }) => message.startsWith('checkout: moving from '));
  if (!move) return undefined;
  const ref = refs.expand(move.message.slice(move.message.lastIndexOf(' ') + 1));
  const isNamed = ref && ref !== 'HEAD' && (await objects.peel(refs.read(ref)!)).oid === move.oid;
  return `${refs.head === move.oid ? 'at' : 'from'} ${isNamed ? ref.replace(/^refs\/(tags|remotes)\//, '') : await objects.short(move.oid)}`;
}
