import { fsError } from '../errors.js';
import { OpenFile } from '../io/open-file.js';
import type { Caller } from '../io/blocking.js';
import type { Descriptors } from '../io/descriptors.js';
import { startTimer } from './scheduler.js';

export interface LockOptions {
  shared?: boolean;
  /** Milliseconds to wait. With 0, a busy lock fails at once. */
  timeout?: number;
}

/** What the table needs of a process. */
interface Locker extends Caller {
  readonly pid: number;
  readonly fds: Descriptors;
  readonly children: ReadonlySet<Locker>;
}

/** A lock belongs to an open file, as with flock(2), or to a token that one process holds. */
export type LockOwner = OpenFile | { process: Locker };

interface Request {
  process: Locker;
  path: string;
  owner: LockOwner;
  shared: boolean;
  timed: boolean;
  grant(): void;
}

/** Advisory locks, by real path, so that a lock needs no file and leaves none. */
export class LockTable {
  readonly #processes: ReadonlyMap<number, Locker>;
  /** For each path, whether each owner shares it. */
  readonly #held = new Map<string, Map<LockOwner, boolean>>();
  readonly #waiting = new Set<Request>();

  constructor(processes: ReadonlyMap<number, Locker>) {
    this.#processes = processes;
  }

  list(): { path: string; shared: boolean; pids: number[] }[] {
    return [...this.#held].flatMap(([path, owners]) =>
      Array.from(owners, ([owner, shared]) => ({ path, shared, pids: this.#holders(owner).map(({ pid }) => pid) })),
    );
  }

  /**
   * Fails with EAGAIN or ETIMEDOUT when the time runs out, and with EDEADLK rather than wait for ever.
   * `onGranted` runs in the same step as the grant, so that no abort can come between the two.
   */
  async acquire(
    process: Locker,
    path: string,
    owner: LockOwner,
    { shared = false, timeout = Infinity }: LockOptions,
    onGranted?: () => void,
  ): Promise<void> {
    if (process.interruption) throw process.interruption;
    // As in flock(2), a change between shared and exclusive lets go first.
    if (this.#held.get(path)?.get(owner) === !shared) this.release(path, owner);
    let wake: (() => void) | undefined;
    const grant = (): void => {
      this.#held.set(path, (this.#held.get(path) ?? new Map<LockOwner, boolean>()).set(owner, shared));
      if (owner instanceof OpenFile) owner.onClose = () => this.release(path, owner);
      onGranted?.();
      wake?.();
    };
    const request: Request = { process, path, owner, shared, timed: timeout !== Infinity, grant };
    if (this.#blockers(request).length === 0) return grant();
    if (timeout <= 0) throw fsError('EAGAIN', path, 'the lock is held');
    if (!request.timed && this.#waitsForEver(request, new Set([process]))) throw fsError('EDEADLK', path);
    await process.wait<void>((resolve, reject) => {
      const withdraw = (): void => {
        this.#waiting.delete(request);
        cancelTimer?.();
      };
      const onTimeout = (): void => {
        withdraw();
        reject(fsError('ETIMEDOUT', path, `the lock was still held after ${timeout} ms`));
      };
      const cancelTimer = request.timed ? startTimer(timeout, onTimeout) : undefined;
      wake = () => {
        withdraw();
        resolve();
      };
      this.#waiting.add(request);
      return withdraw;
    });
  }

  release(path: string, owner: LockOwner): void {
    const owners = this.#held.get(path);
    if (!owners?.delete(owner)) return;
    if (owners.size === 0) this.#held.delete(path);
    for (const request of this.#waiting) {
      if (request.path === path && this.#blockers(request).length === 0) request.grant();
    }
  }

  #blockers({ path, owner, shared }: Request): LockOwner[] {
    const owners = [...(this.#held.get(path) ?? [])];
    return owners.filter(([other, otherShared]) => other !== owner && !(shared && otherShared)).map(([other]) => other);
  }

  #holders(owner: LockOwner): Locker[] {
    if (!(owner instanceof OpenFile)) return [owner.process];
    return [...this.#processes.values()].filter(({ fds }) => fds.holds(owner));
  }

  /** Whether a lock in the way is held only by processes that are themselves stuck behind `stuck`. */
  #waitsForEver(request: Request, stuck: Set<Locker>): boolean {
    return this.#blockers(request).some((owner) => {
      const holders = this.#holders(owner);
      return holders.length > 0 && holders.every((holder) => this.#isStuck(holder, stuck));
    });
  }

  #isStuck(process: Locker, stuck: Set<Locker>): boolean {
    if (stuck.has(process)) return true;
    const assumed = new Set(stuck).add(process);
    const ownWaits = [...this.#waiting].filter((request) => request.process === process && !request.timed);
    return (
      ownWaits.some((request) => this.#waitsForEver(request, assumed)) ||
      [...process.children].some((child) => child.job.attachment === 'child' && this.#isStuck(child, stuck))
    );
  }
}
