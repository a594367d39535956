// Filters are compiled to functions that pass each result to a continuation. A filter with more results to come
// leaves a fork, and returning means "backtrack". The forks are the only stack, so a run can pause at any of them,
// and recursion never deepens JavaScript's own stack.
import { LONG_TEXT } from '../../../text/lib/steps.js';
import { LimitError, type Limits } from '../../../../kernel/limits.js';
import { flattened } from '../../../../text/ropes.js';
import type { ToolContext } from '../../../tool-context.js';
import type { MemoryMeter } from '../../lib/memory-meter.js';
import { resetEffort } from '../json/effort.js';
import type { Value } from '../json/values.js';
import { JsonWriter } from '../json/writer.js';
import { Raised } from './errors.js';

/** The way from the input of `path(...)` to `value`. Outside a path expression there is none. */
export interface Trail {
  parent: Trail | undefined;
  key: Value;
  value: Value;
}

export type Emit = (value: Value, trail: Trail | undefined) => void;
export type Run = (input: Value, trail: Trail | undefined, env: Env, emit: Emit) => void;
export type Evaluate = (input: Value, env: Env) => Value;

export interface Filter {
  run: Run;
  /** A shortcut for a filter that has exactly one result and no loop. */
  single?: Evaluate;
}

/** One variable, argument or label, and those around it. */
export class Env {
  readonly machine: Machine;
  readonly parent: Env | undefined;
  readonly slot: unknown;
  /** The length of the longest chain of environments that this keeps alive. */
  readonly depth: number;

  constructor(machine: Machine, parent: Env | undefined, slot: unknown, depth: number) {
    this.machine = machine;
    this.parent = parent;
    this.slot = slot;
    this.depth = depth;
  }

  with(slot: unknown, depth: number = this.depth): Env {
    return new Env(this.machine, this, slot, depth + 1);
  }
}

export function ancestor(env: Env, hops: number): Env {
  let found = env;
  for (let left = hops; left > 0; left--) found = found.parent as Env;
  return found;
}

/** What a program can ask of the command that runs it. */
export interface Host {
  readonly filename: string | null;
  readonly lineNumber: number;
  /** `undefined` at the end. After a promise, ask again. */
  next(): Value | undefined | Promise<void>;
  printError(text: string): void;
  describeModule(name: string): Value;
  readonly searchList: string[];
}

/** The innermost call or `try`. */
interface Frame {
  depth: number;
  /** The continuation that leaves this call. A call that is handed it is a tail call. */
  exit: Emit | undefined;
  /** The caller's frame and the call's input and variables, for the meter. */
  kept?: unknown[];
  handler: { height: number; frame: Frame; recover: (error: Value) => void } | undefined;
}

const TOP: Frame = { depth: 0, exit: undefined, handler: undefined };
const STEPS_PER_CHECKPOINT = 16;
/** What a step is taken to make besides what it reports. */
const BYTES_PER_STEP = 32;
/** jq's calls take little memory, and programs loop by recursion, so they may go this many times limits.callDepth. */
export const CALL_DEPTH_FACTOR = 40;

export class Machine {
  readonly ctx: ToolContext;
  readonly host: Host;
  readonly limits: Limits;
  readonly meter: MemoryMeter;
  readonly root: Env = new Env(this, undefined, undefined, 0);
  /** How many forks are waiting. */
  height = 0;
  readonly #forks: ((() => void) | undefined)[] = [];
  readonly #frames: Frame[] = [];
  /** What each fork keeps alive, as far as it says. The meter cannot look inside a closure. */
  readonly #kept: unknown[] = [];
  readonly #deepest: number;
  #frame = TOP;
  #waiting: Promise<void> | undefined;
  #steps = 0;
  #input: Value = null;

  constructor(ctx: ToolContext, host: Host, meter: MemoryMeter) {
    this.meter = meter;
    this.ctx = ctx;
    this.host = host;
    this.limits = ctx.limits;
    this.#deepest = ctx.limits.callDepth * CALL_DEPTH_FACTOR;
  }

  /** Leaves `resume` to run once all that follows from here is exhausted. */
  fork(resume: () => void, kept?: unknown): void {
    this.checkDepth(this.height);
    this.#kept[this.height] = kept;
    this.#frames[this.height] = this.#frame;
    this.#forks[this.height++] = resume;
  }

