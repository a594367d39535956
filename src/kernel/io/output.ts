import { contentBytes, isContent } from '../arguments.js';
import { fsError, VFSError } from '../errors.js';
import { nextSlice } from '../process/scheduler.js';
import { Interrupt, SIGKILL } from '../process/signals.js';
import { type Caller, drained, writeTo } from './blocking.js';
import { CHUNK_BYTES, type OpenFile } from './open-file.js';
import { Tty } from './tty.js';

export interface Output {
  /** Never waits. A command that writes a lot awaits `drain` now and then. */
  write(data: string | Uint8Array): void;
  /** Waits for the reader to catch up. It rejects when the command is aborted or the pipe is closed. */
  drain(): Promise<void>;
  /** `write`, then `drain`. */
  send(data: string | Uint8Array): Promise<void>;
  /** Sends the pieces in batches, each followed by `terminator`. */
  writeAll(pieces: Iterable<string>, terminator?: string): Promise<void>;
  readonly isTTY: boolean;
  /** The terminal's size, when this is one. */
  readonly columns: number | undefined;
  readonly rows: number | undefined;
}

// Throwing at a stray timer callback would crash the host, so writes with no reader are dropped.
// Only a loop makes this many in one turn of the event loop, and a throw is the one way to stop it.
const DROPPED_WRITES_PER_TURN = 1000;

/** @internal */
export class FileOutput implements Output {
  readonly file: OpenFile | undefined;
  readonly #process: Caller;
  #dropped = 0;

  constructor(process: Caller, file: OpenFile | undefined) {
    this.#process = process;
    this.file = file;
  }

  get isTTY(): boolean {
    return this.file instanceof Tty;
  }

  get columns(): number | undefined {
    return this.file instanceof Tty ? this.file.columns : undefined;
  }

  get rows(): number | undefined {
    return this.file instanceof Tty ? this.file.rows : undefined;
  }

  write(data: string | Uint8Array): void {
    const process = this.#process;
    try {
      if (process.revoked || process.interruption?.signal === SIGKILL) throw process.interruption;
      const writable = typeof data === 'string' || data instanceof Uint8Array ? data : toWritable(data);
      if (writable.length === 0) return;
      if (!this.file) throw fsError('EBADF');
      writeTo(process, this.file, writable);
    } catch (error) {
      if (!(error instanceof Interrupt)) throw error instanceof VFSError ? new WriteError(error) : error;
      if (this.#dropped++ === 0) nextSlice(() => (this.#dropped = 0));
      if (this.#dropped > DROPPED_WRITES_PER_TURN) throw error;
    }
  }

  async drain(): Promise<void> {
    if (this.file?.congested) await drained(this.#process, this.file);
    const pause = this.#process.checkpoint();
    if (pause) await pause;
  }

  send(data: string | Uint8Array): Promise<void> {
    this.write(data);
    return this.drain();
  }

  async writeAll(pieces: Iterable<string>, terminator = ''): Promise<void> {
    let batch = '';
    for (const piece of pieces) {
      batch += piece + terminator;
      if (batch.length < CHUNK_BYTES) continue;
      await this.send(batch);
      batch = '';
    }
    await this.send(batch);
  }
}

function toWritable(data: unknown): string | Uint8Array {
  return isContent(data) ? contentBytes('the data', data) : String(data);
}

/** A failed write. It is no `VFSError`, so that it is never blamed on the file that a command was reading. */
export class WriteError extends Error {
  override name = 'WriteError';
  override readonly cause: VFSError;

  constructor(cause: VFSError) {
    super(`write error: ${cause.description}`);
    this.cause = cause;
  }
}
