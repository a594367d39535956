// wasi:io
import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import { type Interest, MESSAGE_BYTES, POSITION } from '../../../workers/protocol.js';
import { Failure, type FailureCode, kernel, type Task, writeAll } from '../../../workers/channel.js';
import { monotonicTime, waitFor } from '../system.js';
import { DROP, errorCode, type Result, type Session } from './session.js';

type Outcome<T> = MaybeAsync<Result<T>>;

/** As an offset: the end of the file at each write. */
export const APPEND = -2;

export class IoError {
  readonly code: string;

  constructor(code: string) {
    this.code = code;
  }

  toDebugString(): string {
    return this.code;
  }
}

/** The end of an input is reported as a closed output is. */
function streamError(code: FailureCode): unknown {
  return code === 'EPIPE' ? { tag: 'closed' } : { tag: 'last-operation-failed', val: new IoError(errorCode(code)) };
}

export class Pollable {
  /** A file to be ready, or a time of the monotonic clock. */
  readonly awaited: Interest | bigint;
  readonly #session: Session;

  constructor(session: Session, awaited: Interest | bigint) {
    this.#session = session;
    this.awaited = awaited;
  }

  ready(): MaybeAsync<boolean> {
    return this.#session.run(isReady(this));
  }

  block(): MaybeAsync<unknown> {
    return this.#session.run(poll([this]));
  }
}

function* isReady(pollable: Pollable): Task<boolean> {
  return (yield* poll([pollable], 0n)).length > 0;
}

/** The indexes of those that are ready. */
export function* poll(pollables: Pollable[], giveUpAt?: bigint): Task<Uint32Array> {
  if (pollables.length === 0) throw new Error('poll was given nothing to wait for');
  const all = pollables.map(({ awaited }) => awaited);
  const deadlines = [giveUpAt, ...all].filter((awaited) => typeof awaited === 'bigint');
  const readiness = (yield* waitFor(all.filter(Array.isArray) as Interest[], deadlines)).values();
  const now = monotonicTime();
  const ready = all.map((awaited) => (typeof awaited === 'bigint' ? awaited <= now : readiness.next().value));
  return Uint32Array.from(ready.flatMap((isSet, index) => (isSet ? index : [])));
}

abstract class Stream {
  protected readonly session: Session;
  protected readonly fd: number;
  protected offset: number;

  constructor(session: Session, fd: number, offset: number = POSITION) {
    this.session = session;
    this.fd = fd;
    this.offset = offset;
    session.retain(fd);
  }

  [DROP](): void {
    this.session.release(this.fd);
  }

  protected attempt<T>(task: Task<T>): Outcome<T> {
    return this.session.attempt(() => task, streamError);
  }

  protected advance(count: number): void {
    if (this.offset >= 0) this.offset += count;
  }
}

export class InputStream extends Stream {
  read(length: bigint): Outcome<Uint8Array> {
    return this.attempt(this.take(length, false));
  }

  blockingRead(length: bigint): Outcome<Uint8Array> {
    return this.attempt(this.take(length, true));
  }

  skip(length: bigint): Outcome<bigint> {
    return this.attempt(this.#skip(length, false));
  }

  blockingSkip(length: bigint): Outcome<bigint> {
    return this.attempt(this.#skip(length, true));
  }

  subscribe(): Pollable {
    return new Pollable(this.session, [this.fd, 'read']);
  }

  *take(length: bigint, wait: boolean): Task<Uint8Array> {
    let bytes: Uint8Array;
    try {
      bytes = yield* kernel('read', this.fd, this.offset, Number(length), wait);
    } catch (error) {
      if (error instanceof Failure && error.code === 'EAGAIN') return new Uint8Array(0);
      throw error;
    }
    if (bytes.length === 0 && length > 0n) throw new Failure('EPIPE');
    this.advance(bytes.length);
    return bytes.slice();
  }

  *#skip(length: bigint, wait: boolean): Task<bigint> {
    return BigInt((yield* this.take(length, wait)).length);
  }
}

/** Nothing is buffered: a write returns once the kernel has the bytes and the reader has caught up. */
export class OutputStream extends Stream {
  checkWrite(): bigint {
    return BigInt(MESSAGE_BYTES);
  }

  write(bytes: Uint8Array): Outcome<void> {
    return this.attempt(this.#put(bytes));
  }

  blockingWriteAndFlush(bytes: Uint8Array): Outcome<void> {
    return this.write(bytes);
  }

  writeZeroes(length: bigint): Outcome<void> {
    if (length > MESSAGE_BYTES) throw new Error('write-zeroes was given more than check-write allows');
    return this.write(new Uint8Array(Number(length)));
  }

  blockingWriteZeroesAndFlush(length: bigint): Outcome<void> {
    return this.writeZeroes(length);
  }

  splice(source: InputStream, length: bigint): Outcome<bigint> {
    return this.attempt(this.#splice(source.take(length, false)));
  }

  blockingSplice(source: InputStream, length: bigint): Outcome<bigint> {
    return this.attempt(this.#splice(source.take(length, true)));
  }

  flush(): void {}

  blockingFlush(): void {}

  subscribe(): Pollable {
    return new Pollable(this.session, 0n);
  }

  *#splice(reading: Task<Uint8Array>): Task<bigint> {
    const bytes = yield* reading;
    yield* this.#put(bytes);
    return BigInt(bytes.length);
  }

  *#put(bytes: Uint8Array): Task<void> {
    // Only appending streams write at the file's own position, so its mode can stay as it is set here.
    if (this.offset === APPEND) {
      yield* kernel('setAppend', this.fd, true);
      this.offset = POSITION;
    }
    yield* writeAll(this.fd, this.offset, bytes);
    this.advance(bytes.length);
  }
}
