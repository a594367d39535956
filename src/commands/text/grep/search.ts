import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { ITEM_BYTES } from '../../../kernel/memory.js';
import { occurrences } from '../lib/count-byte.js';
import type { Line, Printer } from './printer.js';
import type { Settings } from './settings.js';

const LONGEST_AT_ONCE = 2 * CHUNK_BYTES;

/** Where the last `count` of the lines between two offsets start. */
function startOfLast(text: string, from: number, to: number, count: number, delimiter: string): number {
  let start = to;
  for (let left = count; left > 0 && start > from; left--)
    start = start < 2 ? 0 : text.lastIndexOf(delimiter, start - 2) + 1;
  return start;
}

/** The search of one file. It looks through whole blocks, and visits single lines only to print them. */
export class Search {
  count = 0;
  /** A selected line was held back because it is not text. */
  matchedBinary = false;
  /** What was read beyond the last line that `-m` allows. */
  leftover = '';
  readonly #settings: Settings;
  readonly #printer: Printer;
  readonly #isPlain: boolean;
  readonly #onlyCounts: boolean;
  #limit: number;
  #printing: boolean;
  #isBinary = false;
  #wellFormed = true;
  #lineNumber = 0;
  #offset = 0;
  #held: Line[] = [];
  #trailing = 0;
  #fed = 0;

  constructor(settings: Settings, printer: Printer) {
    const { report, maxCount } = settings;
    this.#settings = settings;
    this.#printer = printer;
    this.#isPlain = printer.isPlain;
    this.#onlyCounts = report === 'count' && maxCount === Infinity && settings.binaryFiles !== 'without-match';
    this.#printing = report === 'lines';
    this.#limit = report === 'lines' || report === 'count' ? maxCount : Math.min(maxCount, 1);
  }

