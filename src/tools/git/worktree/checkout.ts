// Takes the index and the working tree from one set of files to another. Every command that moves HEAD comes here,
// so this is the one place that decides whether uncommitted work is in the way.
import { GitError } from '../errors.js';
import { sameVersion, type Snapshot, sortedPaths, SUBMODULE } from '../store/formats.js';
import { isSafePath } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import { Ignores } from './ignore.js';

export type Action = 'checkout' | 'merge' | 'reset';

interface Obstacles {
  /** Paths whose staged version would be lost, and those whose file would be. */
  staged: string[];
  changed: string[];
  directories: string[];
  overwritten: string[];
  removed: string[];
}

export class WouldLoseWork extends GitError {}

function refusal(obstacles: Obstacles, action: Action): GitError | undefined {
  const before = action === 'checkout' ? 'switch branches' : action;
  const commitFirst = `Please commit your changes or stash them before you ${before}.`;
  const moveFirst = `Please move or remove them before you ${before}.`;
  const local = `Your local changes to the following files would be overwritten by ${action}:`;
  const reports = [
    [obstacles.staged, local, commitFirst, "Entry '%' would be overwritten by merge. Cannot merge."],
    [obstacles.changed, local, commitFirst, "Entry '%' not uptodate. Cannot merge."],
    [
      obstacles.directories,
      'Updating the following directories would lose untracked files in them:',
      '',
      "Updating '%' would lose untracked files in it",
    ],
    [
      obstacles.overwritten,
      `The following untracked working tree files would be overwritten by ${action}:`,
      moveFirst,
      "Untracked working tree file '%' would be overwritten by merge.",
    ],
    [
      obstacles.removed,
      `The following untracked working tree files would be removed by ${action}:`,
      moveFirst,
      "Untracked working tree file '%' would be removed by merge.",
    ],
  ] as const;
  const found = reports.filter(([paths]) => paths.length > 0);
  if (found.length === 0) return undefined;
  if (action === 'reset') return new WouldLoseWork(`error: ${found[0][3].replace('%', () => found[0][0][0])}`, 128);
  const texts = found.map(
    ([paths, title, advice]) =>
      `error: ${title}\n${[...new Set(paths)].map((path) => `\t${path}\n`).join('')}${advice}\n`,
  );
  return new WouldLoseWork(`${texts.join('')}Aborting`, 1);
}

/** Whether a directory holds anything that is neither tracked nor ignored. */
function holdsUntracked(
  repo: Repository,
  directory: string,
  isExpendable: (path: string, isDirectory: boolean) => boolean,
): boolean {
  return repo.git.vfs.readdir(repo.worktree.absolute(directory)).some(({ name, type }) => {
    const path = `${directory}/${name}`;
    return (
      !isExpendable(path, type === 'directory') && (type !== 'directory' || holdsUntracked(repo, path, isExpendable))
    );
  });
}

async function findObstacles(repo: Repository, paths: string[], to: Snapshot, obstacles: Obstacles): Promise<void> {
  const { worktree } = repo;
  const index = await worktree.index();
  const ignores = new Ignores(repo);
  const leaving = new Set(paths.filter((path) => index.has(path) && !to.has(path)));
  const isExpendable = (path: string, isDirectory: boolean): boolean =>
    (leaving.has(path) && !isDirectory) || (!index.has(path) && ignores.ignoredPart(path, isDirectory) !== undefined);
  for (const path of paths) {
    const [entry, stat, target] = [index.entries.get(path), worktree.stat(path), to.get(path)];
    const blocker = target && worktree.blockedAt(path);
    if (blocker) {
      if (!isExpendable(blocker, false)) (index.has(blocker) ? obstacles.staged : obstacles.overwritten).push(blocker);
    } else if (!stat || index.conflicts.has(path)) continue;
    else if (stat.type === 'directory') {
      if (!target || target.mode === SUBMODULE) continue;
      if (!isExpendable(path, true) && holdsUntracked(repo, path, isExpendable))
        (entry ? obstacles.changed : obstacles.directories).push(path);
    } else if (entry) {
      if (entry.intentToAdd || !sameVersion(await worktree.current(path), entry)) obstacles.changed.push(path);
    } else if (!isExpendable(path, false)) (target ? obstacles.overwritten : obstacles.removed).push(path);
  }
  // A newly staged file cannot stay inside what is about to become a file.
  const arriving = new Set(paths.filter((path) => to.has(path)));
  for (const path of index.entries.keys()) {
    if (to.has(path) || leaving.has(path)) continue;
    for (let at = path.indexOf('/'); at >= 0; at = path.indexOf('/', at + 1))
      if (arriving.has(path.slice(0, at))) obstacles.staged.push(path);
  }
}

