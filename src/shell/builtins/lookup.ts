// The builtins that ask what a command's name means, or pass over some of its meanings.
import { andThen, catching } from '../../kernel/maybe-async.js';
import { isProgram, programsNamed, searchPath } from '../../kernel/process/programs.js';
import { BuiltinError, PosixExit } from '../errors.js';
import { guarded, runExternal } from '../interp/dispatch.js';
import { findBuiltin, isSpecialBuiltin } from '../interp/find-builtin.js';
import { hashTable, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { KEYWORDS } from '../syntax/parser.js';
import { printFunction } from '../syntax/printer.js';
import { describeAlias } from './aliases.js';
import { type Builtin, eachOperand, parseFlags, printLines } from './builtin.js';

const STANDARD_PATH = '/bin:/usr/bin';

interface Meaning {
  kind: 'alias' | 'keyword' | 'function' | 'builtin' | 'file';
  /** As `command -v` and as `type` put it. */
  short: string;
  long: string;
}

function fileMeanings(
  shell: Shell,
  name: string,
  all: boolean,
  searchList = readScalar(shell, 'PATH') ?? '',
): Meaning[] {
  const { vfs } = shell.process;
  const file = (path: string, long = `${name} is ${path}`): Meaning => ({ kind: 'file', short: path, long });
  if (name.includes('/')) return isProgram(vfs, name) ? [file(name)] : [];
  if (all) return Array.from(programsNamed(vfs, name, searchList), (path) => file(path));
  const hashed = searchList === STANDARD_PATH ? undefined : hashTable(shell).get(name)?.path;
  if (hashed) return [file(hashed, `${name} is hashed (${hashed})`)];
  const path = searchPath(vfs, name, searchList);
  return path === undefined ? [] : [file(path)];
}

function shellMeanings(shell: Shell, name: string): Meaning[] {
  const meanings: Meaning[] = [];
  const add = (kind: Meaning['kind'], long: string, short = name): number =>
    meanings.push({ kind, short, long: `${name} is ${long}` });
  const value = shell.shopts.has('expand_aliases') ? shell.aliases.get(name) : undefined;
  const definition = shell.functions.get(name);
  if (value !== undefined) add('alias', `aliased to \`${value}'`, describeAlias(name, value));
  if (KEYWORDS.includes(name)) add('keyword', 'a shell keyword');
  if (definition) add('function', `a function\n${printFunction(name, definition.body)}`);
  if (findBuiltin(shell, name))
    add('builtin', `a ${shell.options.posix && isSpecialBuiltin(name) ? 'special ' : ''}shell builtin`);
  return meanings;
}

export const type: Builtin = (shell, args) => {
  const firstName = args.findIndex((arg) => arg[0] !== '-');
  const { flags, operands } = parseFlags(
    args.map((arg, index) =>
      firstName < 0 || index < firstName
        ? arg.replace(/^--?(type|path|all)$/, (_, word: string) => `-${word[0]}`)
        : arg,
    ),
    'afptP',
  );
  const form = [...flags.keys()].findLast((letter) => 'ptP'.includes(letter));
  const lines: string[] = [];
  let status = 0;
  const done = eachOperand(shell, 'type', operands, (name) => {
    const inShell = flags.has('P')
      ? []
      : shellMeanings(shell, name).filter(({ kind }) => kind !== 'function' || !flags.has('f'));
    const meanings = [...inShell, ...fileMeanings(shell, name, flags.has('a'))].slice(
      0,
      flags.has('a') ? undefined : 1,
    );
    for (const { kind, short, long } of meanings) {
      if (form === 't') lines.push(kind);
      else if (!form || kind === 'file') lines.push(form ? short : long);
    }
    if (meanings.length > 0) return;
    if (!form) shell.complain(`type: ${name}: not found`);
    status = 1;
  });
  return andThen(done, () => printLines(shell, lines, status));
};

export const command: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'pvV');
  const searchList = flags.has('p') ? STANDARD_PATH : undefined;
  if (searchList) shell.checkUnrestricted('-p');
  const [name, ...rest] = operands;
  if (name === undefined) return 0;
  const form = [...flags.keys()].findLast((letter) => letter !== 'p');
  if (form) {
    const lines = operands.flatMap((operand) => {
      const meaning = shellMeanings(shell, operand)[0] ?? fileMeanings(shell, operand, false, searchList)[0];
      if (!meaning && form === 'V') shell.complain(`command: ${operand}: not found`);
      return meaning ? [form === 'V' ? meaning.long : meaning.short] : [];
    });
    return printLines(shell, lines, lines.length > 0 ? 0 : 1);
  }
  const found = findBuiltin(shell, name);
  if (found && shell.options.posix) {
    // Under `command`, a special builtin's own error does not end the shell.
    return catching(
      () => guarded(shell, name, found, rest),
      (error) => {
        if (error instanceof PosixExit) return error.status;
        throw error;
      },
    );
  }
  if (found) return guarded(shell, name, found, rest);
  const path = searchList && searchPath(shell.process.vfs, name, searchList);
  if (searchList && !path) throw new BuiltinError(`${name}: command not found`, 127);
  return runExternal(shell, operands, { path });
};

export const builtin: Builtin = (shell, args) => {
  const [name, ...rest] = parseFlags(args, '').operands;
  if (name === undefined) return 0;
  const found = findBuiltin(shell, name);
  if (!found) throw new BuiltinError(`${name}: not a shell builtin`);
  return guarded(shell, name, found, rest);
};