  /** Drops the forks above `height`. */
  cut(height: number): void {
    while (this.height > height) this.#forks[--this.height] = undefined;
  }

  /** Holds the next fork back until `promise` settles. */
  wait(promise: Promise<void>): void {
    this.#waiting = promise;
  }

  call(filter: Filter, input: Value, trail: Trail | undefined, env: Env, emit: Emit): void {
    const caller = this.#frame;
    let exit = emit;
    if (emit !== caller.exit) {
      this.checkDepth(caller.depth);
      exit = (value, at) => {
        this.#frame = caller;
        this.fork(() => emit(value, at));
      };
      this.#frame = { depth: caller.depth + 1, exit, handler: caller.handler, kept: [caller, input, env] };
    }
    this.fork(() => filter.run(input, trail, env, exit), input);
  }

  /** Catches what is raised from now until the result is called, in place of `emit`. */
  guard(emit: Emit, recover: (error: Value) => void): Emit {
    const frame = this.#frame;
    this.#frame = { depth: frame.depth, exit: undefined, handler: { height: this.height, frame, recover } };
    return (value, trail) => {
      this.#frame = frame;
      emit(value, trail);
    };
  }

  start(filter: Filter, input: Value, emit: Emit): void {
    this.cut(0);
    this.#frame = TOP;
    this.#input = input;
    this.fork(() => filter.run(input, undefined, this.root, emit));
  }

  /** Runs until no fork is left. After a promise, call it again. */
  proceed(): Promise<void> | undefined {
    while (this.height > 0 && !this.#waiting) {
      try {
        this.#runForks();
      } catch (error) {
        const { handler } = this.#frame;
        if (!handler || !(error instanceof Raised)) throw error;
        this.cut(handler.height);
        this.#frame = handler.frame;
        this.fork(() => handler.recover(error.value));
      }
    }
    const waiting = this.#waiting;
    this.#waiting = undefined;
    return waiting;
  }

  #runForks(): void {
    const forks = this.#forks;
    while (this.height > 0 && !this.#waiting) {
      const resume = forks[--this.height] as () => void;
      forks[this.height] = undefined;
      this.#frame = this.#frames[this.height];
      resetEffort();
      resume();
      if (++this.#steps % STEPS_PER_CHECKPOINT === 0) this.#waiting ??= this.#pause();
    }
  }

  #pause(): Promise<void> | undefined {
    this.meter.grown += STEPS_PER_CHECKPOINT * BYTES_PER_STEP;
    if (!this.meter.isDue) return this.ctx.checkpoint();
    const live = [this.#kept, this.#frames].map((stack) => stack.slice(0, this.height));
    return this.meter.measure([this.#input, live], [this]);
  }

  /** Says that a value is being kept, so that the meter looks in time. */
  noteKept(value: Value): void {
    const size =
      typeof value === 'string'
        ? value.length / 16
        : Array.isArray(value)
          ? value.length
          : value instanceof Map
            ? 8 + 4 * value.size
            : 0;
    this.grew(16 * (1 + size));
  }

  /** A great deal at once brings the next pause forward. */
  grew(bytes: number): void {
    this.meter.grown += bytes;
    if (bytes > LONG_TEXT) this.#steps = STEPS_PER_CHECKPOINT - 1;
  }

  checkDepth(depth: number): void {
    if (depth > this.#deepest) throw new LimitError(this.limits, 'callDepth');
  }

  checkItems(count: number): void {
    if (count > this.limits.arrayLength) throw new LimitError(this.limits, 'arrayLength');
  }

  /** `added` is how much of the text is new. */
  checkLength(length: number, added: number = length): void {
    this.grew(added);
    if (length > this.limits.stringLength) throw new LimitError(this.limits, 'stringLength');
  }

  toJson(value: Value): string {
    let json = '';
    for (const step of this.toJsonInSteps(value)) json = step ?? json;
    return json;
  }

  /** The last thing that it yields is the text. */
  *toJsonInSteps(value: Value): Generator<string | undefined> {
    const writer = new JsonWriter({});
    let json = writer.start(value);
    for (; this.checkLength(json.length, 0), !writer.done; yield) json += flattened(writer.more());
    this.grew(json.length);
    yield json;
  }

  toText(value: Value): string {
    return typeof value === 'string' ? value : this.toJson(value);
  }
}