  /** Roughly what the lines that are held for `-B` take, at the average length of a line so far. */
  get heldBytes(): number {
    const { length } = this.#held;
    return length && length * (2 * ITEM_BYTES + (2 * this.#fed) / this.#lineNumber);
  }

  get done(): boolean {
    return this.count >= this.#limit && this.#trailing === 0;
  }

  /** Whether one long line matches. It gives nothing for a binary one, which counts as several. */
  *matchesInSteps(line: string): Generator<void, boolean | undefined> {
    const { delimiter, regex } = this.#settings;
    const text = line.endsWith(delimiter) ? line.slice(0, -1) : line;
    return text.includes('\0') ? undefined : (yield* regex.execInSteps(text)) !== null;
  }

  /** Takes whole lines; only the last of the file may lack its delimiter. `matches` settles a single line. */
  feed(block: string, matches?: boolean): void {
    const { delimiter, options } = this.#settings;
    const text = this.#checkBinary(block.endsWith(delimiter) ? block : block + delimiter);
    const find =
      matches !== undefined
        ? () => (matches ? 0 : -1)
        : options.nullData
          ? this.#recordFinder(text)
          : this.#settings.regex.scanner(text);
    this.#fed += text.length;
    if (this.#onlyCounts) return this.#countLines(text, find);
    if (matches === undefined && this.#printAllMatches(text, find)) return;
    let at = 0;
    while (at < text.length && this.count < this.#limit) {
      const hit = find(at);
      if (hit < 0 || hit >= text.length) {
        at = options.invertMatch ? this.#select(text, at, text.length) : this.#pass(text, at, text.length);
        break;
      }
      // Where many lines match, the hit is often in the very next, and a search backwards is the slower kind.
      let end = text.indexOf(delimiter, at) + 1;
      const start = hit < end ? at : text.lastIndexOf(delimiter, hit - 1) + 1;
      if (hit >= end) end = text.indexOf(delimiter, hit) + 1;
      if (!options.invertMatch) at = this.#select(text, this.#pass(text, at, start), end);
      else if ((at = this.#select(text, at, start)) === start && this.count < this.#limit) {
        at = this.#pass(text, start, end);
      }
    }
    if (this.count < this.#limit) return;
    this.leftover += block.slice(at);
    if (this.#trailing > 0) this.#pass(text, at, text.length);
  }

  /** For -o: takes all the matches of a block at once, if it may. Then `count` only says whether there were any. */
  #printAllMatches(text: string, find: (from: number) => number): boolean {
    const { regex, options } = this.#settings;
    const isSimple = this.#printing && this.#limit === Infinity && !options.nullData && this.#printer.showsBareMatches;
    if (!isSimple || !regex.tryMatchInLines || text.length > LONGEST_AT_ONCE) return false;
    const hit = find(0);
    if (hit < 0 || hit >= text.length) return true;
    const matches = regex.tryMatchInLines(hit === 0 ? text : text.slice(text.lastIndexOf('\n', hit - 1) + 1));
    if (!matches) return false;
    this.count++;
    this.#printer.bareMatches(matches);
    return true;
  }

  #countLines(text: string, find: (from: number) => number): void {
    const { delimiter, options } = this.#settings;
    let matching = 0;
    for (let at = 0, hit; at < text.length && (hit = find(at)) >= 0 && hit < text.length; matching++) {
      at = text.indexOf(delimiter, hit) + 1;
    }
    this.count += options.invertMatch ? occurrences(text, delimiter) - matching : matching;
  }

  #recordFinder(text: string): (from: number) => number {
    return (from) => {
      for (let end; (end = text.indexOf('\0', from)) >= 0; from = end + 1) {
        if (this.#settings.regex.test(text.slice(from, end))) return from;
      }
      return -1;
    };
  }

  #checkBinary(text: string): string {
    const { binaryFiles, options, coding } = this.#settings;
    if (binaryFiles === 'text') return text;
    this.#wellFormed = coding.bytes || !this.#printing || text.isWellFormed();
    if (options.nullData || !text.includes('\0')) return text;
    if (binaryFiles === 'without-match') this.count = this.#limit = 0;
    else if (this.#printing) {
      this.#isBinary = true;
      this.#printing = false;
      this.#limit = Math.min(this.#limit, this.count + 1);
    }
    this.#trailing = 0;
    return text.replaceAll('\0', '\n');
  }

  #nextLine(text: string, start: number, end: number): Line {
    const line = { text: text.slice(start, end), number: ++this.#lineNumber, offset: this.#offset };
    if (this.#settings.options.byteOffset) this.#offset += this.#settings.coding.byteLength(line.text) + 1;
    return line;
  }

  #print(line: Line, selected: boolean): void {
    const { options, binaryFiles } = this.#settings;
    if (this.#wellFormed || options.onlyMatching || line.text.isWellFormed()) this.#printer.line(line, selected);
    else if (binaryFiles === 'binary') this.matchedBinary = true;
  }

  /** Takes the lines between two offsets as selected, and says how far it got. */
  #select(text: string, from: number, to: number): number {
    const { delimiter, after } = this.#settings;
    const oneByOne = this.#printing && !(this.#isPlain && this.#wellFormed);
    let at = from;
    for (let end; at < to && this.count < this.#limit; at = end + 1, this.count++) {
      end = text.indexOf(delimiter, at);
      if (!oneByOne) continue;
      if (this.#held.length > 0) for (const line of this.#lastHeld()) this.#print(line, false);
      this.#print(this.#nextLine(text, at, end), true);
      this.#trailing = after;
    }
    if (this.#printing && !oneByOne) this.#printer.output += text.slice(from, at);
    if (this.#isBinary && at > from) this.matchedBinary = true;
    return at;
  }

  #pass(text: string, from: number, to: number): number {
    if (!this.#printing || this.#isPlain) return to;
    const { delimiter, before, options } = this.#settings;
    if (before === 0 && this.#trailing === 0 && !options.lineNumber && !options.byteOffset) {
      // Nothing shows the number. It only tells whether two printed lines are neighbours.
      if (to > from) this.#lineNumber++;
      return to;
    }
    const held = options.byteOffset ? from : startOfLast(text, from, to, before, delimiter);
    for (let at = from, end; at < to; at = end + 1) {
      end = text.indexOf(delimiter, at);
      if (this.#trailing > 0) {
        this.#trailing--;
        this.#print(this.#nextLine(text, at, end), false);
      } else if (at < held) this.#lineNumber++;
      else if (this.#held.push(this.#nextLine(text, at, end)) > 2 * before + 64) this.#held = this.#lastHeld();
    }
    return to;
  }

  #lastHeld(): Line[] {
    const held = this.#held;
    this.#held = [];
    return held.slice(Math.max(0, held.length - this.#settings.before));
  }
}
