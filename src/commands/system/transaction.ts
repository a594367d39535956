import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'transaction',
  summary: 'run a command, and undo its changes to files if it fails or is aborted',
  usage: 'COMMAND [ARG]...',
  description: `Transactions nest. The work of other processes is kept, and so is what the command printed.
The shell's builtin of the same name also runs functions.`,
  optionsAt: 'first',
  operands: { min: 1 },
  failureStatus: 2,
  run: (ctx, { operands }) => ctx.exec(operands, { transaction: true }),
});
