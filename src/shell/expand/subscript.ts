import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { locateNow } from '../arithmetic/evaluate.js';
import { memoize } from '../memo.js';
import { toIndex } from '../state/assign.js';
import { isAssociative, type Key } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { parseArithmeticText, parseWordText } from '../syntax/parser.js';
import type { Arithmetic } from './arithmetic.js';
import { compileArithmetic, compileText, type Text } from './text.js';
import { withTildes } from './tilde.js';

export type Subscript = (shell: Shell, arrayName: string) => MaybeAsync<Key>;

export const compileKeyText = memoize(
  (subscript: string): Text => compileText(withTildes(parseWordText(subscript), 'start')),
);

/** A subscript is a word for an associative array, and an expression for any other. */
export const compileSubscript = memoize((subscript: string): Subscript => {
  let index: Arithmetic | undefined;
  let key: Text | undefined;
  return (shell, arrayName) => {
    if (isAssociative(shell, arrayName)) return (key ??= compileKeyText(subscript))(shell);
    return andThen((index ??= compileArithmetic(parseArithmeticText(subscript)))(shell), toIndex);
  };
});

/** The key in a `name[subscript]` that was an argument, and so has been expanded once already. */
export function keyOfArgument(shell: Shell, name: string, subscript: string): Key {
  if (shell.shopts.has('assoc_expand_once') && isAssociative(shell, name)) return subscript;
  return locateNow(shell, name, subscript);
}
