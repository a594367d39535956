import type { Builtin } from '../builtins/builtin.js';
import type { Shell } from '../state/shell.js';

const SPECIAL = new Set(
  '. : break continue eval exec exit export readonly return set shift source times trap unset'.split(' '),
);

export function findBuiltin({ disabledBuiltins, interpreter }: Shell, name: string): Builtin | undefined {
  return disabledBuiltins.size > 0 && disabledBuiltins.has(name) ? undefined : interpreter.builtins.get(name);
}

export function isSpecialBuiltin(name: string): boolean {
  return SPECIAL.has(name);
}
