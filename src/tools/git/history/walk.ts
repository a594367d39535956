// Chooses and orders the commits that log, rev-list and their like show.
import { compileRegex, type RegexOptions } from '../../../text/regex/index.js';
import type { Arguments } from '../arguments.js';
import { compareTrees } from '../diff/pairs.js';
import type { Commit } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Pathspec } from '../worktree/pathspec.js';
import { ancestors, CommitQueue } from './ancestry.js';
import { parseMoment } from './dates.js';
import { nameAndEmail } from './identity.js';
import { REF_SET_OPTIONS, type Tip } from './ranges.js';
import { peelTo } from './revisions.js';

export const WALK_OPTIONS = `${REF_SET_OPTIONS} #|n|max-count= skip= since|after= until|before= author= committer= grep= all-match invert-grep
  i|regexp-ignore-case E|extended-regexp F|fixed-strings P|perl-regexp merges no-merges min-parents= max-parents= first-parent
  reverse topo-order date-order no-walk full-history ancestry-path left-right left-only right-only parents`;

export interface Step {
  commit: Commit;
  /** Its parents in the history that is left once commits that do not touch the paths are passed over. */
  parents: string[];
}

export function patternSyntax(args: Arguments): RegexOptions['syntax'] {
  const syntaxes = { 'extended-regexp': 'extended', 'fixed-strings': 'fixed', 'perl-regexp': 'perl' } as const;
  return syntaxes[args.which(...Object.keys(syntaxes), 'basic-regexp') as keyof typeof syntaxes] ?? 'basic';
}

function commitFilter({ git }: Repository, args: Arguments): (commit: Commit) => boolean {
  const options: RegexOptions = {
    syntax: patternSyntax(args),
    ignoreCase: args.has('regexp-ignore-case'),
    multiline: true,
  };
  const [authors, committers, texts] = ['author', 'committer', 'grep'].map((name) =>
    args.values(name).map((pattern) => compileRegex(pattern, options)),
  );
  const [since = -Infinity, until = Infinity] = ['after', 'before'].map((name) =>
    args.has(name) ? parseMoment(git, args.value(name) ?? '').time : undefined,
  );
  const fewest = args.has('merges') ? 2 : (args.number('min-parents') ?? 0);
  const most = args.has('no-merges') ? 1 : (args.number('max-parents') ?? -1);
  return ({ author, committer, message, parents }) => {
    if (
      committer.time < since ||
      committer.time > until ||
      parents.length < fewest ||
      (most >= 0 && parents.length > most)
    )
      return false;
    if (authors.length > 0 && !authors.some((regex) => regex.test(nameAndEmail(author)))) return false;
    if (committers.length > 0 && !committers.some((regex) => regex.test(nameAndEmail(committer)))) return false;
    return (
      texts.length === 0 ||
      texts[args.has('all-match') ? 'every' : 'some']((regex) => regex.test(message)) !== args.has('invert-grep')
    );
  };
}

/** Puts every commit before its parents, and otherwise keeps a line of history together, or goes `byDate`. */
export function childrenFirst(steps: Step[], byDate = false): Step[] {
  const byId = new Map(steps.map((step) => [step.commit.oid, step]));
  const waitingFor = new Map<string, number>();
  for (const { parents } of steps)
    for (const parent of parents) waitingFor.set(parent, (waitingFor.get(parent) ?? 0) + 1);
  const [stack, queue, sorted] = [[] as Commit[], new CommitQueue(), [] as Step[]];
  const add = (commit: Commit): unknown => (byDate ? queue.add(commit) : stack.push(commit));
  for (const { commit } of steps) if (!waitingFor.has(commit.oid)) add(commit);
  stack.reverse();
  for (let commit; (commit = byDate ? queue.take() : stack.pop()); ) {
    const step = byId.get(commit.oid)!;
    sorted.push(step);
    for (const parent of step.parents) {
      waitingFor.set(parent, waitingFor.get(parent)! - 1);
      if (waitingFor.get(parent) === 0 && byId.has(parent)) add(byId.get(parent)!.commit);
    }
  }
  return sorted;
}

export class Walk {
  /** The commits on the left of a `left...right`. */
  left = new Set<string>();
  /** With `--graph`, all that pass the filters. */
  shown = new Set<string>();
  readonly #repo: Repository;
  readonly #args: Arguments;
  readonly #tips: Tip[];
  readonly #pathspec: Pathspec | undefined;
  /** Commits that do not touch the paths. */
  readonly #passed = new Map<string, Step>();
  #hidden = new Set<string>();

