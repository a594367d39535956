import { describeError, VFSError } from '../../kernel/errors.js';
import type { MaybeAsync } from '../../kernel/maybe-async.js';
import { childPath, isAbsolute, resolve } from '../../text/path.js';
import { BuiltinError } from '../errors.js';
import { abbreviateHome } from '../expand/prompt.js';
import { assignScalar } from '../state/assign.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, print, printLines, usageError } from './builtin.js';

export function changeDirectory(shell: Shell, target: string, physical = false): void {
  shell.checkUnrestricted();
  const { process, directory: previous } = shell;
  const { vfs } = process;
  const logical = resolve(previous, target);
  try {
    // `..` undoes the last name as it was typed, provided that what came before it exists.
    const beforeDots = /^(.*?[^./].*?)\/\.\.(\/|$)/.exec(target)?.[1];
    if (beforeDots !== undefined) vfs.enter(resolve(previous, beforeDots));
    const staysLogical = !physical && vfs.probe(logical)?.type === 'directory';
    process.cwd = vfs.enter(staysLogical ? logical : target);
    shell.directory = staysLogical ? logical : process.cwd;
  } catch (error) {
    throw error instanceof VFSError ? new BuiltinError(`${target}: ${describeError(error)}`) : error;
  }
  shell.directoryChanges++;
  assignScalar(shell, 'OLDPWD', readScalar(shell, 'PWD') ?? previous);
  assignScalar(shell, 'PWD', shell.directory);
}

function isPhysical(shell: Shell, flags: Map<string, string>): boolean {
  const last = [...flags.keys()].findLast((letter) => letter !== 'e');
  return last ? last === 'P' : shell.options.physical;
}

function searchCdPath(shell: Shell, target: string): string | undefined {
  if (isAbsolute(target) || /^\.\.?(\/|$)/.test(target)) return undefined;
  const bases = readScalar(shell, 'CDPATH')?.split(':') ?? [];
  const base = bases.find((entry) => shell.process.vfs.probe(childPath(entry || '.', target))?.type === 'directory');
  return base ? childPath(base, target) : undefined;
}

function directoryInVariable(shell: Shell, name: string): string | undefined {
  return shell.shopts.has('cdable_vars') && !shell.process.vfs.exists(name) ? readScalar(shell, name) : undefined;
}

export const cd: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'LPe');
  if (operands.length > 1) throw new BuiltinError('too many arguments');
  const [operand] = operands;
  const variable = operand === undefined ? 'HOME' : operand === '-' ? 'OLDPWD' : undefined;
  const target = variable ? readScalar(shell, variable) : operand;
  if (target === undefined) throw new BuiltinError(`${variable} not set`);
  const found =
    variable || target === '' ? undefined : (searchCdPath(shell, target) ?? directoryInVariable(shell, target));
  changeDirectory(shell, found ?? (target || '.'), isPhysical(shell, flags));
  return found || operand === '-' ? print(shell, `${shell.directory}\n`) : 0;
};

export const pwd: Builtin = (shell, args) => {
  const { cwd, vfs } = shell.process;
  if (!isPhysical(shell, parseFlags(args, 'LP').flags)) return print(shell, `${shell.directory}\n`);
  if (!vfs.hostView.exists(cwd))
    throw new BuiltinError('error retrieving current directory: No such file or directory');
  return print(shell, `${cwd}\n`);
};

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
