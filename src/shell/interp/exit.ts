// How a shell ends: the trap of the signal that aborted it, then its defers, then its EXIT trap.
import { andThen, catching, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Interrupt, SIGKILL, SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import { unwindScope } from './defers.js';
import { atSite, forgetSite } from './exit-site.js';
import { reportEnding } from './script.js';
import { runPendingTraps, runTrap } from './traps.js';

/** Runs the whole life of a shell, subshell or run. */
export function runToExit(shell: Shell, body: Run): MaybeAsync<number> {
  const ended = catching(
    () => body(shell),
    (error) => reportEnding(shell, error),
  );
  if (typeof ended === 'number' && !shell.scope.defers && shell.traps.size === 0 && !shell.exitSite) return ended;
  return andThen(ended, (status) =>
    ensuring(
      () => unwind(shell, status),
      () => forgetSite(shell),
    ),
  );
}

function unwind(shell: Shell, status: number): MaybeAsync<number> {
  const unwound = andThen(runAbortTrap(shell), () => unwindScope(shell, status));
  const signalled = andThen(unwound, (code) => runLateTraps(shell, code));
  const trapped = andThen(signalled, (code) => runLastTrap(shell, 'EXIT', code));
  // The traps may have deferred something too.
  return andThen(trapped, (code) => unwindScope(shell, code));
}

/** Runs the traps of the signals, or of the abort, that came while the defers ran. */
function runLateTraps(shell: Shell, status: number): MaybeAsync<number> {
  const ended = catching(
    () => andThen(shell.process.aborted ? undefined : runPendingTraps(shell), () => status),
    (error) => reportEnding(shell, error),
  );
  return andThen(ended, (code) => andThen(runAbortTrap(shell), () => code));
}

/** Runs the trap for the signal of an abort, once. It can clean up, but cannot keep the shell alive. */
export function runAbortTrap(shell: Shell): MaybeAsync<unknown> {
  const { aborted, isCleaning } = shell.process;
  if (!aborted || isCleaning || shell.trappedAbort === aborted) return undefined;
  shell.trappedAbort = aborted;
  return runLastTrap(shell, SIGNAL_NAMES[aborted.signal], aborted.status);
}

/** Gives `status`, unless the trap exits with another. From the moment of an abort it has a cleanup's time. */
function runLastTrap(shell: Shell, name: string, status: number): MaybeAsync<number> {
  const { process } = shell;
  if (!shell.traps.get(name) || process.aborted?.signal === SIGKILL) return status;
  Object.assign(shell, { status: process.aborted?.status ?? status, flow: Flow.Normal, loopDepth: 0 });
  const trap = (): MaybeAsync<unknown> => atSite(shell, () => runTrap(shell, name));
  return catching(
    () => andThen(process.aborted ? process.runCleanup(trap) : process.protect(trap), () => status),
    (error) => {
      if (error instanceof Interrupt && error !== process.aborted) shell.complain(`trap: ${name}: ${error.message}`);
      return reportEnding(shell, error);
    },
  );
}
