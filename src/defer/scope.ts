import { isThenable } from './disposable.js';
import { DeferStack } from './stack.js';
import type { Defer, ScopeOptions } from './types.js';

/**
 * Runs `body`, then what it deferred. The result is a promise when the body or any cleanup is asynchronous,
 * so a synchronous body with an asynchronous cleanup needs `await` too.
 */
export function runWithDefer<R>(body: (defer: Defer) => R, options: ScopeOptions = {}): R {
  const stack = new DeferStack(options);
  const { signal } = options;
  let result: unknown;
  try {
    signal?.throwIfAborted();
    result = body(stack.defer);
  } catch (error) {
    const unwind = (): unknown => stack.unwind({ status: 'failure', error });
    // An async body that never started still fails by rejecting.
    return (body.constructor.name === 'AsyncFunction' ? Promise.resolve().then(unwind) : unwind()) as R;
  }
  if (!isThenable(result)) return stack.unwind({ status: 'success', value: result }) as R;

  let onAbort: () => void;
  return new Promise((resolve, reject) => {
    onAbort = () => reject(signal?.reason);
    result.then(resolve, reject);
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
  })
    .finally(() => signal?.removeEventListener('abort', onAbort))
    .then(
      (value) => stack.unwind({ status: 'success', value }),
      (error: unknown) => stack.unwind({ status: 'failure', error }),
    ) as R;
}

/** Wraps `body` so that each call gets a fresh scope. `this` and the arguments pass through. */
export function withDefer<This, A extends unknown[], R>(
  body: (this: This, defer: Defer, ...args: A) => R,
  options?: ScopeOptions,
): (this: This, ...args: A) => R {
  return function (...args) {
    const call = (defer: Defer): R => body.call(this, defer, ...args);
    const isAsync = body.constructor.name === 'AsyncFunction';
    return (isAsync ? runWithDefer(async (defer) => call(defer), options) : runWithDefer(call, options)) as R;
  };
}
