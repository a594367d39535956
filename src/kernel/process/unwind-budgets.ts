import { describeLimit, type Limits } from '../limits.js';
import type { Process } from './process.js';
import { startTimer } from './scheduler.js';
import { Interrupt, SIGTERM, TIMEOUT_STATUS } from './signals.js';

function isBelow(process: Process | undefined, root: Process): boolean {
  return process === root || (!!process && process.job.attachment !== 'detached' && isBelow(process.parent, root));
}

/** A transaction also ends the orphans that it started, and waits for them, so they count as well. */
function unwindsWith(process: Process, root: Process): boolean {
  return (
    isBelow(process, root) || (!!process.aborted && !!process.journal?.transaction && process.family === root.family)
  );
}

/** `limits.unwindMs`: one budget of time for all the cleanups that an abort, or the end of the sandbox, sets off. */
export class UnwindBudgets {
  readonly #limits: Limits;
  readonly #processes: ReadonlyMap<number, Process>;
  /** The aborted processes that have run out of time, and have yet to exit. */
  readonly #spent = new Set<Process>();
  /** Set once the sandbox is being destroyed. */
  #deadline = Infinity;

  constructor(limits: Limits, processes: ReadonlyMap<number, Process>) {
    this.#limits = limits;
    this.#processes = processes;
  }

  /** From now on, all that runs shares one last budget. */
  beginDestroying(): void {
    this.#deadline = performance.now() + this.#limits.unwindMs;
  }

  /** The shells that start while the sandbox is destroyed do so to run what their prompts deferred. */
  started(process: Process): void {
    if (this.#deadline < Infinity && !process.parent) this.#open(process);
  }

  aborted(process: Process): void {
    const sharesParents = process.parent?.aborted && process.job.attachment !== 'detached';
    if (!sharesParents) this.#open(process);
  }

  /** Why the process may run no more cleanups, if it may not. */
  refusal(process: Process): Interrupt | undefined {
    if (this.#deadline < Infinity && performance.now() > this.#deadline) return this.#reason();
    for (const root of this.#spent) if (unwindsWith(process, root)) return this.#reason();
    return undefined;
  }

  #open(root: Process): void {
    const cancelTimer = startTimer(
      Math.max(0, Math.min(this.#limits.unwindMs, this.#deadline - performance.now())),
      () => {
        this.#spent.add(root);
        const late = [...this.#processes.values()].filter((process) => unwindsWith(process, root));
        for (const process of late) process.outOfTime(this.#reason());
      },
    );
    root.onExit(() => {
      cancelTimer();
      this.#spent.delete(root);
    });
  }

  #reason(): Interrupt {
    return new Interrupt(SIGTERM, TIMEOUT_STATUS, `skipped: ${describeLimit(this.#limits, 'unwindMs')}`);
  }
}
