// Reads and writes as a process makes them: they wait, they can be interrupted, and they raise signals.
import { hasCode } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Process } from '../process/process.js';
import { SIGPIPE, SIGTTIN } from '../process/signals.js';
import type { OpenFile } from './open-file.js';

/** Throws the process's interruption when the pipe is closed, or EPIPE if it ignores SIGPIPE. */
export function writeTo(process: Process, file: OpenFile, data: string | Uint8Array): void {
  try {
    file.write(data, process);
  } catch (error) {
    if (!hasCode(error, 'EPIPE')) throw error;
    // A cleanup carries on though no one reads what it prints.
    if (process.isCleaning) return;
    process.kill(SIGPIPE);
    throw process.interruption ?? error;
  }
}

/** Waits until `file` has room again. */
export async function drained(process: Process, file: OpenFile): Promise<void> {
  if (!file.congested) return;
  while (file.congested) await process.wait<void>((resolve) => file.onChange(resolve));
  if (file.broken && !process.isCleaning) process.kill(SIGPIPE);
  if (process.interruption) throw process.interruption;
}

/** As `OpenFile.peek`, but waits for bytes. With a promise, call it again once that settles. */
export function peekOrWait(process: Process, file: OpenFile): Uint8Array | null | Promise<void> {
  const job = file === process.tty ? detachedJob(process) : undefined;
  if (job) {
    job.signalForeground(SIGTTIN);
    return process.wait<void>((resolve) => (process.stopped ? resolve() : file.onChange(resolve)));
  }
  const bytes = file.peek();
  return bytes === undefined ? process.wait<void>((resolve) => file.onChange(resolve)) : bytes;
}

/** Calls `take` with the next bytes in the very step that they are seen, so no other reader gets between. */
export function whenReadable<T>(
  process: Process,
  file: OpenFile,
  take: (bytes: Uint8Array | null) => T,
): MaybeAsync<T> {
  const bytes = peekOrWait(process, file);
  return bytes instanceof Promise ? bytes.then(() => whenReadable(process, file, take)) : take(bytes);
}

/** The job that `process` belongs to, if that is stopped or in the background. */
export function detachedJob(process: Process | undefined): Process | undefined {
  return !process || process.attachment === 'detached' ? process : detachedJob(process.parent);
}
