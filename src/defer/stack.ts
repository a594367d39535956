import { asyncDisposeKey, disposeKey, isThenable } from './disposable.js';
import type {
  Cleanup,
  CleanupObserver,
  CleanupOptions,
  CleanupPhase,
  Defer,
  DeferHandle,
  Ending,
  Outcome,
  PendingCleanup,
  ScopeOptions,
} from './types.js';

type Action<T> = (outcome: Outcome<T>) => unknown;
type Entry<T> = PendingCleanup & CleanupOptions & { action: Action<T> };

// `setTimeout` fires at once for any longer delay.
const LONGEST_TIMER = 2 ** 31 - 1;

function toAction<T>(cleanup: Cleanup<T>): Action<T> {
  if (typeof cleanup === 'function') return cleanup;
  if (isThenable(cleanup)) {
    const promise = Promise.resolve(cleanup);
    promise.catch(() => {}); // Its rejection is reported in its turn, not as unhandled before then.
    return () => promise;
  }
  const resource = cleanup as Record<PropertyKey, unknown> | undefined;
  const method = resource?.[asyncDisposeKey] ?? resource?.[disposeKey] ?? resource?.dispose;
  if (typeof method === 'function') return () => method.call(cleanup);
  throw new TypeError('defer needs a function, a promise or a disposable');
}

/** Cleanups that run once each, newest first. Close it with `unwind`, or hold it with `await using`. */
export class DeferStack<T = unknown> {
  readonly defer: Defer<T>;
  /** @internal */
  observer?: CleanupObserver;
  /** @internal Gives up on the cleanup that is being awaited. */
  skip?: (reason: unknown) => void;
  /** @internal Gives the error that a cleanup fails with in place of running, if it may not run. */
  refusal?: (cleanup: CleanupOptions) => Error | undefined;

  readonly #options: ScopeOptions;
  readonly #entries: Entry<T>[] = [];
  readonly #errors: unknown[] = [];
  #ending: Ending<T> = { status: 'success' };
  #unwinding?: Promise<T>;
  #state: 'open' | 'unwinding' | 'closed' = 'open';

  constructor(options: ScopeOptions = {}) {
    this.#options = options;
    const adder =
      (when: PendingCleanup['when']) =>
      (cleanup: Cleanup<T>, settings?: CleanupOptions): DeferHandle => {
        const action = toAction(cleanup);
        const label = settings?.label ?? ((typeof cleanup === 'function' && cleanup.name) || 'cleanup');
        return this.#add({ ...settings, label, when, action });
      };
    const defer = adder('always') as Defer<T>;
    defer.onSuccess = adder('success');
    defer.onFailure = adder('failure');
    defer.invoke = (fn, ...args) => {
      if (typeof fn !== 'function') throw new TypeError('defer.invoke needs a function');
      return defer(() => fn(...args), { label: fn.name || undefined });
    };
    this.defer = defer;
  }

  /** The cleanups that have yet to run, newest first. */
  get pending(): PendingCleanup[] {
    return this.#entries.map(({ label, when }) => ({ label, when })).reverse();
  }

