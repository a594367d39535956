// The ways to order a key. Each writes the key as bytes whose plain order is the one wanted, so that one sort serves
// them all. None writes what is the start of something else that it could write, so keys can simply follow each other.
import { toByteString } from '../lib/byte-strings.js';

/** Writes at `at`, and gives where it stopped. */
export type KeyWriter = (key: Uint8Array, start: number, end: number, out: Uint8Array, at: number) => number;

export interface Order {
  readonly write: KeyWriter;
  /** It writes at most so many bytes for each of the key's, and `FIXED_KEY_BYTES` more. */
  readonly growth: number;
}

export const FIXED_KEY_BYTES = 24;

const [MINUS, POINT, ZERO, TILDE] = [0x2d, 0x2e, 0x30, 0x7e];
const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
export const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === 10;

export function skipBlanks(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && isBlank(bytes[at])) at++;
  return at;
}

function skipDigits(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && isDigit(bytes[at])) at++;
  return at;
}

function skipZeros(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] === ZERO) at++;
  return at;
}

/** Reverses the order that some written bytes stand for. */
export function invert(out: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; at++) out[at] ^= 0xff;
}

function writeWord(value: number, out: Uint8Array, from: number): number {
  for (let index = 0; index < 4; index++) out[from + index] = value >>> (24 - 8 * index);
  return from + 4;
}

function writeLength(length: number, out: Uint8Array, at: number): number {
  out[at] = Math.min(length, 0xff);
  return length < 0xff ? at + 1 : writeWord(length, out, at + 1);
}

/** It ends in 0, so the bytes 0 and 1 are written as 1 1 and 1 2. */
const writeText: KeyWriter = (key, start, end, out, from) => {
  let at = from;
  for (let index = start; index < end; index++) {
    const byte = key[index];
    if (byte < 2) out[at++] = 1;
    out[at++] = byte < 2 ? byte + 1 : byte;
  }
  out[at] = 0;
  return at + 1;
};

const [NEGATIVE, NOUGHT, POSITIVE] = [0, 1, 2];

/** The sign, how many digits the whole part has, and then all the digits in pairs. It is exact at any length. */
const writeDecimal: KeyWriter = (key, from, end, out, head) => {
  const sign = skipBlanks(key, from, end);
  const isNegative = sign < end && key[sign] === MINUS;
  const start = skipZeros(key, isNegative ? sign + 1 : sign, end);
  const point = skipDigits(key, start, end);
  let last = point < end && key[point] === POINT ? skipDigits(key, point + 1, end) : point;
  while (last > start && key[last - 1] <= ZERO) last--;
  out[head] = last === start ? NOUGHT : isNegative ? NEGATIVE : POSITIVE;
  if (last === start) return head + 1;
  let at = writeLength(point - start, out, head + 1);
  for (let index = start, opensPair = true; index < last; index++) {
    if (index === point) continue;
    if (opensPair) out[at++] = 1 + 10 * (key[index] - ZERO);
    else out[at - 1] += key[index] - ZERO;
    opensPair = !opensPair;
  }
  out[at++] = 0;
  if (isNegative) invert(out, head + 1, at);
  return at;
};

const UNITS = 'KMGTPEZY';

const writeHuman: KeyWriter = (key, start, end, out, head) => {
  const stop = writeDecimal(key, start, end, out, head + 1);
  let unit = skipBlanks(key, start, end);
  unit = skipDigits(key, key[unit] === MINUS ? unit + 1 : unit, end);
  if (key[unit] === POINT) unit = skipDigits(key, unit + 1, end);
  const letter = unit < end ? String.fromCharCode(key[unit]) : ' ';
  out[head] = UNITS.length + (UNITS.indexOf(letter === 'k' ? 'K' : letter) + 1) * (out[head + 1] - NOUGHT);
  return stop;
};

