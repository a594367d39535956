// A long list of patterns, as `grep -f` takes. One automaton for them all would have vast states. Instead one pass finds
// the patterns that are plain text, and for each other one a text that its matches must contain, which says when to try it.
import { anchorFor, holdsAt } from './anchors.js';
import { compileRegex } from './index.js';
import { finish } from './matcher.js';
import { PosixParser } from './posix-parser.js';
import { meets, needsOf, signatureOf } from './signature.js';
import { contains, type Node, requiredText } from './tree.js';
import type { Match, RegexOptions, Searcher } from './types.js';
import { BYTES_PER_CHARACTER, WordFinder } from './word-finder.js';

/** So many patterns make one automaton that is still small. */
const GROUP_SIZE = 32;
const PATTERNS_PER_STEP = 128;
const CHARACTERS_PER_STEP = 1 << 15;
const BYTES = { plain: 48, parsedCharacter: 600 };
const SPECIAL = /[\\.[\]*^$+?(){}|]/;
/** The finder reads UTF-16 units, and so knows nothing of the case of a pair, or whether it has found half of one. */
const SURROGATE = /[\ud800-\udfff]/;

/** Patterns that are tried together. They are compiled when they are first needed. */
interface Group {
  readonly patterns: string[];
  /** What each of them needs of a text's signature. */
  readonly needs: number[][];
  readonly isShared: boolean;
  regex?: Searcher;
  tester?: Searcher;
  /** The search that last tried it. */
  triedIn?: number;
}

/** As `.*` and `.{8}` do. An automaton for several such patterns needs a state for each mixture of how far they have got. */
function leavesGap(node: Node): boolean {
  return (
    node.type === 'repeat' &&
    node.max > 2 &&
    contains(node.body, (part) => part.type === 'set' && part.set.reachesBeyondAscii)
  );
}

interface Parsed {
  readonly pattern: string;
  readonly needs: number[];
  readonly standsAlone: boolean;
}

/** Only the first group of a list takes more patterns. */
function addTo(groups: Group[], { pattern, needs, standsAlone }: Parsed): Group[] {
  const [open] = groups;
  if (!standsAlone && open?.isShared && open.patterns.length < GROUP_SIZE) {
    open.patterns.push(pattern);
    open.needs.push(needs);
    return groups;
  }
  const group = { patterns: [pattern], needs: [needs], isShared: !standsAlone };
  groups.push(standsAlone || !open ? group : open);
  if (!standsAlone) groups[0] = group;
  return groups;
}

function mayMatch({ needs }: Group, signature: number): boolean {
  for (let index = 0; index < needs.length; index++) if (meets(signature, needs[index])) return true;
  return false;
}

let folded: Uint16Array | undefined;

/** Folds as the engine's own patterns do, for which the dotless i has no capital. */
function foldCode(code: number): number {
  folded ??= new Uint16Array(0x10000);
  if (folded[code] !== 0) return folded[code];
  const char = String.fromCharCode(code);
  const upper = char === 'ı' || char.toUpperCase().length > 1 ? char : char.toUpperCase();
  return (folded[code] = upper.toLowerCase().length > 1 ? code : upper.toLowerCase().charCodeAt(0));
}

const foldByte = (code: number): number => (code >= 0x41 && code <= 0x5a ? code | 0x20 : code);

function spanOf(text: string, start: number, end: number): Match {
  return {
    start,
    end,
    group: (index) => (index === 0 ? text.slice(start, end) : undefined),
    groupStart: (index) => (index === 0 ? start : undefined),
  };
}

function lineByLine(searcher: Searcher, block: string): (from: number) => number {
  return (from) => {
    for (let at = from, end; (end = block.indexOf('\n', at)) >= 0; at = end + 1) {
      if (searcher.test(block.slice(at, end))) return at;
    }
    return -1;
  };
}

/** Plain texts of which one must be the whole line. */
class WholeLines implements Searcher {
  readonly costly = false;
  readonly backtracks = false;
  readonly lines: Set<string> = new Set();

  test(text: string): boolean {
    return this.lines.has(text);
  }

  exec(text: string, from = 0): Match | null {
    return from === 0 && this.test(text) ? spanOf(text, 0, text.length) : null;
  }

  *execInSteps(text: string, from?: number): Generator<void, Match | null> {
    yield;
    return this.exec(text, from);
  }

  scanner(block: string): (from: number) => number {
    return lineByLine(this, block);
  }
}

class PatternList implements Searcher {
  readonly costly: boolean;
  readonly backtracks = true;
  readonly #options: RegexOptions;
  readonly #finder: WordFinder;
  /** By the node of a word: whether it is a pattern by itself, and the patterns that contain it. */
  readonly #isPlain: Uint8Array;
  readonly #containing: Map<number, Group[]>;
  /** The patterns that have no text to look for. */
  readonly #always: Group[];
  #searches = 0;

  constructor(
    options: RegexOptions,
    finder: WordFinder,
    isPlain: Uint8Array,
    containing: Map<number, Group[]>,
    always: Group[],
  ) {
    this.#options = options;
    this.#finder = finder;
    this.#isPlain = isPlain;
    this.#containing = containing;
    this.#always = always;
    this.costly = containing.size + always.length > 0;
  }

