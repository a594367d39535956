import { expectLongWork } from '../../kernel/process/scheduler.js';
import { LONG_TEXT } from '../../text/slices.js';
import { byteToChar, encode, isAscii } from '../../text/bytes.js';
import { closingBracket } from '../arithmetic/compiler.js';
import { intern } from '../memo.js';
import { isName, nameLength } from '../syntax/ast.js';
import { AssociativeArray, IndexedArray } from './arrays.js';
import { isSetOption, OPTION_LETTERS } from './options.js';
import type { Shell } from './shell.js';
import { ASSOCIATIVE, NAMEREF, type Value, type Variable } from './variables.js';

/** A number for an indexed array. An associative one takes either, as text. */
export type Key = string | number;

export interface Reference {
  name: string;
  subscript?: string;
  /** 0 when it means the global of that name, whatever hides it. */
  level?: number;
}

const MAX_NAMEREFS = 8;

/** Reads `name` or `name[subscript]`. */
export function parseReference(text: string): Reference | undefined {
  const length = nameLength(text);
  if (length === 0) return undefined;
  if (length === text.length) return { name: text };
  const name = text.slice(0, length);
  const isElement = text[name.length] === '[' && text.length > name.length + 2;
  if (!isElement || closingBracket(text, name.length) !== text.length - 1) return undefined;
  return { name, subscript: text.slice(name.length + 1, -1) };
}

/** As `parseReference`, for a builtin's operand. Under `assoc_expand_once`, quotes in a key are part of it. */
export function parseOperandReference(shell: Shell, text: string): Reference | undefined {
  const [, name, subscript] = (shell.shopts.has('assoc_expand_once') && /^(\w+)\[([^\]]+)\]$/.exec(text)) || [];
  return name !== undefined && isAssociative(shell, name) ? { name, subscript } : parseReference(text);
}

export function isNameref(shell: Shell, name: string): boolean {
  return ((shell.variables.get(name)?.flags ?? 0) & NAMEREF) !== 0;
}

/**
 * What `name` stands for in the end. A circle of namerefs is reported. It stands for nothing, but in a function, as
 * after `local -n list=$1` with `list` for its argument, it stands for the global.
 */
export function followNamerefs(shell: Shell, name: string): Reference | undefined {
  let reference: Reference | undefined = { name };
  for (let hops = 0; reference && hops <= MAX_NAMEREFS; hops++) {
    const variable: Variable | undefined = shell.variables.get(reference.name);
    if (reference.subscript !== undefined || !variable || !(variable.flags & NAMEREF) || !variable.value)
      return reference;
    reference = parseReference(variable.value as string);
  }
  if (!reference) return undefined;
  shell.complain(`warning: ${name}: circular name reference`);
  return (shell.variables.visibleAt(name, 0)?.flags ?? 0) & NAMEREF ? undefined : { name, level: 0 };
}

function bindingOf(shell: Shell, { name, level = Infinity }: Reference): Variable | undefined {
  return shell.variables.visibleAt(name, level);
}

export function currentValue(shell: Shell, variable: Variable | undefined): Value {
  return variable?.dynamic?.get ? variable.dynamic.get(shell) : variable?.value;
}

/** The variable that `name` stands for. */
export function variableOf(shell: Shell, name: string): Variable | undefined {
  const variable = shell.variables.get(name);
  if (!variable || !(variable.flags & NAMEREF)) return variable;
  const target = followNamerefs(shell, name);
  return target && bindingOf(shell, target);
}

export function isAssociative(shell: Shell, name: string): boolean {
  return ((variableOf(shell, name)?.flags ?? 0) & ASSOCIATIVE) !== 0;
}

/** The whole variable. A nameref to an element has none, and is read only by `readScalar`. */
export function valueOf(shell: Shell, name: string): Value {
  const variable = shell.variables.get(name);
  if (!variable || !(variable.flags & NAMEREF)) return currentValue(shell, variable);
  const target = followNamerefs(shell, name);
  return target && target.subscript === undefined ? currentValue(shell, bindingOf(shell, target)) : undefined;
}

function readThroughNameref(shell: Shell, name: string): string | undefined {
  const target = followNamerefs(shell, name);
  if (target?.subscript === undefined) return target && scalarOf(currentValue(shell, bindingOf(shell, target)));
  if (target.subscript === '@' || target.subscript === '*') return listOf(valueOf(shell, target.name)).join(' ');
  return readReference(shell, target);
}

export function listOf(value: Value): readonly string[] {
  return typeof value === 'object' ? value.values() : value === undefined ? [] : [value];
}

export function scalarOf(value: Value): string | undefined {
  if (typeof value !== 'object') return value;
  return value instanceof AssociativeArray ? value.get('0') : value.get(0);
}

