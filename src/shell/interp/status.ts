import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Exit } from '../errors.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import type { Command } from '../syntax/ast.js';
import { runPendingTraps, runTrap } from './traps.js';

/** Records how a command ended, and acts on it: signals that arrived, the ERR trap, and `set -e`. */
export function settle(shell: Shell, status: number, pipeStatus?: number[]): MaybeAsync<number> {
  const { interruption } = shell.process;
  if (interruption !== undefined) throw interruption;
  shell.status = shell.pipeStatusAlone = status;
  shell.pipeStatus = pipeStatus;
  if (shell.pendingSignals !== undefined)
    return andThen(runPendingTraps(shell), () => checkFailure(shell, shell.status));
  return status === 0 ? 0 : checkFailure(shell, status);
}

export function settleWhenDone(shell: Shell, status: MaybeAsync<number>): MaybeAsync<number> {
  return typeof status === 'number' ? settle(shell, status) : status.then((code) => settle(shell, code));
}

function checkFailure(shell: Shell, status: number): MaybeAsync<number> {
  if (status === 0 || shell.conditionDepth > 0 || shell.negatedDepth === shell.callDepth || shell.flow !== Flow.Normal)
    return status;
  return andThen(runTrap(shell, 'ERR'), () => {
    // Only in a subshell does bash keep the call stack for the EXIT trap after `set -e`.
    if (shell.options.errexit && shell.flow === Flow.Normal) throw new Exit(status, shell.subshellDepth > 0);
    return shell.status;
  });
}

/** Runs a command whose status is being tested. Whoever catches a throw from it restores the depth. */
export function runAsCondition(shell: Shell, run: Run): MaybeAsync<number> {
  shell.conditionDepth++;
  const status = run(shell);
  if (typeof status === 'number') {
    shell.conditionDepth--;
    return status;
  }
  return status.then((code) => {
    shell.conditionDepth--;
    return code;
  });
}

/**
 * Notes where the shell is before `run`, and gives the DEBUG trap its turn. Under `extdebug` a trap that fails skips
 * the command, which then gives `skipped`, and one that gives 2 returns from the function.
 */
export function announced(command: Command | string, line: number, run: Run, skipped = 0): Run {
  return (shell) => {
    shell.line = line;
    if (shell.statusBeforeTrap === undefined) shell.current = command;
    if (!shell.hasDebugTrap) return run(shell);
    if (shell.announcedCommand === command) {
      shell.announcedCommand = undefined;
      return run(shell);
    }
    return andThen(runTrap(shell, 'DEBUG'), (verdict) => {
      if (shell.flow !== Flow.Normal) return shell.status;
      if (!verdict || !shell.shopts.has('extdebug')) return run(shell);
      if (verdict !== 2 || !shell.call) return skipped;
      shell.flow = Flow.Return;
      return verdict;
    });
  };
}
