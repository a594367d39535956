import { beginTransaction } from '../../kernel/history/transaction.js';
import { dispatch } from '../interp/dispatch.js';
import { runSubshell } from '../interp/processes.js';
import { type Builtin, parseFlags, usageError } from './builtin.js';

export const transaction: Builtin = (shell, args) => {
  const { operands } = parseFlags(args, '');
  if (operands.length === 0) throw usageError('usage: transaction COMMAND [ARG]...');
  return runSubshell(shell, ['transaction', ...operands], (subshell) => {
    beginTransaction(subshell.process);
    return dispatch(subshell, operands);
  });
};
