import { isThenable } from '../../defer/disposable.js';
import { callListener } from './host-code.js';
import { startTimer } from './scheduler.js';

/** The calls of a host's listeners in one run. Whether one throws or rejects, `onFailure` hears of it. */
export class Listeners {
  readonly #onFailure: (error: unknown) => void;
  #pending = 0;
  #onSettled: (() => void) | undefined;

  constructor(onFailure: (error: unknown) => void) {
    this.#onFailure = onFailure;
  }

  call<T>(listener: ((value: T) => unknown) | undefined, value: T): void {
    try {
      if (listener) this.watch(callListener(listener, value));
    } catch (error) {
      this.#onFailure(error);
    }
  }

  /** Takes what a listener returned. */
  watch(result: unknown): void {
    if (isThenable(result)) void this.#follow(result);
  }

  /** Waits for the calls so far, but only for `ms`, since a listener may itself be waiting for the run to end. */
  settled(ms: number): Promise<void> | undefined {
    if (this.#pending === 0) return undefined;
    return new Promise((resolve) => {
      const cancelTimer = startTimer(ms, resolve);
      this.#onSettled = () => {
        cancelTimer();
        resolve();
      };
    });
  }

  async #follow(result: PromiseLike<unknown>): Promise<void> {
    this.#pending++;
    try {
      await result;
    } catch (error) {
      this.#onFailure(error);
    }
    if (--this.#pending === 0) this.#onSettled?.();
  }
}
