import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { parseSignal, SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { Flow, type Shell } from '../state/shell.js';
import { runText } from './script.js';

/** The traps that are no signals, in the order that `trap` lists them. */
export const SHELL_EVENTS: readonly string[] = ['DEBUG', 'ERR', 'RETURN'];

export function replaceTraps(shell: Shell, traps: ReadonlyMap<string, string>): void {
  shell.traps = traps;
  shell.hasDebugTrap = traps.has('DEBUG');
}

/** An empty `action` ignores the signal, and none restores its default. */
export function setTrap(shell: Shell, name: string, action: string | undefined): void {
  const traps = new Map(shell.traps);
  if (action === undefined) traps.delete(name);
  else traps.set(name, action);
  replaceTraps(shell, traps);
  installHandler(shell, name);
}

export function inheritIgnoredSignals(shell: Shell): void {
  const ignored = SIGNAL_NAMES.filter((_, signal) => shell.process.signals.handlerFor(signal) === 'ignore');
  for (const name of ignored) setTrap(shell, name, '');
  shell.ignoredOnEntry = ignored;
}

export function installHandler(shell: Shell, name: string): void {
  const signal = parseSignal(name);
  if (!signal) return;
  const action = shell.traps.get(name);
  const { signals } = shell.process;
  if (action === undefined) signals.handle(signal, undefined);
  else if (action === '') signals.handle(signal, 'ignore');
  else {
    signals.handle(signal, () => {
      if (!shell.pendingSignals?.includes(signal)) (shell.pendingSignals ??= []).push(signal);
      if (!shell.process.isCleaning) shell.onSignal?.();
    });
  }
}

/** Whether a function or subshell keeps the trap of one of the `SHELL_EVENTS`. */
export function inheritsTrap({ options }: Shell, name: string): boolean {
  return name === 'ERR' ? options.errtrace : options.functrace && SHELL_EVENTS.includes(name);
}

/** Runs the trap if there is one, and gives its status. `$?` is as before, unless the trap returns from a function. */
export function runTrap(shell: Shell, name: string): MaybeAsync<number | undefined> {
  const action = shell.traps.get(name);
  if (!action || shell.runningTraps.includes(name)) return undefined;
  const { status, pipeStatus, pipeStatusAlone, line, lastArgument, conditionDepth } = shell;
  const { runningTraps, statusBeforeTrap, flow, flowLevels, substitutionStatus, traceDepth, trappedCall } = shell;
  shell.runningTraps = [...runningTraps, name];
  shell.statusBeforeTrap = status;
  shell.trappedCall = shell.call;
  shell.flow = Flow.Normal;
  shell.conditionDepth = 0;
  if (name !== 'EXIT') shell.traceDepth++;
  return ensuring(
    () => runText(shell, action, { line: SHELL_EVENTS.includes(name) ? line : 1, origin: 'trap' }),
    () => {
      shell.runningTraps = runningTraps;
      shell.statusBeforeTrap = statusBeforeTrap;
      shell.trappedCall = trappedCall;
      shell.line = line;
      shell.lastArgument = lastArgument;
      shell.conditionDepth = conditionDepth;
      shell.traceDepth = traceDepth;
      if (shell.flow !== Flow.Normal) return;
      shell.status = status;
      shell.pipeStatus = pipeStatus;
      shell.pipeStatusAlone = pipeStatusAlone;
      shell.substitutionStatus = substitutionStatus;
      shell.flow = flow;
      shell.flowLevels = flowLevels;
    },
  );
}

/** They wait while a defer runs, since an `exit` in one would end that defer and not the shell. */
export function runPendingTraps(shell: Shell): MaybeAsync<unknown> {
  if (shell.process.isCleaning) return undefined;
  const signal = shell.pendingSignals?.sort((a, b) => a - b).shift();
  if (!shell.pendingSignals?.length) shell.pendingSignals = undefined;
  return signal && andThen(runSignalTrap(shell, signal), () => runPendingTraps(shell));
}

/** An abort lets a trap that is under way finish, and takes effect after it. */
function runSignalTrap(shell: Shell, signal: number): MaybeAsync<void> {
  const { process } = shell;
  const trap = (): MaybeAsync<unknown> => process.protect(() => runTrap(shell, SIGNAL_NAMES[signal]));
  const ended = ensuring(trap, () => {
    if (process.aborted?.signal === signal) shell.trappedAbort = process.aborted;
  });
  return andThen(ended, () => {
    if (process.interruption) throw process.interruption;
  });
}
