import { bytesOfBigInt, MemoryMeter } from '../lib/memory-meter.js';
import { LimitError } from '../../../kernel/limits.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { ToolContext } from '../../tool-context.js';
import { type Decimal, digitsAt, integer, MOST_DIGITS, RuntimeError, ZERO } from './decimal.js';

/** One step of a program. It works on the machine's stack, and gives a promise if it has to wait. */
export type Instruction = (machine: Machine) => void | Promise<void>;
export type Table = Map<number, Decimal>;

export interface Local {
  /** With `[]` for an array. */
  name: string;
  byReference?: boolean;
}

export interface Routine {
  name: string;
  parameters: Local[];
  autos: Local[];
  isVoid: boolean;
  code: Instruction[];
}

interface Frame {
  routine: Routine;
  /** Where the caller carries on. */
  next: number;
  /** What the routine's locals are hiding. */
  hidden: [name: string, value: Decimal | Table | undefined][];
  /** Constants are read in the base that held at the call. */
  inputBase: number;
}

/** Ends the whole run. */
export class Quit extends Error {}

const RANGES = new Map([
  ['scale', [0, MOST_DIGITS]],
  ['ibase', [2, 36]],
  ['obase', [2, 2 ** 31 - 1]],
]);
const STEPS_PER_CHECKPOINT = 64;
const BYTES_PER_STEP = 16;
// From here on a single operation may use up the time slice.
const HEAVY = 1n << 4096n;
/** A call takes little memory, so calls may go this many times limits.callDepth. */
const CALL_DEPTH_FACTOR = 20;

export class Machine {
  readonly ctx: ToolContext;
  readonly routines: Map<string, Routine> = new Map();
  readonly settings: Record<string, number> = { scale: 0, ibase: 10, obase: 10 };
  /** The index of the next instruction. */
  next = 0;
  readonly #variables = new Map<string, Decimal | Table | undefined>();
  readonly #lineLength: number;
  readonly #meter: MemoryMeter;
  #stack: (Decimal | Table)[] = [];
  #frames: Frame[] = [];
  #code: Instruction[] = [];
  #budget = 0;
  #output = '';
  #column = 0;

  constructor(ctx: ToolContext, lineLength: number) {
    this.ctx = ctx;
    this.#meter = new MemoryMeter(ctx);
    this.#lineLength = lineLength;
  }

  get inputBase(): number {
    return this.#frames.length > 1 ? this.#frames[this.#frames.length - 1].inputBase : this.settings.ibase;
  }

  push(value: Decimal | Table): void {
    this.#stack.push(value);
  }

  /** Pushes the result of arithmetic. */
  pushResult(value: Decimal): void {
    this.#stack.push(value);
    if (value.scale <= 1000 && value.digits <= HEAVY && value.digits >= -HEAVY) return;
    this.#budget = 0;
    this.#meter.grown += bytesOfBigInt(value.digits);
  }

  pop(): Decimal {
    return this.#stack.pop() as Decimal;
  }

  peek(): Decimal {
    return this.#stack[this.#stack.length - 1] as Decimal;
  }

