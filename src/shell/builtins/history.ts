import { describeError, VFSError } from '../../kernel/errors.js';
import { expanderOf, HistoryError } from '../editor/history-expansion.js';
import { BuiltinError } from '../errors.js';
import { formatHistory, parseHistory } from '../interp/history-file.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, parseInteger, printLines } from './builtin.js';

/** For a script's history: how many of its entries are in the file, and how many of the file's it has seen. */
const exchanged = new WeakMap<string[], { saved: number; seen: number }>();

/** Takes the line that is running out of history, for a builtin that puts something else in its place. */
export function forgetOwnLine(shell: Shell): void {
  if (shell.lineIsRemembered) shell.history.pop();
  shell.lineIsRemembered = false;
}

function exchangeWithFile(shell: Shell, letter: string, named: string | undefined): void {
  const { vfs } = shell.process;
  const { history } = shell;
  const path = named ?? readScalar(shell, 'HISTFILE') ?? `${readScalar(shell, 'HOME')}/.history`;
  if (named?.includes('/')) shell.checkUnrestricted(named);
  const counts = exchanged.get(history) ?? { saved: 0, seen: 0 };
  exchanged.set(history, counts);
  // A prompt appends each line to HISTFILE as it is entered, so that file has all of its lines, and other prompts' too.
  const isCurrent = shell.interactive && path === readScalar(shell, 'HISTFILE');
  try {
    if (letter === 'w') vfs.writeFile(path, formatHistory(history), { mode: 0o600 });
    else if (letter === 'a') {
      const added = isCurrent ? [] : history.slice(counts.saved);
      vfs.writeFile(path, formatHistory(added), { mode: 0o600, flag: 'a' });
      counts.saved = history.length;
      counts.seen += added.length;
    } else {
      const entries = parseHistory(shell, vfs.readFileString(path));
      if (letter === 'n' && isCurrent) history.length = 0;
      for (const entry of entries.slice(letter === 'n' && !isCurrent ? counts.seen : 0)) history.push(entry);
      counts.seen = entries.length;
      shell.lineIsRemembered = false;
    }
  } catch (error) {
    throw error instanceof VFSError ? new BuiltinError(`${path}: ${describeError(error)}`) : error;
  }
}

/** `N`, or `FIRST-LAST`. A negative position counts from the end. */
function deleteEntries(entries: string[], range: string): void {
  const [, from = range, to = from] = /^(-?\d+)-(-?\d+)$/.exec(range) ?? [];
  const [first, last] = [from, to].map((text) => {
    const position = parseInteger(text) ?? 0;
    if (position === 0 || Math.abs(position) > entries.length)
      throw new BuiltinError(`${text}: history position out of range`);
    return position > 0 ? position - 1 : entries.length + position;
  });
  entries.splice(first, last - first + 1);
}

function expandWord(shell: Shell, word: string): string {
  try {
    return expanderOf(shell.history).expand(word).text;
  } catch (error) {
    throw error instanceof HistoryError ? new BuiltinError(`${word}: history expansion failed`) : error;
  }
}

export const history: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'acd:nprsw');
  const { history: entries } = shell;
  const transfers = [...flags.keys()].filter((letter) => 'anrw'.includes(letter));
  if (transfers.length > 1) throw new BuiltinError('cannot use more than one of -anrw');
  if (flags.has('c')) {
    entries.length = 0;
    shell.lineIsRemembered = false;
    Object.assign(exchanged.get(entries) ?? {}, { saved: 0 });
  }
  if ((flags.has('s') || flags.has('p')) && operands.length > 0) {
    forgetOwnLine(shell);
    if (!flags.has('s'))
      return printLines(
        shell,
        operands.map((word) => expandWord(shell, word)),
      );
    entries.push(operands.join(' '));
  } else if (flags.has('d')) deleteEntries(entries, flags.get('d') as string);
  else if (transfers.length > 0) exchangeWithFile(shell, transfers[0], operands[0]);
  if (flags.size > 0) return 0;
  const count = operands.length > 0 ? parseInteger(operands[0]) : entries.length;
  if (count === undefined) throw new BuiltinError(`${operands[0]}: numeric argument required`);
  if (operands.length > 1) throw new BuiltinError('too many arguments');
  const lines = entries.map((line, index) => `${String(index + 1).padStart(5)}  ${line}`);
  return printLines(shell, lines.slice(Math.max(0, lines.length - count)));
};
