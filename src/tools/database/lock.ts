// SQLite's ladder of locks on a database file, made of the kernel's locks. `sqlite3` and Python's module both climb it,
// so they take turns with each other, and neither leaves a lock file.
import type { DeferHandle } from '../../defer/types.js';
import { describeError, hasCode } from '../../kernel/errors.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { KernelCleanupOptions } from '../../kernel/process/cleanups.js';
import type { Process } from '../../kernel/process/process.js';
import { rollBackJournal } from './journal.js';
import { LEVEL } from './lock-levels.js';

/** Each rung is a lock on the database's path with this suffix. `flock` on the file itself is thus apart, as on Linux. */
type Rung = '-readers' | '-writer' | '-pending' | '-log';

/** Who last had the write-ahead log of each database, while that connection is open. */
const logUsers = new WeakMap<Kernel, Map<string, DatabaseLock>>();

export class DatabaseLock {
  level: number = LEVEL.none;
  readonly #process: Process;
  readonly #path: string;
  readonly #owner: { process: Process };
  readonly #cleanup: DeferHandle;

  /** `path` is a real path. However the process ends, what it has half written is undone before the locks go. */
  constructor(process: Process, path: string) {
    this.#process = process;
    this.#path = path;
    this.#owner = { process };
    const options: KernelCleanupOptions = { label: `roll back and unlock ${path}`, kind: 'lock', essential: true };
    this.#cleanup = process.stack.defer(() => this.#abandon(), options);
  }

  /** Never waits, since only SQLite knows when a wait could not end. It tries again for as long as its timeout. */
  async raise(level: number): Promise<boolean> {
    if (level <= this.level) return true;
    if (level === LEVEL.shared) {
      if (!(await this.#isFree('-pending')) || !(await this.#take('-readers', true))) return false;
    } else if (level === LEVEL.reserved) {
      if (!(await this.#take('-writer'))) return false;
    } else {
      // This keeps new readers out, so that the present ones can run out.
      if (!(await this.#take('-pending'))) return false;
      this.level = LEVEL.pending;
      if (!(await this.#take('-readers'))) {
        await this.#take('-readers', true);
        return false;
      }
    }
    this.level = level;
    return true;
  }

  async lower(level: number): Promise<void> {
    if (level >= this.level) return;
    if (level === LEVEL.shared) await this.#take('-readers', true);
    else this.#release('-readers');
    this.#release('-writer');
    this.#release('-pending');
    this.level = level;
  }

  async hasWriter(): Promise<boolean> {
    return this.level > LEVEL.shared || !(await this.#isFree('-writer'));
  }

  /** The write-ahead log has one user at a time. */
  async takeLog(): Promise<'busy' | 'changed' | 'unchanged'> {
    if (!(await this.#take('-log'))) return 'busy';
    const { kernel } = this.#process;
    const users = logUsers.get(kernel) ?? new Map<string, DatabaseLock>();
    const previous = users.get(this.#path);
    logUsers.set(kernel, users.set(this.#path, this));
    return previous === this ? 'unchanged' : 'changed';
  }

  releaseLog(): void {
    this.#release('-log');
  }

  /** For a database that SQLite has closed, and so has left as it should be. */
  close(): void {
    this.#cleanup.cancel();
    this.#releaseAll();
  }

  #abandon(): void {
    try {
      if (this.level > LEVEL.shared) rollBackJournal(this.#process, this.#path);
    } catch (error) {
      const advice = 'keep its journal, from which the next sqlite3 will restore it';
      throw new Error(`${describeError(error)}; ${advice}`, { cause: error });
    } finally {
      this.#releaseAll();
    }
  }

  async #take(rung: Rung, shared = false): Promise<boolean> {
    const process = this.#process;
    try {
      await process.kernel.locks.acquire(process, this.#path + rung, this.#owner, { shared, timeout: 0 });
      return true;
    } catch (error) {
      if (!hasCode(error, 'EAGAIN')) throw error;
      return false;
    }
  }

  async #isFree(rung: Rung): Promise<boolean> {
    const taking = this.#take(rung, true);
    this.#release(rung);
    return taking;
  }

  #release(rung: Rung): void {
    this.#process.kernel.locks.release(this.#path + rung, this.#owner);
  }

  #releaseAll(): void {
    const users = logUsers.get(this.#process.kernel);
    if (users?.get(this.#path) === this) users.delete(this.#path);
    for (const rung of ['-readers', '-writer', '-pending', '-log'] as const) this.#release(rung);
    this.level = LEVEL.none;
  }
}
