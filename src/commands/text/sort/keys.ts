// Which parts of a line are its keys, and how they are ordered.
import { CommandError } from '../../failure.js';
import { FIXED_KEY_BYTES, invert, isBlank, type KeyWriter, type Order, ORDERS, skipBlanks } from './key-bytes.js';
import { LARGEST_TABLE, LineTable, PADDING } from '../lib/line-table.js';

/** Fields and characters count from 1. An `endChar` of 0 is the end of the field. */
interface KeySpec {
  startField: number;
  startChar: number;
  endField: number;
  endChar: number;
  /** Option letters, with `B` for `b` on the end position. */
  flags: string;
}

export interface Collation {
  /** For each line, the bytes that it is sorted by. `take` is told of the memory that they are about to use. */
  keysOf(lines: LineTable, take: (bytes: number) => void): Generator<void, LineTable>;
  /** Only when the keys are the lines themselves, so that equal ones cannot be told apart. */
  readonly keysDescend: boolean;
  /** How lines with equal keys are ordered by their whole text, if they are. */
  readonly lastResort: 'ascending' | 'descending' | undefined;
}

const BYTES_PER_STEP = 1 << 17;

export interface CollationSettings {
  keys: string[];
  flags: string;
  separator: string | undefined;
  /** Whether lines with equal keys are told apart by their whole text. */
  lastResort: boolean;
}

function parseKey(text: string): KeySpec {
  let rest = text;
  const number = (where: string): number => {
    const [digits] = /^\d+/.exec(rest) ?? [];
    if (!digits) throw new CommandError(`invalid number ${where}: invalid count at start of ‘${rest}’`);
    rest = rest.slice(digits.length);
    return Number(digits);
  };
  const take = (pattern: RegExp): string => {
    const taken = pattern.exec(rest)?.[0] ?? '';
    rest = rest.slice(taken.length);
    return taken;
  };
  const invalid = (why: string): CommandError => new CommandError(`${why}: invalid field specification ‘${text}’`);
  const key: KeySpec = {
    startField: number('at field start'),
    startChar: 1,
    endField: Infinity,
    endChar: 0,
    flags: '',
  };
  if (take(/^\./)) key.startChar = number("after '.'");
  key.flags = take(/^[bdfgiMhnRrV]*/);
  if (take(/^,/)) {
    key.endField = number("after ','");
    if (take(/^\./)) key.endChar = number("after '.'");
    key.flags += take(/^[bdfgiMhnRrV]*/).replaceAll('b', 'B');
  }
  if (key.startField === 0 || key.endField === 0) throw invalid('field number is zero');
  if (key.startChar === 0) throw invalid('character offset is zero');
  if (rest !== '') throw invalid('stray character in field spec');
  return key;
}

/** Where the `count` fields from `start` on end. Without a separator, a field starts with its leading blanks. */
function endOfFields(bytes: Uint8Array, start: number, end: number, count: number, separator: number): number {
  let at = separator < 0 ? start : start - 1;
  for (let field = 0; field < count && at < end; field++) {
    if (separator < 0) for (at = skipBlanks(bytes, at, end); at < end && !isBlank(bytes[at]); ) at++;
    else for (at++; at < end && bytes[at] !== separator; ) at++;
  }
  return at;
}

/** Applies the flags d, i and f to a key before `write` sees it. */
function filtered(write: KeyWriter, flags: string): KeyWriter {
  if (!/[dif]/.test(flags)) return write;
  const kept = flags.includes('d') ? /[A-Za-z\d \t\n]/ : flags.includes('i') ? /[ -~]/ : /[^]/;
  const images = new Int16Array(0x100).map((_, byte) => {
    if (!kept.test(String.fromCharCode(byte))) return -1;
    return flags.includes('f') && byte >= 0x61 && byte <= 0x7a ? byte - 0x20 : byte;
  });
  let copy = new Uint8Array(0x100);
  return (key, start, end, out, at) => {
    if (end - start > copy.length) copy = new Uint8Array(2 * (end - start));
    const target = copy;
    let length = 0;
    for (let index = start; index < end; index++) {
      const image = images[key[index]];
      if (image >= 0) target[length++] = image;
    }
    return write(target, 0, length, out, at);
  };
}

