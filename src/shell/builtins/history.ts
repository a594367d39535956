import { describeError, VFSError } from '../../kernel/errors.js';
import { BuiltinError } from '../errors.js';
import { formatHistory, parseHistory } from '../interp/history-file.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, parseInteger, printLines } from './builtin.js';

function useHistoryFile(shell: Shell, path: string, flags: Map<string, string>): void {
  const { vfs } = shell.process;
  const { history } = shell;
  try {
    if (flags.has('r')) for (const entry of parseHistory(shell, vfs.readFileString(path))) history.push(entry);
    if (flags.has('w')) vfs.writeFile(path, formatHistory(history), { mode: 0o600 });
  } catch (error) {
    throw error instanceof VFSError ? new BuiltinError(`${path}: ${describeError(error)}`) : error;
  }
}

export const history: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'acd:rsw');
  const { history: entries } = shell;
  // -a has nothing to do, because a prompt appends each line as it is entered.
  if (flags.has('c')) entries.length = 0;
  if (flags.has('s')) entries.push(operands.join(' '));
  if (flags.has('r') || flags.has('w'))
    useHistoryFile(shell, operands[0] ?? readScalar(shell, 'HISTFILE') ?? '', flags);
  const doomed = flags.get('d');
  if (doomed !== undefined) {
    const position = parseInteger(doomed) ?? 0;
    if (position === 0 || Math.abs(position) > entries.length)
      throw new BuiltinError(`${doomed}: history position out of range`);
    entries.splice(position > 0 ? position - 1 : position, 1);
  }
  if (flags.size > 0) return 0;
  const count = operands.length > 0 ? parseInteger(operands[0]) : entries.length;
  if (count === undefined) throw new BuiltinError(`${operands[0]}: numeric argument required`);
  if (operands.length > 1) throw new BuiltinError('too many arguments');
  const lines = entries.map((line, index) => `${String(index + 1).padStart(5)}  ${line}`);
  return printLines(shell, lines.slice(Math.max(0, lines.length - count)));
};
