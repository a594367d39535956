// Shell patterns, as fnmatch(3) with no flags: `*` crosses slashes and leading dots. Matching takes near linear time.
import { compileAutomaton, Scan, type State } from './glob-automaton.js';
import { charAt, type GlobNode, type GlobOptions, parseGlob } from './glob-syntax.js';
import { detached } from './ropes.js';

export type { GlobOptions };

const CACHE_SIZE = 500;
const LONGEST_CACHED = 4096;
const caches = Array.from({ length: 4 }, () => new Map<string, Glob>());

export function compileGlob(pattern: string, options: GlobOptions = {}): Glob {
  const cache = caches[(options.extglob ? 1 : 0) + (options.ignoreCase ? 2 : 0)];
  let glob = cache.get(pattern);
  if (!glob) {
    if (cache.size >= CACHE_SIZE) cache.clear();
    const isCached = pattern.length <= LONGEST_CACHED;
    const source = isCached ? detached(pattern) : pattern;
    glob = new Glob(parseGlob(source, options), options.ignoreCase ?? false);
    if (isCached) cache.set(source, glob);
  }
  return glob;
}

const SPECIAL = /[\\*?[\]()|!@+^-]/;
const EACH_SPECIAL = new RegExp(SPECIAL, 'g');

/** A pattern that matches only `text`. */
export function escapeGlob(text: string): string {
  return SPECIAL.test(text) ? text.replace(EACH_SPECIAL, '\\$&') : text;
}

/** An answer, or for long work the steps that give it, between which the caller may pause. */
export type Answer<T> = T | Generator<void, T>;

function finish<T extends number | boolean>(answer: Answer<T>): T {
  if (typeof answer !== 'object') return answer;
  for (;;) {
    const step = answer.next();
    if (step.done) return step.value;
  }
}

function* continued<T>(scan: Scan, result: () => T): Generator<void, T> {
  do yield;
  while (!scan.advance());
  return result();
}

/** The texts around the stars, if the pattern has nothing else. */
function piecesOf(nodes: GlobNode[]): string[] | undefined {
  const pieces = [''];
  for (const node of nodes) {
    if (node.kind === 'star') pieces.push('');
    else if (node.kind === 'literal') pieces[pieces.length - 1] = node.text;
    else return undefined;
  }
  return pieces;
}

/** Most patterns are only text and stars, and the engine's own search does those. The rest go to an automaton. */
export class Glob {
  /** The one text that matches, when the pattern has no wildcard. */
  readonly literal: string | undefined;
  readonly #nodes: GlobNode[];
  readonly #ignoreCase: boolean;
  readonly #pieces: string[] | undefined;
  #forwards: State | undefined;
  #backwards: State | undefined;
  #startFinder: State | undefined;

  constructor(nodes: GlobNode[], ignoreCase: boolean) {
    this.#nodes = nodes;
    this.#ignoreCase = ignoreCase;
    this.#pieces = ignoreCase ? undefined : piecesOf(nodes);
    this.literal = this.#pieces?.length === 1 ? this.#pieces[0] : undefined;
  }

