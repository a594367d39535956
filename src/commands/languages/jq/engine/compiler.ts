import type { Limits } from '../../../../kernel/limits.js';
import { BUILTINS, PRELUDE } from '../builtins/index.js';
import type { Value } from '../json/values.js';
import { parseProgram } from '../syntax/parser.js';
import { type Call, CompileError, type Definition, type Node, type Span } from '../syntax/tree.js';
import { assignment } from './assignment.js';
import { compilePatterns, slotReader } from './bindings.js';

import {
  alternative,
  attempt,
  branch,
  collect,
  comma,
  computed,
  constant,
  each,
  eachIfAny,
  empty,
  forEachCombination,
  identity,
  member,
  pipe,
  product,
} from './filters.js';
import { compileFold } from './folds.js';
import { ancestor, type Env, type Filter, type Machine } from './machine.js';
import { buildObject, type Operation, OPERATIONS } from './operators.js';
import { Scope, type UserFunction } from './scope.js';

interface Closure {
  filter: Filter;
  env: Env;
}

function interpolate(parts: Value[], _: Value, machine: Machine): string {
  let text = '';
  for (const part of parts) text += machine.toText(part);
  machine.checkLength(text.length);
  return text;
}

function callClosure(hops: number): Filter {
  return {
    run(input, trail, env, emit) {
      const closure = ancestor(env, hops).slot as Closure;
      const { single } = closure.filter;
      if (single && !trail) emit(single(input, closure.env), trail);
      else env.machine.call(closure.filter, input, trail, closure.env, emit);
    },
  };
}

/** An argument that is only passed along is not wrapped again, so that recursion does not build a chain. */
function closureMaker(arg: Node, filter: Filter, scope: Scope): (env: Env) => Closure {
  const passed = arg.type === 'call' && arg.args.length === 0 ? scope.find(`${arg.name}/0`) : undefined;
  if (passed?.meaning.kind === 'closure') return (env) => ancestor(env, passed.hops).slot as Closure;
  return (env) => ({ filter, env });
}

export class Compiler {
  readonly #limits: Limits;
  readonly #prelude = new Map<string, UserFunction>();

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  readonly compile = (node: Node, scope: Scope): Filter => {
    const compile = (part: Node): Filter => this.compile(part, scope);
    switch (node.type) {
      case 'identity':
        return identity;
      case 'literal':
        return constant(node.value);
      case 'interpolation':
        return product(node.parts.map(compile), 'lastSlowest', interpolate);
      case 'index':
        return member(compile(node.target), compile(node.key), node.optional);
      case 'iterate':
        return pipe(compile(node.target), node.optional ? eachIfAny : each);
      case 'array':
        return this.#array(node.body, scope);
      case 'object':
        return product(node.keysAndValues.map(compile), 'firstSlowest', buildObject);
      case 'binary':
        return this.#binary(OPERATIONS[node.operator], compile(node.left), compile(node.right));
      case 'pipe':
        return pipe(compile(node.left), compile(node.right));
      case 'alternative':
        return alternative(compile(node.left), compile(node.right));
      case 'comma':
        return comma(node.items.map(compile));
      case 'if':
        return branch(compile(node.condition), compile(node.whenTrue), compile(node.whenFalse));
      case 'try':
        return attempt(compile(node.body), node.handler ? compile(node.handler) : empty);
      case 'assign':
        return assignment(node.operator, compile(node.target), compile(node.value));
      case 'bind':
        return this.bind(node, scope, compile(node.source), this.compile);
      case 'reduce':
      case 'foreach':
        return compileFold(this, node, scope);
      case 'define':
        return this.compile(node.body, this.define(node.definitions, scope));
      case 'label': {
        const body = this.compile(node.body, scope.withSlot(node.name));
        return { run: (input, trail, env, emit) => body.run(input, trail, env.with(env.machine.height), emit) };
      }
      case 'break': {
        const { hops } = this.#resolve(node.name, scope, node.span);
        return { run: (_input, _trail, env) => env.machine.cut(ancestor(env, hops).slot as number) };
      }
      case 'variable': {
        const { meaning, hops } = this.#resolve(node.name, scope, node.span);
        return meaning.kind === 'constant' ? constant(meaning.value) : slotReader(hops);
      }
      case 'call':
        return this.#call(node, scope);
    }
  };

