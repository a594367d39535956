// How a shell ends.
import { andThen, catching, type MaybeAsync } from '../../kernel/maybe-async.js';
import { SIGKILL } from '../../kernel/process/signals.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import { unwindScope } from './defers.js';
import { reportEnding } from './script.js';
import { runTrap } from './traps.js';

/** Runs the whole life of a shell, subshell or run: its body, then its defers, then its EXIT trap. */
export function runToExit(shell: Shell, body: Run): MaybeAsync<number> {
  const ended = catching(
    () => body(shell),
    (error) => reportEnding(shell, error),
  );
  if (typeof ended === 'number' && !shell.scope.defers && shell.traps.size === 0) return ended;
  return andThen(ended, (status) => andThen(unwindScope(shell, status), (code) => runExitTrap(shell, code)));
}

function runExitTrap(shell: Shell, status: number): MaybeAsync<number> {
  const { process } = shell;
  if (!shell.traps.get('EXIT') || process.aborted?.signal === SIGKILL) return status;
  Object.assign(shell, { status: process.aborted?.status ?? status, flow: Flow.Normal, loopDepth: 0 });
  const trap = (): MaybeAsync<unknown> => runTrap(shell, 'EXIT');
  const ended = catching(
    () => andThen(process.aborted ? process.runCleanup(trap) : trap(), () => status),
    (error) => reportEnding(shell, error),
  );
  // The trap may have deferred something too.
  return andThen(ended, (code) => unwindScope(shell, code));
}
