import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { type Arithmetic, compileArithmetic } from '../arithmetic/evaluate.js';
import { ShellError } from '../errors.js';
import { memoize } from '../memo.js';
import { toIndex } from '../state/assign.js';
import { isAssociative, type Key } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { parseArithmeticText, parseWordText } from '../syntax/parser.js';
import { compileText, type Text } from './text.js';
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

/** For a subscript that comes out of a value, as in `unset "$name"`, where nothing can wait. */
export function keyNow(key: MaybeAsync<Key>): Key {
  if (!(key instanceof Promise)) return key;
  key.catch(() => {});
  throw new ShellError('a command in a quoted subscript must be a builtin; expand it outside the quotes instead');
}

/** The key in a `name[subscript]` that was an argument, and so has been expanded once already. */
export function keyOfArgument(shell: Shell, name: string, subscript: string): Key {
  if (shell.shopts.has('assoc_expand_once') && isAssociative(shell, name)) return subscript;
  return keyNow(compileSubscript(subscript)(shell, name));
}
