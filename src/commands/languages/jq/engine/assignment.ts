import { isTruthy, type Value } from '../json/values.js';
import type { Assignment } from '../syntax/tree.js';
import { forEachCombination, gather, pathsOf } from './filters.js';
import type { Env, Filter } from './machine.js';
import { add, type Operation, OPERATIONS } from './operators.js';
import { Ownership } from './ownership.js';
import { deletePaths, getPath, setPath } from './paths.js';

/** Finds what the enclosing `reduce` or `foreach` owns of the input, for a filter that is the last to see that input. */
export type Claim = (env: Env) => Ownership | undefined;

function modify(paths: Filter, update: Filter, claim: Claim | undefined): Filter {
  return {
    run: (input, trail, env, emit) =>
      gather(paths, input, env, (found) => {
        const { machine } = env;
        const { height } = machine;
        const owned = claim?.(env) ?? new Ownership();
        const doomed: Value[][] = [];
        let result = input;
        let turn = 0;
        const next = (): void => {
          if (turn === found.length)
            return emit(doomed.length > 0 ? deletePaths(result, doomed, machine, owned) : result, trail);
          const path = found[turn++] as Value[];
          doomed.push(path);
          machine.fork(next);
          update.run(getPath(result, path), undefined, env, (value) => {
            machine.cut(height + 1);
            doomed.pop();
            owned.share(value);
            result = setPath(result, path, value, machine, owned);
          });
        };
        next();
      }),
  };
}

export function assignment(operator: Assignment['operator'], target: Filter, value: Filter, claim?: Claim): Filter {
  const paths = pathsOf(target);
  if (operator === '|') return modify(paths, value, claim);
  const operation: Operation | undefined =
    operator === ''
      ? undefined
      : operator === '//'
        ? (old, given) => (isTruthy(old) ? old : given)
        : OPERATIONS[operator];
  return forEachCombination([value], 'firstSlowest', ([given], input, trail, env, emit) =>
    gather(paths, input, env, (found) => {
      const { machine } = env;
      const owned = claim?.(env) ?? (found.length > 1 ? new Ownership() : undefined);
      owned?.share(given);
      let result = input;
      for (const path of found as Value[][]) {
        const old = operation ? getPath(result, path) : null;
        const changed =
          operator === '+' ? add(old, given, machine, owned) : operation ? operation(old, given, machine) : given;
        result = setPath(result, path, changed, machine, owned);
      }
      emit(result, trail);
    }),
  );
}
