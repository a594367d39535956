import { describePending } from '../../kernel/system/proc.js';
import { BuiltinError } from '../errors.js';
import { DEFER_USAGE, deferCommand, defersItsRedirections } from '../interp/defer-command.js';
import { type Builtin, printLines, usageError } from './builtin.js';

export const defer: Builtin = (shell, args) => {
  if (defersItsRedirections(['defer', ...args])) return deferCommand(shell, args, [], []);
  if (args.length > 1) throw usageError(DEFER_USAGE);
  if (args[0] !== '--cancel') return printLines(shell, shell.pendingDefers().map(describePending));
  const { stack, handles = [] } = shell.scope.defers ?? {};
  const pending = stack?.pending.length;
  // The newest handles may have run already, if this is called from a cleanup.
  while (handles.length > 0 && stack?.pending.length === pending) handles.pop()?.cancel();
  if (stack?.pending.length === pending) throw new BuiltinError('--cancel: nothing is deferred in this scope');
  return 0;
};
