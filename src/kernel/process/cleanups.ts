import { DeferStack } from '../../defer/stack.js';
import type { CleanupOptions, CleanupPhase, PendingCleanup, ScopeOptions } from '../../defer/types.js';
import type { DeferEvent, KernelEvents } from '../events.js';

/** What the kernel adds to the options of its own cleanups. */
export interface KernelCleanupOptions extends CleanupOptions {
  kind?: DeferEvent['kind'];
  /** The temp file that it removes, which is never stored. */
  temporary?: string;
  /** How to do the cleanup at the next start, should this one end with no chance to. */
  recovery?: Recovery;
}

export interface Recovery {
  script: string;
  cwd: string;
  uid: number;
  gid: number;
  /** It was deferred in an open transaction, so what it does to files is undone as well. */
  undone: boolean;
}

/** What a ledger needs of the kernel. */
interface LedgerKeeper {
  readonly events: KernelEvents;
  readonly ledgers: Set<CleanupLedger>;
}

let lastId = 0;

/** Follows the defer stacks of one process, for /proc and `sandbox.events`. */
export class CleanupLedger {
  readonly #pid: number;
  readonly #kernel: LedgerKeeper;
  readonly #open = new Map<PendingCleanup & KernelCleanupOptions, { event: DeferEvent; startedAt?: number }>();

  constructor(pid: number, kernel: LedgerKeeper) {
    this.#pid = pid;
    this.#kernel = kernel;
  }

  get size(): number {
    return this.#open.size;
  }

  /** Cleanups that have not finished, newest first. The undoing of a transaction is not listed. */
  get pending(): DeferEvent[] {
    return Array.from(this.#open.values(), ({ event }) => event)
      .filter(({ kind }) => kind !== 'transaction')
      .reverse();
  }

  get temporaries(): string[] {
    return [...this.#open.keys()].flatMap(({ temporary }) => temporary ?? []);
  }

  get recoveries(): { id: number; recovery: Recovery }[] {
    return [...this.#open].flatMap(([{ recovery }, { event }]) => (recovery ? [{ id: event.id, recovery }] : []));
  }

  createStack<T>(options: ScopeOptions): DeferStack<T> {
    const stack = new DeferStack<T>(options);
    stack.observer = (cleanup, phase, error) => this.#observe(cleanup, phase, error);
    return stack;
  }

  #observe(cleanup: PendingCleanup & KernelCleanupOptions, phase: CleanupPhase, error: unknown): void {
    const { events, ledgers } = this.#kernel;
    if (phase !== 'started' && (cleanup.recovery || cleanup.temporary)) events.recoveriesChanged.fire();
    if (phase === 'registered') {
      const { label, when, kind = 'cleanup' } = cleanup;
      const event = { pid: this.#pid, id: ++lastId, label, kind, when };
      this.#open.set(cleanup, { event });
      ledgers.add(this);
      return events.defer.fire(event);
    }
    const record = this.#open.get(cleanup);
    if (!record) return;
    const now = performance.now();
    record.startedAt ??= now;
    if (phase === 'started') return;
    this.#open.delete(cleanup);
    if (this.#open.size === 0) ledgers.delete(this);
    events.deferResult.fire({ ...record.event, result: phase, duration: now - record.startedAt, error });
  }
}
