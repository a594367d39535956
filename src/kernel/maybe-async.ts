/** A result that costs a promise only when something really had to wait. */
export type MaybeAsync<T> = T | Promise<T>;

export function andThen<T, U>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<U>): MaybeAsync<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** `try`/`catch` over a body that may be asynchronous. */
export function catching<T>(body: () => MaybeAsync<T>, onError: (error: unknown) => MaybeAsync<T>): MaybeAsync<T> {
  let result: MaybeAsync<T>;
  try {
    result = body();
  } catch (error) {
    return onError(error);
  }
  return result instanceof Promise ? result.catch(onError) : result;
}

/** `try`/`finally` over a body that may be asynchronous. */
export function ensuring<T>(body: () => MaybeAsync<T>, after: () => void): MaybeAsync<T> {
  let result: MaybeAsync<T> | undefined;
  try {
    result = body();
    return result instanceof Promise ? result.finally(after) : result;
  } finally {
    if (!(result instanceof Promise)) after();
  }
}

/** Visits the items in order, staying synchronous for as long as the visits are. */
export function eachInTurn<T>(
  items: readonly T[],
  visit: (item: T, index: number) => MaybeAsync<unknown>,
  from = 0,
): MaybeAsync<void> {
  for (let index = from; index < items.length; index++) {
    const visited = visit(items[index], index);
    if (visited instanceof Promise) return finishInTurn(items, visit, index + 1, visited);
  }
}

async function finishInTurn<T>(
  items: readonly T[],
  visit: (item: T, index: number) => MaybeAsync<unknown>,
  from: number,
  pending: Promise<unknown>,
): Promise<void> {
  await pending;
  for (let index = from; index < items.length; index++) {
    const visited = visit(items[index], index);
    if (visited instanceof Promise) await visited;
  }
}

/** Runs long work that yields now and then. It gives the event loop a turn whenever the time slice is spent. */
export function inSteps<T>(
  process: { checkpoint(): Promise<void> | undefined },
  steps: Generator<void, T>,
): MaybeAsync<T> {
  const finishLater = async (first: Promise<void>): Promise<T> => {
    for (let pause: Promise<void> | undefined = first; ; pause = process.checkpoint()) {
      if (pause) await pause;
      const step = steps.next();
      if (step.done) return step.value;
    }
  };
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = process.checkpoint();
    if (pause) return finishLater(pause);
  }
}