  load(name: string): Decimal {
    return RANGES.has(name)
      ? integer(this.settings[name])
      : ((this.#variables.get(name) as Decimal | undefined) ?? ZERO);
  }

  store(name: string, value: Decimal): void {
    const range = RANGES.get(name);
    if (!range) return void this.#variables.set(name, value);
    const wanted = Number(digitsAt(value, 0));
    this.settings[name] = Math.max(range[0], Math.min(range[1], wanted));
    if (this.settings[name] !== wanted)
      this.report('warning', `${name} too ${wanted < range[0] ? 'small' : 'large'}, set to ${this.settings[name]}`);
  }

  table(name: string): Table {
    if (!this.#variables.get(name)) this.#variables.set(name, new Map());
    return this.#variables.get(name) as Table;
  }

  subscript(name: string, index: Decimal): number {
    const position = Number(digitsAt(index, 0));
    if (position < 0 || position > 2 ** 24 - 1)
      throw new RuntimeError(`Array ${name.slice(0, -2)} subscript out of bounds.`);
    if (this.table(name).size > this.ctx.limits.arrayLength) throw new LimitError(this.ctx.limits, 'arrayLength');
    return position;
  }

  call(name: string, count: number): void {
    const routine = this.routines.get(name);
    if (!routine) throw new RuntimeError(`Function ${name} not defined.`);
    if (routine.parameters.length !== count) throw new RuntimeError('Parameter number mismatch');
    if (this.#frames.length > this.ctx.limits.callDepth * CALL_DEPTH_FACTOR)
      throw new LimitError(this.ctx.limits, 'callDepth');
    const args = this.#stack.splice(this.#stack.length - count);
    for (const arg of args) if (arg instanceof Map) this.#meter.grown += 48 * arg.size;
    const mismatched = routine.parameters.find(
      (parameter, position) => parameter.name.endsWith('[]') !== args[position] instanceof Map,
    );
    if (mismatched) throw new RuntimeError(`Parameter type mismatch, parameter ${mismatched.name}.`);
    const hidden = [...routine.parameters, ...routine.autos].map(
      ({ name: local, byReference }, position): Frame['hidden'][0] => {
        const outer = this.#variables.get(local);
        const arg = args[position];
        this.#variables.set(local, arg instanceof Map && !byReference ? new Map(arg) : arg);
        return [local, outer];
      },
    );
    this.#enter(routine, hidden);
  }

  #enter(routine: Routine, hidden: Frame['hidden']): void {
    this.#frames.push({ routine, next: this.next, hidden, inputBase: this.settings.ibase });
    this.#code = routine.code;
    this.next = 0;
  }

  leave(): void {
    const { next, hidden } = this.#frames.pop() as Frame;
    for (const [name, value] of hidden.reverse()) this.#variables.set(name, value);
    this.#code = this.#frames.at(-1)?.routine.code ?? [];
    this.next = next;
  }

  /** Runs top-level code. A runtime error is reported, and ends only this code. */
  async run(code: Instruction[]): Promise<void> {
    this.#enter({ name: '(main)', parameters: [], autos: [], isVoid: true, code }, []);
    try {
      for (let pause; (pause = this.#proceed()); ) await pause;
    } catch (error) {
      if (!(error instanceof RuntimeError)) throw error;
      this.report('error', error.message);
    }
    while (this.#frames.length > 0) this.leave();
    this.#stack = [];
  }

  #pause(): Promise<void> | undefined {
    this.#meter.grown += STEPS_PER_CHECKPOINT * BYTES_PER_STEP;
    if (!this.#meter.isDue) return this.ctx.checkpoint();
    return this.#meter.measure([this.#variables, this.#stack, this.#frames], [...this.routines.values()]);
  }

  #proceed(): Promise<void> | undefined {
    while (this.next < this.#code.length) {
      let pause = this.#code[this.next++](this);
      if (!pause && --this.#budget < 0) {
        this.#budget = STEPS_PER_CHECKPOINT;
        pause = this.#pause()?.then(() => this.flush());
      }
      if (pause) return pause;
    }
    return undefined;
  }

  /** Long lines are broken with a backslash. */
  print(text: string): Promise<void> | undefined {
    const room = this.#lineLength - 2;
    for (const [position, line] of text.split('\n').entries()) {
      if (position > 0) this.#startLine('\n');
      for (let at = 0; at < line.length; ) {
        if (this.#column >= room) this.#startLine('\\\n');
        const piece = line.slice(at, at + room - this.#column);
        this.#output += piece;
        this.#column += piece.length;
        at += piece.length;
      }
    }
    return this.#output.length >= CHUNK_BYTES ? this.flush() : undefined;
  }

  #startLine(ending: string): void {
    this.#output += ending;
    this.#column = 0;
  }

  flush(): Promise<void> {
    this.complain('');
    return this.ctx.stdout.drain();
  }

  /** Writes to stderr, after the output so far. */
  complain(message: string): void {
    const output = this.#output;
    this.#output = '';
    this.ctx.stdout.write(output);
    this.ctx.stderr.write(message);
  }

  report(severity: 'error' | 'warning', message: string): void {
    this.complain(`Runtime ${severity} (func=${this.#frames.at(-1)?.routine.name}, adr=${this.next}): ${message}\n`);
  }
}
