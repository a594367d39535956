// `echo` and `test`, which also exist as commands.
import { TestExpression, TestSyntaxError } from '../../kernel/conditions.js';
import { echoText } from '../../text/echo.js';
import { testShellState } from '../state/read.js';
import { type Builtin, print, usageError } from './builtin.js';

export const echo: Builtin = (shell, args) => {
  const escapes = shell.shopts.has('xpg_echo');
  // With both settings it is POSIX's, which has no options.
  return print(
    shell,
    escapes && shell.options.posix ? echoText(['', ...args], true).replace(/^ /, '') : echoText(args, escapes),
  );
};

export const test: Builtin = (shell, args) => {
  try {
    const shellTest = (operator: string, operand: string): boolean | undefined =>
      testShellState(shell, operator, operand);
    return new TestExpression(shell.process, args, shellTest).evaluate() ? 0 : 1;
  } catch (error) {
    throw error instanceof TestSyntaxError ? usageError(error.message) : error;
  }
};

export const bracket: Builtin = (shell, args) => {
  if (args.pop() !== ']') throw usageError("missing `]'");
  return test(shell, args);
};
