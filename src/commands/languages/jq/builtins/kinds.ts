// The kinds of builtin. Tables of them are keyed by `name/arity`.
import { computed, emitAll, forEachCombination, product } from '../engine/filters.js';
import { reject } from '../engine/errors.js';
import type { Filter, Machine } from '../engine/machine.js';
import { numberOf, type Value } from '../json/values.js';

/** Builds a filter from those that are its arguments. */
export type Builtin = (...args: Filter[]) => Filter;
export type BuiltinTable = Record<string, Builtin>;

const NO_ARGUMENTS: Value[] = [];

/** One result, from the input and the values of the arguments. */
export function pure(compute: (input: Value, args: Value[], machine: Machine) => Value): Builtin {
  return (...args) =>
    args.length === 0
      ? computed((input, env) => compute(input, NO_ARGUMENTS, env.machine))
      : product(args, 'lastSlowest', (values, input, machine) => compute(input, values, machine));
}

/** Any number of results. Long work yields `undefined` now and then, so that it can be interrupted. */
export function stream(generate: (input: Value, args: Value[], machine: Machine) => Iterator<Value | void>): Builtin {
  return (...args) =>
    forEachCombination(args, 'firstSlowest', (values, input, trail, { machine }, emit) =>
      emitAll(machine, generate(input, values.slice(), machine), trail, emit),
    );
}

export function requireNumber(value: Value): number {
  return numberOf(value) ?? reject(value, 'number required');
}
