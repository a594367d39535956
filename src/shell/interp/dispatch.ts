// Finds what a command's name means, and runs it: a function, a builtin or a program.
import { VFSError } from '../../kernel/errors.js';
import { Tty } from '../../kernel/io/tty.js';
import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { adviceFor, isProgram, NOT_FOUND, searchPath } from '../../kernel/process/programs.js';
import { runProgram } from '../../kernel/process/exec.js';
import { replaceProgram } from '../../kernel/process/replace.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import type { Builtin } from '../builtins/builtin.js';
import { AssignmentError, BuiltinError, Exit } from '../errors.js';
import { currentValue, hashTable } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { printFunction } from '../syntax/printer.js';
import { findBuiltin, isSpecialBuiltin } from './find-builtin.js';
import { callFunction } from './functions.js';
import { waitInForeground } from './job-control.js';
import { runSubshell } from './processes.js';
import type { ListArguments } from './arguments.js';

/** With `isTail`, nothing follows in this subshell, so a program may take over its process. */
export function dispatch(shell: Shell, argv: string[], isTail = false, lists?: ListArguments): MaybeAsync<number> {
  const name = argv[0];
  const definition = shell.functions.size > 0 ? shell.functions.get(name) : undefined;
  const special = shell.options.posix && isSpecialBuiltin(name);
  if (definition && !special) return callFunction(shell, definition, argv.slice(1));
  const builtin = findBuiltin(shell, name);
  return builtin ? guarded(shell, name, builtin, argv.slice(1), lists, special) : runExternal(shell, argv, { isTail });
}

/** Runs a builtin and reports its errors. With `fatal`, they end the shell, as POSIX asks of special builtins. */
export function guarded(
  shell: Shell,
  name: string,
  builtin: Builtin,
  args: string[],
  lists?: ListArguments,
  fatal = false,
): MaybeAsync<number> {
  try {
    const status = builtin(shell, args, lists);
    return typeof status === 'number' ? status : status.catch((error: unknown) => report(shell, name, error, fatal));
  } catch (error) {
    return report(shell, name, error, fatal);
  }
}

function report(shell: Shell, name: string, error: unknown, fatal: boolean): number {
  if (error instanceof VFSError) shell.complain(`${name}: write error: ${error.description}`);
  else if (error instanceof BuiltinError && error.message.startsWith('usage:'))
    shell.process.warn(`${name}: ${error.message}\n`);
  else if (error instanceof BuiltinError) shell.complain(`${name}: ${error.message}`);
  else if (error instanceof AssignmentError && name !== 'eval') shell.report(error);
  else throw error;
  const status = error instanceof VFSError ? 1 : error.status;
  if (fatal && !shell.interactive && shell.conditionDepth === 0 && name !== 'shift') throw new Exit(status);
  return status;
}

export function locateProgram(shell: Shell, name: string, countsAsHit = true): string | undefined {
  if (name.includes('/')) return name;
  const { vfs } = shell.process;
  const hashed = hashTable(shell);
  const known = hashed.get(name);
  if (known && (!shell.shopts.has('checkhash') || isProgram(vfs, known.path))) {
    known.hits += Number(countsAsHit);
    return known.path;
  }
  const path = searchPath(vfs, name, shell.hashedFor ?? '');
  // A subshell's table would go to waste, and cost a copy.
  const worthKeeping = shell.options.hashall && (shell.subshellDepth === 0 || !countsAsHit);
  if (path !== undefined && worthKeeping && isProgram(vfs, path)) hashed.set(name, { path, hits: Number(countsAsHit) });
  return path;
}

const printedBodies = new WeakMap<object, string>();

/** A fresh copy of the exported variables and functions. */
export function exportedEnvironment(shell: Shell): Record<string, string> {
  const env = { ...shell.variables.environment((variable) => currentValue(shell, variable)) };
  if (!shell.exportsFunctions) return env;
  const exported = [...shell.functions.values()].filter((definition) => definition.exported);
  for (const { name, body } of exported.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (!printedBodies.has(body)) printedBodies.set(body, printFunction('', body).trimStart());
    env[`BASH_FUNC_${name}%%`] = printedBodies.get(body) as string;
  }
  return env;
}

export interface ExternalOptions {
  /** The shell is about to end, so the program takes over its process. */
  isTail?: boolean;
  /** The file, if it has been found already. */
  path?: string;
  env?: Record<string, string>;
}

function notFound(shell: Shell, argv: string[]): MaybeAsync<number> {
  const [name] = argv;
  const handler = shell.functions.get('command_not_found_handle');
  if (handler && shell.call?.name !== handler.name) {
    return runSubshell(shell, argv, (subshell) => callFunction(subshell, handler, argv));
  }
  const advice = adviceFor(shell.process, name);
  shell.complain(`${/[\0-\x1f]/.test(name) ? quoteNameIfNeeded(name) : name}: command not found${advice}`);
  if (advice || !shell.interactive || !(shell.process.fds.get(2) instanceof Tty)) return NOT_FOUND;
  // Advice is not worth an error, if it cannot be loaded.
  return shell.process.waitFor(import('./suggest.js').catch(() => undefined)).then((loaded) => {
    loaded?.suggestCommand(shell, name);
    return NOT_FOUND;
  });
}

export function runExternal(shell: Shell, argv: string[], options: ExternalOptions = {}): MaybeAsync<number> {
  const { process, location } = shell;
  if (shell.restricted && argv[0].includes('/')) {
    shell.complain(`${argv[0]}: restricted: cannot specify \`/' in command names`);
    return 1;
  }
  const path = options.path ?? locateProgram(shell, argv[0]);
  const mayBeDirectory = shell.interactive && shell.shopts.has('autocd') && (path ?? argv[0]) === argv[0];
  if (mayBeDirectory && process.vfs.tryStat(argv[0])?.type === 'directory') {
    process.warn(`cd -- ${argv.join(' ')}\n`);
    return dispatch(shell, ['cd', '--', ...argv]);
  }
  if (path === undefined) return notFound(shell, argv);
  const env = options.env ?? exportedEnvironment(shell);
  if (!options.env) env._ = path;
  if (options.isTail) {
    replaceProgram(process, { path, argv, env, prefix: location });
    return 0;
  }
  return andThen(process.checkpoint(), () => {
    const child = process.kernel.spawn(process, { argv });
    return waitInForeground(
      shell,
      [child],
      child.run(() => runProgram(child, path, env, location)),
    );
  });
}
