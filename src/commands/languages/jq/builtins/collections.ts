import { sortInSteps } from '../../../text/lib/merge-sort.js';
import { raise, reject, rejectPair } from '../engine/errors.js';
import { branch, collect, computed, each, empty, gather, identity, pipe, valuesOf } from '../engine/filters.js';
import type { Filter, Machine } from '../engine/machine.js';
import { add, buildObject } from '../engine/operators.js';
import { Ownership } from '../engine/ownership.js';
import { codePointCount, index, indexesOf } from '../engine/paths.js';
import { spendEffort } from '../json/effort.js';
import { negateLiteral, NumberLiteral } from '../json/numbers.js';
import {
  binarySearch,
  compare,
  equals,
  isContainer,
  isTruthy,
  type JsonObject,
  kindOf,
  numberOf,
  sortedKeys,
  type Value,
} from '../json/values.js';
import { type Builtin, type BuiltinTable, pure, requireNumber, stream } from './kinds.js';

function negate(value: Value): Value {
  return value instanceof NumberLiteral
    ? negateLiteral(value)
    : typeof value === 'number'
      ? 0 - value
      : reject(value, 'cannot be negated');
}

const absolute = (value: Value): Value => (compare(value, 0) < 0 ? negate(value) : value);

function lengthOf(value: Value): Value {
  if (typeof value === 'string') return codePointCount(value);
  if (isContainer(value)) return Array.isArray(value) ? value.length : value.size;
  return value === null ? 0 : typeof value === 'boolean' ? reject(value, 'has no length') : absolute(value);
}

function keysOf(value: Value): Value[] {
  return isContainer(value) ? Array.from<Value>(value.keys()) : reject(value, 'has no keys');
}

function has(container: Value, key: Value): boolean {
  if (container instanceof Map && typeof key === 'string') return container.has(key);
  const position = numberOf(key);
  if (Array.isArray(container) && position !== undefined) return position >= 0 && position < container.length;
  return container === null ? false : raise(`Cannot check whether ${kindOf(container)} has a ${kindOf(key)} key`);
}

function contains(whole: Value, part: Value): boolean {
  spendEffort();
  if (typeof whole === 'string' && typeof part === 'string') return whole.includes(part);
  if (Array.isArray(whole) && Array.isArray(part))
    return part.every((wanted) => whole.some((item) => contains(item, wanted)));
  if (!(whole instanceof Map && part instanceof Map)) return equals(whole, part);
  return [...part].every(([key, wanted]) => whole.has(key) && contains(whole.get(key) as Value, wanted));
}

function* containsInSteps(whole: Value, [part]: Value[]): Generator<boolean | void> {
  if (kindOf(whole) !== kindOf(part)) rejectPair(whole, part, 'cannot have their containment checked');
  for (const piece of Array.isArray(part) ? part.map((item) => [item]) : [part]) {
    if (!contains(whole, piece)) return yield false;
    yield;
  }
  yield true;
}

function sum(values: Value[], machine: Machine): Value {
  const owned = new Ownership();
  return values.reduce((total, value) => add(total, value, machine, owned), null);
}

function flatten(value: Value, depth: number, machine: Machine, into: Value[] = []): Value[] {
  spendEffort();
  for (const item of valuesOf(value)) {
    if (Array.isArray(item) && depth !== 0) flatten(item, depth - 1, machine, into);
    else machine.checkItems(into.push(item));
  }
  return into;
}

function fromEntries(entries: Value): JsonObject {
  const keyOf = (entry: Value): Value =>
    ['key', 'Key', 'name'].map((name) => index(entry, name)).find(isTruthy) ?? index(entry, 'Name');
  return buildObject(
    valuesOf(entries).flatMap((entry) => [keyOf(entry), index(entry, has(entry, 'value') ? 'value' : 'Value')]),
  );
}

function toEntries(container: Value): Value[] {
  return keysOf(container).map((key) => new Map<string, Value>().set('key', key).set('value', index(container, key)));
}

function indices(whole: Value, part: Value): Value {
  if (Array.isArray(whole)) return indexesOf(whole, Array.isArray(part) ? part : [part]);
  if (typeof whole !== 'string' || typeof part !== 'string') return index(whole, part);
  const found: number[] = [];
  for (let at = -1, counted = 0, position = 0; part !== '' && (at = whole.indexOf(part, at + 1)) >= 0; counted = at) {
    found.push((position += codePointCount(whole.slice(counted, at))));
  }
  return found;
}