/** Takes a whole line, and writes one of its keys. */
function keyOrder({ startField, startChar, endField, endChar, flags }: KeySpec, separator: number): Order {
  const [trimsStart, trimsEnd, reverses] = ['b', 'B', 'r'].map((flag) => flags.includes(flag));
  const order: Order = ORDERS[orderName(flags)]();
  const writeKey = filtered(order.write, flags);
  const gap = separator < 0 ? 0 : 1;
  const write: KeyWriter = (line, start, end, out, at) => {
    const field = endOfFields(line, start, end, startField - 1, separator) + gap;
    const first = Math.min(end, (trimsStart ? skipBlanks(line, field, end) : field) + startChar - 1);
    let last = end;
    if (endChar > 0) {
      const lastField = endOfFields(line, start, end, endField - 1, separator) + gap;
      last = (trimsEnd ? skipBlanks(line, lastField, end) : lastField) + endChar;
    } else if (endField !== Infinity) last = endOfFields(line, field, end, endField - startField + 1, separator);
    const stop = writeKey(line, first, Math.max(first, Math.min(last, end)), out, at);
    if (reverses) invert(out, at, stop);
    return stop;
  };
  return { write, growth: order.growth };
}

function orderName(flags: string): keyof typeof ORDERS {
  const groups = [/n/, /g/, /h/, /M/, /[VRdi]/].filter((group) => group.test(flags));
  if (groups.length > 1) {
    throw new CommandError(
      `options '-${[...'dfghiMnRV'].filter((flag) => flags.includes(flag)).join('')}' are incompatible`,
    );
  }
  return (['n', 'g', 'h', 'M', 'R', 'V'] as const).find((flag) => flags.includes(flag)) ?? 'text';
}

function* writeKeys(orders: Order[], lines: LineTable, take: (bytes: number) => void): Generator<void, LineTable> {
  take(lines.starts.byteLength);
  const starts = new Int32Array(lines.count + 1);
  let out = new Uint8Array(0);
  function grow(used: number, size: number): void {
    if (size > LARGEST_TABLE) throw new CommandError('the keys are too large to sort');
    const wanted = Math.min(LARGEST_TABLE, Math.max(size, 2 * out.length, lines.bytes.length >> 1));
    take(wanted);
    const larger = new Uint8Array(wanted);
    larger.set(out.subarray(0, used));
    out = larger;
  }
  /** Gives the first line that is left. */
  function writeSome(from: number): number {
    let line = from;
    for (
      const stop = lines.starts[from] + BYTES_PER_STEP / orders.length;
      line < lines.count && lines.starts[line] < stop;
      line++
    ) {
      const start = lines.starts[line];
      const end = lines.starts[line + 1] - 1;
      let at = starts[line];
      for (let index = 0; index < orders.length; index++) {
        const { write, growth } = orders[index];
        const most = at + growth * (end - start) + FIXED_KEY_BYTES + PADDING;
        if (most > out.length) grow(at, most);
        at = write(lines.bytes, start, end, out, at);
      }
      starts[line + 1] = at + 1;
    }
    return line;
  }
  for (let line = 0; line < lines.count; yield) line = writeSome(line);
  return new LineTable(out, starts);
}

export function createCollation({ keys, flags, separator, lastResort }: CollationSettings): Collation {
  const reverses = flags.includes('r');
  if (keys.length === 0 && /^r?$/.test(flags)) {
    return {
      *keysOf(lines) {
        yield;
        return lines;
      },
      keysDescend: reverses,
      lastResort: undefined,
    };
  }
  const orders = (keys.length > 0 ? keys : ['1']).map(parseKey).map((key) => {
    key.flags ||= flags.replace('b', 'bB');
    return keyOrder(key, separator?.charCodeAt(0) ?? -1);
  });
  return {
    keysOf: (lines, take) => writeKeys(orders, lines, take),
    keysDescend: false,
    lastResort: lastResort ? (reverses ? 'descending' : 'ascending') : undefined,
  };
}
