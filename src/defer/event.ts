import { type Subscription, toDisposable } from './disposable.js';
import { type DisposableList, Emitter, type Subscribe, track } from './emitter.js';

/** Call it with a listener to subscribe. The result is a disposable, so `defer(event(listener))` unsubscribes. */
export type Event<T> = Subscribe<T>;

/** A pipeline of steps over an event's values, for `Event.chain`. */
export interface Chain<T> {
  map<O>(change: (value: T) => O): Chain<O>;
  forEach(visit: (value: T) => void): Chain<T>;
  filter<R extends T>(keep: (value: T) => value is R): Chain<R>;
  filter(keep: (value: T) => boolean): Chain<T>;
  reduce<O>(merge: (last: O, value: T) => O, initial: O): Chain<O>;
  reduce<O>(merge: (last: O | undefined, value: T) => O): Chain<O>;
  latch(equals?: (a: T, b: T) => boolean): Chain<T>;
  debounce<O>(merge: (last: O | undefined, value: T) => O, delay?: number, leading?: boolean): Chain<O>;
  readonly event: Event<T>;
  on: Event<T>;
  once: Event<T>;
}

interface NodeEventEmitter {
  on(name: string | symbol, listener: (...args: never[]) => void): unknown;
  removeListener(name: string | symbol, listener: (...args: never[]) => void): unknown;
}

interface DOMEventEmitter {
  addEventListener(name: string, listener: (...args: never[]) => void): unknown;
  removeEventListener(name: string, listener: (...args: never[]) => void): unknown;
}

/** An event whose one source is connected only while it has listeners. */
function lazy<T>(connect: (fire: (value: T) => void) => { dispose(): unknown }): Event<T> {
  let source: { dispose(): unknown } | undefined;
  const emitter: Emitter<T> = new Emitter<T>({
    onDidAddFirstListener: () => (source = connect((value) => emitter.fire(value))),
    onDidRemoveLastListener: () => source?.dispose(),
  });
  return emitter.event;
}

const None: Event<never> = () => toDisposable(() => {});

/** Shares one subscription to `event` among all listeners. */
function snapshot<T>(event: Event<T>): Event<T> {
  return lazy(event);
}

function once<T>(event: Event<T>): Event<T> {
  return (listener, thisArg, disposables) => {
    let fired = false;
    let subscription: Subscription | undefined;
    subscription = event((value) => {
      if (fired) return;
      fired = true;
      subscription?.dispose();
      listener.call(thisArg, value);
    });
    // The event may fire while it is being subscribed to.
    if (fired) subscription.dispose();
    return track(subscription, disposables);
  };
}

function map<I, O>(event: Event<I>, change: (value: I) => O): Event<O> {
  return lazy((fire) => event((value) => fire(change(value))));
}

function forEach<T>(event: Event<T>, visit: (value: T) => void): Event<T> {
  return map(event, (value) => {
    visit(value);
    return value;
  });
}

function filter<T, R extends T>(event: Event<T>, keep: (value: T) => value is R): Event<R>;
function filter<T>(event: Event<T>, keep: (value: T) => boolean): Event<T>;
function filter<T>(event: Event<T>, keep: (value: T) => boolean): Event<T> {
  return lazy((fire) => event((value) => keep(value) && fire(value)));
}

function signal<T>(event: Event<T>): Event<void> {
  return event as Event<void>;
}

function any<T>(...events: Event<T>[]): Event<T> {
  return (listener, thisArg, disposables) => {
    const subscriptions = events.map((event) => event(listener, thisArg));
    return track(
      toDisposable(() => subscriptions.forEach((subscription) => subscription.dispose())),
      disposables,
    );
  };
}

function reduce<I, O>(event: Event<I>, merge: (last: O, value: I) => O, initial: O): Event<O>;
function reduce<I, O>(event: Event<I>, merge: (last: O | undefined, value: I) => O): Event<O>;
function reduce<I, O>(event: Event<I>, merge: (last: O | undefined, value: I) => O, initial?: O): Event<O> {
  let last = initial;
  return map(event, (value) => (last = merge(last, value)));
}

/** Merges values until `delay` ms pass with none. With `leading`, the first of a burst is also fired at once. */
function debounce<I, O>(
  event: Event<I>,
  merge: (last: O | undefined, value: I) => O,
  delay = 100,
  leading = false,
): Event<O> {
  return lazy((fire) => {
    let merged: { value: O } | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const flush = (): void => {
      const due = merged;
      merged = undefined;
      if (due) fire(due.value);
    };
    const subscription = event((value) => {
      const startsBurst = timer === undefined;
      merged = { value: merge(merged?.value, value) };
      clearTimeout(timer);
      timer = setTimeout(() => {
        timer = undefined;
        flush();
      }, delay);
      if (leading && startsBurst) flush();
    });
    return toDisposable(() => {
      subscription.dispose();
      clearTimeout(timer);
    });
  });
}

