// Checks of what a host passes to the public API. Each error names the argument and says what would do.
import { editDistance } from '../text/edit-distance.js';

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
