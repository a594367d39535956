import { detached } from '../../../../text/ropes.js';
import { equals, type JsonObject, kindOf, numberOf, type Value } from '../json/values.js';
import { describe, raise } from './errors.js';
import type { Machine, Trail } from './machine.js';
import type { Ownership } from './ownership.js';

const ASTRAL = /[\ud800-\udbff]/;

export function codePointCount(text: string): number {
  let count = text.length;
  if (ASTRAL.test(text))
    for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xd800) count--;
  return count;
}

function sliceBounds(slice: JsonObject, length: number): [number, number] {
  const bound = (name: string, fallback: number, round: (value: number) => number): number => {
    const given = slice.get(name);
    const value = given === null ? fallback : (numberOf(given) ?? raise('Array/string slice indices must be integers'));
    return Number.isNaN(value) ? fallback : round(Math.max(0, Math.min(length, value < 0 ? value + length : value)));
  };
  const start = bound('start', 0, Math.floor);
  return [start, Math.max(start, bound('end', length, Math.ceil))];
}

export function indexesOf(array: Value[], part: Value[]): number[] {
  const found: number[] = [];
  for (let at = 0; part.length > 0 && at + part.length <= array.length; at++) {
    if (part.every((item, offset) => equals(array[at + offset], item))) found.push(at);
  }
  return found;
}

/** `target[key]`, or `undefined` if the one cannot be indexed by the other. */
export function tryIndex(target: Value, key: Value): Value | undefined {
  if (typeof key === 'string')
    return target instanceof Map ? (target.get(key) ?? null) : target === null ? null : undefined;
  const position = numberOf(key);
  if (target === null) return position !== undefined || key instanceof Map ? null : undefined;
  if (Array.isArray(target)) {
    if (position !== undefined) return Number.isNaN(position) ? null : (target.at(position) ?? null);
    if (Array.isArray(key)) return indexesOf(target, key);
    return key instanceof Map ? target.slice(...sliceBounds(key, target.length)) : undefined;
  }
  if (typeof target !== 'string' || !(key instanceof Map)) return undefined;
  if (!ASTRAL.test(target)) return target.slice(...sliceBounds(key, target.length));
  const characters = Array.from(target);
  return characters.slice(...sliceBounds(key, characters.length)).join('');
}

export function index(target: Value, key: Value): Value {
  const value = tryIndex(target, key);
  return value === undefined ? raise(`Cannot index ${kindOf(target)} with ${describe(key)}`) : value;
}

export function keysOf(trail: Trail): Value[] {
  const keys: Value[] = [];
  for (let step = trail; step.parent; step = step.parent) keys.push(step.key);
  return keys.reverse();
}

export function requirePath(path: Value): Value[] {
  return Array.isArray(path) ? path : raise('Path must be specified as an array');
}

export function getPath(root: Value, path: Value[]): Value {
  let value = root;
  for (const key of path) value = index(value, key);
  return value;
}

/** `target` is known to be something that `key` can index. */
function withMember(target: Value, key: Value, value: Value, machine: Machine, owned?: Ownership): Value {
  if (typeof key === 'string') {
    const object = (target ?? new Map()) as JsonObject;
    machine.checkItems(object.size);
    machine.grew(key.length + 48 * (owned ? 1 : object.size));
    return (owned ? owned.writable(object) : new Map(object)).set(object.has(key) ? key : detached(key), value);
  }
  if (typeof target === 'string') raise('Cannot update string slices');
  if (Array.isArray(key)) raise('Cannot update field at array index of array');
  const array = (target ?? []) as Value[];
  if (key instanceof Map) {
    if (!Array.isArray(value)) raise('A slice of an array can only be assigned another array');
    const [start, end] = sliceBounds(key, array.length);
    machine.checkItems(array.length + value.length);
    return array.slice(0, start).concat(value, array.slice(end));
  }
  let position = Math.trunc(numberOf(key) as number);
  if (Number.isNaN(position)) raise('Cannot set array element at NaN index');
  if (position < 0 && (position += array.length) < 0) raise('Out of bounds negative array index');
  if (position >= 2 ** 29) raise('Array index too large');
  machine.checkItems(position);
  machine.grew(8 * Math.max(0, position - array.length, owned ? 0 : array.length));
  const changed = owned ? owned.writable(array) : array.slice();
  while (changed.length < position) changed.push(null);
  changed[position] = value;
  return changed;
}

/** With `owned`, it may change `root` in place. */
export function setPath(root: Value, path: Value[], value: Value, machine: Machine, owned?: Ownership): Value {
  const parents = [root];
  for (const key of path) parents.push(index(parents[parents.length - 1], key));
  let result = value;
  for (let depth = path.length - 1; depth >= 0; depth--)
    result = withMember(parents[depth], path[depth], result, machine, owned);
  return result;
}

function withoutMembers(target: Value, keys: Value[]): Value {
  if (target instanceof Map) {
    const object = new Map(target);
    for (const key of keys)
      object.delete(typeof key === 'string' ? key : raise(`Cannot delete ${kindOf(key)} field of object`));
    return object;
  }
  if (!Array.isArray(target)) raise(`Cannot delete fields from ${kindOf(target)}`);
  const doomed = new Uint8Array(target.length);
  for (const key of keys) {
    if (key instanceof Map) doomed.fill(1, ...sliceBounds(key, target.length));
    else {
      const position = Math.trunc(numberOf(key) ?? raise(`Cannot delete ${kindOf(key)} element of array`));
      doomed[position < 0 ? position + target.length : position] = 1;
    }
  }
  return target.filter((_, position) => doomed[position] === 0);
}

/** Deletes them all at once, so that removing one element does not shift the next. */
export function deletePaths(root: Value, paths: Value[][], machine: Machine, owned: Ownership, depth = 0): Value {
  if (root === null || paths.some((path) => path.length === depth)) return null;
  const groups = new Map<Value, Value[][]>();
  const doomed = new Set<Value>();
  for (const path of paths) {
    const key = numberOf(path[depth]) ?? path[depth];
    if (path.length === depth + 1) doomed.add(key);
    else if (!groups.get(key)?.push(path)) groups.set(key, [path]);
  }
  let result: Value = root;
  for (const [key, group] of groups) {
    const child = doomed.has(key) ? null : index(result, key);
    if (child !== null)
      result = withMember(result, key, deletePaths(child, group, machine, owned, depth + 1), machine, owned);
  }
  return doomed.size > 0 ? withoutMembers(result, [...doomed]) : result;
}
