import type { Value } from '../json/values.js';
import type { Node, Pattern } from '../syntax/tree.js';
import { computed, identity, member, pipe } from './filters.js';
import { ancestor, type Emit, type Env, type Filter } from './machine.js';
import type { Scope } from './scope.js';

/** Calls `body` with `env` extended by each way that `value` matches. */
export type Match = (value: Value, env: Env, emit: Emit, body: (env: Env, emit: Emit) => void) => void;
export type Compile = (node: Node, scope: Scope) => Filter;

export function slotReader(hops: number): Filter {
  return computed(hops === 0 ? (_, env) => env.slot as Value : (_, env) => ancestor(env, hops).slot as Value);
}

/** Gives the value a slot, and then each of its parts in turn. */
function compilePattern(whole: Pattern, outer: Scope, compile: Compile): { scope: Scope; match: Match } {
  const steps: Filter[] = [];
  let scope = outer;
  const declare = ({ name = '', parts }: Pattern): void => {
    scope = scope.withSlot(name);
    const { slots } = scope;
    for (const { key, pattern } of parts) {
      steps.push(pipe(slotReader(scope.slots - slots), key ? member(identity, compile(key, scope), false) : identity));
      declare(pattern);
    }
  };
  declare(whole);
  if (steps.length === 0) return { scope, match: (value, env, emit, body) => body(env.with(value), emit) };
  const match: Match = (value, start, emit, body) => {
    const bindFrom = (step: number, env: Env): void => {
      if (step === steps.length) body(env, emit);
      else steps[step].run(null, undefined, env, (part) => bindFrom(step + 1, env.with(part)));
    };
    bindFrom(0, start.with(value));
  };
  return { scope, match };
}

function namesIn({ name, parts }: Pattern): string[] {
  return [...(name ? [name] : []), ...parts.flatMap(({ pattern }) => namesIn(pattern))];
}

/** With `?//`, an error in a pattern or in the body moves on to the next. Names that a pattern lacks are null. */
export function compilePatterns(patterns: Pattern[], outer: Scope, compile: Compile): { scope: Scope; match: Match } {
  if (patterns.length === 1) return compilePattern(patterns[0], outer, compile);
  const names = [...new Set(patterns.flatMap(namesIn))];
  const choices = patterns.map((pattern) => {
    const { scope, match } = compilePattern(pattern, outer, compile);
    const own = namesIn(pattern);
    return { match, hops: names.map((name) => (own.includes(name) ? scope.find(name)?.hops : undefined)) };
  });
  const match: Match = (value, env, emit, body) => {
    const tryChoice = (turn: number): void => {
      const leave = turn === choices.length - 1 ? emit : env.machine.guard(emit, () => tryChoice(turn + 1));
      choices[turn].match(value, env, leave, (matched) => {
        const slots = choices[turn].hops.map((hops) => (hops === undefined ? null : ancestor(matched, hops).slot));
        body(
          slots.reduce((inner: Env, slot) => inner.with(slot), env),
          leave,
        );
      });
    };
    tryChoice(0);
  };
  return { scope: names.reduce((scope, name) => scope.withSlot(name), outer), match };
}
