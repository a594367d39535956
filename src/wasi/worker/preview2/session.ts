import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import { type Channel, Failure, type FailureCode, kernel, type Task } from '../../../workers/channel.js';
import type { Libc } from '../libc.js';

export type Result<T> = { tag: 'ok'; val: T } | { tag: 'err'; val: unknown };

/** The method that the transpiled code calls when the guest drops a resource. */
export const DROP: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('dispose');

const ERROR_CODES: Partial<Record<FailureCode, string>> = {
  EACCES: 'access',
  EAGAIN: 'would-block',
  EBADF: 'bad-descriptor',
  EBUSY: 'busy',
  EDEADLK: 'deadlock',
  EEXIST: 'exist',
  EINVAL: 'invalid',
  EISDIR: 'is-directory',
  ELOOP: 'loop',
  EMFILE: 'quota',
  ENAMETOOLONG: 'name-too-long',
  ENOENT: 'no-entry',
  ENOSPC: 'insufficient-space',
  ENOTDIR: 'not-directory',
  ENOTEMPTY: 'not-empty',
  ENOTSUP: 'unsupported',
  ENXIO: 'no-such-device',
  EPERM: 'not-permitted',
  EPIPE: 'pipe',
  EROFS: 'read-only',
  ESPIPE: 'invalid-seek',
  EXDEV: 'cross-device',
};

export function errorCode(code: FailureCode): string {
  return ERROR_CODES[code] ?? 'io';
}

/** One component's way to the kernel. */
export class Session {
  readonly libc: Libc;
  readonly #channel: Channel;
  /** How many resources use each descriptor: a stream may outlive the one that it was made from. */
  readonly #users = new Map<number, number>();
  /** A drop cannot suspend the guest, so closing waits for its next call. */
  readonly #unused: number[] = [];

  constructor(channel: Channel, libc: Libc) {
    this.libc = libc;
    this.#channel = channel;
  }

  retain(fd: number): void {
    this.#users.set(fd, (this.#users.get(fd) ?? 0) + 1);
  }

  release(fd: number): void {
    const users = (this.#users.get(fd) as number) - 1;
    this.#users.set(fd, users);
    if (users === 0) this.#unused.push(fd);
  }

  run<T>(task: Task<T>): MaybeAsync<T> {
    return this.#channel.run(this.#afterClosing(task));
  }

  /** For a function that gives a `result`. */
  attempt<T>(start: () => Task<T>, describe: (code: FailureCode) => unknown = errorCode): MaybeAsync<Result<T>> {
    return this.run(toResult(start, describe));
  }

  *#afterClosing<T>(task: Task<T>): Task<T> {
    for (const fd of this.#unused.splice(0)) {
      const closed = yield* toResult(() => kernel('close', fd), errorCode);
      if (closed.tag === 'err') throw new Error(`a file could not be saved: ${String(closed.val)}`);
    }
    return yield* task;
  }
}

function* toResult<T>(start: () => Task<T>, describe: (code: FailureCode) => unknown): Task<Result<T>> {
  try {
    return { tag: 'ok', val: yield* start() };
  } catch (error) {
    if (error instanceof Failure) return { tag: 'err', val: describe(error.code) };
    throw error;
  }
}
