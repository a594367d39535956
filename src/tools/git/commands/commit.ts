// git commit
import { Arguments } from '../arguments.js';
import { compareTrees } from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import { fatal } from '../errors.js';
import { newestFirst } from '../history/ancestry.js';
import { checkCanCommit, commitToHead, printCommitSummary, reviewMessage } from '../history/committing.js';
import { parseMoment } from '../history/dates.js';
import { identity, nameAndEmail } from '../history/identity.js';
import { requireCommit } from '../history/revisions.js';
import { askHook, findHook, runHook } from '../hooks.js';
import { requireResolved } from '../merge/integrate.js';
import { endAutostash } from '../merge/shelf.js';
import { addTrailer, asComment, EDITING_HELP, givenMessage, SCISSORS } from '../message.js';
import { type Commit, type Person, sortedPaths, subjectOf } from '../store/formats.js';
import { Index } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import type { InRepository } from '../subcommand.js';
import { Pathspec } from '../worktree/pathspec.js';
import { formatLongStatus } from '../worktree/status-text.js';
import { readStatus } from '../worktree/status.js';
import { shortLines } from './status.js';

const NOW_EMPTY = `You asked to amend the most recent commit, but doing so would make
it empty. You can repeat your command with --allow-empty, or you can
remove the commit entirely with "git reset HEAD^".`;

export const PICK_IS_EMPTY = `The previous cherry-pick is now empty, possibly due to conflict resolution.
If you wish to commit it anyway, use:

    git commit --allow-empty

Otherwise, please use 'git cherry-pick --skip'`;

async function chooseAuthor(repo: Repository, args: Arguments, inherited: Person | undefined): Promise<Person> {
  let author = (!args.has('reset-author') && inherited) || identity(repo, 'author', !args.has('author'));
  const [typed, date] = [args.value('author'), args.value('date')];
  if (date) author = { ...author, ...parseMoment(repo.git, date) };
  if (typed === undefined) return author;
  const [, name, email] = /^\s*([^<>]*?)\s*<([^<>]*)>/.exec(typed) ?? [];
  if (name) return { ...author, name, email };
  for await (const { author: known } of newestFirst(repo.objects, repo.refs.head ? [repo.refs.head] : [])) {
    if (nameAndEmail(known).toLowerCase().includes(typed.toLowerCase()))
      return { ...author, name: known.name, email: known.email };
  }
  throw fatal(`--author '${typed}' is not 'Name <email>' and matches no existing author`);
}

async function draftMessage(
  repo: Repository,
  args: Arguments,
  model: Commit | undefined,
): Promise<{ text: string; source: string[] }> {
  const { git, config } = repo;
  const given = await givenMessage(git, args);
  const marker = args.last('fixup', 'squash');
  if (marker) {
    const target = await requireCommit(repo, marker.value ?? '', `could not lookup commit ${marker.value}`);
    return { text: `${marker.name}! ${subjectOf(target)}\n\n${given ?? ''}`, source: ['message'] };
  }
  if (given !== undefined) return { text: given, source: ['message'] };
  if (model) return { text: model.message, source: ['commit', model.oid] };
  const [squashed, merged] = [repo.readState('SQUASH_MSG'), repo.readState('MERGE_MSG')];
  if (squashed ?? merged) return { text: (squashed ?? '') + (merged ?? ''), source: [squashed ? 'squash' : 'merge'] };
  const template = config.get('commit.template');
  return template
    ? { text: await git.readText(git.expand(template, git.cwd)), source: ['template'] }
    : { text: '', source: [] };
}

/** Stages what `-a` or the paths name, in memory. It gives the index to commit, which for paths holds only their changes. */
async function stage(repo: Repository, args: Arguments): Promise<{ index: Index; paths: string[] }> {
  const { worktree, objects, refs } = repo;
  const [index, head] = [await worktree.index(), await objects.filesOf(refs.head)];
  const paths = args.has('all')
    ? index.paths
    : args.operands.length > 0
      ? new Pathspec(repo, args.operands).select(sortedPaths(index.entries, index.conflicts, head))
      : [];
  for (const path of paths) await worktree.stage(path);
  if (args.has('include') || (args.operands.length === 0 && !args.has('only'))) return { index, paths };
  const busy = repo.hasState('MERGE_HEAD') ? 'merge' : repo.hasState('CHERRY_PICK_HEAD') && 'cherry-pick';
  if (busy) throw fatal(`cannot do a partial commit during a ${busy}.`);
  const partial = new Index();
  for (const [path, version] of head) partial.entries.set(path, version);
  for (const path of paths) {
    const entry = index.entries.get(path);
    if (entry) partial.set(path, entry);
    else partial.delete(path);
  }
  return { index: partial, paths };
}

/** The hook sees what is about to be committed, if need be in an index file of its own, and may stage more. */
async function runPreCommit(repo: Repository, index: Index, isSaved: boolean): Promise<Index> {
  const { git } = repo;
  if (isSaved) return askHook(repo, 'pre-commit').then(() => repo.worktree.index());
  const file = `${git.ctx.tempDir()}/index`;
  // The new file's date would vouch for statuses that nothing has checked.
  for (const entry of index.entries.values()) entry.stat = undefined;
  git.vfs.writeFile(file, await index.serialize());
  await askHook(repo, 'pre-commit', [], { env: { GIT_INDEX_FILE: file } });
  return Index.parse(git.vfs.readFile(file));
}