  constructor(repo: Repository, args: Arguments, tips: Tip[], pathspec?: Pathspec) {
    this.#repo = repo;
    this.#args = args;
    this.#tips = tips;
    this.#pathspec = pathspec?.isEmpty ? undefined : pathspec;
  }

  async #commitsOf(wanted: (tip: Tip) => boolean): Promise<string[]> {
    const commits = await Promise.all(this.#tips.filter(wanted).map(({ oid }) => peelTo(this.#repo, oid, 'commit')));
    return commits.filter((oid) => oid !== undefined);
  }

  /** A merge that took the paths as they were in one parent is followed only to that parent. */
  async #simplify(commit: Commit, bottoms: string[]): Promise<Step> {
    const { objects } = this.#repo;
    const step = { commit, parents: this.#args.has('first-parent') ? commit.parents.slice(0, 1) : commit.parents };
    if (!this.#pathspec) return step;
    const matters = (parent?: string): boolean => !parent || !this.#hidden.has(parent) || bottoms.includes(parent);
    let isChanged = false;
    for (const parent of step.parents.length > 0 ? step.parents : [undefined]) {
      const isSame =
        (await compareTrees(objects, await objects.treeOf(parent), commit.tree, this.#pathspec)).length === 0;
      if (isSame && parent && matters(parent) && !this.#args.has('full-history')) {
        [step.parents, isChanged] = [[parent], false];
        break;
      }
      isChanged ||= !isSame && (matters(parent) || !step.parents.some(matters));
    }
    if (!isChanged) this.#passed.set(commit.oid, step);
    return step;
  }

  async *#newestFirst(): AsyncGenerator<Step> {
    const { objects } = this.#repo;
    const bottoms = await this.#commitsOf((tip) => tip.isExcluded);
    this.#hidden = await ancestors(objects, bottoms);
    this.left = await ancestors(objects, await this.#commitsOf((tip) => tip.role === 'left'), this.#hidden);
    const [queue, seen] = [new CommitQueue(), new Set(this.#hidden)];
    for (let next = await this.#commitsOf((tip) => !tip.isExcluded); ; ) {
      for (const oid of next) if (!seen.has(oid) && seen.add(oid)) queue.add(await objects.commit(oid));
      const commit = queue.take();
      if (!commit) return;
      const step = await this.#simplify(commit, bottoms);
      yield step;
      next = this.#args.has('no-walk') && bottoms.length === 0 ? [] : step.parents;
    }
  }

  async #gathered(): Promise<Step[]> {
    const args = this.#args;
    let steps: Step[] = [];
    for await (const step of this.#newestFirst()) steps.push(step);
    if (args.has('ancestry-path')) {
      const reached = new Set(await this.#commitsOf((tip) => tip.isExcluded));
      for (const { commit } of childrenFirst(steps).reverse())
        if (commit.parents.some((parent) => reached.has(parent))) reached.add(commit.oid);
      steps = steps.filter(({ commit }) => reached.has(commit.oid));
    }
    if (args.has('graph', 'topo-order', 'date-order'))
      steps = childrenFirst(steps, args.which('topo-order', 'date-order') === 'date-order');
    const nearestKept = (start: string): string[] => {
      let oid: string | undefined = start;
      while (oid && this.#passed.has(oid)) oid = this.#passed.get(oid)?.parents[0];
      return oid ? [oid] : [];
    };
    return steps.map(({ commit, parents }) => ({ commit, parents: [...new Set(parents.flatMap(nearestKept))] }));
  }

  /** `accepts` is a further filter, which is asked in the order of the walk. */
  async *steps(accepts?: (commit: Commit) => Promise<boolean>): AsyncGenerator<Step> {
    const args = this.#args;
    const passes = commitFilter(this.#repo, args);
    const side = args.which('left-only', 'right-only');
    const isWanted = ({ commit }: Step): boolean =>
      !this.#passed.has(commit.oid) &&
      passes(commit) &&
      (!side || this.left.has(commit.oid) === (side === 'left-only'));
    const all = args.has('graph', 'topo-order', 'date-order', 'ancestry-path', 'parents')
      ? await this.#gathered()
      : undefined;
    this.shown = new Set(all?.filter(isWanted).map(({ commit }) => commit.oid));
    let [toSkip, left] = [args.number('skip') ?? 0, args.number('max-count') ?? -1];
    const held: Step[] = [];
    if (left === 0) return;
    for await (const step of all ?? this.#newestFirst()) {
      if (!isWanted(step) || (accepts && !(await accepts(step.commit))) || toSkip-- > 0) continue;
      if (args.has('reverse')) held.push(step);
      else yield step;
      if (--left === 0) break;
    }
    yield* held.reverse();
  }
}
