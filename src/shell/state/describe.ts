// Variables as text that the shell can read back.
import { ansiQuote, hasUnprintable, shellQuote } from '../../text/quote.js';
import type { ShellArray } from './arrays.js';
import { AssociativeArray } from './arrays.js';
import {
  ASSOCIATIVE,
  CAPITALIZED,
  EXPORTED,
  INDEXED,
  INTEGER,
  LOWER,
  NAMEREF,
  READONLY,
  TRACED,
  UPPER,
  type Value,
} from './variables.js';

/** In the order that `declare -p` shows them. */
export const ATTRIBUTE_LETTERS: Readonly<Record<string, number>> = {
  a: INDEXED,
  A: ASSOCIATIVE,
  i: INTEGER,
  n: NAMEREF,
  r: READONLY,
  t: TRACED,
  x: EXPORTED,
  c: CAPITALIZED,
  l: LOWER,
  u: UPPER,
};

export function attributeLetters(flags: number): string {
  return Object.keys(ATTRIBUTE_LETTERS)
    .filter((letter) => flags & ATTRIBUTE_LETTERS[letter])
    .join('');
}

const PLAIN = /^[\w./-]*$/;

export function doubleQuote(text: string): string {
  if (PLAIN.test(text)) return `"${text}"`;
  return hasUnprintable(text) ? ansiQuote(text) : `"${text.replace(/["$`\\]/g, '\\$&')}"`;
}

/** Each key and value, quoted. */
export function quotedPairs(array: ShellArray): [string, string][] {
  const values = array.values();
  return array.keys().map((key, index) => {
    const text = String(key);
    const isBare = typeof key === 'number' || (shellQuote(text) === text && text !== '@');
    return [isBare ? text : doubleQuote(text), doubleQuote(values[index])];
  });
}

export function describeArray(array: ShellArray): string {
  const elements = quotedPairs(array).map(([key, value]) => `[${key}]=${value}`);
  return `(${elements.join(' ')}${array instanceof AssociativeArray && array.size > 0 ? ' ' : ''})`;
}

/** As `declare -p` prints it. */
export function describeDeclaration(name: string, flags: number, value: Value): string {
  const declaration = `declare -${attributeLetters(flags) || '-'} ${name}`;
  if (value === undefined) return declaration;
  return `${declaration}=${typeof value === 'string' ? doubleQuote(value) : describeArray(value)}`;
}

/** As `set` prints it. */
export function describeAssignment(name: string, value: string | ShellArray): string {
  if (typeof value === 'object') return `${name}=${describeArray(value)}`;
  return `${name}=${hasUnprintable(value) ? ansiQuote(value) : value && shellQuote(value)}`;
}
