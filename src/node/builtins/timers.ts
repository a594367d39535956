import { runtime } from 'builtin:runtime';
import type { Platform } from '../runtime/contract.js';
import { abortError, invalidType } from '../runtime/node-error.js';

type Callback = (...args: unknown[]) => void;
type Options = { signal?: AbortSignal; ref?: boolean };

const LONGEST_DELAY = 2 ** 31 - 1;

// Browser code keeps a timer as a number.
const numbered = new Map<number, Timeout>();

class Timeout {
  readonly #run: () => void;
  readonly #ms: number | undefined;
  readonly #repeats: boolean;
  #timer: ReturnType<Platform['startTimer']> | undefined;
  #referenced = true;
  #number = 0;

  constructor(callback: Callback, args: unknown[], ms: number | undefined, repeats: boolean) {
    if (typeof callback !== 'function') throw invalidType('callback', 'of type function', callback);
    this.#run = () => callback.apply(this, args);
    this.#ms = ms;
    this.#repeats = repeats;
    this.refresh();
  }

  refresh(): this {
    this.#timer?.cancel();
    this.#timer = runtime.platform.startTimer(this.#ms, () => {
      if (this.#repeats) this.refresh();
      else numbered.delete(this.#number);
      runtime.guard(this.#run);
    });
    this.#timer.keepAlive(this.#referenced);
    return this;
  }

  ref(): this {
    this.#timer?.keepAlive((this.#referenced = true));
    return this;
  }

  unref(): this {
    this.#timer?.keepAlive((this.#referenced = false));
    return this;
  }

  hasRef(): boolean {
    return this.#referenced;
  }

  close(): this {
    this.#timer?.cancel();
    numbered.delete(this.#number);
    return this;
  }

  [Symbol.toPrimitive](): number {
    numbered.set((this.#number ||= runtime.nextId()), this);
    return this.#number;
  }
}

function delay(ms: unknown): number {
  return Number(ms) >= 1 && Number(ms) <= LONGEST_DELAY ? Math.trunc(Number(ms)) : 1;
}

function clear(timer: unknown): void {
  (timer instanceof Timeout ? timer : numbered.get(Number(timer)))?.close();
}

function wait<T>(ms: number | undefined, value: T, { signal, ref = true }: Options = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal.reason);
    const cancel = (): void => {
      timer.close();
      reject(abortError(signal?.reason));
    };
    const finish = (): void => {
      signal?.removeEventListener('abort', cancel);
      resolve(value);
    };
    const timer = new Timeout(finish, [], ms, false);
    if (!ref) timer.unref();
    signal?.addEventListener('abort', cancel);
  });
}

const promises = {
  setTimeout: (ms?: number, value?: unknown, options?: Options): Promise<unknown> => wait(delay(ms), value, options),
  setImmediate: (value?: unknown, options?: Options): Promise<unknown> => wait(undefined, value, options),
  async *setInterval<T>(ms?: number, value?: T, options?: Options): AsyncGenerator<T | undefined> {
    for (;;) yield await wait(delay(ms), value, options);
  },
};

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

export default {
  setTimeout: Object.assign(
    (run: Callback, ms?: number, ...args: unknown[]) => new Timeout(run, args, delay(ms), false),
    {
      [PROMISIFIED]: promises.setTimeout,
    },
  ),
  setImmediate: Object.assign((run: Callback, ...args: unknown[]) => new Timeout(run, args, undefined, false), {
    [PROMISIFIED]: promises.setImmediate,
  }),
  setInterval: (run: Callback, ms?: number, ...args: unknown[]): Timeout => new Timeout(run, args, delay(ms), true),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
  promises,
};
