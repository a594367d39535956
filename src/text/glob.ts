// Shell patterns, as fnmatch(3) with no flags: `*` crosses slashes and leading dots. Matching is polynomial.
import { charAt, foldCase, type GlobNode, type GlobOptions, parseGlob } from './glob-syntax.js';

export type { GlobOptions };

const CACHE_SIZE = 500;
const caches = Array.from({ length: 4 }, () => new Map<string, Glob>());

export function compileGlob(pattern: string, options: GlobOptions = {}): Glob {
  const cache = caches[(options.extglob ? 1 : 0) + (options.ignoreCase ? 2 : 0)];
  let glob = cache.get(pattern);
  if (!glob) {
    if (cache.size >= CACHE_SIZE) cache.clear();
    cache.set(pattern, (glob = new Glob(parseGlob(pattern, options), options.ignoreCase ?? false)));
  }
  return glob;
}

/** A pattern that matches only `text`. */
export function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]()|!@+^-]/g, '\\$&');
}

export class Glob {
  /** The one text that matches, when the pattern has no wildcard. */
  readonly literal: string | undefined;
  readonly #nodes: GlobNode[];
  readonly #ignoreCase: boolean;
  readonly #hasGroup: boolean;

  constructor(nodes: GlobNode[], ignoreCase: boolean) {
    this.#nodes = nodes;
    this.#ignoreCase = ignoreCase;
    this.#hasGroup = nodes.some(({ kind }) => kind === 'group');
    const [only = { kind: 'literal', text: '' }] = nodes;
    this.literal = nodes.length <= 1 && only.kind === 'literal' && !ignoreCase ? only.text : undefined;
  }

  /** Whether a leading dot is spelled out, as it must be to match a hidden file. */
  get namesLeadingDot(): boolean {
    return startsWithDot(this.#nodes);
  }

  test(text: string): boolean {
    return this.literal !== undefined ? text === this.literal : this.#matchesFrom(this.#subject(text), 0);
  }

  /** Where the shortest or longest match at the start of `text` ends, or -1. */
  prefixEnd(text: string, longest: boolean): number {
    const [first, second] = this.#nodes;
    if (this.#nodes.length === 2 && first.kind === 'star' && second.kind === 'literal' && !this.#ignoreCase) {
      const found = longest ? text.lastIndexOf(second.text) : text.indexOf(second.text);
      return found < 0 ? -1 : found + second.text.length;
    }
    return advance(this.#nodes, this.#subject(text), [0]).at(longest ? -1 : 0) ?? -1;
  }

  /** Where the shortest or longest match at the end of `text` starts, or -1. */
  suffixStart(text: string, longest: boolean): number {
    const [first, second] = this.#nodes;
    if (this.#nodes.length === 2 && first.kind === 'literal' && second.kind === 'star' && !this.#ignoreCase) {
      return longest ? text.indexOf(first.text) : text.lastIndexOf(first.text);
    }
    const subject = this.#subject(text);
    for (let step = 0; step <= text.length; step++) {
      const start = longest ? step : text.length - step;
      if (!splitsPair(text, start) && this.#matchesFrom(subject, start)) return start;
      // A leading star that fails from the start fails from anywhere.
      if (longest && this.#nodes[0]?.kind === 'star') break;
    }
    return -1;
  }

  /** The longest matches from left to right, as start and end. */
  *matches(text: string): Generator<[number, number]> {
    const subject = this.#subject(text);
    for (let start = 0; start < text.length || start === 0; ) {
      const end = advance(this.#nodes, subject, [start]).at(-1);
      if (end !== undefined) yield [start, end];
      else if (this.#nodes[0]?.kind === 'star') return;
      start = end !== undefined && end > start ? end : start + (charAt(text, start).length || 1);
    }
  }

  #subject(text: string): Subject {
    return { text, folded: this.#ignoreCase ? foldCase(text) : text };
  }

  #matchesFrom(subject: Subject, start: number): boolean {
    const nodes = this.#nodes;
    const { length } = subject.text;
    if (this.#hasGroup) return advance(nodes, subject, [start]).at(-1) === length;
    // Only the latest star ever needs to take more.
    let retryNode = -1;
    let retryAt = 0;
    for (let index = 0, at = start; ; ) {
      const node = nodes[index];
      if (node?.kind === 'star') {
        if (++index === nodes.length) return true;
        retryNode = index;
        retryAt = at;
        continue;
      }
      if (!node && at === length) return true;
      at = node ? step(node, subject, at) : -1;
      index++;
      if (at >= 0) continue;
      if (retryNode < 0 || retryAt >= length) return false;
      at = retryAt += charAt(subject.text, retryAt).length;
      index = retryNode;
    }
  }
}

interface Subject {
  text: string;
  folded: string;
  /** Where each group can end from each start. */
  groupEnds?: Map<GlobNode, Map<number, number[]>>;
}

function startsWithDot([first, ...rest]: GlobNode[]): boolean {
  if (first?.kind !== 'group') return first?.kind === 'literal' && first.text[0] === '.';
  if (first.operator === '!') return false;
  return first.alternatives.some(startsWithDot) || ('?*'.includes(first.operator) && startsWithDot(rest));
}

function splitsPair(text: string, index: number): boolean {
  return (text.codePointAt(index - 1) ?? 0) > 0xffff;
}

/** Where a node of fixed length ends, or -1. */
function step(node: GlobNode, { text, folded }: Subject, at: number): number {
  if (node.kind === 'literal') return folded.startsWith(node.text, at) ? at + node.text.length : -1;
  const char = charAt(text, at);
  return char !== '' && (node.kind !== 'set' || node.test(char)) ? at + char.length : -1;
}

function positionsFrom(text: string, start: number): number[] {
  const positions: number[] = [];
  for (let at = start; at <= text.length; at++) if (!splitsPair(text, at)) positions.push(at);
  return positions;
}

const ascending = (positions: Iterable<number>): number[] => [...new Set(positions)].sort((a, b) => a - b);

/** Every position where `nodes` can end, from any of `starts`. Both are in ascending order. */
function advance(nodes: GlobNode[], subject: Subject, starts: number[]): number[] {
  let positions = starts;
  for (const node of nodes) {
    if (positions.length === 0) break;
    if (node.kind === 'star') positions = positionsFrom(subject.text, positions[0]);
    else if (node.kind === 'group') positions = advanceGroup(node, subject, positions);
    else positions = positions.map((at) => step(node, subject, at)).filter((at) => at >= 0);
  }
  return positions;
}

function advanceGroup(group: GlobNode & { kind: 'group' }, subject: Subject, starts: number[]): number[] {
  const known = (subject.groupEnds ??= new Map()).get(group) ?? new Map<number, number[]>();
  subject.groupEnds.set(group, known);
  const once = (start: number): number[] => {
    if (!known.has(start))
      known.set(
        start,
        group.alternatives.flatMap((nodes) => advance(nodes, subject, [start])),
      );
    return known.get(start) as number[];
  };
  const { operator } = group;
  const ends = new Set(operator === '?' || operator === '*' ? starts : []);
  for (const start of starts) {
    if (operator !== '!') for (const end of once(start)) ends.add(end);
    else {
      const matched = new Set(once(start));
      for (const end of positionsFrom(subject.text, start)) if (!matched.has(end)) ends.add(end);
    }
  }
  // A set visits what is added to it on the way.
  if (operator === '*' || operator === '+') for (const start of ends) for (const end of once(start)) ends.add(end);
  return ascending(ends);
}
