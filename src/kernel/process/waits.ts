/** Starts something to wait for, and returns how to cancel it. */
export type WaitStarter<T> = (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void) | void;

interface PendingWait {
  reject(error: unknown): void;
  cancel?: (() => void) | void;
}

/** Everything that one process is waiting for, so that a signal can reject it all or hold it all back. */
export class Waits {
  readonly #pending = new Set<PendingWait>();
  #held: (() => void)[] | undefined;

  add<T>(start: WaitStarter<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const wait: PendingWait = { reject };
      const settle = (outcome: () => void): void => {
        if (this.#held) this.#held.push(() => settle(outcome));
        else if (this.#pending.delete(wait)) outcome();
      };
      this.#pending.add(wait);
      wait.cancel = start(
        (value) => settle(() => resolve(value)),
        (error) => settle(() => reject(error)),
      );
    });
  }

  /** With no `error` the waits never settle, which suits those that a finished command left unattended. */
  cancelAll(error?: unknown): void {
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