  test(text: string): boolean {
    if (this.#always.length === 0 && this.#finder.search(text, 0) < 0) return false;
    return finish(this.#search(text, 0, false)) !== null;
  }

  exec(text: string, from = 0): Match | null {
    if (this.#always.length === 0 && this.#finder.search(text, from) < 0) return null;
    return finish(this.#search(text, from, true));
  }

  execInSteps(text: string, from = 0): Generator<void, Match | null> {
    return this.#search(text, from, true);
  }

  scanner(block: string): (from: number) => number {
    if (this.#always.length > 0) return lineByLine(this, block);
    return (from) => {
      for (let at = from, hit; (hit = this.#finder.search(block, at)) >= 0; ) {
        if (!this.#options.whole && !this.costly) return hit;
        const start = block.lastIndexOf('\n', hit) + 1;
        at = block.indexOf('\n', hit) + 1 || block.length + 1;
        if (finish(this.#search(block.slice(start, at - 1), 0, false))) return hit;
      }
      return -1;
    };
  }

  /** Any match will do unless `isExact`, which asks for the leftmost and then the longest. */
  *#search(text: string, from: number, isExact: boolean): Generator<void, Match | null> {
    const finder = this.#finder;
    const search = ++this.#searches;
    const candidates = [...this.#always];
    let best: Match | null = null;
    const improves = (start: number, end: number): boolean =>
      !best || start < best.start || (start === best.start && end > best.end);
    for (let at = from, node = 0, work = 0; at < text.length; ) {
      node = finder.next(node, text.charCodeAt(at++));
      if (best && !this.costly && at - finder.lengthOf(node) > best.start) break;
      for (let word = finder.longestWord(node); word !== 0; word = finder.shorterWord(word), work++) {
        const start = at - finder.lengthOf(word);
        if (this.#isPlain[word] && improves(start, at) && this.#isWhole(text, start, at)) {
          best = spanOf(text, start, at);
          if (!isExact) return best;
        }
        const groups = this.costly ? this.#containing.get(word) : undefined;
        if (!groups || groups[0].triedIn === search) continue;
        groups[0].triedIn = search;
        for (const group of groups) candidates.push(group);
      }
      if (++work < CHARACTERS_PER_STEP) continue;
      work = 0;
      yield;
    }
    const signature = candidates.length > 0 ? signatureOf(text, from) : 0;
    for (const group of candidates) {
      if (!mayMatch(group, signature)) continue;
      if (isExact) {
        const match = yield* (group.regex ??= compileRegex(group.patterns, this.#options)).execInSteps(text, from);
        if (match && improves(match.start, match.end)) best = match;
      } else if ((group.tester ??= compileRegex(group.patterns, { ...this.#options, testOnly: true })).test(text)) {
        return spanOf(text, 0, 0);
      }
      yield;
    }
    return best;
  }

  #isWhole(text: string, start: number, end: number): boolean {
    const { whole, bytes } = this.#options;
    if (whole !== 'word') return !whole || end - start === text.length;
    return (
      holdsAt(anchorFor('noWordBefore', bytes), text, start) && holdsAt(anchorFor('noWordAfter', bytes), text, end)
    );
  }
}

/** As `compileRegex`, for any number of patterns. `take` is told of the bytes that it is about to use. */
export function* compilePatternList(
  given: readonly string[],
  options: RegexOptions,
  take: (bytes: number) => void,
): Generator<void, Searcher> {
  const { syntax, ignoreCase, whole } = options;
  // In Perl syntax the order of the patterns decides the match.
  if (syntax === 'perl') return compileRegex(given, options);
  const parser = new PosixParser({ ...options, ignoreCase: false });
  // A list often comes as one pattern, with bars between its parts.
  const isList = (pattern: string): boolean =>
    syntax !== 'fixed' && pattern.split('|', GROUP_SIZE + 1).length > GROUP_SIZE;
  const patterns =
    given.length > GROUP_SIZE
      ? given
      : given.flatMap((pattern) => (isList(pattern) ? parser.alternatives(pattern) : [pattern]));
  if (patterns.length <= GROUP_SIZE) return compileRegex(given, options);
  const isText = (pattern: string): boolean => syntax === 'fixed' || !SPECIAL.test(pattern);
  if (whole === 'line' && !ignoreCase && patterns.every(isText)) {
    const searcher = new WholeLines();
    take(BYTES.plain * patterns.length);
    for (const [index, pattern] of patterns.entries()) {
      searcher.lines.add(pattern);
      if (index % PATTERNS_PER_STEP === 0) yield;
    }
    return searcher;
  }

  const words: string[] = [];
  const sources = new Map<number, Parsed>();
  const always: Group[] = [];
  for (const [index, pattern] of patterns.entries()) {
    const isPlain = isText(pattern);
    take(isPlain ? BYTES.plain + BYTES_PER_CHARACTER * pattern.length : BYTES.parsedCharacter * pattern.length);
    const tree = isPlain ? undefined : parser.parse(pattern);
    const word = tree ? requiredText(tree) : pattern;
    const isUnsure = SURROGATE.test(word) && (ignoreCase || !word.isWellFormed());
    const parsed = { pattern, needs: tree ? needsOf(tree) : [], standsAlone: !!tree && contains(tree, leavesGap) };
    if (word === '' || isUnsure) addTo(always, parsed);
    else if (words.push(word) && tree) sources.set(words.length - 1, parsed);
    if (index % PATTERNS_PER_STEP === 0) yield;
  }
  const finder = yield* WordFinder.build(words, take, ignoreCase ? (options.bytes ? foldByte : foldCode) : undefined);
  const isPlain = new Uint8Array(finder.ends.reduce((most, node) => Math.max(most, node), 0) + 1);
  const containing = new Map<number, Group[]>();
  finder.ends.forEach((node, index) => {
    const source = sources.get(index);
    if (source === undefined) isPlain[node] = 1;
    else containing.set(node, addTo(containing.get(node) ?? [], source));
  });
  return new PatternList(options, finder, isPlain, containing, always);
}
