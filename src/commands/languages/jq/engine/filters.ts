// The ways to build a filter from others.
import { isContainer, isTruthy, type Value } from '../json/values.js';
import { describe, excerpt, raise } from './errors.js';
import type { Emit, Env, Evaluate, Filter, Machine, Run, Trail } from './machine.js';
import { index, keysOf, tryIndex } from './paths.js';

/** A filter whose result is no part of its input. */
export function computed(single: Evaluate): Filter {
  return { single, run: (input, trail, env, emit) => emit(single(input, env), trail) };
}

/** Takes the shortcut, if there is one, whenever no path is being followed. */
function withShortcut(run: Run, single: Evaluate | undefined): Filter {
  if (!single) return { run };
  return {
    single,
    run: (input, trail, env, emit) => (trail ? run(input, trail, env, emit) : emit(single(input, env), trail)),
  };
}

export const identity: Filter = computed((input) => input);
export const empty: Filter = { run: () => {} };
export const constant = (value: Value): Filter => computed(() => value);

export function pipe(left: Filter, right: Filter): Filter {
  if (left === identity || right === identity) return left === identity ? right : left;
  const [first, second] = [left.single, right.single];
  const run: Run = (input, trail, env, emit) => {
    if (first && !trail) right.run(first(input, env), trail, env, emit);
    else left.run(input, trail, env, (value, at) => right.run(value, at, env, emit));
  };
  return withShortcut(run, first && second && ((input, env) => second(first(input, env), env)));
}

/** Calls `visit` for 0 up to `count - 1`, backtracking between. The last turn leaves no fork. */
export function times(machine: Machine, count: number, visit: (turn: number) => void): void {
  let turn = 0;
  const next = (): void => {
    if (turn + 1 < count) machine.fork(next);
    visit(turn++);
  };
  if (count > 0) next();
}

/** Emits what the iterator gives. It may give `undefined` to offer a pause. */
export function emitAll(machine: Machine, values: Iterator<Value | void>, trail: Trail | undefined, emit: Emit): void {
  const next = (): void => {
    const { done, value } = values.next() as IteratorResult<Value | undefined, undefined>;
    if (done) return;
    machine.fork(next);
    if (value !== undefined) emit(value, trail);
  };
  next();
}

export function comma(items: Filter[]): Filter {
  return {
    run: (input, trail, env, emit) =>
      times(env.machine, items.length, (turn) => items[turn].run(input, trail, env, emit)),
  };
}

export function branch(condition: Filter, whenTrue: Filter, whenFalse: Filter): Filter {
  const [test, yes, no] = [condition.single, whenTrue.single, whenFalse.single];
  const run: Run = (input, trail, env, emit) => {
    if (test) (isTruthy(test(input, env)) ? whenTrue : whenFalse).run(input, trail, env, emit);
    else
      condition.run(input, undefined, env, (value) =>
        (isTruthy(value) ? whenTrue : whenFalse).run(input, trail, env, emit),
      );
  };
  return withShortcut(run, test && yes && no && ((input, env) => (isTruthy(test(input, env)) ? yes : no)(input, env)));
}

export function alternative(left: Filter, right: Filter): Filter {
  const [first, second] = [left.single, right.single];
  const run: Run = (input, trail, env, emit) => {
    let found = false;
    env.machine.fork(() => found || right.run(input, trail, env, emit));
    left.run(input, trail, env, (value, at) => {
      if (!isTruthy(value)) return;
      found = true;
      emit(value, at);
    });
  };
  const single: Evaluate | undefined =
    first &&
    second &&
    ((input, env) => {
      const value = first(input, env);
      return isTruthy(value) ? value : second(input, env);
    });
  return withShortcut(run, single);
}

export function attempt(body: Filter, handler: Filter): Filter {
  return {
    run(input, trail, env, emit) {
      const leave = env.machine.guard(emit, (error) => handler.run(error, trail, env, emit));
      body.run(input, trail, env, leave);
    },
  };
}

/** Runs `body` to its end, and then `finish` with all its results. */
export function gather(body: Filter, input: Value, env: Env, finish: (results: Value[]) => void): void {
  const { machine } = env;
  const results: Value[] = [];
  machine.fork(() => finish(results), [results, input, env]);
  body.run(input, undefined, env, (value) => {
    machine.checkItems(results.push(value));
    machine.noteKept(value);
  });
}

