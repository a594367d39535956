import { bytesOfText } from '../../kernel/memory.js';
import { compacted, detached } from '../../text/ropes.js';
import { add } from '../arithmetic/integer.js';
import { ArithmeticError, AssignmentError } from '../errors.js';
import { AssociativeArray, IndexedArray, type ShellArray } from './arrays.js';
import { followNamerefs, isNameref, type Key, parseReference, type Reference } from './read.js';
import { noteChange } from './settings.js';
import type { Shell } from './shell.js';
import {
  ARRAY,
  ASSOCIATIVE,
  CAPITALIZED,
  EXPORTED,
  INDEXED,
  INTEGER,
  LOWER,
  NAMEREF,
  READONLY,
  UPPER,
  type Variable,
} from './variables.js';
import { VARIABLE_BYTES } from './weight.js';

const LONG_VALUE = 1024;

/** One element of `name=(...)`, expanded. A key is still text, since an indexed array evaluates it in its turn. */
export interface ListEntry {
  key?: string;
  append?: boolean;
  value: string;
}

/** `level` picks a binding that locals hide, as `declare -g` does. */
export function writableVariable(shell: Shell, name: string, level: number = Infinity): Variable {
  if ((shell.variables.visibleAt(name, level)?.flags ?? 0) & READONLY)
    throw new AssignmentError(`${name}: readonly variable`);
  shell.memory.take(VARIABLE_BYTES + 2 * name.length);
  return shell.variables.writable(name, level);
}

function targetOf(shell: Shell, name: string): Reference {
  const target = followNamerefs(shell, name);
  if (!target) throw Object.assign(new AssignmentError(`${name}: circular name reference`), { reported: true });
  return target;
}

function integerValue(shell: Shell, start: string, added: string): string {
  try {
    return String(add(shell.interpreter.evaluate(shell, start), shell.interpreter.evaluate(shell, added)));
  } catch (error) {
    if (error instanceof ArithmeticError) error.leavesNested = true;
    throw error;
  }
}

/** The value to store, after appending and the variable's attributes. */
export function converted(
  shell: Shell,
  flags: number,
  old: string | undefined,
  value: string,
  append: boolean,
): string {
  if (flags & INTEGER) return integerValue(shell, append ? (old ?? '') : '0', value);
  shell.checkLength(value.length + (append && old ? old.length : 0));
  shell.memory.take(bytesOfText(value));
  // `x=$x$more` would take quadratic time if each value were copied.
  const hasGrown = !append && old !== undefined && old.length > LONG_VALUE && value.length > old.length;
  const kept = hasGrown ? value : detached(value);
  const text = compacted(append && old ? old + kept : kept);
  if (flags & CAPITALIZED) return text.charAt(0).toUpperCase() + text.slice(1).toLowerCase();
  return flags & LOWER ? text.toLowerCase() : flags & UPPER ? text.toUpperCase() : text;
}

function flagsOf(shell: Shell, name: string, level?: number): number {
  return shell.variables.visibleAt(name, level ?? Infinity)?.flags ?? 0;
}

export function assignScalar(shell: Shell, name: string, value: string, append = false, level?: number): void {
  const { variables, options } = shell;
  const { stringLength } = shell.limits;
  if (level === undefined && !options.allexport && value.length <= stringLength) {
    shell.memory.take(bytesOfText(value));
    if (append ? variables.appendPlain(name, value, stringLength) : variables.setPlain(name, compacted(value))) return;
  }
  if (flagsOf(shell, name, level) & NAMEREF) {
    const target = targetOf(shell, name);
    if (target.subscript !== undefined) return assignReference(shell, target, value, append);
    if (target.name !== name || target.level === 0)
      return assignScalar(shell, target.name, value, append, target.level);
    if (!parseReference(value)) throw new AssignmentError(`\`${value}': not a valid identifier`);
  }
  const variable = writableVariable(shell, name, level);
  if (variable.flags & ARRAY) assignElement(shell, name, 0, value, append, level);
  else {
    const text = converted(shell, variable.flags, variable.value as string | undefined, value, append);
    variable.value = text;
    variable.dynamic?.set?.(shell, text);
  }
  if (options.allexport) variable.flags |= EXPORTED;
  if (variable.flags & EXPORTED) variables.exportsChanged();
  noteChange(shell, name);
}

/** The variable's array, which is made from its scalar value if need be. */
export function arrayOf(variable: Variable): ShellArray {
  const { value } = variable;
  if (typeof value === 'object') return value;
  if (variable.flags & ASSOCIATIVE)
    return (variable.value = new AssociativeArray(value === undefined ? [] : [['0', value]]));
  variable.flags = (variable.flags | INDEXED) & ~NAMEREF;
  return (variable.value = new IndexedArray(value === undefined ? [] : [value]));
}

function writableArray(shell: Shell, name: string, level?: number): Variable {
  if (!(flagsOf(shell, name, level) & NAMEREF)) return writableVariable(shell, name, level);
  const target = targetOf(shell, name);
  if (target.subscript === undefined) return writableVariable(shell, target.name, target.level);
  throw new AssignmentError(`\`${target.name}[${target.subscript}]': not a valid identifier`);
}

