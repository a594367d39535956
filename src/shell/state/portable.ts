// A saved session as plain data, for a snapshot to carry. Reading it back runs none of its code.
import { printFunction } from '../syntax/printer.js';
import { AssociativeArray, IndexedArray } from './arrays.js';
import { ATTRIBUTE_LETTERS, attributeLetters } from './describe.js';
import { isSetOption, SHOPTS } from './options.js';
import type { SavedSession } from './saved.js';
import type { Shell } from './shell.js';
import { ASSOCIATIVE, type Value } from './variables.js';

export interface PortableSession {
  /** Each has its name, its attributes as `declare` spells them, and its value or the entries of its array. */
  variables: [name: string, attributes: string, value?: string | [key: string | number, value: string][]][];
  functions: [name: string, body: string, exported: boolean][];
  aliases: [string, string][];
  options: Record<string, boolean>;
  shopts: string[];
  positional: string[];
  directoryStack: string[];
  directory: string;
  umask: number;
}

// These describe the release and the user that run the shell, which an import does not change.
const THE_SHELLS_OWN = /^(BASH(_VERSION|_VERSINFO)?|DEFERSH_VERSION|E?UID|PPID|GROUPS)$/;

export function toPortable({ variables, functions, aliases, shopts, ...saved }: SavedSession): PortableSession {
  return {
    variables: variables.names().flatMap((name): PortableSession['variables'] => {
      const variable = variables.visibleAt(name, 0);
      if (!variable || variable.dynamic || THE_SHELLS_OWN.test(name)) return [];
      const { value, flags } = variable;
      if (typeof value !== 'object')
        return [value === undefined ? [name, attributeLetters(flags)] : [name, attributeLetters(flags), value]];
      const values = value.values();
      return [[name, attributeLetters(flags), value.keys().map((key, index) => [key, values[index]])]];
    }),
    functions: functions
      .entries()
      .map(([name, { body, exported }]) => [name, printFunction('', body).trimStart(), !!exported]),
    aliases: aliases.entries(),
    options: saved.options,
    shopts: [...shopts],
    positional: [...saved.positional],
    directoryStack: [...saved.directoryStack],
    directory: saved.directory,
    umask: saved.umask,
  };
}

function text(value: unknown): string {
  if (typeof value !== 'string') throw new TypeError('text was expected');
  return value;
}

function toValue(flags: number, value: PortableSession['variables'][number][2]): Value {
  if (typeof value !== 'object') return value === undefined ? value : text(value);
  if (flags & ASSOCIATIVE) return new AssociativeArray(value.map(([key, item]) => [text(key), text(item)]));
  const array = new IndexedArray();
  for (const [index, item] of value) {
    if (!Number.isSafeInteger(index) || Number(index) < 0) throw new TypeError('an index was expected');
    array.set(Number(index), text(item));
  }
  return array;
}

/** Gives the session to a new shell, but for its functions and directory. It throws if the data is damaged. */
export function fillFromPortable(shell: Shell, portable: PortableSession): void {
  const { variables } = shell;
  for (const name of variables.names())
    if (!variables.get(name)?.dynamic && !THE_SHELLS_OWN.test(name)) variables.remove(name);
  for (const [name, attributes, value] of portable.variables) {
    if (THE_SHELLS_OWN.test(text(name))) continue;
    const flags = [...attributes].reduce((sum, letter) => sum | (ATTRIBUTE_LETTERS[letter] ?? 0), 0);
    Object.assign(variables.writable(name), { flags, value: toValue(flags, value) });
  }
  for (const [name, value] of portable.aliases) shell.aliases.set(text(name), text(value));
  for (const [name, isOn] of Object.entries(portable.options)) if (isSetOption(name)) shell.options[name] = !!isOn;
  shell.shopts = new Set(portable.shopts.filter((name) => SHOPTS.includes(name)));
  shell.positional = portable.positional.map(text);
  shell.directoryStack = portable.directoryStack.map(text);
  shell.directory = text(portable.directory);
  shell.process.umask = portable.umask & 0o777;
}
