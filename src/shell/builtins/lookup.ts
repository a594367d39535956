// The builtins that ask, or change, what a command's name means.
import { andThen, catching } from '../../kernel/maybe-async.js';
import { isProgram, programsNamed, searchPath } from '../../kernel/process/programs.js';
import { BuiltinError, PosixExit } from '../errors.js';
import { guarded, locateProgram, runExternal } from '../interp/dispatch.js';
import { findBuiltin, isSpecialBuiltin } from '../interp/find-builtin.js';
import { inHashOrder } from '../state/arrays.js';
import { hashTable, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { KEYWORDS } from '../syntax/parser.js';
import { printFunction } from '../syntax/printer.js';
import { describeAlias } from './aliases.js';
import { type Builtin, eachOperand, parseFlags, printLines } from './builtin.js';

const STANDARD_PATH = '/bin:/usr/bin';
const HASH_BUCKETS = 256;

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
  const { flags, operands } = parseFlags(
    args.map((arg, index) =>
      args.slice(0, index).every((before) => before[0] === '-')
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

const asHashCommand = (name: string, path: string): string => `builtin hash -p ${path} ${name}`;

export const hash: Builtin = (shell, args) => {
  if (!shell.options.hashall) throw new BuiltinError('hashing disabled');
  const { flags, operands } = parseFlags(args, 'dlp:rt');
  const table = hashTable(shell);
  const given = flags.get('p');
  if (flags.has('r')) table.clear();
  if (operands.length === 0) {
    for (const letter of 'dt') if (flags.has(letter)) throw new BuiltinError(`-${letter}: option requires an argument`);
    if (flags.has('r')) return 0;
    const entries = inHashOrder(table.keys(), HASH_BUCKETS).map((name) => ({
      name,
      path: '',
      hits: 0,
      ...table.get(name),
    }));
    if (flags.has('l'))
      return printLines(
        shell,
        entries.map(({ name, path }) => asHashCommand(name, path)),
      );
    const rows = entries.map(({ path, hits }) => `${String(hits).padStart(4)}\t${path}`);
    return printLines(
      shell,
      rows.length > 0 ? ['hits\tcommand', ...rows] : shell.options.posix ? [] : ['hash: hash table empty'],
    );
  }
  if (given?.includes('/')) shell.checkUnrestricted(given);
  const lines: string[] = [];
  const done = eachOperand(shell, 'hash', operands, (name) => {
    const entry = table.get(name);
    let known: unknown = true;
    if (flags.has('t')) {
      known = entry && ++entry.hits;
      if (entry)
        lines.push(
          flags.has('l') ? asHashCommand(name, entry.path) : `${operands.length > 1 ? `${name}\t` : ''}${entry.path}`,
        );
    } else if (given !== undefined) {
      if (shell.process.vfs.probe(given)?.type === 'directory') throw new BuiltinError(`${given}: Is a directory`);
      table.set(name, { path: given, hits: 0 });
    } else if (flags.has('d')) known = table.size === 0 || table.delete(name);
    else if (!shell.functions.get(name) && !findBuiltin(shell, name)) {
      table.delete(name);
      known = locateProgram(shell, name, false);
    }
    if (!known) throw new BuiltinError(`${name}: not found`);
  });
  return andThen(done, (status) => printLines(shell, lines, status));
};

export const enable: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'anps');
  const disabled = new Set(shell.disabledBuiltins);
  if (operands.length === 0) {
    const names = [...shell.interpreter.builtins.keys()].filter((name) => !flags.has('s') || isSpecialBuiltin(name));
    const shown = names.filter((name) => flags.has('a') || disabled.has(name) === flags.has('n'));
    return printLines(
      shell,
      shown.map((name) => `enable ${disabled.has(name) ? '-n ' : ''}${name}`),
    );
  }
  shell.disabledBuiltins = disabled;
  return eachOperand(shell, 'enable', operands, (name) => {
    if (!shell.interpreter.builtins.has(name)) throw new BuiltinError(`${name}: not a shell builtin`);
    if (flags.has('n')) disabled.add(name);
    else disabled.delete(name);
  });
};