  /** Runs the cleanups, then returns the result or throws by the scope's rules. Synchronous when they all are. */
  unwind(ending: Ending<T> = { status: 'success' }): T | Promise<T> {
    if (this.#state !== 'open') return this.#unwinding ?? (this.#ending.value as T);
    this.#state = 'unwinding';
    const { signal } = this.#options;
    this.#ending = signal?.aborted ? { status: 'aborted', error: signal.reason } : ending;
    const result = this.#drain();
    if (result instanceof Promise) this.#unwinding = result;
    return result;
  }

  async [asyncDisposeKey](): Promise<void> {
    await this.unwind();
  }

  #add(entry: Entry<T>): DeferHandle {
    const take = (): boolean => {
      const index = this.#entries.lastIndexOf(entry);
      if (index >= 0) this.#entries.splice(index, 1);
      return index >= 0;
    };
    this.#note(entry, 'registered');
    if (this.#state === 'closed') void this.#takeTurn(entry);
    else this.#entries.push(entry);
    return {
      cancel: () => {
        if (take()) this.#note(entry, 'dropped');
      },
      run: () => {
        if (!take()) return;
        return this.#attempt(entry, false, (error) => {
          throw error;
        });
      },
    };
  }

  #drain(): T | Promise<T> {
    const { failFast, throwOnError } = this.#options;
    const errors = this.#errors;
    for (let entry = this.#entries.pop(); entry; entry = this.#entries.pop()) {
      if (failFast && errors.length > 0) {
        this.#note(entry, 'dropped');
        continue;
      }
      const running = this.#takeTurn(entry);
      if (running && !entry.noWait) return running.then(() => this.#drain());
    }
    this.#state = 'closed';
    const ending = this.#ending;
    const bodyErrors = 'error' in ending ? [ending.error] : [];
    if (errors.length > 0 && throwOnError !== false) {
      throw failFast ? errors[0] : new AggregateError([...bodyErrors, ...errors], 'A deferred cleanup failed');
    }
    if (bodyErrors.length > 0) throw ending.error;
    return ending.value as T;
  }

  #takeTurn(entry: Entry<T>): void | Promise<void> {
    if (entry.when !== 'always' && (entry.when === 'success') !== (this.#ending.status === 'success')) {
      return this.#note(entry, 'dropped');
    }
    return this.#attempt(entry, !entry.noWait, (error) => {
      const { onError } = this.#options;
      const late = this.#state === 'closed';
      if (!late) this.#errors.push(error);
      try {
        // Once the scope has closed there is no caller left to throw to.
        if (onError) onError(error, entry.label);
        else if (late) console.error(`defer: ${entry.label} failed:`, error);
      } catch (handlerError) {
        this.#errors.push(handlerError);
      }
    });
  }

  #attempt(entry: Entry<T>, skippable: boolean, onFailure: (error: unknown) => void): void | Promise<void> {
    let controller: AbortController | undefined;
    let settled = false;
    const succeed = (): void => {
      settled = true;
      this.#note(entry, 'done');
    };
    const fail = (error: unknown): void => {
      settled = true;
      this.#note(entry, 'failed', error);
      if (!entry.noThrow) onFailure(error);
    };
    let result: unknown;
    this.#note(entry, 'started');
    const refusal = this.refusal?.(entry);
    if (refusal) return fail(refusal);
    try {
      result = entry.action({
        value: undefined,
        error: undefined,
        ...this.#ending,
        get signal() {
          return (controller ??= new AbortController()).signal;
        },
        recover: (value) => {
          if (!settled && this.#ending.status !== 'aborted') this.#ending = { status: 'success', value };
        },
      });
    } catch (error) {
      return fail(error);
    }
    if (!isThenable(result)) return succeed();

    const timeout = entry.timeout ?? this.#options.timeout ?? Infinity;
    let timer: ReturnType<typeof setTimeout> | undefined;
    return new Promise((resolve, reject) => {
      const giveUp = (reason: unknown): void => {
        reject(reason);
        (controller ??= new AbortController()).abort(reason);
      };
      if (skippable) this.skip = giveUp;
      if (timeout <= LONGEST_TIMER) {
        const message = `${entry.label} timed out after ${timeout} ms`;
        timer = setTimeout(() => giveUp(new DOMException(message, 'TimeoutError')), timeout);
      }
      result.then(resolve, reject);
    })
      .finally(() => {
        clearTimeout(timer);
        if (skippable) this.skip = undefined;
      })
      .then(succeed, fail);
  }

  #note(entry: Entry<T>, phase: CleanupPhase, error?: unknown): void {
    if (this.#options.debug) console.debug(`defer: ${entry.label} ${phase}`);
    this.observer?.(entry, phase, error);
  }
}
