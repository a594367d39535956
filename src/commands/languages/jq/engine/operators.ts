import { compacted } from '../../../../text/ropes.js';
import { spendEffort } from '../json/effort.js';
import { binarySearch, compare, equals, type JsonObject, numberOf, type Value } from '../json/values.js';
import type { Operator } from '../syntax/tree.js';
import { describe, raise, rejectPair } from './errors.js';
import type { Machine } from './machine.js';
import type { Ownership } from './ownership.js';

export type Operation = (left: Value, right: Value, machine: Machine) => Value;

function arithmetic(left: Value, right: Value, verb: string, compute: (a: number, b: number) => number): number {
  const a = numberOf(left);
  const b = numberOf(right);
  return a === undefined || b === undefined ? rejectPair(left, right, `cannot be ${verb}`) : compute(a, b);
}

/** With `owned`, it may extend `left` in place. */
export function add(left: Value, right: Value, machine: Machine, owned?: Ownership): Value {
  if (typeof left === 'number' && typeof right === 'number') return left + right;
  if (left === null || right === null) return left ?? right;
  if (typeof left === 'string' && typeof right === 'string') {
    machine.checkLength(left.length + right.length, Math.min(left.length, right.length));
    return compacted(left + right);
  }
  if (Array.isArray(left) && Array.isArray(right)) {
    machine.checkItems(left.length + right.length);
    machine.grew(8 * (right.length + (owned ? 0 : left.length)));
    if (!owned) return left.concat(right);
    const sum = owned.writable(left);
    for (const item of right) sum.push(item);
    return sum;
  }
  if (left instanceof Map && right instanceof Map) {
    const sum = owned ? owned.writable(left) : new Map(left);
    for (const [key, value] of right) sum.set(key, value);
    machine.checkItems(sum.size);
    machine.grew(48 * (owned ? right : sum).size);
    return sum;
  }
  return arithmetic(left, right, 'added', (a, b) => a + b);
}

function subtract(left: Value, right: Value): Value {
  if (!Array.isArray(left) || !Array.isArray(right)) return arithmetic(left, right, 'subtracted', (a, b) => a - b);
  const sorted = right.toSorted(compare);
  return left.filter((item) => binarySearch(sorted, item) < 0);
}

function mergeDeeply(left: JsonObject, right: JsonObject): JsonObject {
  spendEffort(20 + left.size + right.size);
  const merged = new Map(left);
  for (const [key, value] of right) {
    const existing = merged.get(key);
    merged.set(key, existing instanceof Map && value instanceof Map ? mergeDeeply(existing, value) : value);
  }
  return merged;
}

function multiply(left: Value, right: Value, machine: Machine): Value {
  if (left instanceof Map && right instanceof Map) return mergeDeeply(left, right);
  const text = typeof left === 'string' ? left : right;
  const times = numberOf(typeof left === 'string' ? right : left);
  if (typeof text !== 'string' || times === undefined) return arithmetic(left, right, 'multiplied', (a, b) => a * b);
  if (!(times >= 0)) return null;
  machine.checkLength(text.length * times);
  return text && text.repeat(times);
}

export function splitText(text: string, separator: string, machine: Machine): string[] {
  const pieces = text === '' || separator === '' ? Array.from(text) : text.split(separator);
  machine.checkItems(pieces.length);
  machine.grew(32 * pieces.length);
  return pieces;
}

function divide(left: Value, right: Value, machine: Machine): Value {
  if (typeof left === 'string' && typeof right === 'string') return splitText(left, right, machine);
  return arithmetic(left, right, 'divided', (a, b) =>
    b === 0 ? rejectPair(left, right, 'cannot be divided because the divisor is zero') : a / b,
  );
}

const toInteger = (value: number): number => Math.max(-(2 ** 63), Math.min(2 ** 63, Math.trunc(value)));

function remainder(left: Value, right: Value): Value {
  return arithmetic(left, right, 'divided (remainder)', (a, b) => {
    if (toInteger(b) === 0) rejectPair(left, right, 'cannot be divided (remainder) because the divisor is zero');
    return (toInteger(a) % toInteger(b)) + 0;
  });
}

export function buildObject(keysAndValues: Value[]): JsonObject {
  const object: JsonObject = new Map();
  for (let at = 0; at < keysAndValues.length; at += 2) {
    const key = keysAndValues[at];
    object.set(
      typeof key === 'string' ? key : raise(`Cannot use ${describe(key)} as object key`),
      keysAndValues[at + 1],
    );
  }
  return object;
}

export const OPERATIONS: Record<Operator, Operation> = {
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  '%': remainder,
  '==': equals,
  '!=': (left, right) => !equals(left, right),
  '<': (left, right) => compare(left, right) < 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>': (left, right) => compare(left, right) > 0,
  '>=': (left, right) => compare(left, right) >= 0,
};
