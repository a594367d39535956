import { CommandError } from '../../failure.js';
import { AwkArray, type Key } from './array.js';

/** Input that looks like a number: it compares as one, and prints as it was read. */
export class NumericText {
  readonly text: string;
  readonly number: number;

  constructor(text: string, number: number) {
    this.text = text;
    this.number = number;
  }
}

/** The value of `@/re/`. It acts as its text, except that `typeof` and `split` can tell it from a string. */
export class TypedRegex {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** `undefined` is a variable that has had no value: both "" and 0. */
export type Value = number | string | NumericText | TypedRegex | AwkArray | undefined;

/** An error of the running program. The runtime adds where it happened. */
export class Fatal extends CommandError {}

export function notScalar(): never {
  throw new Fatal('attempt to use array in a scalar context');
}

export function scalar(value: Value): Value {
  return typeof value === 'object' && value instanceof AwkArray ? notScalar() : value;
}

const NUMERIC = /^[ \t\n]*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?[ \t\n\r]*$/;
const NOT_FINITE = /^\s*[-+](?:inf|nan)\s*$/i;

/** The value of a short run of digits, or -1. Most numbers in text are such. */
function smallInteger(text: string): number {
  const { length } = text;
  if (length === 0 || length > 9) return -1;
  let value = 0;
  for (let at = 0; at < length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

const POWERS_OF_TEN = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/** The value of a few digits with a point among them, or -1. Both parts of the quotient are exact, so it rounds rightly. */
function smallDecimal(text: string): number {
  const { length } = text;
  if (length < 2 || length > 10) return -1;
  let digits = 0;
  let point = -1;
  for (let at = 0; at < length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === -2 && point < 0) point = at;
    else return -1;
  }
  return point < 0 ? digits : digits / POWERS_OF_TEN[length - 1 - point];
}

/** The number at the start of the text, or 0. */
export function parseNumber(text: string): number {
  const small = smallInteger(text);
  if (small >= 0) return small;
  const decimal = smallDecimal(text);
  if (decimal >= 0) return decimal;
  const number = parseFloat(text);
  if (Number.isFinite(number)) return number;
  if (NOT_FINITE.test(text)) return /nan/i.test(text) ? NaN : text.includes('-') ? -Infinity : Infinity;
  return Number.isNaN(number) || /^\s*[-+]?I/.test(text) ? 0 : number;
}

/** As `parseNumber`, but also octal and hexadecimal. */
export function parseConstant(text: string): number {
  const [, hex, octal] = /^\s*0(?:[xX]([\da-fA-F]+)|([0-7]+)(?![\d.eE]))/.exec(text) ?? [];
  return hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) : parseNumber(text);
}

export function fromInput(text: string): string | NumericText {
  if (text === '' || text.charCodeAt(0) > 57) return text;
  const small = smallInteger(text);
  if (small >= 0) return new NumericText(text, small);
  const decimal = smallDecimal(text);
  if (decimal >= 0) return new NumericText(text, decimal);
  return NUMERIC.test(text) ? new NumericText(text, parseFloat(text)) : text;
}

export function toNumber(value: Value): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return parseNumber(value);
  if (value instanceof NumericText) return value.number;
  return value === undefined ? 0 : value instanceof TypedRegex ? parseNumber(value.text) : notScalar();
}

export function comparesAsText(value: Value): boolean {
  return typeof value === 'string' || (typeof value === 'object' && value instanceof TypedRegex);
}

export function isTrue(value: Value): boolean {
  if (typeof value === 'number') return value !== 0;
  if (typeof value === 'string') return value !== '';
  return value instanceof TypedRegex ? value.text !== '' : toNumber(value) !== 0;
}

export function keyOf(text: string): Key {
  const small = smallInteger(text);
  return small >= 0 && (text.length === 1 || text.charCodeAt(0) !== 48) ? small : text;
}

/** Whether `keyOf` gives this number for its own text. */
export function isIntegerKey(number: number): boolean {
  return (number | 0) === number && number >= 0 && number < 1e9;
}

const SHORT_TEXT = 256;
const REMEMBERED_TEXTS = 4;
/** A loop over the characters of a few long texts must not scan them again on every turn. */
const measured: { text: string; characters: string[] | undefined }[] = [];

/** The characters of a text that has some beyond 16 bits. Other text is indexed directly. */
export function wideCharacters(text: string): string[] | undefined {
  if (text.length > SHORT_TEXT) for (const entry of measured) if (entry.text === text) return entry.characters;
  const characters = /[\ud800-\udbff]/.test(text) ? Array.from(text) : undefined;
  if (text.length > SHORT_TEXT && measured.unshift({ text, characters }) > REMEMBERED_TEXTS) measured.pop();
  return characters;
}

export function forgetMeasuredTexts(): void {
  measured.length = 0;
}

export function lengthOf(text: string): number {
  return (wideCharacters(text) ?? text).length;
}
