// The builtins that run other code.
import { describeError, VFSError } from '../../kernel/errors.js';
import { andThen, eachInTurn, ensuring } from '../../kernel/maybe-async.js';
import { isProgram, NOT_FOUND } from '../../kernel/process/programs.js';
import { childPath } from '../../text/path.js';
import { evaluate } from '../arithmetic/evaluate.js';
import { ArithmeticError, BuiltinError, Exit, PosixExit } from '../errors.js';
import { escapeSubscript } from '../expand/arithmetic.js';
import { exportedEnvironment, locateProgram, runExternal } from '../interp/dispatch.js';
import { callLayer, within } from '../interp/exit-site.js';
import { deeper, finishCall } from '../interp/functions.js';
import { runText } from '../interp/script.js';
import { replaceTraps, setTrap } from '../interp/traps.js';
import { readWholeFile } from '../interp/whole-file.js';
import { isAssociative, readScalar } from '../state/read.js';
import { Flow, type Shell } from '../state/shell.js';
import { decodeScript, UnreadableScript } from '../syntax/script-text.js';
import { type Builtin, parseFlags, pauseAfter, usageError, withoutDashes } from './builtin.js';

export const evalText: Builtin = (shell, args) => {
  const text = parseFlags(args, '').operands.join(' ');
  const strict = shell.options.posix && !shell.interactive;
  shell.traceDepth++;
  return ensuring(
    () => deeper(shell, () => runText(shell, text, { line: shell.line, origin: 'eval', strict, isNested: true })),
    () => shell.traceDepth--,
  );
};

export async function readScript(shell: Shell, path: string): Promise<string> {
  return decodeScript(await readWholeFile(shell, path));
}

export async function sourceFile(shell: Shell, path: string, args: string[]): Promise<number> {
  let text: string;
  try {
    text = await readScript(shell, path);
  } catch (error) {
    if (!(error instanceof VFSError || error instanceof UnreadableScript)) throw error;
    shell.complain(`${path}: ${describeError(error)}`);
    if (shell.options.posix && !shell.interactive) throw new PosixExit(1);
    return error instanceof VFSError ? 1 : 126;
  }
  const { call, source: callerSource, positional, line, current } = shell;
  const debugTrap = shell.options.functrace ? undefined : shell.traps.get('DEBUG');
  if (debugTrap !== undefined) setTrap(shell, 'DEBUG', undefined);
  const listed = args.length === 0 ? [path] : shell.shopts.has('extdebug') ? args : undefined;
  if (args.length > 0) shell.positional = args;
  else shell.firstArguments ??= positional;
  shell.argumentsWereSet = false;
  shell.call = { name: 'source', source: path, args, listed, callerLine: line, caller: call };
  shell.source = path;
  shell.traceDepth++;
  const restoreTrap = (): unknown =>
    debugTrap !== undefined && replaceTraps(shell, new Map([['DEBUG', debugTrap], ...shell.traps]));
  const run = async (): Promise<number> => {
    const status = await within(
      shell,
      () => deeper(shell, () => runText(shell, text, { isNested: true })),
      (site) => {
        site?.push(callLayer(shell));
        if (args.length > 0) {
          if (!shell.argumentsWereSet) shell.positional = positional;
          shell.argumentsWereSet = false;
        }
        Object.assign(shell, { call, source: callerSource, line, current });
        shell.traceDepth--;
      },
    );
    // A `break` in the file leaves a loop of its caller.
    return shell.flow === Flow.Normal || shell.flow === Flow.Return ? finishCall(shell, status, line) : status;
  };
  return ensuring(run, restoreTrap);
}

export const source: Builtin = (shell, args) => {
  const [name, ...rest] = parseFlags(args, '').operands;
  if (name === undefined) throw usageError('filename argument required');
  if (name.includes('/')) shell.checkUnrestricted(name);
  const directories =
    name.includes('/') || !shell.shopts.has('sourcepath') ? [] : (readScalar(shell, 'PATH')?.split(':') ?? []);
  const candidates = directories.map((directory) => childPath(directory || '.', name));
  const found = candidates.find((path) => shell.process.vfs.probe(path)?.type === 'file');
  if (!found && shell.options.posix && !name.includes('/')) throw new BuiltinError(`${name}: file not found`);
  return sourceFile(shell, found ?? name, rest);
};

/** A shell stays, as the program's parent, if it has defers to run afterwards or a prompt's session to close. */
function mustOutliveExec({ process, interactive, subshellDepth }: Shell): boolean {
  return process.ledger.pending.length > 0 || process.isCleaning || (interactive && subshellDepth === 0);
}

/** With no command, only its redirections matter, and those have been made to last. */
export const exec: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'cla:');
  const [name, ...rest] = operands;
  if (name === undefined) return 0;
  shell.checkUnrestricted();
  const path = locateProgram(shell, name);
  const survivesFailure = shell.subshellDepth === 0 && (shell.interactive || shell.shopts.has('execfail'));
  if (path === undefined) {
    shell.complain(`exec: ${name}: not found`);
    if (survivesFailure) return NOT_FOUND;
    throw new Exit(NOT_FOUND);
  }
  // As an ordinary command it fails, and says why.
  if (survivesFailure && !isProgram(shell.process.vfs, path)) return runExternal(shell, operands, { path });
  const env = flags.has('c') ? {} : exportedEnvironment(shell);
  if (env.SHLVL && shell.subshellDepth === 0) env.SHLVL = String(Math.max(0, Number(env.SHLVL) - 1 || 0));
  const argv = [`${flags.has('l') ? '-' : ''}${flags.get('a') ?? name}`, ...rest];
  // The program stands in for the shell, whose traps are gone.
  for (const trap of shell.traps.keys()) if (shell.traps.get(trap)) setTrap(shell, trap, undefined);
  return andThen(runExternal(shell, argv, { path, env, isTail: !mustOutliveExec(shell) }), (status) => {
    throw new Exit(status);
  });
};

export const letExpressions: Builtin = (shell, args) => {
  const protectKey = (element: string, name: string, key: string): string =>
    isAssociative(shell, name) ? `${name}[${escapeSubscript(key)}]` : element;
  const expressions = withoutDashes(args).map((text) =>
    shell.shopts.has('assoc_expand_once') ? text.replace(/(\w+)\[([^\]]*)\]/g, protectKey) : text,
  );
  if (expressions.length === 0) throw new BuiltinError('expression expected');
  let status = 0;
  const done = eachInTurn(expressions, (expression, index) => {
    try {
      status = evaluate(shell, expression) === 0 ? 1 : 0;
    } catch (error) {
      throw error instanceof ArithmeticError ? new BuiltinError(error.message) : error;
    }
    return pauseAfter(shell, index);
  });
  return andThen(done, () => status);
};
