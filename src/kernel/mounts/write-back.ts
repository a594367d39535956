import type { OpenFile } from '../io/open-file.js';
import type { ExecOptions } from '../process/command.js';
import { abortOn } from '../process/exec.js';
import type { Process } from '../process/process.js';

/**
 * Writes a run's changes back to their sources, once the run and its cleanups have ended. It is a process of its own,
 * so the wait can be stopped as the run could. It takes over a reference to `stderr`, and gives a status.
 */
export async function writeBack(
  run: Process,
  stderr: OpenFile,
  limits: Pick<ExecOptions, 'signal' | 'timeout'>,
): Promise<number> {
  const { kernel, tty, aborted, startedAt } = run;
  const reading = new AbortController();
  const writing = kernel.volume.writeBack(reading.signal);
  if (!writing) {
    stderr.release();
    return 0;
  }
  const foreground = tty?.foreground;
  const status = await kernel.spawn(undefined, { argv: ['sync'] }).run(async (process) => {
    process.fds.set(2, stderr);
    if (tty) tty.foreground = process.job;
    // It has at least the time of a cleanup, which is all that it has after an abort.
    const { cleanupMs } = kernel.limits;
    const left = limits.timeout === undefined ? undefined : startedAt + limits.timeout - Date.now();
    if (aborted) abortOn(process, { timeout: cleanupMs });
    else
      abortOn(process, { signal: limits.signal, timeout: left === undefined ? undefined : Math.max(left, cleanupMs) });
    try {
      await process.waitFor(writing);
      return 0;
    } catch (error) {
      // A read that hangs would otherwise hold up every later run.
      reading.abort();
      const reason = process.aborted ? 'the mount has not answered' : (error as Error).message;
      process.warn(`defersh: a change has not reached its mount, and stays in memory: ${reason}\n`);
      return 1;
    }
  });
  if (tty) tty.foreground = foreground;
  return status;
}
