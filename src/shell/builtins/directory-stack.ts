import type { MaybeAsync } from '../../kernel/maybe-async.js';
import { BuiltinError } from '../errors.js';
import { abbreviateHome } from '../expand/prompt.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, print, printLines, usageError } from './builtin.js';
import { changeDirectory, searchCdPath } from './directories.js';

const wholeStack = (shell: Shell): string[] => [shell.directory, ...shell.directoryStack];

function printStack(shell: Shell): MaybeAsync<number> {
  return print(
    shell,
    `${wholeStack(shell)
      .map((path) => abbreviateHome(shell, path))
      .join(' ')}\n`,
  );
}

/** Takes a `+N` or `-N` out of the arguments, as an index into the whole stack. */
function parseStackArguments(
  shell: Shell,
  args: string[],
  letters: string,
): ReturnType<typeof parseFlags> & { index?: number } {
  const position = args.find((arg) => /^[-+]\d+$/.test(arg));
  const parsed = parseFlags(
    args.filter((arg) => arg !== position),
    letters,
  );
  if (position === undefined) return parsed;
  const { length } = shell.directoryStack;
  const index = position[0] === '+' ? Number(position) : length + Number(position);
  if (index >= 0 && index <= length) return { ...parsed, index };
  throw new BuiltinError(length === 0 ? 'directory stack empty' : `${position}: directory stack index out of range`);
}

export const dirs: Builtin = (shell, args) => {
  const { flags, operands, index } = parseStackArguments(shell, args, 'clpv');
  if (operands.length > 0) throw usageError(`${operands[0]}: invalid option`);
  if (flags.has('c')) {
    shell.directoryStack = [];
    return 0;
  }
  const entries = wholeStack(shell)
    .map((path) => (flags.has('l') ? path : abbreviateHome(shell, path)))
    .map((path, place) => (flags.has('v') ? `${String(place).padStart(2)}  ${path}` : path))
    .filter((_, place) => place === (index ?? place));
  return printLines(shell, flags.has('v') || flags.has('p') ? entries : [entries.join(' ')]);
};

export const pushd: Builtin = (shell, args) => {
  const { flags, operands, index } = parseStackArguments(shell, args, 'n');
  if (operands.length > 1) throw new BuiltinError('too many arguments');
  let stack = wholeStack(shell);
  if (index !== undefined) stack = [...stack.slice(index), ...stack.slice(0, index)];
  else if (operands.length === 0) {
    if (stack.length < 2) throw new BuiltinError('no other directory');
    stack = [stack[1], stack[0], ...stack.slice(2)];
  } else if (flags.has('n')) stack.splice(1, 0, operands[0]);
  else
    stack.unshift(
      operands[0] === '-' ? (readScalar(shell, 'OLDPWD') ?? '-') : (searchCdPath(shell, operands[0]) ?? operands[0]),
    );
  if (!flags.has('n')) changeDirectory(shell, stack[0]);
  shell.directoryStack = stack.slice(1);
  return printStack(shell);
};

export const popd: Builtin = (shell, args) => {
  const { flags, operands, index = 0 } = parseStackArguments(shell, args, 'n');
  if (operands.length > 0) throw usageError(`${operands[0]}: invalid argument`);
  const { directoryStack } = shell;
  if (directoryStack.length === 0) throw new BuiltinError('directory stack empty');
  if (index === 0 && !flags.has('n')) changeDirectory(shell, directoryStack[0]);
  shell.directoryStack = directoryStack.toSpliced(Math.max(0, index - 1), 1);
  return printStack(shell);
};