async function editorHelp(
  repo: Repository,
  args: Arguments,
  parent: string | undefined,
  tree: string,
): Promise<string> {
  const status = await readStatus(repo, { base: await repo.objects.filesOf(parent) });
  let help = `${EDITING_HELP}#\n${asComment(await formatLongStatus(repo, status, { occasion: 'template' }))}`;
  if (!(args.flag('verbose') ?? repo.config.boolean('commit.verbose'))) return help;
  help += `${SCISSORS}\n# Everything from the line above on is left out of the message.\n`;
  const printer = new DiffPrinter(repo.git, repo, new Arguments('color', ['--no-color']), ['patch']);
  await printer.print(
    await printer.prepare(await compareTrees(repo.objects, await repo.objects.treeOf(parent), tree)),
    (text) => (help += text),
  );
  return help;
}

export const commit: InRepository = {
  usage: 'git commit [-a] [--amend] [-m <msg> | -F <file>] [<options>] [--] [<pathspec>...]',
  options: `m|message= F|file= a|all amend e|edit allow-empty allow-empty-message author= date= q|quiet v|verbose s|signoff
    n|no-verify C|reuse-message= c|reedit-message= fixup= squash= reset-author o|only i|include dry-run short porcelain cleanup= trailer= no-gpg-sign`,
  writes: true,
  async run(repo, args) {
    const { git, refs, objects, config } = repo;
    if (args.has('all') && args.operands.length > 0)
      throw fatal(`paths '${args.operands[0]} ...' with -a does not make sense`);
    const cleanup = (args.value('cleanup') ?? config.get('commit.cleanup'))?.replace('default', '') || undefined;
    if (cleanup && !/^(strip|whitespace|verbatim|scissors)$/.test(cleanup))
      throw fatal(`Invalid cleanup mode ${cleanup}`);
    const { head } = refs;
    const merged = repo.readState('MERGE_HEAD')?.match(/\w+/g) ?? [];
    const pickedId = repo.readState('CHERRY_PICK_HEAD')?.trim();
    if (args.has('amend') && !head) throw fatal('You have nothing to amend.');
    if (args.has('amend') && (merged.length > 0 || pickedId))
      throw fatal(`You are in the middle of a ${pickedId ? 'cherry-pick' : 'merge'} -- cannot amend.`);
    const amended = head && args.has('amend') ? await objects.commit(head) : undefined;
    const reused = args.last('reuse-message', 'reedit-message')?.value;
    const model = reused ? await requireCommit(repo, reused, `could not lookup commit ${reused}`) : amended;
    const inherited = (model ?? (pickedId ? await objects.commit(pickedId) : undefined))?.author;
    const author = await chooseAuthor(repo, args, inherited);
    checkCanCommit(repo, args.has('no-gpg-sign') ? false : undefined);

    let { index, paths } = await stage(repo, args);
    const whole = await repo.worktree.index();
    const isPartial = index !== whole;
    for (const path of sortedPaths(whole.conflicts)) git.print(`U\t${path}`);
    await requireResolved(repo, 'Committing');
    const isHooked =
      !args.has('no-verify', 'dry-run', 'short', 'porcelain') && findHook(repo, 'pre-commit') !== undefined;
    if (isHooked) index = await runPreCommit(repo, index, !isPartial && paths.length === 0);
    const parents = amended?.parents ?? [...(head ? [head] : []), ...merged];
    const tree = await objects.writeTree(index.snapshot());
    const isEmpty = parents.length < 2 && tree === (await objects.treeOf(parents[0])) && !args.has('allow-empty');
    if (args.has('short', 'porcelain')) {
      for (const line of await shortLines(repo, await readStatus(repo), args, args.has('porcelain'))) git.print(line);
      return Number(isEmpty);
    }
    if (isEmpty || args.has('dry-run')) {
      git.write(
        await formatLongStatus(repo, await readStatus(repo), { occasion: 'commit', paint: git.painter('status') }),
      );
      if (isEmpty && (amended ?? pickedId)) git.tell(amended ? NOW_EMPTY : PICK_IS_EMPTY);
      return Number(isEmpty);
    }

    let { text, source } = await draftMessage(repo, args, model);
    if (args.has('signoff')) text = addTrailer(text, `Signed-off-by: ${nameAndEmail(identity(repo, 'committer'))}`);
    for (const trailer of args.values('trailer')) text = addTrailer(text, trailer.replace(/\s*[:=]\s*/, ': '));
    const edits = args.flag('edit') ?? !args.has('message', 'file', 'reuse-message', 'fixup');
    const help = edits ? await editorHelp(repo, args, parents[0], tree) : undefined;
    const message = await reviewMessage(repo, text, {
      help,
      source,
      cleanup,
      skipsHooks: args.has('no-verify'),
      allowsEmpty: args.has('allow-empty-message'),
    });
    if (refs.head !== head) throw fatal("cannot lock ref 'HEAD': it has moved since the commit began");

    const kind = amended
      ? ' (amend)'
      : !head
        ? ' (initial)'
        : merged.length > 0
          ? ' (merge)'
          : pickedId
            ? ' (cherry-pick)'
            : '';
    const made = await commitToHead(repo, git.env.GIT_REFLOG_ACTION ?? `commit${kind}`, {
      tree,
      parents,
      author,
      message,
    });
    // A hook or an editor may have run, after which the index is read afresh.
    const final = await repo.worktree.index();
    if (isHooked && !isPartial && paths.length > 0) paths = sortedPaths(final.entries, final.conflicts, index.entries);
    for (const path of paths) {
      const entry = index.entries.get(path);
      if (entry) final.set(path, final === whole ? entry : { ...entry, stat: undefined });
      else final.delete(path);
    }
    if (paths.length > 0) await repo.worktree.saveIndex();
    repo.clearMergeState();
    await endAutostash(repo, true);
    await runHook(repo, 'post-commit');
    if (!args.has('quiet'))
      await printCommitSummary(repo, made, (!!inherited && !args.has('reset-author')) || args.has('date'));
    return 0;
  },
};
