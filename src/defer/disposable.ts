/// <reference lib="esnext.disposable" preserve="true" />
// Engines without explicit resource management get the registered symbols that compilers fall back to.
export const disposeKey: typeof Symbol.dispose = (Symbol.dispose ?? Symbol.for('Symbol.dispose')) as never;
export const asyncDisposeKey: typeof Symbol.asyncDispose = (Symbol.asyncDispose ??
  Symbol.for('Symbol.asyncDispose')) as never;

/** Something to release, by `dispose()`, by `using` or by handing it to `defer`. */
export interface Subscription extends Disposable {
  dispose(): void;
}

/** Wraps `release` so that it runs at most once. */
export function toDisposable(release: () => void): Subscription {
  let released = false;
  const dispose = (): void => {
    if (released) return;
    released = true;
    release();
  };
  return { dispose, [disposeKey]: dispose };
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
