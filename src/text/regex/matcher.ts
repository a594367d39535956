import { Backtracker } from './backtracker.js';
import { CHARACTERS_PER_STEP, Dfa } from './dfa.js';
import { literalFinder, plainText } from './literals.js';
import { NATIVE_BUDGET, type NativePlan, planNative } from './native.js';
import { PikeVm } from './pike.js';
import { compileProgram, type Program } from './program.js';
import {
  contains,
  flatten,
  isIrregular,
  itemsOf,
  type Node,
  requiredText,
  sequence,
  widthOf,
  withoutOptionalEnds,
} from './tree.js';
import { type Match, nextCharacter, type Regex } from './types.js';

/** A shorter required text turns up in too many lines to be worth looking for first. */
const SELECTIVE_LENGTH = 3;
/** Native search is taken to be quick on anything if it stays within budget on a text this long. */
const LINEAR_LENGTH = 2 ** 17;
/** How many times over a text may be read in looking for the start of a match. */
const REREADS = 8;
/** The highest group that a native template can name. */
const MOST_GROUPS = 99;
const READ_BETWEEN_BREAKS = 1024;

class NativeMatch implements Match {
  readonly start: number;
  readonly end: number;
  readonly #found: RegExpExecArray;
  readonly #expression: RegExp;

  /** The group numbered `kept` is the tail of the match that counts. */
  constructor(found: RegExpExecArray, expression: RegExp, kept: number) {
    this.end = found.index + found[0].length;
    this.start = this.end - found[kept].length;
    this.#found = found;
    this.#expression = expression;
  }

  group(index: number): string | undefined {
    return index === 0 ? this.#found.input.slice(this.start, this.end) : this.#found[index];
  }

