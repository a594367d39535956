import { drained, writeTo } from '../../kernel/io/blocking.js';
import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import { AssignmentError, BuiltinError } from '../errors.js';
import type { ListArguments } from '../interp/arguments.js';
import type { Shell } from '../state/shell.js';

export interface Builtin {
  (shell: Shell, args: string[], lists?: ListArguments): MaybeAsync<number>;
  /** Fetches its code, if it is one of those that load late. */
  load?: () => Promise<unknown>;
}

export function usageError(message: string): BuiltinError {
  return new BuiltinError(message, 2);
}

/** Writes to stdout, waits if a pipe is full, and gives `status`. */
export function print(shell: Shell, text: string, status = 0): MaybeAsync<number> {
  if (text === '') return status;
  const { process } = shell;
  const file = process.fds.require(1);
  writeTo(process, file, text);
  return file.congested ? drained(process, file).then(() => status) : status;
}

export function printLines(shell: Shell, lines: readonly string[], status = 0): MaybeAsync<number> {
  return print(shell, lines.map((line) => `${line}\n`).join(''), status);
}

export interface Flags {
  /** Each letter that was given, in the order of its last use, with its argument if it takes one. */
  flags: Map<string, string>;
  operands: string[];
}

/** Parses a builtin's options. In `letters`, a colon follows each one that takes an argument. `onFlag` sees every use. */
export function parseFlags(args: string[], letters: string, onFlag?: (letter: string, value: string) => void): Flags {
  const flags = new Map<string, string>();
  let index = 0;
  while (index < args.length && args[index].length > 1 && args[index][0] === '-') {
    const arg = args[index++];
    if (arg === '--') break;
    for (let at = 1; at < arg.length; at++) {
      const letter = arg[at];
      const place = letter === ':' ? -1 : letters.indexOf(letter);
      if (place < 0) throw usageError(`-${letter}: invalid option`);
      flags.delete(letter);
      const takesValue = letters[place + 1] === ':';
      const value: string | undefined = takesValue ? arg.slice(at + 1) || args[index++] : '';
      if (value === undefined) throw usageError(`-${letter}: option requires an argument`);
      flags.set(letter, value);
      onFlag?.(letter, value);
      if (takesValue) break;
    }
  }
  return { flags, operands: index === 0 ? args : args.slice(index) };
}

export function withoutDashes(args: string[]): string[] {
  return args[0] === '--' ? args.slice(1) : args;
}

export function parseInteger(text: string): number | undefined {
  if (!/^\s*[-+]?\d+[ \t]*$/.test(text) || BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) return undefined;
  return Number(text);
}

/** Does `act`, and gives 1 if it fails with a `BuiltinError`, which is reported. */
export function reporting(shell: Shell, name: string, act: () => void): number {
  try {
    act();
    return 0;
  } catch (error) {
    if (!(error instanceof BuiltinError || error instanceof AssignmentError)) throw error;
    shell.complain(`${name}: ${error.message}`);
    return 1;
  }
}

/** Does each item, reports those that fail, and gives 1 if any did. */
export function eachOperand(
  shell: Shell,
  name: string,
  operands: string[],
  act: (operand: string, index: number) => void,
): MaybeAsync<number> {
  let status = 0;
  const done = eachInTurn(operands, (operand, index) => {
    status |= reporting(shell, name, () => act(operand, index));
    return pauseAfter(shell, index);
  });
  return andThen(done, () => status);
}

/** A long list of operands offers to pause. A short one is never interrupted. */
export function pauseAfter(shell: Shell, index: number): Promise<void> | undefined {
  return index % 64 === 63 ? shell.process.checkpoint() : undefined;
}

/** A variable cannot hold a NUL, so its value ends there. */
export const upToNul = (text: string): string => (text.includes('\0') ? text.slice(0, text.indexOf('\0')) : text);
