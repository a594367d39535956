import { bytesOfTexts } from '../../kernel/memory.js';
import { andThen, catching, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { FatalError, ShellError } from '../errors.js';
import { SET_OPTIONS, type SetOptions } from '../state/options.js';
import { readScalar } from '../state/read.js';
import { setOption } from '../state/settings.js';
import { type Compile, Flow, type Run, type Shell, type ShellFunction } from '../state/shell.js';
import { type Frame, LASTING } from '../state/variables.js';
import { type CommandOf, isName } from '../syntax/ast.js';
import { unwindScope } from './defers.js';
import { runAbortTrap } from './exit.js';
import { callLayer, variablesLayer, within } from './exit-site.js';
import { isSpecialBuiltin } from './find-builtin.js';
import { MISUSE, statusOf } from './script.js';
import { preloadIfTrapped } from './preload.js';
import { announced, settle } from './status.js';
import { inheritsTrap, replaceTraps, runTrap, SHELL_EVENTS } from './traps.js';

// Every so many levels a call starts on an empty JavaScript stack, so that only `limits.callDepth` bounds recursion.
const LEVELS_PER_STACK = 48;
const TREE_BYTES_PER_CHARACTER = 32;

export function compileDefinition(
  { name: { raw: name }, body, line, bodyLine, length }: CommandOf<'function'>,
  compile: Compile,
): Run {
  let compiled: Run | undefined;
  const bytes = length * TREE_BYTES_PER_CHARACTER;
  const run: Run = (shell) => (compiled ??= compile(body))(shell);
  return (shell) => {
    const previous = shell.functions.get(name);
    if (shell.options.posix && isSpecialBuiltin(name)) throw new FatalError(`\`${name}': is a special builtin`, MISUSE);
    if (shell.options.posix && !isName(name)) throw new FatalError(`\`${name}': not a valid identifier`, MISUSE);
    if (/[$`'"\\]/.test(name) || previous?.readonly) {
      shell.line = line;
      shell.complain(previous ? `${name}: readonly function` : `\`${name}': not a valid identifier`);
      return settle(shell, 1);
    }
    const source = shell.source ?? (shell.inputFlag === '' ? shell.name : 'main');
    const exported = shell.options.allexport || previous?.exported;
    if (exported) shell.exportsFunctions = true;
    shell.memory.take(bytes);
    shell.functions.set(name, { name, body, bytes, run, source, line, bodyLine, exported });
    if (shell.traps.size > 0) preloadIfTrapped(shell, name);
    return (shell.status = 0);
  };
}

/** Runs `body` one call deeper: a function, `eval` or `source`. */
export function deeper(shell: Shell, body: () => MaybeAsync<number>): MaybeAsync<number> {
  shell.checkLimit('callDepth', shell.callDepth + 1);
  const pause =
    shell.process.tick() ?? ((shell.callDepth + 1) % LEVELS_PER_STACK === 0 ? Promise.resolve() : undefined);
  shell.callDepth++;
  return ensuring(pause ? () => pause.then(body) : body, () => shell.callDepth--);
}

/** Hides the traps that a function does not inherit, and returns how to bring them back. */
function hideTraps(shell: Shell, { traced }: ShellFunction): (() => void) | undefined {
  const { traps } = shell;
  const names = SHELL_EVENTS.filter(
    (name) => traps.has(name) && !inheritsTrap(shell, name) && !(traced && name !== 'ERR'),
  );
  if (names.length === 0) return undefined;
  const hidden = [...traps].filter(([name]) => names.includes(name));
  replaceTraps(shell, new Map([...traps].filter(([name]) => !names.includes(name))));
  return () => replaceTraps(shell, new Map([...hidden, ...shell.traps]));
}

/** Ends a function or sourced file: takes up a `return`, and runs the RETURN trap, at `line` if there was none. */
export function finishCall(shell: Shell, status: number, line: number): MaybeAsync<number> {
  const returned = shell.flow === Flow.Return;
  shell.flow = Flow.Normal;
  if (shell.traps.size === 0) return status;
  if (returned) shell.status = shell.statusBeforeReturn;
  else shell.line = line;
  return andThen(runTrap(shell, 'RETURN'), () => {
    shell.flow = Flow.Normal;
    return (shell.status = status);
  });
}

/** A function that inherits the DEBUG trap gives it a turn on entry, with the call still the current command. */
function announceEntry(shell: Shell, { bodyLine, run }: ShellFunction): MaybeAsync<number> {
  return announced(shell.current, bodyLine, run)(shell);
}

function runBody(shell: Shell, definition: ShellFunction): MaybeAsync<number> {
  const status = catching(
    () => (shell.hasDebugTrap ? announceEntry(shell, definition) : definition.run(shell)),
    (error) => {
      if (error instanceof ShellError) shell.report(error);
      const unwound = andThen(runAbortTrap(shell), () => unwindScope(shell, statusOf(error)));
      return andThen(unwound, () => {
        throw error;
      });
    },
  );
  if (typeof status === 'number' && shell.scope.defers === undefined)
    return finishCall(shell, status, definition.bodyLine);
  return andThen(status, (code) =>
    andThen(unwindScope(shell, code), (final) => finishCall(shell, final, definition.bodyLine)),
  );
}

function restoreOptions(shell: Shell, saved: SetOptions): void {
  for (const name of SET_OPTIONS) if (saved[name] !== shell.options[name]) setOption(shell, name, saved[name]);
}

/** Gives the assignments in front of a call back the locals that took their place and are to outlast it. */
function returnLasting({ variables }: Shell, locals: Frame, prefix: Frame): void {
  for (const name of locals.names) {
    const { level, value, flags = 0 } = variables.get(name) ?? {};
    if (level === locals.level && flags & LASTING) Object.assign(variables.writableIn(prefix, name), { value, flags });
  }
}

export function callFunction(shell: Shell, definition: ShellFunction, args: string[]): MaybeAsync<number> {
  const { variables, unshifted, shifted, loopDepth, call, scope, source, line } = shell;
  const nestLimit = call && Number(readScalar(shell, 'FUNCNEST'));
  if (nestLimit && nestLimit > 0 && shell.callDepth >= nestLimit) {
    throw new ShellError(`${definition.name}: maximum function nesting level exceeded (${nestLimit})`);
  }
  shell.memory.take(bytesOfTexts(args));
  const frame = variables.pushFrame('function');
  const restoreTraps = shell.traps.size > 0 ? hideTraps(shell, definition) : undefined;
  shell.call = {
    name: definition.name,
    source: definition.source,
    args,
    listed: shell.firstArguments && shell.shopts.has('extdebug') ? args : undefined,
    callerLine: line,
    caller: call,
  };
  if (definition.source !== 'main') shell.source = definition.source;
  shell.positional = args;
  shell.loopDepth = 0;
  shell.scope = {};
  return within(
    shell,
    () => deeper(shell, () => runBody(shell, definition)),
    (site) => {
      site?.push(callLayer(shell), variablesLayer(shell, frame));
      if (frame.outer?.kind === 'arguments') returnLasting(shell, frame, frame.outer);
      variables.popFrame(frame);
      restoreTraps?.();
      shell.call = call;
      shell.source = source;
      shell.unshifted = unshifted;
      shell.shifted = shifted;
      shell.loopDepth = loopDepth;
      if (shell.scope.savedOptions) restoreOptions(shell, shell.scope.savedOptions);
      shell.optionOffset = shell.scope.savedOptionOffset ?? shell.optionOffset;
      shell.scope = scope;
      shell.line = line;
    },
  );
}
