// What every preview needs of clocks, randomness, waiting and paths.
import type { Interest, OpenedFile, Place, Readiness } from '../../workers/protocol.js';
import { Failure, kernel, type Task } from '../../workers/channel.js';

const MOST_RANDOM_BYTES = 65_536;
const LONGEST_PATH = 4096;
// More would not fit one message. It is far beyond the number of files that a process may have open.
const MOST_INTERESTS = 16_384;

export const WALL_RESOLUTION = 1_000_000n;
export const MONOTONIC_RESOLUTION = 1000n;

export function wallTime(): bigint {
  return BigInt(Date.now()) * WALL_RESOLUTION;
}

export function monotonicTime(): bigint {
  return BigInt(Math.round(performance.now() * 1e6));
}

export function fillRandom(target: Uint8Array): Uint8Array {
  for (let at = 0; at < target.length; at += MOST_RANDOM_BYTES) {
    target.set(crypto.getRandomValues(new Uint8Array(Math.min(MOST_RANDOM_BYTES, target.length - at))), at);
  }
  return target;
}

/** Waits until a file is ready, or the monotonic clock has passed one of the deadlines. */
export function* waitFor(interests: Interest[], deadlines: bigint[]): Task<Readiness[]> {
  if (interests.length > MOST_INTERESTS) throw new Failure('EINVAL');
  const deadline = deadlines.length > 0 ? deadlines.reduce((left, right) => (left < right ? left : right)) : undefined;
  for (;;) {
    const ms = deadline === undefined ? null : Math.max(0, Math.ceil(Number(deadline - monotonicTime()) / 1e6));
    if (ms === 0 && interests.length === 0) return [];
    const ready = yield* kernel('poll', interests, ms);
    if (ms === 0 || ready.some(Boolean)) return ready;
  }
}

export function checkLength(length: number): void {
  if (length > LONGEST_PATH) throw new Failure('ENAMETOOLONG');
}

/** WASI has no absolute paths, not even as the targets of symlinks. */
export function checkRelative(path: string): string {
  checkLength(path.length);
  if (path.startsWith('/')) throw new Failure('EPERM');
  return path;
}

/** WASI keeps a path within the directory that it starts at. The preopened ones stand for the whole sandbox. */
export function placeIn(directory: number, path: string): Place {
  checkRelative(path);
  if (directory >= 0 && path.includes('..')) {
    let depth = 0;
    for (const name of path.split('/')) {
      depth += name === '..' ? -1 : Number(name !== '' && name !== '.');
      if (depth < 0) throw new Failure('EPERM');
    }
  }
  return [directory, path];
}

/** What `stat` and `setTimes` take for a descriptor, which may be one of the preopened directories. */
export function targetOf(fd: number): number | Place {
  return fd < 0 ? [fd, '.'] : fd;
}

export function preopenedDirectory(fd: number): OpenedFile {
  return { fd, kind: 'directory', readable: true, writable: false, append: false };
}
