// Tells which of a sandbox's running packages is calling, for the modules that they share.
import type { Runtime } from '../../node/runtime/runtime.js';

export interface Run {
  readonly runtime: Runtime;
  /** Settles when its process has ended. */
  readonly ended: Promise<void>;
}

const FRAME = /\bpackageRun(\d+)\b/;

/** A page has only its async stack traces to follow an `await` by. */
function pidOnStack(): number {
  const limit: unknown = Reflect.get(Error, 'stackTraceLimit');
  Reflect.set(Error, 'stackTraceLimit', Infinity);
  const { stack = '' } = new Error('trace');
  Reflect.set(Error, 'stackTraceLimit', limit);
  return Number(FRAME.exec(stack)?.[1]);
}

export class Runs {
  /** By pid. */
  readonly #live = new Map<number, Run>();
  readonly #hooks = (globalThis.process as NodeJS.Process | undefined)?.getBuiltinModule?.('node:async_hooks');
  readonly #storage = this.#hooks && new this.#hooks.AsyncLocalStorage<number>();
  #latest: Run | undefined;

  add(pid: number, run: Run): void {
    this.#live.set(pid, (this.#latest = run));
  }

  remove(pid: number): void {
    const run = this.#live.get(pid);
    this.#live.delete(pid);
    if (this.#latest === run) this.#latest = [...this.#live.values()].at(-1) ?? run;
    try {
      // While it is on, it slows every promise of the host's.
      if (this.#live.size === 0) this.#storage?.disable();
    } catch {
      // workerd has no such switch.
    }
  }

  /** Notes that the run's code is about to go on. */
  touch(pid: number): void {
    this.#latest = this.#live.get(pid) ?? this.#latest;
  }

  /** Calls `work`, an async function or a plain one, so that it and all that follows from it count as the run's. */
  enter<T>(pid: number, work: () => T): T {
    this.touch(pid);
    if (this.#storage && this.#live.has(pid)) return this.#storage.run(pid, work);
    return Object.defineProperty(work, 'name', { value: `packageRun${pid}` })();
  }

  /** Where the engine cannot tell, it is the run that was last heard from. */
  get current(): Run {
    if (this.#live.size > 1) this.touch(this.#storage?.getStore() ?? pidOnStack());
    return this.#latest as Run;
  }
}
