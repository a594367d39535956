// `fc` lists entries of history, or runs them again after an edit.
import { describeError, VFSError } from '../../kernel/errors.js';
import { shellQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { deeper } from '../interp/functions.js';
import { formatHistory } from '../interp/history-file.js';
import { runText } from '../interp/script.js';
import { remember } from '../editor/history.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, printLines } from './builtin.js';
import { forgetOwnLine } from './history.js';

const LISTED = 16;
const NUMBER = /^-?\d+$/;

/** The index that a number or the start of a command names. A number out of range means `otherwise`. */
function locate(entries: readonly string[], spec: string, otherwise: number): number {
  if (!NUMBER.test(spec)) {
    const index = entries.findLastIndex((entry) => entry.startsWith(spec));
    if (index < 0) throw new BuiltinError('no command found');
    return index;
  }
  const number = Number(spec);
  if (number <= 0) return Math.max(0, entries.length + Math.min(number, -1));
  return number > entries.length ? otherwise : number - 1;
}

function runAgain(shell: Shell, text: string): Promise<number> {
  shell.process.warn(text);
  for (const line of text.split('\n')) remember(shell, line);
  shell.lineIsRemembered = false;
  return Promise.resolve(deeper(shell, () => runText(shell, text, { line: shell.line })));
}

/** `fc -s [OLD=NEW]... [COMMAND]` */
function substitute(shell: Shell, entries: readonly string[], operands: string[]): Promise<number> {
  const count = operands.findIndex((operand) => !operand.includes('='));
  let text = entries[locate(entries, operands[count] ?? '-1', -1)];
  if (text === undefined) throw new BuiltinError('no command found');
  for (const pair of count < 0 ? operands : operands.slice(0, count)) {
    const old = pair.slice(0, pair.indexOf('='));
    if (old !== '') text = text.replaceAll(old, () => pair.slice(old.length + 1));
  }
  forgetOwnLine(shell);
  return runAgain(shell, `${text}\n`);
}

/** Gives the edited text, or nothing if the editor fails. */
async function edit(shell: Shell, editor: string, text: string): Promise<string | undefined> {
  const { vfs } = shell.process;
  const path = `${readScalar(shell, 'TMPDIR') || '/tmp'}/bash-fc.${crypto.getRandomValues(new Uint32Array(1))[0]}`;
  try {
    vfs.writeFile(path, text, { mode: 0o600, flag: 'wx' });
    const status = await deeper(shell, () => runText(shell, `${editor} ${shellQuote(path)}`, { line: shell.line }));
    return status === 0 ? vfs.readFileString(path) : undefined;
  } catch (error) {
    throw error instanceof VFSError ? new BuiltinError(`${path}: ${describeError(error)}`) : error;
  } finally {
    if (vfs.exists(path)) vfs.unlink(path);
  }
}

export const fc: Builtin = async (shell, args) => {
  // A negative number is an operand.
  const end = args.findIndex((arg) => NUMBER.test(arg));
  const { flags, operands: named } = parseFlags(end < 0 ? args : args.slice(0, end), 'e:lnrs');
  const operands = end < 0 ? named : [...named, ...args.slice(end)];
  const entries = shell.history.slice(0, shell.lineIsRemembered ? -1 : undefined);
  if (flags.has('s') || flags.get('e') === '-') return substitute(shell, entries, operands);
  if (entries.length === 0) return 0;

  const lists = flags.has('l');
  const newest = entries.length - 1;
  const first = locate(entries, operands[0] ?? (lists ? `-${LISTED}` : '-1'), lists ? 0 : newest);
  const last = operands.length > 1 ? locate(entries, operands[1], newest) : lists ? newest : first;
  const chosen = [...entries.entries()].slice(Math.min(first, last), Math.max(first, last) + 1);
  if (flags.has('r') || first > last) chosen.reverse();
  if (lists) {
    const gap = shell.options.posix ? '\t' : '\t ';
    return printLines(
      shell,
      chosen.map(([index, entry]) => `${flags.has('n') ? '' : index + 1}${gap}${entry}`),
    );
  }
  forgetOwnLine(shell);
  const editor = flags.get('e') ?? (readScalar(shell, 'FCEDIT') || readScalar(shell, 'EDITOR') || 'nano');
  const text = await edit(shell, editor, formatHistory(chosen.map(([, entry]) => entry)));
  return text === undefined ? 1 : runAgain(shell, text);
};
