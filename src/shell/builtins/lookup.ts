// The builtins that ask, or change, what a command's name means.
import { andThen } from '../../kernel/maybe-async.js';
import { DEFAULT_PATH, isProgram, programsNamed, searchPath } from '../../kernel/process/programs.js';
import { BuiltinError } from '../errors.js';
import { guarded, hashTable, locateProgram, runExternal } from '../interp/dispatch.js';
import { findBuiltin, isSpecialBuiltin } from '../interp/find-builtin.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { KEYWORDS } from '../syntax/parser.js';
import { printFunction } from '../syntax/printer.js';
import { describeAlias } from './aliases.js';
import { type Builtin, eachOperand, parseFlags, printLines } from './builtin.js';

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
  const hashed = hashTable(shell).get(name)?.path;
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
  const { flags, operands } = parseFlags(args, 'afptP');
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
  const searchList = flags.has('p') ? DEFAULT_PATH : undefined;
  const [name, ...rest] = operands;
  if (name === undefined) return 0;
  if (flags.has('v') || flags.has('V')) {
    const lines = operands.flatMap((operand) => {
      const meaning = shellMeanings(shell, operand)[0] ?? fileMeanings(shell, operand, false, searchList)[0];
      if (!meaning && flags.has('V')) shell.complain(`command: ${operand}: not found`);
      return meaning ? [flags.has('V') ? meaning.long : meaning.short] : [];
    });
    return printLines(shell, lines, lines.length > 0 ? 0 : 1);
  }
  const found = findBuiltin(shell, name);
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

export const hash: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'dlp:rt');
  const table = hashTable(shell);
  if (flags.has('r')) table.clear();
  if (operands.length === 0) {
    if (flags.has('r')) return 0;
    const entries = table.entries();
    if (flags.has('l'))
      return printLines(
        shell,
        entries.map(([name, { path }]) => `builtin hash -p ${path} ${name}`),
      );
    const rows = entries.map(([, { path, hits }]) => `${String(hits).padStart(4)}\t${path}`);
    return printLines(shell, rows.length > 0 ? ['hits\tcommand', ...rows] : ['hash: hash table empty']);
  }
  const lines: string[] = [];
  const done = eachOperand(shell, 'hash', operands, (name) => {
    let known: unknown = true;
    if (flags.has('p')) table.set(name, { path: flags.get('p') as string, hits: 0 });
    else if (flags.has('d')) known = table.delete(name);
    else if (flags.has('t')) {
      known = table.get(name);
      if (known) lines.push(`${operands.length > 1 ? `${name}\t` : ''}${table.get(name)?.path}`);
    } else if (!shell.functions.get(name) && !findBuiltin(shell, name)) {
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
