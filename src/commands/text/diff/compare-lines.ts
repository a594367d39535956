// Gives each line a number, the same for lines that count as equal, and finds the changes between the two lists.
import { type Change, findChanges } from '../../../text/edit-script.js';
import { fromByteString } from '../lib/byte-strings.js';
import { countByte } from '../lib/count-byte.js';
import { LineTable, PADDING } from '../lib/line-table.js';
import { inParts } from '../lib/steps.js';
import type { Lines } from './lines.js';

export interface Equivalence {
  ignoreCase: boolean;
  ignoreAllSpace: boolean;
  ignoreSpaceChange: boolean;
  ignoreTrailingSpace: boolean;
  ignoreTabExpansion: boolean;
  minimal: boolean;
}

const LINES_PER_STEP = 2048;
const [TAB, SPACE] = [9, 32];

/** A last line that lacks its newline has one as part of its item, which no other line can. */
function tableOf({ text, starts, length }: Lines): LineTable {
  const bytes = fromByteString(`${text}\n`.padEnd(text.length + 2 + PADDING));
  return new LineTable(bytes, text === '' || text.endsWith('\n') ? starts : starts.with(length, text.length + 2));
}

const isSpace = (byte: number): boolean => byte === SPACE || (byte >= TAB && byte <= 13);

/** The lines without what the rules ignore. */
function* normalized(table: LineTable, rules: Equivalence): Generator<void, LineTable> {
  const { ignoreCase, ignoreAllSpace, ignoreSpaceChange, ignoreTrailingSpace, ignoreTabExpansion } = rules;
  const trims = ignoreAllSpace || ignoreSpaceChange || ignoreTrailingSpace;
  if (!ignoreCase && !trims && !ignoreTabExpansion) return table;
  const { bytes, count } = table;
  const expands = ignoreTabExpansion && !ignoreAllSpace && !ignoreSpaceChange;
  const out = new Uint8Array(bytes.length + (expands ? 7 * countByte(bytes, TAB) : 0));
  const starts = new Int32Array(count + 1);
  yield* inParts(0, count, LINES_PER_STEP, (from, to) => {
    for (let line = from; line < to; line++) {
      const first = starts[line];
      let at = first;
      for (let index = table.starts[line], end = table.starts[line + 1] - 1; index < end; index++) {
        const byte = bytes[index];
        if (byte > SPACE || !isSpace(byte)) out[at++] = ignoreCase && byte >= 0x61 && byte <= 0x7a ? byte - 0x20 : byte;
        else if (ignoreAllSpace) continue;
        else if (ignoreSpaceChange) {
          if (at === first || out[at - 1] !== SPACE) out[at++] = SPACE;
        } else if (byte === TAB && expands) out.fill(SPACE, at, (at += 8 - ((at - first) % 8)));
        else out[at++] = byte;
      }
      if (trims) while (at > first && isSpace(out[at - 1])) at--;
      starts[line + 1] = at + 1;
    }
  });
  return new LineTable(out, starts);
}

/** A hash table of the distinct lines of two files. */
class LineNumbers {
  count = 0;
  readonly #tables: LineTable[];
  /** One more than a number, or 0. */
  readonly #slots: Int32Array;
  /** By number: its hash, and the first line that had it. That is a complement if it is in the second file. */
  readonly #hashes: Int32Array;
  readonly #examples: Int32Array;
  /** Unknown beforehand, so that no file can be made to fill one chain. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;

  constructor(tables: LineTable[], most: number) {
    this.#tables = tables;
    this.#slots = new Int32Array(2 ** (33 - Math.clz32(most)));
    this.#hashes = new Int32Array(most);
    this.#examples = new Int32Array(most);
  }

  exampleOf(number: number): number {
    return this.#examples[number];
  }

  numberOf(side: number, line: number): number {
    const table = this.#tables[side];
    const slots = this.#slots;
    const hash = this.#hash(table, line);
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const number = slots[slot] - 1;
      if (this.#hashes[number] !== hash) continue;
      const example = this.#examples[number];
      if (table.compare(line, this.#tables[example < 0 ? 1 : 0], example < 0 ? ~example : example) === 0) return number;
    }
    this.#hashes[this.count] = hash;
    this.#examples[this.count] = side === 0 ? line : ~line;
    slots[slot] = this.count + 1;
    return this.count++;
  }

  #hash({ words, starts }: LineTable, line: number): number {
    const end = starts[line + 1] - 1;
    let hash = this.#seed;
    for (let at = starts[line]; at < end; at += 4) {
      const word = end - at >= 4 ? words.getInt32(at, true) : words.getInt32(at, true) << (32 - 8 * (end - at));
      hash = Math.imul(hash ^ word, 0x85ebca6b);
      hash ^= hash >>> 15;
    }
    hash = Math.imul(hash ^ (end - starts[line]), 0xc2b2ae35);
    return hash ^ (hash >>> 16);
  }
}

/** Of the lines that both files start and end with, only the `horizon` nearest the differences are looked at. */
export function* compareLines(
  before: Lines,
  after: Lines,
  rules: Equivalence,
  horizon: number,
): Generator<void, Change[]> {
  const [left, right] = [tableOf(before), tableOf(after)];
  const shortest = Math.min(left.count, right.count);
  let [head, tail] = [0, 0];
  while (head < shortest && left.compare(head, right, head) === 0) if (++head % LINES_PER_STEP === 0) yield;
  head = Math.max(0, head - horizon);
  while (head + tail < shortest && left.compare(left.count - 1 - tail, right, right.count - 1 - tail) === 0) {
    if (++tail % LINES_PER_STEP === 0) yield;
  }
  tail = Math.max(0, tail - horizon);

  const tables = [yield* normalized(left, rules), yield* normalized(right, rules)];
  const files = tables.map(({ count }) => new Int32Array(count - head - tail));
  const numbers = new LineNumbers(tables, files[0].length + files[1].length);
  yield* inParts(0, files[0].length, LINES_PER_STEP, (from, to) => {
    for (let at = from; at < to; at++) files[0][at] = numbers.numberOf(0, head + at);
  });
  // Most lines of the second file follow the line that they follow in the first, and so need no look-up.
  let guess = 0;
  yield* inParts(0, files[1].length, LINES_PER_STEP, (from, to) => {
    for (let at = from; at < to; at++, guess++) {
      const isGuessed = guess < files[0].length && tables[0].compare(head + guess, tables[1], head + at) === 0;
      const number = (files[1][at] = isGuessed ? files[0][guess] : numbers.numberOf(1, head + at));
      if (!isGuessed && numbers.exampleOf(number) >= 0) guess = numbers.exampleOf(number) - head;
    }
  });
  const changes = yield* findChanges(files, numbers.count, rules.minimal);
  return changes.map(({ start, end, newStart, newEnd }) => ({
    start: start + head,
    end: end + head,
    newStart: newStart + head,
    newEnd: newEnd + head,
  }));
}