/**
 * Throws if writing `files` would take the place of something untracked, as when a file has become a directory. A stash
 * does not hold that, unless it is among `saved`.
 */
export async function requireRoomFor(repo: Repository, files: Snapshot, saved: readonly string[] = []): Promise<void> {
  const { worktree } = repo;
  const safe = new Set([...(await worktree.index()).paths, ...saved]);
  const isSafe = (path: string, isDirectory: boolean): boolean => !isDirectory && safe.has(path);
  for (const [path, { mode }] of files) {
    await repo.git.ctx.checkpoint();
    const blocker = worktree.blockedAt(path);
    const isLost = blocker
      ? !safe.has(blocker)
      : mode !== SUBMODULE && worktree.stat(path)?.type === 'directory' && holdsUntracked(repo, path, isSafe);
    if (isLost)
      throw new WouldLoseWork(
        `error: stashing would lose what is untracked at '${blocker ?? path}'\nMove it, or use "git stash --all".`,
        1,
      );
  }
}

/** Makes these paths what they are in `to`, whatever is there. */
export async function overwritePaths(repo: Repository, paths: readonly string[], to: Snapshot): Promise<void> {
  const { worktree } = repo;
  const index = await worktree.index();
  const unsafe = paths.find((path) => !isSafePath(path));
  if (unsafe !== undefined) throw new Error(`invalid path '${unsafe}'`);
  const removed = paths.filter((path) => !to.has(path));
  const written: Snapshot = new Map(paths.flatMap((path) => (to.has(path) ? [[path, to.get(path)!]] : [])));
  await worktree.attributes.expect(written, removed);
  for (const path of removed) {
    if (index.has(path)) await worktree.remove(path);
    index.delete(path);
  }
  for (const [path, version] of written) {
    const old = index.entries.get(path);
    const entry = await worktree.checkOut(path, version);
    if (old?.assumeUnchanged && sameVersion(old, version)) entry.assumeUnchanged = true;
    index.set(path, entry);
  }
}

/**
 * Applies what differs between `from` and `to`, and keeps local changes to other files. If one is in the way it throws
 * before it has touched anything. `touched` are further paths that the caller will write.
 */
export async function switchFiles(
  repo: Repository,
  from: Snapshot,
  to: Snapshot,
  action: Action,
  touched: Iterable<string> = [],
): Promise<void> {
  const index = await repo.worktree.index();
  const obstacles: Obstacles = { staged: [], changed: [], directories: [], overwritten: [], removed: [] };
  const extra = new Set(touched);
  const paths = sortedPaths(from, to, index.conflicts).filter((path) => {
    if (index.conflicts.has(path) || extra.has(path)) return true;
    const entry = index.entries.get(path);
    if (sameVersion(from.get(path), to.get(path)) || (entry && sameVersion(entry, to.get(path)))) return false;
    if (sameVersion(entry, from.get(path)) || (!entry && !to.has(path))) return true;
    obstacles.staged.push(path);
    return false;
  });
  await findObstacles(repo, paths, to, obstacles);
  const error = refusal(obstacles, action);
  if (error) throw error;
  await overwritePaths(repo, paths, to);
}

/** Discards every change to tracked files, as `reset --hard` does. */
export async function forceFiles(repo: Repository, to: Snapshot): Promise<void> {
  const { worktree } = repo;
  const index = await worktree.index();
  const paths: string[] = [];
  for (const path of sortedPaths(index.entries, index.conflicts, to)) {
    const [entry, target] = [index.entries.get(path), to.get(path)];
    if (!entry || !sameVersion(entry, target) || entry.intentToAdd) paths.push(path);
    else if (!entry.skipWorktree && !sameVersion(await worktree.current(path), target)) paths.push(path);
  }
  await overwritePaths(repo, paths, to);
}

/** Makes the index alone match `to` at these paths, or at all. */
export async function resetIndex(repo: Repository, to: Snapshot, paths?: readonly string[]): Promise<void> {
  const index = await repo.worktree.index();
  for (const path of paths ?? sortedPaths(index.entries, index.conflicts, to)) {
    const [entry, target] = [index.entries.get(path), to.get(path)];
    if (!target) index.delete(path);
    else if (!sameVersion(entry, target) || entry?.intentToAdd) index.set(path, { mode: target.mode, oid: target.oid });
  }
}
