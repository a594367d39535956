// `reduce` and `foreach`. Their state is changed in place wherever nothing else can be looking at it.
import type { Value } from '../json/values.js';
import type { Fold, Node } from '../syntax/tree.js';
import { assignment, type Claim } from './assignment.js';
import { type Compile, compilePatterns } from './bindings.js';

import { branch, forEachCombination, identity, pipe } from './filters.js';
import { ancestor, type Emit, type Env, type Filter } from './machine.js';
import { add } from './operators.js';
import { Ownership } from './ownership.js';
import { requirePath, setPath } from './paths.js';
import type { Scope } from './scope.js';

/** What folds need of the compiler. */
interface Compiler {
  compile: Compile;
  bind(node: Node & { type: 'bind' }, scope: Scope, source: Filter, compileBody: Compile): Filter;
}

const OWNERSHIP = '*ownership';

function ownershipFinder(scope: Scope): (env: Env) => Ownership {
  const { hops } = scope.find(OWNERSHIP) as { hops: number };
  return (env) => ancestor(env, hops).slot as Ownership;
}

function claimIn(scope: Scope): Claim {
  const find = ownershipFinder(scope);
  return (env) => {
    const owned = find(env);
    if (owned.height === env.machine.height) return owned;
    owned.shareAll();
    return undefined;
  };
}

function ignoresInput(node: Node): boolean {
  if (node.type === 'index') return ignoresInput(node.target) && ignoresInput(node.key);
  if (node.type === 'iterate') return ignoresInput(node.target);
  if (node.type === 'pipe') return ignoresInput(node.left);
  return node.type === 'variable' || node.type === 'literal';
}

/** Gives up ownership of whatever `filter` lets out, unless that is just the state passing through. */
function sharing(filter: Filter, scope: Scope, passesState: boolean): Filter {
  const find = ownershipFinder(scope);
  return {
    run: (input, trail, env, emit) =>
      filter.run(input, trail, env, (value, at) => {
        if (!passesState) find(env).share(value);
        else if (value !== input) find(env).shareAll();
        emit(value, at);
      }),
  };
}

/** Compiles a filter whose input is the state and whose result replaces it. */
function compileUpdate(compiler: Compiler, node: Node, scope: Scope): Filter {
  const plain = (part: Node): Filter => compiler.compile(part, scope);
  const update = (part: Node, inner = scope): Filter => compileUpdate(compiler, part, inner);
  const claim = claimIn(scope);
  const inPlace = (
    operands: Node[],
    change: (values: Value[], state: Value, env: Env, owned?: Ownership) => Value,
  ): Filter =>
    forEachCombination(operands.map(plain), 'lastSlowest', (values, state, trail, env, emit) => {
      const owned = claim(env);
      for (const value of values) owned?.share(value);
      emit(change(values, state, env, owned), trail);
    });

  if (node.type === 'identity') return identity;
  if (node.type === 'pipe') return pipe(update(node.left), update(node.right));
  if (node.type === 'if') return branch(plain(node.condition), update(node.whenTrue), update(node.whenFalse));
  if (node.type === 'assign') return assignment(node.operator, plain(node.target), plain(node.value), claim);
  if (node.type === 'bind' && node.patterns.length === 1)
    return compiler.bind(node, scope, sharing(plain(node.source), scope, false), update);
  if (node.type === 'binary' && node.operator === '+' && node.left.type === 'identity') {
    return inPlace([node.right], ([value], state, env, owned) => add(state, value, env.machine, owned));
  }
  if (node.type === 'call' && node.name === 'setpath' && node.args.length === 2 && !scope.find('setpath/2')) {
    return inPlace(node.args, ([path, value], state, env, owned) =>
      setPath(state, requirePath(path), value, env.machine, owned),
    );
  }
  if (node.type === 'reduce' && node.initial.type === 'identity' && ignoresInput(node.source))
    return compileFold(compiler, node, scope, claim);
  return sharing(plain(node), scope, true);
}

/** With `claim`, it carries on with the state of an enclosing fold. */
export function compileFold(compiler: Compiler, node: Fold, outer: Scope, claim?: Claim): Filter {
  const initial = compiler.compile(node.initial, outer);
  const source = compiler.compile(node.source, outer);
  const { scope, match } = compilePatterns(node.patterns, outer.withSlot(OWNERSHIP), compiler.compile);
  const update = compileUpdate(compiler, node.update, scope);
  const extract =
    node.type === 'foreach'
      ? sharing(node.extract ? compiler.compile(node.extract, scope) : identity, scope, false)
      : undefined;
  // A later pattern starts again from the same state, and a path refers to the states that it passed through.
  const mayOwn = node.patterns.length === 1;
  return {
    run: (input, trail, env, emit) =>
      initial.run(input, trail, env, (first, firstTrail) => {
        const { machine } = env;
        const owned = claim?.(env) ?? new Ownership();
        const outerHeight = owned.height;
        const inner = env.with(owned);
        let state = first;
        let stateTrail = firstTrail;
        const kept = [first, input, env];
        const step = (bound: Env, emitStep: Emit): void => {
          const before = state;
          state = null;
          owned.height = mayOwn && !trail ? machine.height : -1;
          update.run(before, stateTrail, bound, (after, at) => {
            kept[0] = state = after;
            stateTrail = at;
            extract?.run(after, at, bound, emitStep);
          });
        };
        machine.fork(() => {
          if (extract) return;
          owned.height = outerHeight;
          emit(state, stateTrail);
        }, kept);
        source.run(input, undefined, env, (item) => match(item, inner, emit, step));
      }),
  };
}
