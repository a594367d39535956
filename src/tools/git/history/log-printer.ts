// Prints commits one after another, with their changes and the graph, spaced as git spaces them.
import type { Arguments } from '../arguments.js';
import { formatCombined } from '../diff/combined.js';
import { compareTrees, type Pair } from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import type { Format } from '../diff/settings.js';
import type { Commit } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Pathspec } from '../worktree/pathspec.js';
import { Graph } from './graph.js';
import { CommitView, type Entry } from './pretty.js';

export class LogPrinter {
  readonly diff: DiffPrinter;
  readonly view: CommitView;
  /** Whether anything has been printed, so that the next entry needs a separator. */
  hasPrinted = false;
  readonly #repo: Repository;
  readonly #args: Arguments;
  readonly #graph: Graph | undefined;
  readonly #combinesMerges: boolean;
  #endedInNewline = true;

  /** `defaults` has `patch` for `git show`. */
  constructor(repo: Repository, args: Arguments, defaults: Format[]) {
    this.#repo = repo;
    this.#args = args;
    this.diff = new DiffPrinter(repo.git, repo, args, args.has('cc') ? ['patch'] : defaults);
    this.view = new CommitView(repo, args, this.diff.settings.paint);
    this.#graph = args.has('graph') ? new Graph(this.view.paint) : undefined;
    this.#combinesMerges = (args.has('cc') || defaults.length > 0) && !args.has('m', 'first-parent');
  }

  /** What a commit changed since one parent. */
  async changes(commit: Commit, parent: string | undefined, pathspec?: Pathspec): Promise<Pair[]> {
    const { objects } = this.#repo;
    return this.diff.prepare(await compareTrees(objects, await objects.treeOf(parent), commit.tree, pathspec));
  }

  #writeLines = (text: string): void => {
    const graph = this.#graph;
    this.#repo.git.write(graph ? text.replace(/[^\n]*\n|[^\n]+/g, (line) => graph.nextRow() + line) : text);
  };

  async #printEntry(entry: Entry): Promise<void> {
    const { git } = this.#repo;
    const [graph, { terminates, format }] = [this.#graph, this.view];
    const ending = this.#args.has('z') ? '\0' : '\n';
    const spacer = (): string => (graph && this.#endedInNewline ? graph.spacerRow() : '');
    if (this.hasPrinted && !terminates) git.write(spacer() + ending);
    this.hasPrinted = true;
    while (graph && !graph.isAtCommit && !graph.isSteady) git.print(graph.nextRow());
    const text = await this.view.text(entry);
    this.#endedInNewline = text.endsWith('\n');
    if (graph && !text) git.write(graph.nextRow());
    this.#writeLines(text);
    while (graph && !graph.isSteady) git.write(this.#endedInNewline ? `${graph.nextRow()}\n` : `\n${graph.nextRow()}`);
    if (terminates && format) git.write(spacer() + ending);
  }

  async #printChanges(pairs: Pair[]): Promise<void> {
    const { formats } = this.diff.settings;
    if (pairs.length === 0) return;
    if (this.view.style !== 'oneline' && this.view.format)
      this.#writeLines(formats.has('stat') && formats.has('patch') ? '---\n' : '\n');
    await this.diff.print(pairs, this.#writeLines, this.#graph?.width);
  }

  async #printCombined({ commit }: Entry, pathspec?: Pathspec): Promise<void> {
    const { formats } = this.diff.settings;
    const sides = await Promise.all(commit.parents.map((parent) => this.changes(commit, parent, pathspec)));
    if (this.view.format) this.#writeLines('\n');
    const overview = (['stat', 'numstat', 'shortstat', 'summary'] as const).filter((format) => formats.has(format));
    await this.diff.print(sides[0], this.#writeLines, this.#graph?.width, new Set(overview));
    let needsGap = overview.length > 0;
    for (const { path, after } of sides[0]) {
      const pairs = sides.map((list) => list.find((pair) => pair.path === path));
      if (pairs.includes(undefined)) continue;
      if (formats.has('name-only')) this.#writeLines(`${this.diff.quote(path)}\n`);
      if (formats.has('name-status'))
        this.#writeLines(`${pairs.map((pair) => pair?.status).join('')}\t${this.diff.quote(path)}\n`);
      if (formats.has('patch'))
        this.#writeLines(
          (needsGap ? '\n' : '') +
            (await formatCombined(
              this.diff,
              path,
              pairs.map((pair) => pair?.before),
              after,
            )),
        );
      needsGap = false;
    }
  }

  /** `shownParents` are those that the graph should lead to. `pairs` are its changes, if they are already known. */
  async print(entry: Entry, pathspec?: Pathspec, shownParents: string[] = [], pairs?: Pair[]): Promise<void> {
    const { commit } = entry;
    this.#graph?.advance(commit.oid, shownParents, entry.mark ?? '*');
    const showsChanges = this.diff.settings.formats.size > 0;
    const isMerge = commit.parents.length > 1 && !this.#args.has('first-parent');
    if (showsChanges && isMerge && this.#args.has('m')) {
      for (const from of commit.parents) {
        const own = await this.changes(commit, from, pathspec);
        if (own.length > 0) await this.#printEntry({ ...entry, from });
        await this.#printChanges(own);
      }
    } else {
      await this.#printEntry(entry);
      if (showsChanges && !isMerge)
        await this.#printChanges(pairs ?? (await this.changes(commit, commit.parents[0], pathspec)));
      else if (showsChanges && this.#combinesMerges) await this.#printCombined(entry, pathspec);
    }
    await this.#repo.git.output.drain();
  }
}