  /** Whether a leading dot is spelled out, as it must be to match a hidden file. */
  get namesLeadingDot(): boolean {
    return startsWithDot(this.#nodes);
  }

  /** For a short text, such as a name. */
  test(text: string): boolean {
    return finish(this.testInSteps(text));
  }

  testInSteps(text: string): Answer<boolean> {
    if (this.literal !== undefined) return text === this.literal;
    const pieces = this.#pieces;
    if (pieces) {
      const last = pieces[pieces.length - 1];
      const at = text.endsWith(last) ? beforeLastPiece(pieces, text, 0) : -1;
      return at >= 0 && at + last.length <= text.length;
    }
    const scan = this.#scanFrom(text, 0);
    return scan.advance() ? scan.end === text.length : continued(scan, () => scan.end === text.length);
  }

  /** Where the shortest or longest match at the start of `text` ends, or -1. */
  prefixEnd(text: string, longest: boolean): Answer<number> {
    if (this.#pieces) return endOfPieces(this.#pieces, text, 0, longest);
    return endOfScan(this.#scanFrom(text, 0), longest);
  }

  /** Where the shortest or longest match at the end of `text` starts, or -1. */
  suffixStart(text: string, longest: boolean): Answer<number> {
    if (this.#pieces) return startOfPieces(this.#pieces, text, longest);
    this.#backwards ??= compileAutomaton(this.#nodes, true, this.#ignoreCase);
    return endOfScan(new Scan(this.#backwards, text, text.length, true), longest);
  }

  /** The longest matches from left to right, as start and end. An `undefined` between them is a chance to pause. */
  *matches(text: string): Generator<[number, number] | undefined> {
    const pieces = this.#pieces;
    if (pieces) {
      for (let start = 0; (start = text.indexOf(pieces[0], start)) >= 0; ) {
        const end = endOfPieces(pieces, text, start, true);
        if (end >= 0) yield [start, end];
        // A star has taken all that it can, and one that fails from here fails from anywhere later.
        if (pieces.length > 1 || end === start) return;
        start = end;
      }
      return;
    }
    // One pass from the end finds every place where a match starts, so that no other is tried.
    this.#startFinder ??= compileAutomaton([...this.#nodes, { kind: 'star' }], true, this.#ignoreCase);
    const finder = new Scan(this.#startFinder, text, text.length, true);
    const starts = (finder.ends = new Uint8Array(text.length + 1));
    while (!finder.advance()) yield;
    const dead = new Set<string>();
    for (let start = 0; (start = starts.indexOf(1, start)) >= 0 && (start < text.length || start === 0); ) {
      const scan = this.#scanFrom(text, start);
      scan.dead = dead;
      while (!scan.advance()) yield;
      yield [start, scan.end];
      start = scan.end > start ? scan.end : start + (charAt(text, start).length || 1);
    }
  }

  #scanFrom(text: string, start: number): Scan {
    return new Scan((this.#forwards ??= compileAutomaton(this.#nodes, false, this.#ignoreCase)), text, start, false);
  }
}

function endOfScan(scan: Scan, longest: boolean): Answer<number> {
  scan.shortest = !longest;
  return scan.advance() ? scan.end : continued(scan, () => scan.end);
}

/** The earliest place where all but the last piece have matched, or -1. */
function beforeLastPiece(pieces: string[], text: string, start: number): number {
  if (!text.startsWith(pieces[0], start)) return -1;
  let at = start + pieces[0].length;
  for (let index = 1; index < pieces.length - 1; index++) {
    if ((at = text.indexOf(pieces[index], at)) < 0) return -1;
    at += pieces[index].length;
  }
  return at;
}

function endOfPieces(pieces: string[], text: string, start: number, longest: boolean): number {
  const at = beforeLastPiece(pieces, text, start);
  if (at < 0 || pieces.length === 1) return at;
  const last = pieces[pieces.length - 1];
  const found = longest ? text.lastIndexOf(last) : text.indexOf(last, at);
  return found < at ? -1 : found + last.length;
}

function startOfPieces(pieces: string[], text: string, longest: boolean): number {
  const last = pieces[pieces.length - 1];
  let at = text.endsWith(last) ? text.length - last.length : -1;
  for (let index = pieces.length - 2; index >= 0 && at >= 0; index--) {
    const latest = at - pieces[index].length;
    if (latest < 0) return -1;
    at = longest && index === 0 ? text.indexOf(pieces[0]) : text.lastIndexOf(pieces[index], latest);
    if (at > latest) return -1;
  }
  return at;
}

function startsWithDot([first, ...rest]: GlobNode[]): boolean {
  if (first?.kind !== 'group') return first?.kind === 'literal' && first.text[0] === '.';
  if (first.operator === '!') return false;
  return first.alternatives.some(startsWithDot) || ('?*'.includes(first.operator) && startsWithDot(rest));
}
