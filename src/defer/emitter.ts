import { disposeKey, isThenable, type Subscription, toDisposable } from './disposable.js';

export type DisposableList = { dispose(): unknown }[] | { add(item: Subscription): unknown };

/** Subscribes a listener. Dispose of the result, or hand it to `defer`, to unsubscribe. */
export type Subscribe<T> = (
  listener: (value: T) => unknown,
  thisArg?: unknown,
  disposables?: DisposableList,
) => Subscription;

export interface EmitterOptions {
  onWillAddFirstListener?: () => void;
  onDidAddFirstListener?: () => void;
  onDidRemoveLastListener?: () => void;
  /** Receives what a listener throws or rejects with. The default logs it; the other listeners run either way. */
  onListenerError?: (error: unknown) => void;
}

interface Listening<T> {
  listener?: (value: T) => unknown;
  thisArg: unknown;
}

export function track(subscription: Subscription, disposables?: DisposableList): Subscription {
  if (Array.isArray(disposables)) disposables.push(subscription);
  else disposables?.add(subscription);
  return subscription;
}

/** The source of an event. Keep the emitter private and hand out its `event`. */
export class Emitter<T = void> {
  readonly #options: EmitterOptions;
  readonly #listeners = new Set<Listening<T>>();
  readonly #deliveries: [Listening<T>, T][] = [];
  #delivered = 0;
  #disposed = false;

  constructor(options: EmitterOptions = {}) {
    this.#options = options;
  }

  readonly event: Subscribe<T> = (listener, thisArg, disposables) => {
    if (typeof listener !== 'function') throw new TypeError(`a listener must be a function, not ${typeof listener}`);
    if (this.#disposed) return toDisposable(() => {});
    const listening: Listening<T> = { listener, thisArg };
    const first = !this.hasListeners;
    if (first) this.#options.onWillAddFirstListener?.();
    this.#listeners.add(listening);
    if (first) this.#options.onDidAddFirstListener?.();
    return track(
      toDisposable(() => this.#remove(listening)),
      disposables,
    );
  };

  get hasListeners(): boolean {
    return this.#listeners.size > 0;
  }

  /** Calls the listeners. A value fired from inside a listener follows the current one, so all see one order. */
  fire(value: T): void {
    const deliveries = this.#deliveries;
    for (const listening of this.#listeners) deliveries.push([listening, value]);
    while (this.#delivered < deliveries.length) {
      const [{ listener, thisArg }, next] = deliveries[this.#delivered++];
      try {
        const result = listener?.call(thisArg, next);
        if (isThenable(result)) result.then(undefined, this.#options.onListenerError ?? console.error);
      } catch (error) {
        (this.#options.onListenerError ?? console.error)(error);
      }
    }
    deliveries.length = this.#delivered = 0;
  }

  dispose(): void {
    this.#disposed = true;
    for (const listening of this.#listeners) this.#remove(listening);
  }

  [disposeKey](): void {
    this.dispose();
  }

  #remove(listening: Listening<T>): void {
    listening.listener = undefined;
    if (this.#listeners.delete(listening) && !this.hasListeners) this.#options.onDidRemoveLastListener?.();
  }
}
