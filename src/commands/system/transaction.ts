import { dryRun } from '../../kernel/history/transaction.js';
import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'transaction',
  summary: 'run a command, and undo its changes to files if it fails or is aborted',
  usage: '[--dry-run] COMMAND [ARG]...',
  description: `Transactions nest. The work of other processes is kept, and so is what the command printed.
The shell's builtin of the same name also runs functions.`,
  options: { dryRun: { help: 'print the diff of its changes, and undo them even if it succeeds' } },
  optionsAt: 'first',
  operands: { min: 1 },
  failureStatus: 2,
  run: (ctx, { options, operands }) =>
    options.dryRun ? dryRun(ctx.process, () => ctx.exec(operands)) : ctx.exec(operands, { transaction: true }),
});