  // Offsets slow every native match down, so they are found by matching again.
  groupStart(index: number): number | undefined {
    if (index === 0) return this.start;
    const withOffsets = new RegExp(this.#expression, `${this.#expression.flags}d`);
    withOffsets.lastIndex = this.#found.index;
    return withOffsets.exec(this.#found.input)?.indices?.[index]?.[0];
  }
}

function matchFromSlots(text: string, slots: number[], groupCount: number): Match {
  const groupStart = (index: number): number | undefined =>
    index <= groupCount && slots[2 * index + 1] >= 0 ? slots[2 * index] : undefined;
  const group = (index: number): string | undefined =>
    groupStart(index) === undefined ? undefined : text.slice(slots[2 * index], slots[2 * index + 1]);
  return { start: slots[0], end: slots[1], group, groupStart };
}

/** Native syntax has no `\K`, but a last group can hold what follows one. */
function withKeptGroup(tree: Node, index: number): Node | undefined {
  const items = itemsOf(tree);
  const at = items.findLastIndex(({ type }) => type === 'keep');
  const body = sequence(items.slice(at + 1));
  if (at < 0 || contains(body, ({ type }) => type === 'keep' || type === 'group')) return undefined;
  return sequence([...items.slice(0, at), { type: 'group', index, body }]);
}

export function finish<Result>(steps: Generator<void, Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** V8 tries empty matches between the halves of a character, where every negative lookaround holds. */
function splitsPair(text: string, at: number): boolean {
  return at > 0 && (text.codePointAt(at - 1) as number) > 0xffff;
}

const reference = (group: number): string => `$${`${group}`.padStart(2, '0')}`;

/** Whether every line is within `length`. It looks at only a few of the newlines. */
function hasShortLines(block: string, length: number): boolean {
  for (let start = 0; block.length - start > length; ) {
    const end = block.lastIndexOf('\n', start + length);
    if (end < start) return false;
    start = end + 1;
  }
  return true;
}

/** Picks, for each text, the fastest engine that is sure to finish and to give the right answer. */
export class Matcher implements Regex {
  readonly groupCount: number;
  readonly costly: boolean;
  readonly backtracks: boolean;
  readonly #tree: Node;
  readonly #program: Program;
  readonly #longest: boolean;
  /** The native group that is the match proper, or -1 if `\K` leaves none. */
  readonly #keptGroup: number;
  readonly #replacesNatively: boolean;
  readonly #plan: NativePlan | undefined;
  readonly #native: RegExp;
  /** The longest text for the native engine, or -1. */
  readonly #nativeLength: number;
  /** Text that every match contains, when a search is slow enough to look for that first. */
  readonly #required: string;
  /** It has a backreference or the like, which no automaton can follow. */
  readonly #isIrregular: boolean;
  /** The simplest matcher that says the same about whether a text matches. */
  #simplest: Matcher | undefined;
  #scan: Regex['scanner'] | undefined;
  #plainText: string | undefined;
  #firstInLine: RegExp | undefined;
  #searcher: Dfa | undefined;
  #measurer: Dfa | undefined;
  #pike: PikeVm | undefined;

  constructor(tree: Node, groupCount: number, longest: boolean) {
    this.groupCount = groupCount;
    this.#tree = tree;
    this.#longest = longest;
    this.#isIrregular = contains(tree, isIrregular);
    this.#program = compileProgram(tree, groupCount);
    this.backtracks = contains(tree, (node) => node.type === 'look' || isIrregular(node));
    const regrouped = withKeptGroup(tree, groupCount + 1);
    this.#keptGroup = regrouped ? groupCount + 1 : contains(tree, ({ type }) => type === 'keep') ? -1 : 0;
    const plan = planNative(regrouped ?? tree);
    const native = plan && instantiate(plan);
    this.#plan = native && plan;
    this.#native = native ?? /(?:)/;
    this.#nativeLength = this.#plan?.maxLength ?? -1;
    this.#required = this.#nativeLength < LINEAR_LENGTH ? requiredText(tree) : '';
    // POSIX tools skip an empty match that follows another match, and the native engine does not.
    this.#replacesNatively = longest && this.#native.global && !!plan?.findsLongest && widthOf(tree)[0] > 0;
    this.costly = this.#isIrregular || (this.backtracks && !this.#plan);
  }

  test(text: string): boolean {
    return (this.#simplest ?? this.#simplify()).#test(text);
  }

  #simplify(): Matcher {
    const tree = withoutOptionalEnds(this.#tree);
    return (this.#simplest = tree === this.#tree ? this : new Matcher(tree, this.groupCount, this.#longest));
  }

  #test(text: string): boolean {
    if (this.#required !== '' && !text.includes(this.#required)) return false;
    const end = text.length <= this.#nativeLength ? this.#nativeEnd(text, 0) : undefined;
    if (end !== undefined) return end >= 0;
    if (this.backtracks) return finish(new Backtracker(this.#program, text).search(0, false)) !== undefined;
    return this.#earliestEnd(text, 0) >= 0;
  }

  exec(text: string, from = 0): Match | null {
    const found = this.#execQuickly(text, from);
    return typeof found === 'number' ? this.#matchOf(text, finish(this.#search(text, found))) : found;
  }

  *execInSteps(text: string, from = 0): Generator<void, Match | null> {
    const found = this.#execQuickly(text, from);
    return typeof found === 'number' ? this.#matchOf(text, yield* this.#search(text, found)) : found;
  }

  #matchOf(text: string, slots: number[] | undefined): Match | null {
    return slots ? matchFromSlots(text, slots, this.groupCount) : null;
  }

  /** The result if the native engine settles it, and otherwise where to search from. */
  #execQuickly(text: string, from: number): Match | null | number {
    if (from > text.length || (this.#required !== '' && !text.includes(this.#required, from))) return null;
    if (text.length - from > this.#nativeLength) {
      if (this.groupCount > 0 || (this.#plainText ??= plainText(this.#tree)) === '') return from;
      const start = text.indexOf(this.#plainText, from);
      return start < 0 ? null : matchFromSlots(text, [start, start + this.#plainText.length], 0);
    }
    const found = this.#searchNatively(text, from);
    if (found === null) return null;
    if (found && this.#keptGroup >= 0) {
      const match = new NativeMatch(found, this.#native, this.#keptGroup);
      if (this.#isFinal(text, match)) return match;
    }
    return found?.index ?? from;
  }

  tryReplaceAll(text: string, template: string): string | undefined {
    if (!this.#replacesNatively || text.length > this.#nativeLength) return undefined;
    try {
      return text.replace(this.#native, template);
    } catch {
      return undefined;
    }
  }

  tryReplaceInLines(block: string, template: string, global: boolean): string | undefined {
    const plan = this.#plan;
    if (!plan?.findsLongest || !this.#longest || !this.#affordsBlock(block)) return undefined;
    if (this.groupCount + 2 > MOST_GROUPS) return undefined;
    // V8 tries empty matches between the halves of a character.
    if (!this.#replacesNatively && (global || /[\ud800-\udbff]/.test(block))) return undefined;
    try {
      if (global) return block.replace(this.#native, template);
      // A last group takes the rest of the line, so that the search goes on in the next. A first is the match proper.
      this.#firstInLine ??= new RegExp(`(${plan.source})([^\\n]*\\n)`, plan.flags);
      const shifted = template.replace(/\$(?:\$|&|(\d\d))/g, (part, group = '0') =>
        part === '$$' ? part : reference(Number(group) + 1),
      );
      return block.replace(this.#firstInLine, shifted + reference(this.groupCount + 2));
    } catch {
      return undefined;
    }
  }

  tryMatchInLines(block: string): string[] | undefined {
    const isExact = this.#keptGroup === 0 && this.#native.global && (!this.#longest || this.#plan?.findsLongest);
    if (!isExact || !this.#affordsBlock(block)) return undefined;
    try {
      return block.match(this.#native) ?? [];
    } catch {
      return undefined;
    }
  }

  scanner(block: string): (from: number) => number {
    return (this.#scan ??= (this.#simplest ?? this.#simplify()).#chooseScanner())(block);
  }

  #chooseScanner(): Regex['scanner'] {
    const required = requiredText(this.#tree);
    const find = literalFinder(required);
    const steps = flatten(this.#tree);
    if (plainText(this.#tree) !== '') return (block) => (from) => find(block, from);
    const scanLines = (block: string, from: number): number => {
      for (let at = from; at < block.length && (at = find(block, at)) >= 0; ) {
        const start = at > from ? block.lastIndexOf('\n', at - 1) + 1 : from;
        const newline = block.indexOf('\n', at);
        const end = newline < 0 ? block.length : newline;
        if (this.#test(block.slice(start, end))) return start;
        at = end + 1;
      }
      return -1;
    };
    const [first] = steps;
    // The engine skips ahead by itself to text that a pattern starts with.
    const prefersNative =
      required.length < SELECTIVE_LENGTH ||
      (first.type === 'set' && first.set.isExact && required.codePointAt(0) === first.set.literal);
    return (block) => {
      if (prefersNative && this.#affordsBlock(block))
        return (from) => this.#nativeEnd(block, from) ?? scanLines(block, from);
      if (required !== '' || this.backtracks) return (from) => scanLines(block, from);
      return (from) => this.#earliestEnd(block, from);
    };
  }

  /** No match leaves its line, so a block of short lines costs little even if one text of its length would not. */
  #affordsBlock(block: string): boolean {
    const plan = this.#plan;
    if (!plan || block.length <= plan.maxLength) return !!plan;
    const fits = (length: number): boolean => plan.steps(length) * (block.length / length) <= 2 * NATIVE_BUDGET;
    let length = 0;
    for (let step = 2 ** Math.floor(Math.log2(block.length)); step >= 16; step /= 2)
      if (fits(length + step)) length += step;
    return length > 0 && hasShortLines(block, length - 1);
  }

  /** Where a match ends, or -1. Like the other native calls, it gives `undefined` if the engine cannot tell. */
  #nativeEnd(text: string, from: number): number | undefined {
    this.#native.lastIndex = from;
    try {
      if (!this.#native.test(text)) return -1;
      return splitsPair(text, this.#native.lastIndex) ? undefined : this.#native.lastIndex;
    } catch {
      return undefined;
    }
  }

  #searchNatively(text: string, from: number): RegExpExecArray | null | undefined {
    this.#native.lastIndex = from;
    try {
      const found = this.#native.exec(text);
      return found && splitsPair(text, found.index) ? undefined : found;
    } catch {
      return undefined;
    }
  }

  #isFinal(text: string, { start, end }: Match): boolean {
    if (!this.#longest || this.#plan?.findsLongest || end === text.length) return true;
    return !this.#isIrregular && (this.#measurer ??= new Dfa(this.#program, false)).run(text, start) === end;
  }

  #earliestEnd(text: string, from: number): number {
    return (this.#searcher ??= new Dfa(this.#program, true)).run(text, from);
  }

  *#search(text: string, from: number): Generator<void, number[] | undefined> {
    if (this.backtracks) return yield* new Backtracker(this.#program, text).search(from, this.#longest);
    const searcher = (this.#searcher ??= new Dfa(this.#program, true));
    const isLong = text.length - from > CHARACTERS_PER_STEP;
    const earliestEnd = isLong ? yield* searcher.searchInSteps(text, from) : searcher.run(text, from);
    if (earliestEnd < 0) return undefined;
    // Most starts fail at once, so the automaton tries each in turn, for as long as that stays linear.
    const measurer = (this.#measurer ??= new Dfa(this.#program, false));
    let start = from;
    for (let allowance = REREADS * (earliestEnd - from + 1); allowance > 0; start = nextCharacter(text, start)) {
      const end = measurer.run(text, start);
      if (end >= 0 && this.#longest && this.groupCount === 0) return [start, end];
      if (end >= 0) break;
      allowance -= measurer.stoppedAt - start;
      if (measurer.stoppedAt - start > READ_BETWEEN_BREAKS || start % READ_BETWEEN_BREAKS === 0) yield;
    }
    return yield* (this.#pike ??= new PikeVm(this.#program, this.#longest)).search(text, start);
  }
}

/** Gives nothing for a pattern that is too big for the platform, which only says so when it first runs. */
function instantiate({ source, flags }: NativePlan): RegExp | undefined {
  try {
    const expression = new RegExp(source, flags);
    expression.test('');
    return expression;
  } catch {
    return undefined;
  }
}
