import { DeferStack } from '../defer/stack.js';
import type { CleanupOptions, CleanupPhase, PendingCleanup, ScopeOptions } from '../defer/types.js';
import type { DeferEvent, KernelEvents } from './events.js';

/** What the kernel adds to the options of its own cleanups. */
export interface KernelCleanupOptions extends CleanupOptions {
  kind?: DeferEvent['kind'];
  /** How to do the cleanup at the next start, should this one end with no chance to. */
  recovery?: Recovery;
}

export interface Recovery {
  script: string;
  cwd: string;
}

let lastId = 0;

/** Follows the defer stacks of one process, for /proc and `sandbox.events`. */
export class CleanupLedger {
  readonly #pid: number;
  readonly #events: KernelEvents;
  readonly #open = new Map<PendingCleanup, { event: DeferEvent; startedAt?: number }>();

  constructor(pid: number, events: KernelEvents) {
    this.#pid = pid;
    this.#events = events;
  }

  /** Cleanups that have not finished, newest first. */
  get pending(): DeferEvent[] {
    return Array.from(this.#open.values(), ({ event }) => event).reverse();
  }

  createStack<T>(options: ScopeOptions): DeferStack<T> {
    const stack = new DeferStack<T>(options);
    stack.observer = (cleanup, phase, error) => this.#observe(cleanup, phase, error);
    return stack;
  }

  #observe(cleanup: PendingCleanup & KernelCleanupOptions, phase: CleanupPhase, error: unknown): void {
    if (phase === 'registered') {
      const { label, when, kind = 'cleanup' } = cleanup;
      const event = { pid: this.#pid, id: ++lastId, label, kind, when };
      this.#open.set(cleanup, { event });
      return this.#events.defer.fire(event);
    }
    const record = this.#open.get(cleanup);
    if (!record) return;
    const now = performance.now();
    record.startedAt ??= now;
    if (phase === 'started') return;
    this.#open.delete(cleanup);
    this.#events.deferResult.fire({ ...record.event, result: phase, duration: now - record.startedAt, error });
  }
}
