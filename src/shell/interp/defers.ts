import { bytesOfText } from '../../kernel/memory.js';
import type { KernelCleanupOptions } from '../../kernel/process/cleanups.js';
import { describeError } from '../../kernel/errors.js';
import { LimitError } from '../../kernel/limits.js';
import { andThen, catching, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { type DeferScope, Flow, type Run, type Shell } from '../state/shell.js';
import { apartFromSite } from './exit-site.js';
import { reportEnding } from './script.js';

export interface Deferred {
  label: string;
  when: 'always' | 'success' | 'failure';
  run: Run;
  /** A script that does the same without this shell, if there is one. */
  standalone?: string;
}

interface Place {
  directory: string;
  cwd: string;
}

// One for each status: making an error walks the whole chain of promises, which deep recursion makes long.
const failures: Error[] = [];

function openScope(shell: Shell): DeferScope {
  const onError = (error: unknown, label: string): void => {
    scope.failed = true;
    shell.complain(`defer: ${label}: ${describeError(error)}`);
  };
  const scope: DeferScope = {
    stack: shell.process.ledger.createStack({ throwOnError: false, onError }),
    handles: [],
    failed: false,
  };
  return scope;
}

export function addDeferred(shell: Shell, { label, when, run, standalone }: Deferred): void {
  const deadline = shell.process.cleaning.deferDeadline;
  if (deadline !== undefined && performance.now() > deadline) throw new LimitError(shell.limits, 'cleanupMs');
  shell.checkLimit('cleanups', shell.process.ledger.size + 1);
  shell.memory.take(bytesOfText(label));
  const scope = (shell.scope.defers ??= openScope(shell));
  const { defer } = scope.stack;
  const place: Place = { directory: shell.directory, cwd: shell.process.cwd };
  const { line } = shell;
  const { cwd, uid, gid, journal } = shell.process;
  const recovery =
    standalone && when !== 'success'
      ? { script: standalone, cwd, uid, gid, undone: !!journal?.transaction }
      : undefined;
  const options: KernelCleanupOptions = { label, recovery };
  const cleanup = ({ value }: { value: unknown }): MaybeAsync<void> =>
    shell.process.runCleanup(() => {
      shell.line = line;
      return runDeferred(shell, run, place, value as number);
    }, deadline);
  scope.handles.push({ always: defer, success: defer.onSuccess, failure: defer.onFailure }[when](cleanup, options));
}

function moveTo(shell: Shell, { directory, cwd }: Place): void {
  shell.directory = directory;
  shell.process.cwd = cwd;
  shell.variables.writable('PWD').value = directory;
}

function runDeferred(shell: Shell, run: Run, place: Place, status: number): MaybeAsync<void> {
  const { flow, flowLevels, loopDepth, conditionDepth, pipeStatus, pipeStatusAlone, directoryChanges } = shell;
  const here: Place = { directory: shell.directory, cwd: shell.process.cwd };
  const moved = here.cwd !== place.cwd || here.directory !== place.directory;
  if (moved) moveTo(shell, place);
  Object.assign(shell, { status, flow: Flow.Normal, loopDepth: 0, conditionDepth: conditionDepth + 1 });
  const attempt = (): MaybeAsync<number> =>
    catching(
      () => apartFromSite(shell, () => run(shell)),
      (error) => {
        if (error instanceof Interrupt) throw error;
        return reportEnding(shell, error);
      },
    );
  const restore = (): void => {
    Object.assign(shell, { status, flow, flowLevels, loopDepth, conditionDepth, pipeStatus, pipeStatusAlone });
    if (moved && shell.directoryChanges === directoryChanges) moveTo(shell, here);
  };
  return andThen(ensuring(attempt, restore), (code) => {
    if (code !== 0 && shell.process.interruption) throw shell.process.interruption;
    if (code !== 0) throw (failures[code] ??= new Error(`failed with status ${code}`));
  });
}

/** Runs what the current scope has deferred, and gives the scope's final status. */
export function unwindScope(shell: Shell, status: number): MaybeAsync<number> {
  const { scope, process } = shell;
  const { defers } = scope;
  if (!defers) return status;
  const value = process.interruption?.status ?? status;
  const unwound = defers.stack.unwind({
    status: process.interruption ? 'aborted' : value ? 'failure' : 'success',
    value,
  });
  return andThen(unwound, () => {
    scope.defers = undefined;
    return value || Number(defers.failed);
  });
}
