// Works through a rebase's list of steps. Its state is in `.git/rebase-merge`, where real git can take it up too.
import { singleQuote } from '../../../text/quote.js';
import { compareWorktree } from '../diff/pairs.js';
import { failure, GitError, unsupported } from '../errors.js';
import { commitToHead, printCommitSummary, reviewMessage } from '../history/committing.js';
import { requireCommit } from '../history/revisions.js';
import { EDITING_HELP, tidyMessage } from '../message.js';
import { type Commit, sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { forceFiles, switchFiles, WouldLoseWork } from '../worktree/checkout.js';
import { conflictNote, parseStrategy, stagedPaths } from './integrate.js';
import { replay, replayName } from './replay.js';
import { bringBack } from './shelf.js';

export const STATE = 'rebase-merge';
export const STEPS_LEFT = `${STATE}/git-rebase-todo`;

const VERBS = ['pick', 'reword', 'edit', 'squash', 'fixup', 'exec', 'break', 'drop', 'noop'];

const CONFLICT_ADVICE = `Resolve all conflicts manually, mark them as resolved with
"git add/rm <conflicted_files>", then run "git rebase --continue".
You can instead skip this commit: run "git rebase --skip".
To abort and get back to the state before "git rebase", run "git rebase --abort".`;

interface Step {
  verb: string;
  line: string;
  commit?: Commit;
}

export async function parseSteps(repo: Repository, text: string | undefined): Promise<Step[]> {
  const steps: Step[] = [];
  for (const [, word, rest] of (text ?? '').matchAll(/^[ \t]*([^#\s]+)[ \t]*(.*)/gm)) {
    const verb = word === 'x' ? 'exec' : VERBS.find((each) => each === word || each[0] === word);
    if (!verb || rest.startsWith('-')) throw unsupported(`the rebase step '${word} ${rest}'`);
    const [name] = rest.split(/\s/);
    const commit = /exec|break|noop/.test(verb)
      ? undefined
      : await requireCommit(repo, name, `invalid line: ${word} ${rest}`);
    steps.push({ verb, commit, line: `${verb} ${commit ? commit.oid + rest.slice(name.length) : rest}`.trimEnd() });
  }
  return steps;
}

export const formatSteps = (steps: Step[]): string => steps.map(({ line }) => `${line}\n`).join('');

export class Rebase {
  readonly #repo: Repository;
  /** What its lines in the reflog start with. */
  readonly #action: string;

  constructor(repo: Repository, action = 'rebase') {
    this.#repo = repo;
    this.#action = action;
  }

  #read(name: string): string | undefined {
    return this.#repo.readState(`${STATE}/${name}`)?.trim();
  }

  #write(name: string, text: string): void {
    this.#repo.writeState(`${STATE}/${name}`, `${text}\n`);
  }

  /** Checks out a commit with HEAD detached, unless local changes are in the way. */
  async moveTo(oid: string, reason: string): Promise<void> {
    const { objects, refs, worktree } = this.#repo;
    await switchFiles(this.#repo, await objects.filesOf(refs.head), await objects.filesOf(oid), 'checkout');
    await worktree.saveIndex();
    refs.update('HEAD', oid, reason, true);
  }

  #noteStop({ oid, author, message }: Commit): void {
    const fields = { NAME: author.name, EMAIL: author.email, DATE: `@${author.time} ${author.zone}` };
    this.#write(
      'author-script',
      Object.entries(fields)
        .map(([name, value]) => `GIT_AUTHOR_${name}=${singleQuote(value)}`)
        .join('\n'),
    );
    this.#write('stopped-sha', oid);
    this.#write('message', message.trimEnd());
    this.#repo.writeState('REBASE_HEAD', `${oid}\n`);
  }

  /** Commits what is staged for a step. `next` is the verb of the step after it. */
  async #record(verb: string, commit: Commit, next: string | undefined, isResumed: boolean): Promise<void> {
    const repo = this.#repo;
    const head = await repo.objects.commit(repo.refs.head!);
    const melds = verb === 'squash' || verb === 'fixup';
    let { message } = melds ? head : commit;
    if (verb === 'squash') {
      message += `\n${commit.message.replace(/^(squash|fixup)! .*\n*/, '')}`;
      this.#write('squashed', '');
    }
    const endsSquash = melds && next !== 'squash' && next !== 'fixup' && this.#read('squashed') !== undefined;
    // With no terminal and no editor named, a resolved commit keeps its message.
    const { env, ctx, config } = repo.git;
    const canEdit =
      ctx.stdin.isTTY || (env.GIT_EDITOR ?? config.get('core.editor') ?? env.VISUAL ?? env.EDITOR) !== undefined;
    const edits = verb === 'reword' || endsSquash || (isResumed && !melds && canEdit);
    if (edits) {
      this.#noteStop(commit);
      message = await reviewMessage(repo, message, { help: EDITING_HELP, source: ['message'] });
    } else if (verb === 'squash') message = tidyMessage(message);
    if (endsSquash) repo.removeState(`${STATE}/squashed`);
    const made = await commitToHead(repo, `${this.#action} (${isResumed ? 'continue' : verb})`, {
      message,
      parents: melds ? head.parents : head.oid === this.#read('squash-onto') ? [] : [head.oid],
      author: (melds ? head : commit).author,
    });
    if (edits || isResumed) await printCommitSummary(repo, made, !isResumed || melds);
  }

  async #apply(verb: string, commit: Commit, next: string | undefined): Promise<void> {
    const repo = this.#repo;
    const { git, refs, objects } = repo;
    const [parent] = commit.parents;
    const isPlain = verb === 'pick' || verb === 'edit';
    if (isPlain && (parent ?? this.#read('squash-onto')) === refs.head && this.#read('no-ff') === undefined)
      return this.moveTo(commit.oid, `${this.#action}: fast-forward`);
    const result = await replay(
      repo,
      commit,
      parent,
      parseStrategy(this.#read('strategy_opts')?.match(/(?<=--)[\w=-]+/g) ?? []),
    );
    if (result.conflicts.size > 0) {
      for (const line of result.messages) git.print(line);
      this.#noteStop(commit);
      repo.writeState('MERGE_MSG', commit.message + conflictNote(result));
      git.tell(`error: could not apply ${await replayName(repo, commit)}`);
      git.advise('resolveConflict', CONFLICT_ADVICE);
      throw new GitError(`Could not apply ${await replayName(repo, commit)}`, 1);
    }
    const isRedundant =
      isPlain && (await stagedPaths(repo)).length === 0 && commit.tree !== (await objects.treeOf(parent));
    if (!isRedundant) return this.#record(verb, commit, next, false);
    git.tell(`dropping ${commit.oid} ${commit.message.split('\n')[0]} -- patch contents already upstream`);
  }

  async #execute(command: string): Promise<void> {
    const repo = this.#repo;
    repo.git.tell(`Executing: ${command}`);
    repo.git.journal.settle();
    const status = await repo.git.run(command, { cwd: repo.root });
    repo.forget();
    const isDirty = (await compareWorktree(repo)).length + (await stagedPaths(repo)).length > 0;
    if (status === 0 && !isDirty) return;
    const problem =
      status === 0
        ? `execution succeeded: ${command}\nbut left changes to the index and/or the working tree`
        : `execution failed: ${command}`;
    throw new GitError(`warning: ${problem}\nYou can fix the problem, and then run\n\n  git rebase --continue\n\n`, 1);
  }

  /** Takes the steps that are left, until one stops or all are done. */
  async proceed(): Promise<void> {
    const repo = this.#repo;
    const steps = await parseSteps(repo, repo.readState(STEPS_LEFT));
    for (const [at, { verb, commit, line }] of steps.entries()) {
      const done = repo.readState(`${STATE}/done`) ?? '';
      repo.removeState(
        'REBASE_HEAD',
        ...['stopped-sha', 'amend', 'message', 'author-script'].map((name) => `${STATE}/${name}`),
      );
      repo.writeState(STEPS_LEFT, formatSteps(steps.slice(at + 1)));
      repo.writeState(`${STATE}/done`, `${done}${line}\n`);
      this.#write('msgnum', String(done.split('\n').length));
      if (verb === 'break')
        return repo.git.tell(`Stopped at ${await replayName(repo, await repo.objects.commit(repo.refs.head!))}`);
      if (verb === 'exec') await this.#execute(line.slice('exec '.length));
      if (!commit || verb === 'drop') continue;
      try {
        await this.#apply(verb, commit, steps[at + 1]?.verb);
      } catch (error) {
        if (!(error instanceof WouldLoseWork)) throw error;
        repo.writeState(STEPS_LEFT, formatSteps(steps.slice(at)));
        repo.writeState(`${STATE}/done`, done);
        throw new GitError(
          `${error.message}\nhint: Could not execute the todo command\nhint: \nhint:     ${line}\nhint: \nhint: It has been rescheduled.`,
          1,
        );
      }
      if (verb !== 'edit') continue;
      this.#noteStop(commit);
      this.#write('amend', repo.refs.head!);
      const ways =
        'You can amend the commit now, with\n\n  git commit --amend \n\nOnce you are satisfied with your changes, run\n\n  git rebase --continue';
      return repo.git.tell(`Stopped at ${(await replayName(repo, commit)).replace('... ', '...  ')}\n${ways}`);
    }
    return this.#finish();
  }

  async #finish(): Promise<void> {
    const { refs, git } = this.#repo;
    const [branch = '', isQuiet] = [this.#read('head-name'), this.#read('quiet') !== undefined];
    if (branch.startsWith('refs/')) {
      if (refs.read(branch) !== this.#read('orig-head'))
        throw failure(`could not update ${branch}: it has moved since the rebase began`);
      refs.update(branch, refs.head!, `${this.#action} (finish): ${branch} onto ${this.#read('onto')}`);
      refs.link('HEAD', branch, `${this.#action} (finish): returning to ${branch}`);
    }
    await this.close(true);
    if (!isQuiet) git.tell(`Successfully rebased and updated ${branch}.`);
  }

  async close(appliesAutostash: boolean): Promise<void> {
    await bringBack(this.#repo, this.#read('autostash'), appliesAutostash);
    this.#repo.removeState(STATE, 'REBASE_HEAD');
  }

  async resume(): Promise<void> {
    const repo = this.#repo;
    const unmerged = sortedPaths((await repo.worktree.index()).conflicts);
    if (unmerged.length > 0 || (await compareWorktree(repo)).length > 0) {
      repo.git.print(
        `${unmerged.map((path) => `${path}: needs merge\n`).join('')}You must edit all merge conflicts and then\nmark them as resolved using git add`,
      );
      throw new GitError('', 1);
    }
    if ((await stagedPaths(repo)).length > 0) {
      const [last] = await parseSteps(repo, this.#read('done')?.split('\n').at(-1));
      const [next] = await parseSteps(repo, repo.readState(STEPS_LEFT));
      const amended = this.#read('amend');
      if (!last?.commit || !this.#read('stopped-sha') || (amended && amended !== repo.refs.head)) {
        throw failure(
          "you have staged changes in your working tree\nCommit them first, and then run 'git rebase --continue' again.",
        );
      }
      await this.#record(amended && last.verb !== 'squash' ? 'fixup' : last.verb, last.commit, next?.verb, true);
    }
    repo.clearMergeState();
    return this.proceed();
  }

  /** Drops the step that stopped, or with `whole` the rebase itself. */
  async discard(whole: boolean): Promise<void> {
    const repo = this.#repo;
    const [target = '', branch = ''] = [whole ? this.#read('orig-head') : repo.refs.head, this.#read('head-name')];
    await forceFiles(repo, await repo.objects.filesOf(target));
    await repo.worktree.saveIndex();
    repo.clearMergeState();
    if (!whole) return this.proceed();
    const isBranch = branch.startsWith('refs/');
    const reason = `rebase (abort): returning to ${isBranch ? branch : target}`;
    if (isBranch && repo.refs.read(branch) !== target) repo.refs.update(branch, target, reason);
    if (isBranch) repo.refs.link('HEAD', branch, reason);
    else repo.refs.update('HEAD', target, reason, true);
    return this.close(true);
  }
}
