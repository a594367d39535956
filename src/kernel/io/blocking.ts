// Reads and writes as a process makes them: they wait, they can be interrupted, and they raise signals.
import { hasCode } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Limits } from '../limits.js';
import type { MemoryAccount } from '../memory.js';
import type { JobControl } from '../process/job-control.js';
import type { WaitStarter } from '../process/waits.js';
import type { Actor } from '../vfs/types.js';
import { type Interrupt, SIGPIPE, SIGTTIN } from '../process/signals.js';
import type { OpenFile } from './open-file.js';

/** What reads and writes need of the process that makes them. */
export interface Caller extends Actor {
  readonly kernel: { readonly limits: Limits };
  readonly memory: MemoryAccount;
  readonly tty: OpenFile | undefined;
  readonly job: JobControl;
  readonly interruption: Interrupt | undefined;
  readonly isCleaning: boolean;
  wait<T>(start: WaitStarter<T>): Promise<T>;
  checkpoint(): Promise<void> | undefined;
  kill(signal: number): void;
}

/** Throws the process's interruption when the pipe is closed, or EPIPE if it ignores SIGPIPE. */
export function writeTo(process: Caller, file: OpenFile, data: string | Uint8Array): void {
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
export async function drained(process: Caller, file: OpenFile): Promise<void> {
  if (!file.congested) return;
  while (file.congested) await process.wait<void>((resolve) => file.onChange(resolve));
  if (file.broken && !process.isCleaning) process.kill(SIGPIPE);
  if (process.interruption) throw process.interruption;
}

/** As `OpenFile.peek`, but waits for bytes. With a promise, call it again once that settles. */
export function peekOrWait(process: Caller, file: OpenFile): Uint8Array | null | Promise<void> {
  const job = file === process.tty ? process.job.detachedJob : undefined;
  if (job) {
    job.signalForeground(SIGTTIN);
    return process.wait<void>((resolve) => (process.job.stopped ? resolve() : file.onChange(resolve)));
  }
  const bytes = file.peek();
  return bytes === undefined ? process.wait<void>((resolve) => file.onChange(resolve)) : bytes;
}

/** Calls `take` with the next bytes in the very step that they are seen, so no other reader gets between. */
export function whenReadable<T>(process: Caller, file: OpenFile, take: (bytes: Uint8Array | null) => T): MaybeAsync<T> {
  const bytes = peekOrWait(process, file);
  return bytes instanceof Promise ? bytes.then(() => whenReadable(process, file, take)) : take(bytes);
}
