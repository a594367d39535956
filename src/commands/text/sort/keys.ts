import { CommandError } from '../../failure.js';
import { compareByteStrings, upperCaseAscii } from '../lib/byte-strings.js';
import { ORDERS } from './orders.js';

/** Fields and characters count from 1. An `endChar` of 0 is the end of the field. */
interface KeySpec {
  startField: number;
  startChar: number;
  endField: number;
  endChar: number;
  /** Option letters, with `B` for `b` on the end position. */
  flags: string;
}

/** How to sort lines, by way of items that hold their parsed keys. */
export interface Collation<Item> {
  itemOf: (line: string) => Item;
  lineOf: (item: Item) => string;
  compare: (left: Item, right: Item) => number;
}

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

function isBlank(code: number): boolean {
  return code === 32 || code === 9 || code === 10;
}

function skipBlanks(line: string, from: number): number {
  let at = from;
  while (at < line.length && isBlank(line.charCodeAt(at))) at++;
  return at;
}

/** Where the first `count` fields end. Without a separator, a field starts with its leading blanks. */
function endOfFields(line: string, count: number, separator: string | undefined): number {
  let at = separator === undefined ? 0 : -1;
  for (let field = 0; field < count && at < line.length; field++) {
    if (separator === undefined) {
      at = skipBlanks(line, at);
      while (at < line.length && !isBlank(line.charCodeAt(at))) at++;
    } else {
      at = line.indexOf(separator, at + 1);
      if (at < 0) return line.length;
    }
  }
  return at;
}

function keyExtractor(key: KeySpec, separator: string | undefined): (line: string) => string {
  const { startField, startChar, endField, endChar, flags } = key;
  const [trimsStart, trimsEnd, folds] = ['b', 'B', 'f'].map((flag) => flags.includes(flag));
  const ignored = flags.includes('d') ? /[^A-Za-z\d \t\n]/g : flags.includes('i') ? /[^ -~]/g : undefined;
  const fieldStart = (line: string, field: number, trims: boolean): number => {
    const at = endOfFields(line, field - 1, separator) + (separator === undefined ? 0 : 1);
    return trims ? skipBlanks(line, at) : at;
  };
  return (line) => {
    let end = line.length;
    if (endChar > 0) end = fieldStart(line, endField, trimsEnd) + endChar;
    else if (endField !== Infinity) end = endOfFields(line, endField, separator);
    let text = line.slice(fieldStart(line, startField, trimsStart) + startChar - 1, end);
    if (ignored) text = text.replace(ignored, '');
    return folds ? upperCaseAscii(text) : text;
  };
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

/** The line, and then the value of each key. */
type Keyed = [string, ...never[]];

export function createCollation({ keys, flags, separator, lastResort }: CollationSettings): Collation<unknown> {
  const direction = flags.includes('r') ? -1 : 1;
  if (keys.length === 0 && /^r?$/.test(flags)) {
    const compare = direction === 1 ? compareByteStrings : (a: string, b: string) => compareByteStrings(b, a);
    return {
      itemOf: (line) => line,
      lineOf: (line) => line,
      compare,
    } satisfies Collation<string> as Collation<unknown>;
  }
  const parts = (keys.length > 0 ? keys : ['1']).map(parseKey).map((key) => {
    key.flags ||= flags.replace('b', 'bB');
    const order = ORDERS[orderName(key.flags)]();
    return { extract: keyExtractor(key, separator), order, direction: key.flags.includes('r') ? -1 : 1 };
  });
  const collation: Collation<Keyed> = {
    itemOf(line) {
      const item = Array<unknown>(parts.length + 1);
      item[0] = line;
      for (let index = 0; index < parts.length; index++)
        item[index + 1] = parts[index].order.parse(parts[index].extract(line));
      return item as Keyed;
    },
    lineOf: (item) => item[0],
    compare(left, right) {
      for (let index = 1; index <= parts.length; index++) {
        const part = parts[index - 1];
        const difference = part.order.compare(left[index] as never, right[index] as never);
        if (difference !== 0) return difference * part.direction;
      }
      return lastResort ? compareByteStrings(left[0], right[0]) * direction : 0;
    },
  };
  return collation as Collation<unknown>;
}