const FLOATING = /^[ \t-\r]*([+-]?)(?:(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|(inf)|nan)/i;
const bits = new DataView(new ArrayBuffer(8));

/** Text that is no number comes first, then NaN, then the numbers. */
const writeFloating: KeyWriter = (key, start, end, out, head) => {
  const found = FLOATING.exec(toByteString(key.subarray(start, end)));
  const size = found?.[3] ? Infinity : Number(found?.[2]);
  const isNegative = found?.[1] === '-' && size > 0;
  out[head] = !found ? 0 : Number.isNaN(size) ? 1 : isNegative ? 2 : 3;
  if (Number.isNaN(size)) return head + 1;
  bits.setFloat64(0, size);
  const stop = writeWord(bits.getInt32(4), out, writeWord(bits.getInt32(0), out, head + 1));
  if (isNegative) invert(out, head + 1, stop);
  return stop;
};

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

const writeMonth: KeyWriter = (key, from, end, out, at) => {
  const start = skipBlanks(key, from, end);
  const name =
    end - start < 3 ? '' : String.fromCharCode(key[start] & ~0x20, key[start + 1] & ~0x20, key[start + 2] & ~0x20);
  out[at] = MONTHS.indexOf(name) + 1;
  return at + 1;
};

/** In a version, `~` comes before even the end of a run of text, then come letters, and then all else. */
const [BEFORE_END, END_OF_TEXT, AFTER_LETTERS] = [1, 2, 0x7b];

const writeVersionRuns: KeyWriter = (key, start, end, out, from) => {
  let at = from;
  // Even an empty name has one run, so that it equals `0`.
  for (let index = start; index < end || at === from; ) {
    for (; index < end && !isDigit(key[index]); index++) {
      if (key[index] !== TILDE && !isLetter(key[index])) out[at++] = AFTER_LETTERS;
      out[at++] = key[index] === TILDE ? BEFORE_END : key[index];
    }
    out[at++] = END_OF_TEXT;
    index = skipZeros(key, index, end);
    const stop = skipDigits(key, index, end);
    at = writeLength(stop - index, out, at);
    while (index < stop) out[at++] = key[index++];
  }
  out[at] = END_OF_TEXT;
  return at + 1;
};

function startOfExtensions(name: Uint8Array, start: number, end: number): number {
  let stem = end;
  for (let at = end - 1; at >= start; at--) {
    if (name[at] === POINT && at + 1 < stem && !isDigit(name[at + 1])) stem = at;
    else if (name[at] !== TILDE && !isLetter(name[at]) && !isDigit(name[at])) break;
  }
  return stem;
}

/** The order of `compareVersions`: the empty name, `.`, `..`, hidden names, and then the others. */
const writeVersion: KeyWriter = (key, start, end, out, head) => {
  const length = end - start;
  const isDots = length === 0 || (length <= 2 && key[start] === POINT && key[end - 1] === POINT);
  out[head] = isDots ? length : key[start] === POINT ? 3 : 4;
  const stem = startOfExtensions(key, start, end);
  const at = writeVersionRuns(key, start, stem, out, head + 1);
  // Of names with equal stems, one that has no extension comes first.
  out[at] = stem < end ? 1 : 0;
  return stem < end ? writeVersionRuns(key, start, end, out, at + 1) : at + 1;
};

/** A hash that differs from run to run, and then the text, which keeps equal keys together. */
function randomWriter(): KeyWriter {
  const seed = Math.random() * 2 ** 32;
  return (key, start, end, out, at) => {
    let hash = seed | 0;
    // The turns past the end of the key mix its last bytes as well as its first.
    for (let index = start; index < end + 2; index++) {
      hash = Math.imul(hash ^ (index < end ? key[index] : 0), 0x85ebca6b);
      hash ^= hash >>> 15;
    }
    return writeText(key, start, end, out, writeWord(hash, out, at));
  };
}

export const ORDERS = {
  text: () => ({ write: writeText, growth: 2 }),
  n: () => ({ write: writeDecimal, growth: 1 }),
  g: () => ({ write: writeFloating, growth: 0 }),
  h: () => ({ write: writeHuman, growth: 1 }),
  M: () => ({ write: writeMonth, growth: 0 }),
  V: () => ({ write: writeVersion, growth: 5 }),
  R: () => ({ write: randomWriter(), growth: 2 }),
} satisfies Record<string, () => Order>;
