import { BuiltinError, Exit, ShellError } from '../errors.js';
import { callStack } from '../state/dynamic.js';
import { Flow, type Shell } from '../state/shell.js';
import { type Builtin, parseInteger, print, usageError, withoutDashes } from './builtin.js';

/** The one numeric argument, if it is given. It is `null` when it is no number, which has been reported. */
function numericArgument(shell: Shell, name: string, args: string[]): bigint | null | undefined {
  const [text, ...extra] = withoutDashes(args);
  if (text === undefined) return undefined;
  if (parseInteger(text) === undefined) {
    shell.complain(`${name}: ${text}: numeric argument required`);
    return null;
  }
  if (extra.length === 0) return BigInt(text);
  // With `-c` bash has no next line to go on to.
  if (shell.inputFlag !== 'c') throw new ShellError(`${name}: too many arguments`);
  shell.complain(`${name}: too many arguments`);
  throw new Exit(1);
}

function statusArgument(shell: Shell, name: string, args: string[]): number {
  if (args.length === 1 && /^\d{1,3}$/.test(args[0])) return Number(args[0]) & 0xff;
  const value = numericArgument(shell, name, args);
  const isInTrap = name === 'exit' || (shell.call === shell.trappedCall && shell.runningTraps.at(-1) !== 'DEBUG');
  if (value === undefined) return (isInTrap ? shell.statusBeforeTrap : undefined) ?? shell.status;
  return value === null ? 2 : Number(BigInt.asUintN(8, value));
}

export const exit: Builtin = (shell, args) => {
  throw new Exit(statusArgument(shell, 'exit', args), true);
};

export const logout: Builtin = (shell, args) => {
  // The shell of a terminal is the one that its user logged in to.
  if (shell.shopts.has('login_shell') || (shell.interactive && shell.subshellDepth === 0)) return exit(shell, args);
  throw new BuiltinError("not login shell: use `exit'");
};

export const leaveFunction: Builtin = (shell, args) => {
  const status = statusArgument(shell, 'return', args);
  if (!shell.call) throw usageError("can only `return' from a function or sourced script");
  shell.flow = Flow.Return;
  shell.statusBeforeReturn = shell.status;
  return status;
};

function loopControl(name: string, flow: number): Builtin {
  return (shell, args) => {
    if (shell.loopDepth === 0) {
      if (!shell.options.posix) shell.complain(`${name}: only meaningful in a \`for', \`while', or \`until' loop`);
      return 0;
    }
    const levels = args.length === 0 ? 1n : numericArgument(shell, name, args);
    if (levels === null) throw new Exit(128 | shell.status);
    const outOfRange = levels !== undefined && levels < 1;
    shell.flow = outOfRange ? Flow.Break : flow;
    shell.flowLevels = outOfRange ? shell.loopDepth : Math.min(Number(levels ?? 1), shell.loopDepth);
    if (outOfRange) throw new BuiltinError(`${levels}: loop count out of range`);
    return 0;
  };
}

export const breakLoop: Builtin = loopControl('break', Flow.Break);
export const continueLoop: Builtin = loopControl('continue', Flow.Continue);

export const shift: Builtin = (shell, args) => {
  const given = args.length === 0 ? undefined : numericArgument(shell, 'shift', args);
  if (given === null) return 1;
  const count = Number(given ?? 1);
  if (count >= 0 && count <= shell.positionalCount) {
    shell.shifted += count;
    return 0;
  }
  if (count < 0 || shell.shopts.has('shift_verbose')) throw new BuiltinError(`${count}: shift count out of range`);
  return 1;
};

export const caller: Builtin = (shell, args) => {
  const calls = callStack(shell);
  const [text] = withoutDashes(args);
  if (text === undefined)
    return calls.length > 0 ? print(shell, `${calls[0].callerLine} ${calls[1]?.source ?? 'NULL'}\n`) : 1;
  const depth = parseInteger(text);
  if (depth === undefined) throw usageError(`${text}: invalid number`);
  const outer = depth >= 0 ? calls[depth + 1] : undefined;
  return outer ? print(shell, `${calls[depth].callerLine} ${outer.name} ${outer.source}\n`) : 1;
};
