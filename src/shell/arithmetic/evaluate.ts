import { decimalText, plainDecimal } from '../../text/decimal.js';
import { ArithmeticError, FatalError, ShellError } from '../errors.js';
import { intern, memoize } from '../memo.js';
import { assignElement, assignScalar } from '../state/assign.js';
import { type Key, readElement, readScalar, valueOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { ArithmeticCompiler, type Expression, type Place } from './compiler.js';
import type { Integer } from './integer.js';

// Each level of variables that name other variables takes several JavaScript frames.
const MAX_RECURSION = 256;
let recursion = 0;

function variablePlace(name: string): Place<Shell> {
  return {
    read(shell) {
      const text = readScalar(shell, name);
      const value = text === undefined ? -1 : plainDecimal(text);
      return value >= 0 ? value : numberIn(shell, name, text);
    },
    write: (shell, _key, value) => assignScalar(shell, name, decimalText(value)),
  };
}

export function elementPlace(name: string, locate: (shell: Shell) => string | number): Place<Shell> {
  return {
    locate,
    read: (shell, key) => numberIn(shell, name, readElement(shell, name, key as string | number)),
    write: (shell, key, value) => assignElement(shell, name, key as string | number, decimalText(value)),
  };
}

function numberIn(shell: Shell, name: string, value: string | undefined): Integer {
  if (value !== undefined) return evaluate(shell, value);
  if (shell.options.nounset && valueOf(shell, name) === undefined) throw new FatalError(`${name}: unbound variable`);
  return 0;
}

/** The key for a subscript that comes out of a value, as in `unset "$name"`, where nothing can wait. */
export function locateNow(shell: Shell, name: string, subscript: string): Key {
  const key = shell.interpreter.compileSubscript(subscript)(shell, name);
  if (!(key instanceof Promise)) return key;
  key.catch(() => {});
  throw new ShellError('a command in a quoted subscript must be a builtin; expand it outside the quotes instead');
}

export function placeFor(name: string, subscript: string | undefined): Place<Shell> {
  if (subscript === undefined) return variablePlace(intern(name));
  if (subscript === '') throw new ArithmeticError(`${name}[]: bad array subscript`);
  return elementPlace(name, (shell) => locateNow(shell, name, subscript));
}

const compileExpression = memoize((text: string, maxDepth: number) =>
  new ArithmeticCompiler<Shell>(text, { place: placeFor, maxDepth }).compile(),
);

function compiled(shell: Shell, text: string): Expression<Shell> {
  try {
    return compileExpression(text, shell.limits.parseDepth);
  } catch (error) {
    // Bash evaluates as it parses, so under `set -u` an unset name at the start ends the shell before the error is met.
    const first = shell.options.nounset ? /^\s*([A-Za-z_]\w*)\b(?!\s*[[=])/.exec(text)?.[1] : undefined;
    if (first !== undefined) variablePlace(first).read(shell, undefined);
    throw error;
  }
}

/** Evaluates text that has had its expansions. */
export function evaluate(shell: Shell, text: string): Integer {
  const plain = plainDecimal(text);
  if (plain >= 0) return plain;
  if (/^-[1-9]\d{0,14}$/.test(text)) return Number(text);
  if (recursion >= MAX_RECURSION) {
    throw new ArithmeticError(`${text}: expression recursion level exceeded (error token is "${text}")`);
  }
  recursion++;
  try {
    return compiled(shell, text)(shell);
  } finally {
    recursion--;
  }
}
