// Builtins that steer evaluation, follow paths or talk to the outside.
import { Halt, raise, reject } from '../engine/errors.js';
import {
  branch,
  collect,
  each,
  eachIfAny,
  empty,
  follow,
  forEachCombination,
  identity,
  pathsOf,
  pipe,
} from '../engine/filters.js';
import type { Emit, Filter, Machine, Run } from '../engine/machine.js';
import { Ownership } from '../engine/ownership.js';
import { deletePaths, index, requirePath, setPath } from '../engine/paths.js';
import { JsonSyntaxError } from '../json/reader.js';
import { compare, isTruthy, kindOf, numberOf, objectOf, type Value } from '../json/values.js';
import { type Builtin, type BuiltinTable, pure, stream } from './kinds.js';

function recurse(step: Filter): Filter {
  const run: Run = (input, trail, env, emit) => {
    const visit: Emit = (value, at) => {
      env.machine.fork(() => step.run(value, at, env, visit));
      emit(value, at);
    };
    visit(input, trail);
  };
  return { run };
}

function requireCount(count: Value, name: string): number {
  if (compare(count, 0) < 0) raise(`${name} doesn't support negative count`);
  return numberOf(count) ?? reject(count, 'number required');
}

const limit: Builtin = (count, body) =>
  forEachCombination([count], 'firstSlowest', ([most], input, trail, env, emit) => {
    const { height } = env.machine;
    let left = requireCount(most, 'limit');
    if (left === 0) return;
    body.run(input, trail, env, (value, at) => {
      if (--left <= 0) env.machine.cut(height);
      emit(value, at);
    });
  });

const skip: Builtin = (count, body) =>
  forEachCombination([count], 'firstSlowest', ([skipped], input, trail, env, emit) => {
    let left = requireCount(skipped, 'skip');
    body.run(input, trail, env, (value, at) => (--left < 0 ? emit(value, at) : undefined));
  });

const last: Builtin = (body) => ({
  run(input, trail, env, emit) {
    let latest: Parameters<Emit> | undefined;
    env.machine.fork(() => latest && emit(...latest));
    body.run(input, trail, env, (...result) => void (latest = result));
  },
});

/** `verdict` as soon as a result of `body` has that truth, and otherwise its opposite. */
function search(body: Filter, verdict: boolean): Filter {
  return {
    run(input, trail, env, emit) {
      const { machine } = env;
      const { height } = machine;
      machine.fork(() => emit(!verdict, trail));
      body.run(input, undefined, env, (value) => {
        if (isTruthy(value) !== verdict) return;
        machine.cut(height);
        emit(verdict, trail);
      });
    },
  };
}

const range: Builtin = (...args) =>
  forEachCombination(args, 'firstSlowest', (values, _, trail, { machine }, emit) => {
    const bounds = values.map((value) => numberOf(value) ?? raise('Range bounds must be numeric'));
    const [start, end, step = 1] = bounds.length === 1 ? [0, bounds[0]] : bounds;
    let current = start;
    const next = (): void => {
      const value = current;
      if (!(step > 0 ? value < end : step < 0 && value > end)) return;
      current += step;
      machine.fork(next);
      emit(value, trail);
    };
    next();
  });

/** Reads one input, or with `all` every one that is left. */
function reader(all: boolean): Filter {
  return {
    run(_, trail, { machine }, emit) {
      const next = (): void => {
        let value;
        try {
          value = machine.host.next();
        } catch (error) {
          throw error instanceof JsonSyntaxError ? raise(error.message) : error;
        }
        if (value === undefined) return all ? undefined : raise('No more inputs');
        if (all || value instanceof Promise) machine.fork(next);
        if (value instanceof Promise) machine.wait(value);
        else emit(value, trail);
      };
      next();
    },
  };
}

const getPathBuiltin: Builtin = (path) =>
  forEachCombination([path], 'firstSlowest', ([keys], input, trail, _, emit) => {
    let [value, at] = [input, trail];
    for (const key of requirePath(keys)) {
      const parent = value;
      value = index(parent, key);
      at &&= follow(at, parent, key, value);
    }
    emit(value, at);
  });

function deleteAll(input: Value, [paths]: Value[], machine: Machine): Value {
  if (!Array.isArray(paths)) raise('Paths must be specified as an array');
  const checked = paths.map((path) =>
    Array.isArray(path) ? path : raise(`Path must be specified as array, not ${kindOf(path)}`),
  );
  return deletePaths(input, checked, machine, new Ownership());
}

/** Prints something about the input on stderr, and passes the input on. */
function tap(show: (input: Value, machine: Machine) => string): Builtin {
  return stream(function* (input, _, machine) {
    machine.host.printError(show(input, machine));
    yield input;
  });
}

export const CONTROL_BUILTINS: BuiltinTable = {
  'empty/0': () => empty,
  'not/0': pure((input) => !isTruthy(input)),
  'error/0': pure(raise),
  'error/1': pure((_, [message]) => raise(message)),
  'select/1': (condition) => branch(condition, identity, empty),
  'map/1': (body) => collect(pipe(each, body)),
  'recurse/0': () => recurse(eachIfAny),
  'recurse/1': recurse,
  'recurse/2': (step, condition) => recurse(pipe(step, branch(condition, identity, empty))),
  'range/1': range,
  'range/2': range,
  'range/3': range,
  'limit/2': limit,
  'skip/2': skip,
  'last/1': last,
  'any/0': () => search(each, true),
  'any/1': (condition) => search(pipe(each, condition), true),
  'any/2': (source, condition) => search(pipe(source, condition), true),
  'all/0': () => search(each, false),
  'all/1': (condition) => search(pipe(each, condition), false),
  'all/2': (source, condition) => search(pipe(source, condition), false),

  'path/1': pathsOf,
  'getpath/1': getPathBuiltin,
  'setpath/2': pure((input, [path, value], machine) => setPath(input, requirePath(path), value, machine)),
  'delpaths/1': pure(deleteAll),
  'del/1': (target) => pure(deleteAll)(collect(pathsOf(target))),

  'input/0': () => reader(false),
  'inputs/0': () => reader(true),
  'input_filename/0': pure((_, __, { host }) => host.filename),
  'input_line_number/0': pure((_, __, { host }) => host.lineNumber),
  'debug/0': tap((input, machine) => `${machine.toJson(['DEBUG:', input])}\n`),
  'stderr/0': tap((input, machine) => machine.toText(input)),
  'env/0': pure((_, __, { ctx }) => objectOf(ctx.env)),
  'halt/0': pure(() => {
    throw new Halt(0);
  }),
  'halt_error/1': pure((input, [status], machine) => {
    const code = numberOf(status) ?? reject(input, 'halt_error/1: number required');
    if (input !== null) machine.host.printError(typeof input === 'string' ? input : `${machine.toJson(input)}\n`);
    throw new Halt(code);
  }),
  'modulemeta/0': pure((name, _, { host }) =>
    typeof name === 'string' ? host.describeModule(name) : raise('modulemeta input module name must be a string'),
  ),
  'get_search_list/0': pure((_, __, { host }) => host.searchList),
  'get_jq_origin/0': pure(() => '/usr/bin'),
  'get_prog_origin/0': pure((_, __, { ctx }) => ctx.cwd),
  'have_decnum/0': pure(() => true),
  'have_literal_numbers/0': pure(() => true),
};
