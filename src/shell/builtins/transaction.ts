import { beginTransaction, dryRun } from '../../kernel/history/transaction.js';
import { dispatch } from '../interp/dispatch.js';
import { runSubshell } from '../interp/processes.js';
import { type Builtin, parseFlags, usageError } from './builtin.js';

export const transaction: Builtin = (shell, args) => {
  const isDry = args[0] === '--dry-run';
  const { operands } = parseFlags(isDry ? args.slice(1) : args, '');
  if (operands.length === 0) throw usageError('usage: transaction [--dry-run] COMMAND [ARG]...');
  return runSubshell(shell, ['transaction', ...operands], (subshell) => {
    // In a subshell of its own, so that its defers have run before the diff is taken.
    if (isDry)
      return dryRun(subshell.process, () => runSubshell(subshell, operands, (inner) => dispatch(inner, operands)));
    beginTransaction(subshell.process);
    return dispatch(subshell, operands);
  });
};
