import { describeError, VFSError } from '../../kernel/errors.js';
import { childPath, isAbsolute, resolve } from '../../text/path.js';
import { BuiltinError } from '../errors.js';
import { assignScalar } from '../state/assign.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { type Builtin, parseFlags, print } from './builtin.js';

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

export function searchCdPath(shell: Shell, target: string): string | undefined {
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
