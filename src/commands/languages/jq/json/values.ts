import { compareBytewise } from '../../../../text/bytes.js';
import { spendEffort } from './effort.js';
import { compareLiterals, NumberLiteral } from './numbers.js';

/** Objects are maps, which keep the order of all keys and treat `__proto__` like any other. */
export type Value = null | boolean | number | NumberLiteral | string | Value[] | JsonObject;
export type JsonObject = Map<string, Value>;
export type Kind = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';

export function kindOf(value: Value): Kind {
  if (typeof value !== 'object') return typeof value as Kind;
  return value === null ? 'null' : Array.isArray(value) ? 'array' : value instanceof Map ? 'object' : 'number';
}

export function isTruthy(value: Value): boolean {
  return value !== null && value !== false;
}

export function isContainer(value: Value): value is Value[] | JsonObject {
  return Array.isArray(value) || value instanceof Map;
}

/** The value as a double, if it is a number. */
export function numberOf(value: Value | undefined): number | undefined {
  return typeof value === 'number' ? value : value instanceof NumberLiteral ? value.value : undefined;
}

export function objectOf(members: Record<string, Value>): JsonObject {
  return new Map(Object.entries(members));
}

export function sortedKeys(object: JsonObject): string[] {
  return [...object.keys()].sort(compareBytewise);
}

const RANKS: Record<Kind, number> = { null: 0, boolean: 1, number: 2, string: 3, array: 4, object: 5 };

// NaN is below every number, itself included.
function compareDoubles(left: number, right: number): number {
  return left === right ? 0 : left < right || Number.isNaN(left) ? -1 : 1;
}

function compareArrays(left: Value[], right: Value[]): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const difference = compare(left[index], right[index]);
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

function compareObjects(left: JsonObject, right: JsonObject): number {
  const keys = sortedKeys(left);
  let difference = compareArrays(keys, sortedKeys(right));
  for (let index = 0; difference === 0 && index < keys.length; index++) {
    difference = compare(left.get(keys[index]) as Value, right.get(keys[index]) as Value);
  }
  return difference;
}

/** jq's total order: null, false, true, numbers, strings, arrays, objects. */
export function compare(left: Value, right: Value): number {
  if (left === right) return 0;
  if (typeof left === 'number' && typeof right === 'number') return compareDoubles(left, right);
  if (typeof left === 'string' && typeof right === 'string') return compareBytewise(left, right);
  spendEffort();
  const difference = RANKS[kindOf(left)] - RANKS[kindOf(right)];
  if (difference !== 0) return difference;
  if (Array.isArray(left)) return compareArrays(left, right as Value[]);
  if (left instanceof Map) return compareObjects(left, right as JsonObject);
  if (typeof left === 'boolean') return left ? 1 : -1;
  const roughly = compareDoubles(numberOf(left) as number, numberOf(right) as number);
  return roughly === 0 && left instanceof NumberLiteral && right instanceof NumberLiteral
    ? compareLiterals(left, right)
    : roughly;
}

export function equals(left: Value, right: Value): boolean {
  return left === right || ((typeof left === 'object' || typeof right === 'object') && compare(left, right) === 0);
}

/** The position of `target`, or else -1 less the position where it belongs. */
export function binarySearch(sorted: Value[], target: Value): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const difference = compare(sorted[middle], target);
    if (difference === 0) return middle;
    if (difference < 0) low = middle + 1;
    else high = middle;
  }
  return -1 - low;
}