  bind(node: Node & { type: 'bind' }, outer: Scope, source: Filter, compileBody: Compiler['compile']): Filter {
    const { scope, match } = compilePatterns(node.patterns, outer, this.compile);
    const body = compileBody(node.body, scope);
    return {
      run: (input, trail, env, emit) =>
        source.run(input, undefined, env, (value) =>
          match(value, env, emit, (bound, leave) => body.run(input, trail, bound, leave)),
        ),
    };
  }

  define(definitions: Definition[], outer: Scope): Scope {
    let scope = outer;
    for (const { name, parameters, body } of definitions) {
      const definition: UserFunction = { parameters: [], body: empty };
      scope = scope.define(`${name}/${parameters.length}`, { kind: 'function', definition });
      let inner = scope;
      for (const parameter of parameters) {
        const closure = { kind: 'closure' as const, used: false };
        const byValue = parameter.startsWith('$');
        definition.parameters.push({ closure, byValue });
        inner = inner.withSlot(`${parameter.replace('$', '')}/0`, closure);
        if (byValue) inner = inner.withSlot(parameter);
      }
      definition.body = this.compile(body, inner);
    }
    return scope;
  }

  #resolve(name: string, scope: Scope, span?: Span): NonNullable<ReturnType<Scope['find']>> {
    const found = scope.find(name);
    if (!found) throw new CompileError(`${name} is not defined`, span);
    return found;
  }

  #array(body: Node, scope: Scope): Filter {
    if (body.type !== 'comma') return collect(this.compile(body, scope));
    const items = body.items.map((item) => this.compile(item, scope));
    return items.every(({ single }) => single)
      ? product(items, 'firstSlowest', (values) => values)
      : collect(comma(items));
  }

  #binary(operation: Operation, left: Filter, right: Filter): Filter {
    const [first, second] = [left.single, right.single];
    if (first && second) return computed((input, env) => operation(first(input, env), second(input, env), env.machine));
    return product([left, right], 'lastSlowest', ([a, b], _, machine) => operation(a, b, machine));
  }

  #call({ name, args, span }: Call, scope: Scope): Filter {
    const signature = `${name}/${args.length}`;
    if (!scope.find(signature)) {
      const builtin = BUILTINS.get(signature);
      if (builtin) return builtin(...args.map((arg) => this.compile(arg, scope)));
      if (PRELUDE.has(signature)) return this.#callFunction(this.#fromPrelude(signature), scope.slots, args, scope);
    }
    const { meaning, hops } = this.#resolve(signature, scope, span);
    if (meaning.kind === 'function') return this.#callFunction(meaning.definition, hops, args, scope);
    if (meaning.kind === 'closure') meaning.used = true;
    return callClosure(hops);
  }

  #fromPrelude(signature: string): UserFunction {
    let definition = this.#prelude.get(signature);
    if (!definition) {
      const { body } = parseProgram(
        PRELUDE.get(signature) as string,
        { ...this.#limits, parseDepth: Infinity },
        '<builtin>',
      );
      const scope = this.define((body as Node & { type: 'define' }).definitions, new Scope());
      ({ definition } = this.#resolve(signature, scope).meaning as { definition: UserFunction });
      this.#prelude.set(signature, definition);
    }
    return definition;
  }

  #callFunction(definition: UserFunction, hops: number, args: Node[], scope: Scope): Filter {
    const { parameters } = definition;
    const filters = args.map((arg) => this.compile(arg, scope));
    const values = filters.map((filter, position) => (parameters[position].byValue ? filter : identity));
    const closures = args.map((arg, position) => closureMaker(arg, filters[position], scope));
    return forEachCombination(values, 'firstSlowest', (given, input, trail, env, emit) => {
      let inner = ancestor(env, hops);
      for (let position = 0; position < closures.length; position++) {
        // One that is never called is not kept, since it would keep the caller's variables alive.
        const closure = parameters[position].closure.used ? closures[position](env) : undefined;
        inner = inner.with(closure, Math.max(inner.depth, closure?.env.depth ?? 0));
        if (parameters[position].byValue) inner = inner.with(given[position]);
      }
      env.machine.checkDepth(inner.depth);
      env.machine.call(definition.body, input, trail, inner, emit);
    });
  }
}
