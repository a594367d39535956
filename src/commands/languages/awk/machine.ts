import { LimitError } from '../../../kernel/limits.js';
import type { MainInput } from './main-input.js';
import type { Runtime } from './runtime.js';
import type { Streams } from './streams.js';
import type { Section } from './syntax.js';
import type { Value } from './values.js';

/** A function's parameters, then its temporaries. */
export type Frame = Value[];
/** Does one statement or test, and gives the address of the next step, or `STOP`. */
export type Step = (frame: Frame) => number;

export const STOP = -1;

/** Steps between looks at the clock. */
const FUEL = 500;
/** awk's frames live on the heap and are small, so it can afford to nest far deeper than the shell. */
const FRAMES_PER_CALL_DEPTH = 100;

/** Thrown by `exit`, to leave whatever is running. */
export class Exit extends Error {}

export interface Routine {
  address: number;
  frameSize: number;
}

/**
 * Runs a program that has been flattened into steps. All of its state is on the heap, so it can wait or yield
 * between any two steps, and costs no promise when it does not.
 */
export class Machine {
  readonly runtime: Runtime;
  readonly streams: Streams;
  readonly input: MainInput;
  readonly steps: Step[] = [];
  /** Where in the source each step is from. */
  readonly places: string[] = [];
  section: Section | 'main' = 'BEGIN';
  exitStatus = 0;
  /** What the latest function returned. */
  result: Value;
  #address = STOP;
  #frame: Frame = [];
  #frames: Frame[] = [];
  #returnAddresses: number[] = [];
  #waiting: Promise<number> | undefined;
  #nesting = 0;

  constructor(runtime: Runtime, streams: Streams, input: MainInput) {
    this.runtime = runtime;
    this.streams = streams;
    this.input = input;
  }

  /** The place of the step that is running, or that failed. */
  get place(): string | undefined {
    return this.places[this.#address];
  }

  /** For a step to return: go on at the address that the promise gives. */
  waitFor(next: Promise<number>): number {
    this.#waiting = next;
    return STOP;
  }

  call({ address }: Routine, frame: Frame, returnAddress: number): number {
    const { limits } = this.runtime.ctx;
    if (this.#frames.push(this.#frame) > limits.callDepth * FRAMES_PER_CALL_DEPTH) {
      throw new LimitError(limits, 'callDepth');
    }
    this.#returnAddresses.push(returnAddress);
    this.runtime.meter.grown += 8 * frame.length;
    this.#frame = frame;
    return address;
  }

  return(result: Value): number {
    this.result = result;
    this.#frame = this.#frames.pop() as Frame;
    return this.#returnAddresses.pop() as number;
  }

  /** Leaves every function that has been called. */
  unwind(): void {
    while (this.#frames.length > 1) this.return(undefined);
  }

  /** Runs a section, or one function, to its end. A step that is waiting may call this again. */
  async run(routine: Routine, section = this.section, values: Value[] = []): Promise<Value> {
    const { ctx } = this.runtime;
    if (++this.#nesting > ctx.limits.parseDepth) throw new LimitError(ctx.limits, 'parseDepth');
    const outer = [this.section, this.#address, this.#frame, this.#frames, this.#returnAddresses] as const;
    // The caller may be a step that has yet to return.
    await Promise.resolve();
    this.section = section;
    this.#frame = Array.from({ length: routine.frameSize }, (_, index) => values[index]);
    this.#frames = [this.#frame];
    this.#returnAddresses = [STOP];
    for (let address = routine.address; address !== STOP; ) {
      address = this.#advance(address);
      const waiting = this.#waiting;
      this.#waiting = undefined;
      if (waiting) address = await waiting;
      if (this.runtime.fuel > 0) continue;
      this.runtime.fuel = FUEL;
      const { meter, roots } = this.runtime;
      if (meter.isDue) await meter.measure([roots, this.#frame, this.#frames, outer]);
      const pause = this.streams.needsFlush ? this.streams.flush() : ctx.checkpoint();
      if (pause) await pause;
    }
    [this.section, this.#address, this.#frame, this.#frames, this.#returnAddresses] = outer;
    this.#nesting--;
    return this.result;
  }

  #advance(from: number): number {
    const { steps, runtime } = this;
    let address = from;
    do {
      this.#address = address;
      address = steps[address](this.#frame);
    } while (--runtime.fuel > 0 && address !== STOP);
    return address;
  }
}
