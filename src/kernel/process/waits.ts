import { didLongWork, nextSlice, sliceIsSpent } from './scheduler.js';
import type { Interrupt } from './signals.js';

/** Starts something to wait for, and returns how to cancel it. */
export type WaitStarter<T> = (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void) | void;

interface PendingWait {
  reject(error: unknown): void;
  cancel?: (() => void) | void;
}

const CALLS_PER_CLOCK_READ = 32;

/** Everything that one process is waiting for, so that a signal can reject it all or hold it all back. */
export class Waits {
  /** What a wait would throw now: the process's abort, except while a cleanup runs. */
  interruption: Interrupt | undefined;
  #pending: Set<PendingWait> | undefined;
  #held: (() => void)[] | undefined;
  #ticks = 0;

  get areHeld(): boolean {
    return this.#held !== undefined;
  }

  add<T>(start: WaitStarter<T>): Promise<T> {
    if (this.interruption) return Promise.reject(this.interruption);
    const pending = (this.#pending ??= new Set());
    return new Promise((resolve, reject) => {
      const wait: PendingWait = { reject };
      const settle = (outcome: () => void): void => {
        if (this.#held) this.#held.push(() => settle(outcome));
        else if (pending.delete(wait)) outcome();
      };
      pending.add(wait);
      wait.cancel = start(
        (value) => settle(() => resolve(value)),
        (error) => settle(() => reject(error)),
      );
    });
  }

  checkpoint(): Promise<void> | undefined {
    if (this.interruption) throw this.interruption;
    return this.#held || sliceIsSpent() ? this.add(nextSlice) : undefined;
  }

  tick(): Promise<void> | undefined {
    return ++this.#ticks % CALLS_PER_CLOCK_READ === 0 || didLongWork() ? this.checkpoint() : undefined;
  }

  /** With no `error` the waits never settle, which suits those that a finished command left unattended. */
  cancelAll(error?: unknown): void {
    if (!this.#pending) return;
    const waits = [...this.#pending];
    this.#pending.clear();
    for (const wait of waits) {
      wait.cancel?.();
      if (error) wait.reject(error);
    }
  }

  hold(): void {
    this.#held ??= [];
  }

  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const settle of held) settle();
  }
}
