// The side of `declare` and its like that lists things, and that deals with functions.
import { andThen } from '../../kernel/maybe-async.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import { BuiltinError } from '../errors.js';
import { describeAssignment, describeDeclaration } from '../state/describe.js';
import { currentValue, variableNames } from '../state/read.js';
import type { Shell, ShellFunction } from '../state/shell.js';
import { ARRAY, EXPORTED, READONLY, TRACED, type Variable } from '../state/variables.js';
import { printFunction } from '../syntax/printer.js';
import { eachOperand, printLines } from './builtin.js';

export interface Request {
  command: string;
  /** Every option letter that was given. */
  letters: string;
  /** The attributes to add and to take away. */
  on: number;
  off: number;
  operands: string[];
}

function declarationOf(shell: Shell, name: string): string {
  const variable = shell.variables.get(name) as Variable;
  return describeDeclaration(name, variable.flags, currentValue(shell, variable));
}

/** What `set` prints with no arguments. */
export function listEverything(shell: Shell): MaybeAsync<number> {
  const assignments = variableNames(shell).flatMap((name) => {
    const value = currentValue(shell, shell.variables.get(name));
    return value === undefined ? [] : [describeAssignment(name, value)];
  });
  const functions = shell.options.posix ? [] : shell.functions.entries();
  return printLines(shell, [...assignments, ...functions.map(([name, { body }]) => printFunction(name, body))]);
}

export function listVariables(shell: Shell, { command, letters, on }: Request): MaybeAsync<number> {
  if (command !== 'local' && on === 0 && !letters.includes('p')) return listEverything(shell);
  const { variables } = shell;
  const names = variableNames(shell).filter((name) => {
    const { flags, level } = variables.get(name) as Variable;
    // An array option narrows the list, where any other widens it.
    const others = on & ~ARRAY;
    return (
      (flags & on & ARRAY) === (on & ARRAY) &&
      (others === 0 || flags & others) &&
      (command !== 'local' || level === variables.functionFrame?.level)
    );
  });
  const lines = names.map((name) => declarationOf(shell, name));
  if (command === 'local' && shell.scope.savedOptions) lines.unshift('local -');
  const isPosixForm = shell.options.posix && (command === 'export' || command === 'readonly');
  return printLines(
    shell,
    isPosixForm
      ? lines.map((line) =>
          line.replace(/^declare(?: -([aA])| -)\w*/, (_, kind?: string) => (kind ? `${command} -${kind}` : command)),
        )
      : lines,
  );
}

export function showVariables(shell: Shell, { command, operands }: Request): MaybeAsync<number> {
  const lines: string[] = [];
  const done = eachOperand(shell, command, operands, (name) => {
    const level = shell.variables.get(name)?.level;
    if (level === undefined || (command === 'local' && level !== shell.variables.functionFrame?.level))
      throw new BuiltinError(`${name}: not found`);
    lines.push(declarationOf(shell, name));
  });
  return andThen(done, (status) => printLines(shell, lines, status));
}

function flagsOf({ exported, readonly, traced }: ShellFunction): number {
  return (exported ? EXPORTED : 0) | (readonly ? READONLY : 0) | (traced ? TRACED : 0);
}

function functionHeading({ name, exported, readonly, traced }: ShellFunction): string {
  return `declare -f${readonly ? 'r' : ''}${traced ? 't' : ''}${exported ? 'x' : ''} ${name}`;
}

export function declareFunctions(shell: Shell, { command, letters, on, off, operands }: Request): MaybeAsync<number> {
  const namesOnly = letters.includes('F');
  if (operands.length === 0) {
    const all = shell.functions.entries().filter(([, definition]) => on === 0 || flagsOf(definition) & on);
    const lines = all.flatMap(([name, definition]) => [
      ...(namesOnly ? [] : [printFunction(name, definition.body)]),
      ...(namesOnly || flagsOf(definition) ? [functionHeading(definition)] : []),
    ]);
    return printLines(shell, lines);
  }
  const lines: string[] = [];
  let missing = false;
  const done = eachOperand(shell, command, operands, (name) => {
    const definition = shell.functions.get(name);
    if (/^\w+=/.test(name) && command === 'declare') throw new BuiltinError("cannot use `-f' to make functions");
    if (on & EXPORTED && /[/=]/.test(name)) throw new BuiltinError(`${name}: cannot export`);
    if (definition?.readonly && off & READONLY) throw new BuiltinError(`${name}: readonly function`);
    if (!definition) {
      if (command === 'export' || command === 'readonly') throw new BuiltinError(`${name}: not a function`);
      if (letters.includes('p')) throw new BuiltinError(`${name}: not found`);
      missing = true;
    } else if (on | off) {
      const flags = (flagsOf(definition) | on) & ~(off & ~READONLY);
      const [exported, readonly, traced] = [EXPORTED, READONLY, TRACED].map((flag) => (flags & flag) !== 0);
      shell.functions.set(name, { ...definition, exported, readonly, traced });
      shell.exportsFunctions ||= exported;
    } else if (!namesOnly) {
      lines.push(printFunction(name, definition.body));
      if (letters.includes('p') && flagsOf(definition)) lines.push(functionHeading(definition));
    } else if (shell.shopts.has('extdebug')) lines.push(`${name} ${definition.line} ${definition.source}`);
    else lines.push(letters.includes('p') ? functionHeading(definition) : name);
  });
  return andThen(done, (status) => printLines(shell, lines, status | Number(missing)));
}