/** Returns the index that was set, for an indexed array. */
function setElement(shell: Shell, name: string, variable: Variable, key: Key, value: string, append: boolean): number {
  const array = arrayOf(variable);
  const index = typeof key === 'number' && key < 0 && array instanceof IndexedArray ? key + array.end : key;
  if (array instanceof AssociativeArray ? index === '' : !((index as number) >= 0)) {
    throw new AssignmentError(`${name}[${key}]: bad array subscript`);
  }
  if (array instanceof AssociativeArray) {
    const text = String(index);
    shell.memory.take(bytesOfText(text));
    array.set(text, converted(shell, variable.flags, array.get(text), value, append));
  } else array.set(index as number, converted(shell, variable.flags, array.get(index as number), value, append));
  shell.checkItems(array.size);
  variable.dynamic?.setElement?.(shell, index, value);
  return index as number;
}

export function assignElement(
  shell: Shell,
  name: string,
  key: Key,
  value: string,
  append = false,
  level?: number,
): void {
  if (typeof key === 'number' && key < 0 && !shell.variables.get(name))
    throw new AssignmentError(`${name}[${key}]: bad array subscript`);
  const variable = writableArray(shell, name, level);
  if (variable.flags & NAMEREF) throw new AssignmentError("`': not a valid identifier");
  setElement(shell, name, variable, key, value, append);
}

export function assignReference(
  shell: Shell,
  { name, subscript }: Reference,
  value: string,
  append = false,
  level?: number,
): void {
  if (subscript === undefined) return assignScalar(shell, name, value, append, level);
  if ((subscript === '@' || subscript === '*') && !(flagsOf(shell, name, level) & ASSOCIATIVE)) {
    throw new AssignmentError(`${name}[${subscript}]: bad array subscript`);
  }
  assignElement(shell, name, shell.interpreter.keyOfArgument(shell, name, subscript), value, append, level);
}

/** Replaces the array with plain values, as `read -a` and `BASH_REMATCH` need. */
export function assignValues(shell: Shell, name: string, values: string[]): void {
  const variable = writableArray(shell, name);
  if (variable.flags & ASSOCIATIVE) throw new AssignmentError(`${name}: not an indexed array`);
  shell.checkItems(values.length);
  arrayOf(variable);
  variable.value = new IndexedArray(values.map((value) => converted(shell, variable.flags, undefined, value, false)));
}

export function assignList(shell: Shell, name: string, entries: ListEntry[], append: boolean, level?: number): void {
  const variable = writableArray(shell, name, level);
  const previous = arrayOf(variable);
  if (!append) variable.value = undefined;
  const array = arrayOf(variable);
  const set = (key: Key, value: string, appends = false): number | undefined => {
    try {
      return setElement(shell, name, variable, key, value, appends);
    } catch (error) {
      if (!(error instanceof AssignmentError) || shell.options.errexit) throw error;
      shell.complain(error.message);
      return undefined;
    }
  };
  if (array instanceof IndexedArray) {
    let next = array.end;
    for (const { key, value, append: appends } of entries) {
      if (key === '' || key === '*' || key === '@') {
        shell.complain(`[${key}]=${value}: bad array subscript`);
        continue;
      }
      next =
        (set(key === undefined ? next : toIndex(shell.interpreter.evaluate(shell, key)), value, appends) ?? next - 1) +
        1;
    }
  } else if (entries[0]?.key === undefined) {
    for (let index = 0; index < entries.length; index += 2) set(entries[index].value, entries[index + 1]?.value ?? '');
  } else {
    for (const { key, value, append: appends } of entries) {
      if (key === undefined) shell.complain(`${name}: '${value}': must use subscript when assigning associative array`);
      else if (!appends || append) set(key, value, appends);
      else set(key, converted(shell, variable.flags, (previous as AssociativeArray).get(key), value, true));
    }
  }
}

export function toIndex(value: number | bigint): number {
  if (typeof value === 'number') return value;
  throw new AssignmentError(`${value}: array subscript is beyond 2^53`);
}

/** A local of the running function stays local, and unset. Any other binding goes, and uncovers the next. */
export function unsetVariable(shell: Shell, name: string): void {
  const { variables } = shell;
  const variable = variables.get(name);
  if (!variable) return;
  if (variable.flags & READONLY) throw new AssignmentError(`${name}: cannot unset: readonly variable`);
  if (variable.dynamic?.stays === 'loudly') throw new AssignmentError(`${name}: cannot unset`);
  if (variable.dynamic?.stays) return;
  const isLocal = variable.level === variables.functionFrame?.level;
  if (!isLocal && !(variable.level > 0 && shell.shopts.has('localvar_unset'))) variables.remove(name);
  else Object.assign(variables.writable(name), { value: undefined, flags: 0 });
  noteChange(shell, name);
}

export function unsetElement(shell: Shell, name: string, subscript: string): void {
  const target = isNameref(shell, name) ? targetOf(shell, name).name : name;
  const { value, flags } = shell.variables.get(target) ?? { flags: 0 };
  if (flags & READONLY) throw new AssignmentError(`${target}: cannot unset: readonly variable`);
  if (value === undefined) return;
  if (value instanceof IndexedArray && (subscript === '@' || subscript === '*')) return assignValues(shell, target, []);
  const key = /^[@*]$/.test(subscript) ? subscript : shell.interpreter.keyOfArgument(shell, target, subscript);
  if (typeof value === 'string') {
    if (key !== 0) throw new AssignmentError(`${target}: not an array variable`);
    return unsetVariable(shell, target);
  }
  const array = arrayOf(shell.variables.writable(target));
  if (key === '') throw new AssignmentError(`[${subscript}]: bad array subscript`);
  if (array instanceof AssociativeArray) return array.delete(String(key));
  const index = (key as number) < 0 ? (key as number) + array.end : (key as number);
  if (index < 0) throw new AssignmentError(`[${subscript}]: bad array subscript`);
  array.delete(index);
}