/** Fires once, with the milliseconds from now until `event` first fires. */
function stopwatch<T>(event: Event<T>): Event<number> {
  const start = Date.now();
  return map(once(event), () => Date.now() - start);
}

/** Drops a value that equals the one before it. */
function latch<T>(event: Event<T>, equals: (a: T, b: T) => boolean = (a, b) => a === b): Event<T> {
  let previous: { value: T } | undefined;
  return filter(event, (value) => {
    const repeats = previous !== undefined && equals(value, previous.value);
    previous = { value };
    return !repeats;
  });
}

/** Keeps values until there is a first listener, which gets them at once, or after a timeout of 0. */
function buffer<T>(event: Event<T>, flushAfterTimeout = false, initial: readonly T[] = []): Event<T> {
  let held: T[] | undefined = [...initial];
  const pass = (value: T): unknown => (held ? held.push(value) : emitter.fire(value));
  const flush = (): void => {
    const values = held ?? [];
    held = undefined;
    for (const value of values) emitter.fire(value);
  };
  const emitter: Emitter<T> = new Emitter<T>({
    onWillAddFirstListener: () => (source ??= event(pass)),
    onDidAddFirstListener: () => (held && flushAfterTimeout ? setTimeout(flush) : flush()),
    onDidRemoveLastListener: () => {
      source?.dispose();
      source = undefined;
    },
  });
  let source: Subscription | undefined = event(pass);
  return emitter.event;
}

function chainOf<T>(event: Event<T>): Chain<T> {
  return {
    map: (change) => chainOf(map(event, change)),
    forEach: (visit) => chainOf(forEach(event, visit)),
    filter: (keep: (value: T) => boolean) => chainOf(filter(event, keep)),
    reduce: <O>(merge: (last: O, value: T) => O, initial?: O) => chainOf(reduce(event, merge, initial as O)),
    latch: (equals) => chainOf(latch(event, equals)),
    debounce: (merge, delay, leading) => chainOf(debounce(event, merge, delay, leading)),
    event,
    on: event,
    once: once(event),
  };
}

/** With `build`, each listener gets a pipeline of its own. Without, the chain is returned, to end with `.event`. */
function chain<T>(event: Event<T>): Chain<T>;
function chain<T, O>(event: Event<T>, build: (steps: Chain<T>) => Chain<O>): Event<O>;
function chain<T, O>(event: Event<T>, build?: (steps: Chain<T>) => Chain<O>): Chain<T> | Event<O> {
  if (!build) return chainOf(event);
  return (listener: (value: O) => unknown, thisArg?: unknown, disposables?: DisposableList) =>
    build(chainOf(event)).on(listener, thisArg, disposables);
}

type Combine<T> = (...args: never[]) => T;
const first: Combine<never> = (value) => value;

function fromCallbacks<T>(
  combine: Combine<T>,
  add: (listener: Combine<void>) => unknown,
  remove: (listener: Combine<void>) => unknown,
): Event<T> {
  return lazy((fire) => {
    const listener: Combine<void> = (...args) => fire(combine(...args));
    add(listener);
    return toDisposable(() => remove(listener));
  });
}

function fromNodeEventEmitter<T>(
  source: NodeEventEmitter,
  name: string | symbol,
  combine: Combine<T> = first,
): Event<T> {
  return fromCallbacks(
    combine,
    (listener) => source.on(name, listener),
    (listener) => source.removeListener(name, listener),
  );
}

function fromDOMEventEmitter<T>(source: DOMEventEmitter, name: string, combine: Combine<T> = first): Event<T> {
  return fromCallbacks(
    combine,
    (listener) => source.addEventListener(name, listener),
    (listener) => source.removeEventListener(name, listener),
  );
}

/** Fires once the promise settles: with its value, or with `undefined` if it rejects. */
function fromPromise<T>(promise: PromiseLike<T>): Event<T | undefined> {
  const emitter = new Emitter<T | undefined>();
  const finish = (value?: T): void => {
    emitter.fire(value);
    emitter.dispose();
  };
  promise.then(finish, () => finish());
  return emitter.event;
}

function toPromise<T>(event: Event<T>): Promise<T> {
  return new Promise((resolve) => once(event)(resolve));
}

export const Event = {
  None,
  any,
  buffer,
  chain,
  debounce,
  filter,
  forEach,
  fromDOMEventEmitter,
  fromNodeEventEmitter,
  fromPromise,
  latch,
  map,
  once,
  reduce,
  signal,
  snapshot,
  stopwatch,
  toPromise,
} as const;