export function readScalar(shell: Shell, name: string): string | undefined {
  const variable = shell.variables.get(name);
  if (variable === undefined) return undefined;
  const { value } = variable;
  if (typeof value === 'string' && !(variable.flags & NAMEREF) && variable.dynamic === undefined) return value;
  return variable.flags & NAMEREF ? readThroughNameref(shell, name) : scalarOf(currentValue(shell, variable));
}

export function readElement(shell: Shell, name: string, key: Key): string | undefined {
  const value = valueOf(shell, name);
  if (value instanceof AssociativeArray) return value.get(String(key));
  if (typeof key === 'string') return undefined;
  const index = key < 0 && value instanceof IndexedArray ? key + value.end : key;
  if (index < 0) shell.complain(`${name}: bad array subscript`);
  return value instanceof IndexedArray ? value.get(index) : index === 0 ? value : undefined;
}

export function optionFlags({ options, interactive, restricted, inputFlag }: Shell): string {
  const letters = Object.keys(OPTION_LETTERS).filter((letter) => options[OPTION_LETTERS[letter]]);
  const [lower, upper] = [/[a-z]/, /[A-Z]/].map((range) => letters.filter((letter) => range.test(letter)));
  return [...[...lower, ...(interactive ? ['i'] : []), ...(restricted ? ['r'] : [])].sort(), ...upper, inputFlag].join(
    '',
  );
}

/** Whatever is done with a long value takes long. */
function noteLength(value: string | undefined): string | undefined {
  if (value !== undefined && value.length > LONG_TEXT) expectLongWork();
  return value;
}

/** How to read `$name`, for a positional or special parameter too. `@` and `*` are lists, and not read here. */
export function scalarReader(name: string): (shell: Shell) => string | undefined {
  if (/^\d/.test(name)) {
    const index = Number(name) - 1;
    return index < 0 ? (shell) => shell.name : (shell) => noteLength(shell.unshifted[shell.shifted + index]);
  }
  switch (name) {
    case '?':
      return (shell) => String(shell.status);
    case '#':
      return (shell) => String(shell.positionalCount);
    case '$':
      return (shell) => String(shell.pid);
    case '!':
      return (shell) => shell.lastBackgroundPid?.toString();
    case '-':
      return optionFlags;
    default: {
      const key = intern(name);
      return (shell) => noteLength(readScalar(shell, key));
    }
  }
}

/** Whether the locale makes each byte a character. With none named, text is UTF-8. */
export function isByteLocale(shell: Shell): boolean {
  const locale = readScalar(shell, 'LC_ALL') || readScalar(shell, 'LC_CTYPE') || readScalar(shell, 'LANG');
  return locale === 'C' || locale === 'POSIX';
}

/** The tests `-v`, `-R` and `-o`. For any other operator there is no answer here. */
export function testShellState(shell: Shell, operator: string, operand: string): boolean | undefined {
  if (operator === '-o') return isSetOption(operand) && shell.options[operand];
  if (operator === '-R') return isNameref(shell, operand) && shell.variables.get(operand)?.value !== undefined;
  if (operator !== '-v') return undefined;
  if (/^\d+$/.test(operand)) return Number(operand) <= shell.positionalCount;
  const { name, subscript } = parseReference(operand) ?? {};
  if (name === undefined) return false;
  if (subscript === undefined) return scalarOf(valueOf(shell, name)) !== undefined;
  if (subscript !== '@' && subscript !== '*') return readReference(shell, { name, subscript }) !== undefined;
  const value = valueOf(shell, name);
  return value instanceof AssociativeArray ? value.get(subscript) !== undefined : listOf(value).length > 0;
}

export function readReference(shell: Shell, { name, subscript }: Reference): string | undefined {
  if (subscript === undefined) return readScalar(shell, name);
  return readElement(shell, name, shell.interpreter.keyOfArgument(shell, name, subscript));
}

/** The text as the locale sees it: unchanged, or with each byte as a character. */
export function inLocale(shell: Shell, text: string): string {
  // For a short text, a look at its characters is cheaper than a look at three variables.
  if ((text.length < 32 && isAscii(text)) || !isByteLocale(shell) || isAscii(text)) return text;
  return Array.from(encode(text), byteToChar).join('');
}

/** The variables that a script can name. The environment may hold others, which only pass through. */
export function variableNames(shell: Shell): string[] {
  return shell.variables.names().filter(isName);
}

/** What was found for the PATH that is set now. */
export function hashTable(shell: Shell): Shell['hashed'] {
  const path = readScalar(shell, 'PATH');
  const { packageChanges } = shell.process.kernel;
  if (path !== shell.hashedFor || packageChanges !== shell.hashedAfter) shell.hashed.clear();
  shell.hashedFor = path;
  shell.hashedAfter = packageChanges;
  return shell.hashed;
}