export function collect(body: Filter): Filter {
  const { single } = body;
  if (single) return computed((input, env) => [single(input, env)]);
  return { run: (input, trail, env, emit) => gather(body, input, env, (results) => emit(results, trail)) };
}

export type Order = 'firstSlowest' | 'lastSlowest';
type Use = (values: Value[], input: Value, trail: Trail | undefined, env: Env, emit: Emit) => void;

/** Calls `use` with each combination of the operands' results, in an array that it must not keep. */
export function forEachCombination(operands: Filter[], order: Order, use: Use): Filter {
  const positions = operands.map((_, position) =>
    order === 'firstSlowest' ? position : operands.length - 1 - position,
  );
  return {
    run(input, trail, env, emit) {
      const values = Array<Value>(operands.length);
      const fillFrom = (first: number): void => {
        for (let step = first; step < positions.length; step++) {
          const position = positions[step];
          const { single, run } = operands[position];
          if (single) values[position] = single(input, env);
          else {
            return run(input, undefined, env, (value) => {
              values[position] = value;
              fillFrom(step + 1);
            });
          }
        }
        use(values, input, trail, env, emit);
      };
      fillFrom(0);
    },
  };
}

/** One result for each combination of the operands' results. */
export function product(
  operands: Filter[],
  order: Order,
  build: (values: Value[], input: Value, machine: Machine) => Value,
): Filter {
  const singles = operands.map(({ single }) => single);
  if (!singles.every((single) => single !== undefined)) {
    return forEachCombination(operands, order, (values, input, trail, env, emit) =>
      emit(build(values, input, env.machine), trail),
    );
  }
  return computed((input, env) => {
    const values = Array<Value>(singles.length);
    for (let position = 0; position < singles.length; position++) values[position] = singles[position](input, env);
    return build(values, input, env.machine);
  });
}

function isAt(trail: Trail, value: Value): boolean {
  return Object.is(trail.value, value);
}

/** The trail to `target[key]`, which is `value`. */
export function follow(trail: Trail, target: Value, key: Value, value: Value): Trail {
  if (!isAt(trail, target))
    raise(`Invalid path expression near attempt to access element ${excerpt(key)} of ${excerpt(target)}`);
  return { parent: trail, key, value };
}

export function member(target: Filter, key: Filter, optional: boolean): Filter {
  const [container, name] = [target.single, key.single];
  const { run } = forEachCombination([key], 'firstSlowest', ([chosen], input, trail, env, emit) =>
    target.run(input, trail, env, (parent, at) => {
      const value = optional ? tryIndex(parent, chosen) : index(parent, chosen);
      if (value !== undefined) emit(value, at && follow(at, parent, chosen, value));
    }),
  );
  if (optional || !container || !name) return { run };
  return withShortcut(
    run,
    target === identity
      ? (input, env) => index(input, name(input, env))
      : (input, env) => index(container(input, env), name(input, env)),
  );
}

export function valuesOf(container: Value): Value[] {
  if (!isContainer(container)) raise(`Cannot iterate over ${describe(container)}`);
  return Array.isArray(container) ? container : Array.from(container.values());
}

export const each: Filter = {
  run(input, trail, { machine }, emit) {
    if (trail && !isAt(trail, input))
      raise(`Invalid path expression near attempt to iterate through ${excerpt(input)}`);
    const values = valuesOf(input);
    const keys = trail && input instanceof Map ? Array.from(input.keys()) : undefined;
    times(machine, values.length, (turn) =>
      emit(values[turn], trail && { parent: trail, key: keys ? keys[turn] : turn, value: values[turn] }),
    );
  },
};

export const eachIfAny: Filter = {
  run: (input, trail, env, emit) => (isContainer(input) ? each.run(input, trail, env, emit) : undefined),
};

export function pathsOf(body: Filter): Filter {
  return {
    run: (input, trail, env, emit) =>
      body.run(input, { parent: undefined, key: null, value: input }, env, (value, at) => {
        if (!at || !isAt(at, value)) raise(`Invalid path expression with result ${excerpt(value)}`);
        emit(keysOf(at), trail);
      }),
  };
}