type Arrange = (items: Value[], keys: Value[]) => Generator<Value | void>;

/** A builtin that arranges an array by the results of its argument for each item, or by the items if it has none. */
function byKey(arrange: Arrange): Builtin {
  const arranged = stream((items, [keys]) => {
    if (Array.isArray(items)) return arrange(items, keys as Value[]);
    return keys === items
      ? reject(items, 'cannot be sorted, as it is not an array')
      : rejectPair(items, keys, 'cannot be sorted, as they are not both arrays');
  });
  return (key?: Filter) => arranged(key ? collect(pipe(each, key.single ? key : collect(key))) : identity);
}

/** Arranges the positions of the items, once they are in order of their keys. */
function inOrder(finish: (order: number[], items: Value[], keys: Value[]) => Value): Builtin {
  return byKey(function* (items, keys) {
    const order = yield* sortInSteps(
      items.map((_, position) => position),
      (a, b) => compare(keys[a], keys[b]),
    );
    yield finish(order, items, keys);
  });
}

function groups(order: number[], items: Value[], keys: Value[]): Value[][] {
  const found: Value[][] = [];
  order.forEach((position, rank) => {
    if (rank > 0 && equals(keys[position], keys[order[rank - 1]])) found[found.length - 1].push(items[position]);
    else found.push([items[position]]);
  });
  return found;
}

function extreme(replaces: (difference: number) => boolean): Builtin {
  return byKey(function* (items, keys) {
    yield items[
      keys.reduce((best: number, key, position) => (replaces(compare(key, keys[best])) ? position : best), 0)
    ] ?? null;
  });
}

const sort = inOrder((order, items) => order.map((position) => items[position]));
const unique = inOrder((...sorted) => groups(...sorted).map(([first]) => first));
const minimum = extreme((difference) => difference < 0);
const maximum = extreme((difference) => difference >= 0);

function only(test: (value: Value) => boolean): Builtin {
  return () => branch(computed(test), identity, empty);
}

export const COLLECTION_BUILTINS: BuiltinTable = {
  'type/0': pure(kindOf),
  'length/0': pure(lengthOf),
  '_negate/0': pure(negate),
  'abs/0': pure(absolute),
  'keys/0': pure((input) => (input instanceof Map ? sortedKeys(input) : keysOf(input))),
  'keys_unsorted/0': pure(keysOf),
  'has/1': pure((input, [key]) => has(input, key)),
  'contains/1': stream(containsInSteps),
  'add/0': pure((input, _, machine) => sum(valuesOf(input), machine)),
  'add/1': (source) => ({
    run: (input, trail, env, emit) => gather(source, input, env, (values) => emit(sum(values, env.machine), trail)),
  }),
  'flatten/0': pure((input, _, machine) => flatten(input, -1, machine)),
  'flatten/1': pure((input, [depth], machine) =>
    compare(depth, 0) < 0 ? raise('flatten depth must not be negative') : flatten(input, requireNumber(depth), machine),
  ),
  'reverse/0': pure((input) => {
    if (typeof input === 'string') return Array.from(input).reverse().join('');
    return Array.isArray(input) ? input.toReversed() : lengthOf(input) === 0 ? [] : index(input, 0);
  }),
  'to_entries/0': pure(toEntries),
  'from_entries/0': pure(fromEntries),
  'indices/1': pure((input, [part]) => indices(input, part)),
  'bsearch/1': pure((input, [target]) =>
    Array.isArray(input) ? binarySearch(input, target) : reject(input, 'cannot be searched from'),
  ),
  'sort/0': sort,
  'sort_by/1': sort,
  'group_by/1': inOrder(groups),
  'unique/0': unique,
  'unique_by/1': unique,
  'min/0': minimum,
  'min_by/1': minimum,
  'max/0': maximum,
  'max_by/1': maximum,
  'values/0': only((value) => value !== null),
  'iterables/0': only(isContainer),
  'scalars/0': only((value) => !isContainer(value)),
  ...Object.fromEntries(
    ['null', 'boolean', 'number', 'string', 'array', 'object'].map((kind) => [
      `${kind}s/0`,
      only((value) => kindOf(value) === kind),
    ]),
  ),
};
