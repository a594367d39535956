// Checks of what a host passes to the public API. Each error names the argument and says what would do.
import { encode } from '../text/bytes.js';
import { editDistance } from '../text/edit-distance.js';

/** Text, which is stored as UTF-8, or bytes. */
export type Content = string | ArrayBufferLike | ArrayBufferView;

/** What an option accepts: the words for an error, and the test. */
export type Kind = readonly [wanted: string, test: (value: unknown) => boolean];

export const STRING: Kind = ['a string', (value) => typeof value === 'string'];
export const FUNCTION: Kind = ['a function', (value) => typeof value === 'function'];
export const FLAG: Kind = ['true or false', (value) => typeof value === 'boolean' || value === 0 || value === 1];
export const MILLISECONDS: Kind = ['a number of milliseconds', (value) => typeof value === 'number' && !isNaN(value)];
export const WHOLE: Kind = ['a whole number, 0 or more', (value) => Number.isInteger(value) && (value as number) >= 0];
export const MODE: Kind = ['a number such as 0o644', WHOLE[1]];
export const SIGNAL: Kind = [
  "an AbortSignal, such as a controller's `signal`",
  (value) => typeof (value as Partial<AbortSignal> | undefined)?.addEventListener === 'function',
];
/** For an option that is checked where it is used. */
export const ANY: Kind = ['', () => true];

export function checkValue(what: string, value: unknown, [wanted, test]: Kind): void {
  if (!test(value)) throw wrongArgument(what, wanted, value);
}

/** Checks the keys of optional `options`, and the kind of each value that is neither `undefined` nor `null`. */
export function checkOptions(what: string, options: unknown, kinds: Readonly<Record<string, Kind>>): void {
  if (options === undefined) return;
  checkKeys(what, options, Object.keys(kinds));
  for (const key in kinds) {
    const value = (options as Record<string, unknown>)[key];
    if (value !== undefined && value !== null) checkValue(`${what}.${key}`, value, kinds[key]);
  }
}

/** The entries of an object that serves as a table. A `Map` or the like would otherwise pass for an empty one. */
export function entriesOf(what: string, table: unknown): [string, unknown][] {
  if (table === undefined || table === null) return [];
  if (typeof table === 'object' && !(Symbol.iterator in table) && !(table instanceof Promise)) {
    return Object.entries(table);
  }
  throw wrongArgument(what, 'a plain object, as from Object.fromEntries', table);
}

/** Variables as text. Numbers and booleans are spelled out, and what is `undefined` is left out, as Node does. */
export function toVariables(what: string, env: unknown): Record<string, string> {
  const given = entriesOf(what, env).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) checkValue(`${what}.${name}`, value, VARIABLE);
  return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
}

export const VARIABLE: Kind = [
  'a string, a number or a boolean',
  (value) => ['string', 'number', 'bigint', 'boolean'].includes(typeof value),
];

export function isContent(value: unknown): value is Content {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return true;
  // By its tag, since a buffer may come from another frame or context.
  return Object.prototype.toString.call(value).endsWith('ArrayBuffer]');
}

/** The bytes of text, a buffer or any view of one. They are shared with it, not copied. */
export function contentBytes(what: string, content: unknown): Uint8Array {
  if (!isContent(content)) throw wrongArgument(what, 'a string, a Uint8Array or other bytes', content);
  if (typeof content === 'string') return encode(content);
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  return new Uint8Array(content);
}

/** The error for an argument of the wrong kind. `wanted` follows "must be". */
export function wrongArgument(what: string, wanted: string, value: unknown): TypeError {
  return new TypeError(`${what} must be ${wanted}, not ${describeValue(value)}`);
}

/**
 * Throws unless `value` is an object whose keys are not misspellings of `known` ones.
 * Other unknown keys are let through, since callers share one object among several APIs.
 */
export function checkKeys(what: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Promise) {
    throw wrongArgument(what, 'an object', value);
  }
  for (const key of Object.keys(value)) {
    if (known.includes(key)) continue;
    const meant = known.find((name) => isNearMiss(key, name));
    // An object that has the method may well keep state under a like name, such as `stats` beside `stat`.
    if (meant === undefined || typeof Reflect.get(value, meant) === 'function') continue;
    throw new TypeError(`${what}: unknown key '${key}'; did you mean '${meant}'?`);
  }
}

function isNearMiss(key: string, name: string): boolean {
  const [typed, wanted] = [key, name].map((word) => word.toLowerCase().replace(/[-_]/g, ''));
  const length = Math.max(typed.length, wanted.length);
  // One changed letter in three makes another word, as `cmd` is beside `cwd`.
  if (length <= 3 && typed.split('').some((letter) => !wanted.includes(letter))) return false;
  return editDistance(typed, wanted) <= (length < 8 ? 1 : 2);
}

function describeValue(value: unknown): string {
  if (typeof value === 'string') return value.length > 40 ? 'a string' : `the string '${value}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return 'a Promise; await it first';
  const name = (value.constructor as { name?: string } | undefined)?.name ?? 'Object';
  return `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name === 'Object' || name === 'Array' ? name.toLowerCase() : name}`;
}
