// `hash` and `enable`, which change where a name is looked for.
import { andThen } from '../../kernel/maybe-async.js';
import { BuiltinError } from '../errors.js';
import { locateProgram } from '../interp/dispatch.js';
import { findBuiltin, isSpecialBuiltin } from '../interp/find-builtin.js';
import { inHashOrder } from '../state/arrays.js';
import { hashTable } from '../state/read.js';
import { type Builtin, eachOperand, parseFlags, printLines } from './builtin.js';

const HASH_BUCKETS = 256;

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
