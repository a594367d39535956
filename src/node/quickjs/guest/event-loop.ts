import type { Pending } from '../../runtime/contract.js';
import type { Reply } from '../natives.js';
import { type Bridge, errorOf } from './bridge.js';

/** Something that the loop is waiting for. */
interface Job {
  run(): void;
  holdsLoop: boolean;
  isOver: boolean;
}

/** Timers, then finished calls, then immediates, as in Node. The Worker runs promise jobs between any two tasks. */
export class EventLoop {
  readonly #bridge: Bridge;
  /** The soonest last. */
  readonly #timers: (Job & { due: number })[] = [];
  readonly #immediates: Job[] = [];
  readonly #calls = new Map<number, Job & { reply?: Reply }>();
  /** This round's tasks, the next one last. */
  #ready: Job[] = [];
  #isTimersPhase = false;
  #holding = 0;
  #lastId = 0;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  startTimer(ms: number | undefined, run: () => void): Pending & { cancel(): void } {
    const timer = { run, holdsLoop: false, isOver: false, due: performance.now() + (ms ?? 0) };
    const timers = this.#timers;
    if (ms === undefined) this.#immediates.push(timer);
    else timers.splice(this.#placeFor(timer.due), 0, timer);
    const cancel = (): void => {
      if (!timer.isOver && timers[this.#placeFor(timer.due)] === timer) timers.splice(this.#placeFor(timer.due), 1);
      this.#end(timer);
    };
    return { ...this.#track(timer), cancel };
  }

  request(name: string, args: unknown[]): Promise<unknown> & Pending {
    const { promise, resolve, reject } = Promise.withResolvers<unknown>();
    const run = (): void => (call.reply?.error ? reject(errorOf(call.reply.error)) : resolve(call.reply?.value));
    const call: Job & { reply?: Reply } = { run, holdsLoop: false, isOver: false };
    try {
      this.#bridge.call(name, args, ++this.#lastId);
      this.#calls.set(this.#lastId, call);
    } catch (error) {
      call.isOver = true;
      reject(error);
    }
    return Object.assign(promise, this.#track(call));
  }

  get isAlive(): boolean {
    return this.#holding > 0;
  }

  /** Runs one task, waiting for it if need be. */
  step(): void {
    if (this.#ready.length === 0) {
      this.#isTimersPhase = !this.#isTimersPhase;
      this.#ready = this.#isTimersPhase
        ? this.#timers.splice(this.#placeFor(performance.now()))
        : this.#poll().reverse();
    }
    const job = this.#ready.pop();
    if (!job || job.isOver) return;
    this.#end(job);
    job.run();
  }

  #poll(): Job[] {
    const soonest = this.#timers.at(-1);
    const wait =
      this.#immediates.length > 0 ? 0 : soonest ? Math.max(0, Math.ceil(soonest.due - performance.now())) : null;
    const replies =
      wait === 0 && this.#calls.size === 0 ? [] : (this.#bridge.send(['poll', wait]) as [number, Reply][]);
    const finished = replies.flatMap(([id, reply]) => {
      const call = this.#calls.get(id);
      this.#calls.delete(id);
      return call ? [Object.assign(call, { reply })] : [];
    });
    return [...finished, ...this.#immediates.splice(0)];
  }

  /** The index of the first timer that is due by `time`. */
  #placeFor(time: number): number {
    let [low, high] = [0, this.#timers.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#timers[middle].due > time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #track(job: Job): Pending {
    const keepAlive = (on: boolean): void => {
      if (job.isOver || job.holdsLoop === on) return;
      job.holdsLoop = on;
      this.#holding += on ? 1 : -1;
    };
    keepAlive(true);
    return { keepAlive };
  }

  #end(job: Job): void {
    if (job.holdsLoop) this.#holding--;
    job.holdsLoop = false;
    job.isOver = true;
  }
}
