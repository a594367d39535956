import { LimitError } from '../../../kernel/limits.js';
import { andThen, type MaybeAsync } from '../../../kernel/maybe-async.js';
import { CommandError } from '../../failure.js';
import type { TreeEntry } from '../lib/walk-tree.js';
import { ACTIONS, CONTROLS } from './actions.js';
import { OPTIONS } from './options.js';
import type { Predicate, Primary, Search } from './search.js';
import { newer, TESTS } from './tests.js';

const PRIMARIES = new Map<string, Primary>(Object.entries({ ...OPTIONS, ...TESTS, ...ACTIONS, ...CONTROLS }));
const BINARY = ['-a', '-and', '-o', '-or', ','];

/** Runs `parts` in turn until one gives `stopAt`, or -quit is reached. */
function chain(search: Search, parts: Predicate[], stopAt?: boolean): Predicate {
  const resume = (entry: TreeEntry, from: number, last: boolean): MaybeAsync<boolean> => {
    for (let index = from; index < parts.length && last !== stopAt && !search.quit; index++) {
      const result = parts[index](entry);
      if (result instanceof Promise) return result.then((value) => resume(entry, index + 1, value));
      last = result;
    }
    return last;
  };
  return parts.length === 1 ? parts[0] : (entry) => resume(entry, 0, !stopAt);
}

export function parseExpression(search: Search, words: readonly string[]): Predicate {
  const { limits } = search.ctx;
  let at = 0;
  let depth = 0;
  const accept = (...spellings: string[]): boolean => spellings.includes(words[at]) && ++at > 0;

  function sequence(part: () => Predicate, continues: () => boolean, stopAt?: boolean): Predicate {
    const parts = [part()];
    while (continues()) parts.push(part());
    return chain(search, parts, stopAt);
  }
  const startsOperand = (): boolean => at < words.length && words[at] !== ')' && !BINARY.includes(words[at]);
  const all = (): Predicate => sequence(negation, () => accept('-a', '-and') || startsOperand(), false);
  const any = (): Predicate => sequence(all, () => accept('-o', '-or'), true);
  const list = (): Predicate => sequence(any, () => accept(','));

  function negation(): Predicate {
    let negated = false;
    while (accept('!', '-not')) negated = !negated;
    const inner = operand();
    return negated ? (entry) => andThen(inner(entry), (value) => !value) : inner;
  }

  function operand(): Predicate {
    const name = words[at++];
    if (BINARY.includes(name))
      throw new CommandError(`invalid expression; you have used a binary operator '${name}' with nothing before it.`);
    if (name === undefined || name === ')') throw new CommandError(`expected an expression after '${words[at - 2]}'`);
    if (name === '(') {
      if (++depth > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
      const inner = list();
      if (!accept(')'))
        throw new CommandError("invalid expression; I was expecting to find a ')' somewhere but did not see one.");
      depth--;
      return inner;
    }
    if (name[0] !== '-') throw new CommandError(`paths must precede expression: \`${name}'`);
    const primary = /^-newer[aBcm][aBcmt]$/.test(name) ? newer : PRIMARIES.get(name);
    if (!primary) throw new CommandError(`unknown predicate \`${name}'`);
    search.used.add(name);
    const next = (): string => {
      if (at === words.length) throw new CommandError(`missing argument to \`${name}'`);
      return words[at++];
    };
    return primary(search, next, name) ?? (() => true);
  }

  const parts = words.length > 0 ? [list()] : [];
  if (at < words.length) throw new CommandError("you have too many ')'");
  const print: Predicate = ({ path }) => (search.print(`${path}\n`), true);
  return chain(search, [...search.used].some((name) => name in ACTIONS) ? parts : [...parts, print], false);
}
