// git reset
import { compareWorktree } from '../diff/pairs.js';
import { fatal } from '../errors.js';
import { briefly } from '../history/committing.js';
import { looksLikePath } from '../history/ranges.js';
import { findCommit, HOW_TO_SEPARATE, peelTo, resolve, unknownRevision } from '../history/revisions.js';
import { unwindTo } from '../merge/integrate.js';
import { endAutostash } from '../merge/shelf.js';
import { sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { forceFiles, resetIndex, switchFiles, WouldLoseWork } from '../worktree/checkout.js';
import { Pathspec } from '../worktree/pathspec.js';
import { chooseHunks } from './choose-hunks.js';

async function listUnstaged(repo: Repository): Promise<void> {
  const pairs = (await compareWorktree(repo)).map(({ status, path }) => `${status}\t${path}\n`);
  if (pairs.length > 0) repo.git.write(`Unstaged changes after reset:\n${pairs.join('')}`);
}

async function resetFiles(repo: Repository, mode: string, target: string | undefined): Promise<void> {
  const files = await repo.objects.filesOf(target);
  if (mode === 'merge') return unwindTo(repo, target);
  if (mode === 'keep') await switchFiles(repo, await repo.objects.filesOf(repo.refs.head), files, 'reset');
  await (mode === 'hard' ? forceFiles(repo, files) : resetIndex(repo, files));
  await repo.worktree.saveIndex();
}

export const reset: Subcommand = {
  usage:
    'git reset [--mixed | --soft | --hard | --merge | --keep] [-q] [<commit>]\n   or: git reset [-q] [<tree-ish>] [--] <pathspec>...',
  options: 'mixed soft hard merge keep q|quiet p|patch',
  writes: true,
  async run(repo, args) {
    if (args.has('patch')) return chooseHunks(repo, args, 'Unstage');
    const { git, refs, objects } = repo;
    const { operands, dashes } = args;
    const mode = args.which('mixed', 'soft', 'hard', 'merge', 'keep') ?? 'mixed';
    const [first] = operands;
    const isNamed =
      dashes === undefined ? first !== undefined && (await resolve(repo, first)) !== undefined : dashes > 0;
    if (first !== undefined && dashes === undefined) {
      if (isNamed && git.vfs.tryLstat(git.absolute(first)))
        throw fatal(`ambiguous argument '${first}': both revision and filename\n${HOW_TO_SEPARATE}`);
      if (!isNamed && !looksLikePath(repo, first)) throw unknownRevision(first);
    }
    const [name, paths] = isNamed ? [first, operands.slice(1)] : ['HEAD', operands];
    const old = refs.head;
    const isUnborn = name === 'HEAD' && !old;
    if (paths.length > 0) {
      if (mode !== 'mixed') throw fatal(`Cannot do ${mode} reset with paths.`);
      const tree = isUnborn ? await objects.treeOf(undefined) : await peelTo(repo, await resolve(repo, name), 'tree');
      if (!tree) throw fatal(`Failed to resolve '${name}' as a valid tree.`);
      const [files, index, pathspec] = [
        await objects.snapshot(tree),
        await repo.worktree.index(),
        new Pathspec(repo, paths),
      ];
      await resetIndex(
        repo,
        files,
        sortedPaths(index.entries, index.conflicts, files).filter((path) => pathspec.matches(path)),
      );
      await repo.worktree.saveIndex();
      return args.has('quiet') ? undefined : listUnstaged(repo);
    }
    const target = (await findCommit(repo, name))?.oid;
    if (!target && !isUnborn) throw fatal(`Could not parse object '${name}'.`);
    const isMerging =
      repo.hasState('MERGE_HEAD') || (repo.root !== undefined && (await repo.worktree.index()).conflicts.size > 0);
    if (isMerging && (mode === 'soft' || mode === 'keep'))
      throw fatal(`Cannot do a ${mode} reset in the middle of a merge.`);
    try {
      if (mode !== 'soft') await resetFiles(repo, mode, target);
    } catch (error) {
      if (error instanceof WouldLoseWork) error.message += `\nfatal: Could not reset index file to revision '${name}'.`;
      throw error;
    }
    if (old) repo.writeState('ORIG_HEAD', `${old}\n`);
    if (target) refs.update('HEAD', target, `reset: moving to ${name}`);
    repo.clearMergeState();
    await endAutostash(repo, false);
    if (args.has('quiet')) return;
    if (mode === 'hard' && target) git.print(`HEAD is now at ${await briefly(repo, target)}`);
    if (mode === 'mixed') await listUnstaged(repo);
  },
};
