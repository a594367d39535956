import { parseMode } from '../../text/file-mode.js';
import { BuiltinError } from '../errors.js';
import { formatTimes } from '../interp/time.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, print, printLines } from './builtin.js';

function symbolic(allowed: number): string {
  const letters = (bits: number): string =>
    Array.from('rwx', (letter, index) => (bits & (4 >> index) ? letter : '')).join('');
  return `u=${letters(allowed >> 6)},g=${letters(allowed >> 3)},o=${letters(allowed)}`;
}

export const umask: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'pS');
  const { process } = shell;
  const [mode] = operands;
  if (mode !== undefined && /^\d/.test(mode)) {
    if (!/^0*[0-7]{1,4}$/.test(mode)) throw new BuiltinError(`${mode}: octal number out of range`);
    process.umask = Number.parseInt(mode, 8) & 0o777;
  } else if (mode !== undefined) {
    const change = /^[ugoa]*[-+=][rwx]*(,[ugoa]*[-+=][rwx]*)*$/.test(mode) ? parseMode(mode) : undefined;
    if (!change) throw new BuiltinError(`${mode}: invalid symbolic mode`);
    process.umask = ~change(~process.umask & 0o777, false, 0) & 0o777;
  }
  if (mode !== undefined && !flags.has('S')) return 0;
  const shown = flags.has('S') ? symbolic(~process.umask) : process.umask.toString(8).padStart(4, '0');
  return print(shell, `${flags.has('p') ? `umask ${flags.has('S') ? '-S ' : ''}` : ''}${shown}\n`);
};

export const times: Builtin = (shell) => print(shell, formatTimes('%3lU %3lS\n%3lU %3lS\n', 0));

const RESOURCES: Record<string, [string, (shell: Shell) => number]> = {
  c: ['core file size (blocks)', () => 0],
  d: ['data seg size (kbytes)', () => Infinity],
  f: ['file size (blocks)', () => Infinity],
  m: ['max memory size (kbytes)', () => Infinity],
  n: ['open files', ({ limits }) => limits.descriptors],
  s: ['stack size (kbytes)', () => Infinity],
  t: ['cpu time (seconds)', () => Infinity],
  u: ['max user processes', ({ limits }) => limits.processes],
  v: ['virtual memory (kbytes)', () => Infinity],
};

/** It reports the sandbox's limits. Only the embedder can change them. */
export const ulimit: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, `aHS${Object.keys(RESOURCES).join('')}`);
  const chosen = Object.keys(RESOURCES).filter((letter) => flags.has('a') || flags.has(letter));
  const letters = chosen.length > 0 ? chosen : ['f'];
  const valueOf = (letter: string): string => String(RESOURCES[letter][1](shell)).replace('Infinity', 'unlimited');
  if (operands.length > 0) {
    if (operands[0] === valueOf(letters[0])) return 0;
    throw new BuiltinError(`${RESOURCES[letters[0]][0]}: cannot modify limit: the sandbox's \`limits' option sets it`);
  }
  const describe = (letter: string): string => `${RESOURCES[letter][0].padEnd(30)} (-${letter}) ${valueOf(letter)}`;
  return printLines(shell, letters.map(letters.length > 1 ? describe : valueOf));
};
