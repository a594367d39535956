// generate_series(START, STOP, STEP), as a virtual table. The offsets are those of the structures in sqlite3.h.
import { RESULT, TYPE } from './codes.js';
import type { Connection } from './connection.js';
import type { Library } from './library.js';

const SCHEMA = 'CREATE TABLE x(value, start HIDDEN, stop HIDDEN, step HIDDEN)';
const DEFAULTS = [0n, 0xffff_ffffn, 1n];
const TABLE = { bytes: 12, errorMessage: 8 };
const PLAN = { count: 0, constraints: 4, usages: 16, number: 20, cost: 40 };
const CONSTRAINT = { bytes: 12, operator: 4, isUsable: 5 };
const USAGE = { bytes: 8, omit: 4 };
const EQUALS = 2;

/** By column: the value, and then the arguments. */
type Cursor = [value: bigint, start: bigint, stop: bigint, step: bigint];

/** Asks for the arguments that were given. The plan's number has a bit for each. */
function plan(library: Library, table: number, info: number): number {
  const given: (number | undefined)[] = [];
  const unusable = new Set<number>();
  for (let index = 0; index < library.word(info + PLAN.count); index++) {
    const constraint = library.word(info + PLAN.constraints) + index * CONSTRAINT.bytes;
    const argument = library.word(constraint) - 1;
    if (argument < 0 || library.bytes[constraint + CONSTRAINT.operator] !== EQUALS) continue;
    if (library.bytes[constraint + CONSTRAINT.isUsable]) given[argument] = index;
    else unusable.add(argument);
  }
  if ([...unusable].some((argument) => given[argument] === undefined)) return RESULT.constraint;
  if (given[0] === undefined) {
    library.setWords(
      table + TABLE.errorMessage,
      library.store('first argument to "generate_series()" missing or unusable'),
    );
    return RESULT.error;
  }
  let [count, bits] = [0, 0];
  given.forEach((index = 0, argument) => {
    const usage = library.word(info + PLAN.usages) + index * USAGE.bytes;
    library.setWords(usage, ++count);
    library.bytes[usage + USAGE.omit] = 1;
    bits |= 1 << argument;
  });
  library.setWords(info + PLAN.number, bits);
  library.view.setFloat64(info + PLAN.cost, 1, true);
  return RESULT.ok;
}

function begin(library: Library, bits: number, values: number): Cursor {
  let count = 0;
  const [start, stop, step] = DEFAULTS.map((otherwise, argument) => {
    if (!(bits & (1 << argument))) return otherwise;
    const value = library.word(values + 4 * count++);
    return library.api.value_type(value) === TYPE.null ? undefined : BigInt(library.api.value_int64(value));
  });
  // A NULL gives no rows.
  if (start === undefined || stop === undefined || step === undefined) return [1n, 1n, 0n, 1n];
  return [start, start, stop, step || 1n];
}

export function addSeries({ library, pointer: database }: Connection): void {
  const { api } = library;
  const cursors = new Map<number, Cursor>();
  const cursorAt = (pointer: number): Cursor => cursors.get(pointer) as Cursor;
  const [version, none] = [0, 0];
  const module = library.structure(
    version,
    none,
    library.pointerTo('i(iiiiii)', (_db: number, _data: number, _count: number, _args: number, result: number) => {
      library.setWords(result, library.allocate(TABLE.bytes));
      return library.withStored(SCHEMA, (schema) => api.declare_vtab(database, schema));
    }),
    library.pointerTo('i(ii)', (table: number, info: number) => plan(library, table, info)),
    library.pointerTo('i(i)', (table: number) => void api.free(table)),
    none,
    library.pointerTo('i(ii)', (_table: number, result: number) => library.setWords(result, library.allocate(4))),
    library.pointerTo('i(i)', (cursor: number) => {
      cursors.delete(cursor);
      api.free(cursor);
    }),
    library.pointerTo('i(iiiii)', (cursor: number, bits: number, _name: number, _count: number, values: number) => {
      cursors.set(cursor, begin(library, bits, values));
    }),
    library.pointerTo('i(i)', (pointer: number) => {
      const cursor = cursorAt(pointer);
      cursor[0] += cursor[3];
    }),
    library.pointerTo('i(i)', (pointer: number) => {
      const [value, , stop, step] = cursorAt(pointer);
      return Number(step > 0n ? value > stop : value < stop);
    }),
    library.pointerTo('i(iii)', (cursor: number, context: number, column: number) => {
      api.result_int64(context, cursorAt(cursor)[column]);
    }),
    library.pointerTo('i(ii)', (cursor: number, result: number) =>
      library.view.setBigInt64(result, cursorAt(cursor)[0], true),
    ),
    ...Array.from({ length: 7 }, () => none),
  );
  library.withStored('generate_series', (name) => api.create_module(database, name, module, 0));
}
