import { AwkArray } from './array.js';
import type { Evaluate, Expressions } from './expressions.js';
import type { Frame } from './machine.js';
import type { Global, Runtime } from './runtime.js';
import type { Expression } from './syntax.js';
import { Fatal, scalar, toNumber, type Value } from './values.js';

/** Gives a new value from the old one, or `undefined` to leave it as it is. */
type Change<Operand> = (old: Value, operand: Operand) => Value;

/** Compiles the reading and writing of variables, elements and fields. */
export class Variables {
  readonly #expressions: Expressions;
  readonly #runtime: Runtime;
  readonly #parameters: readonly string[];

  constructor(expressions: Expressions, parameters: readonly string[]) {
    this.#expressions = expressions;
    this.#runtime = expressions.runtime;
    this.#parameters = parameters;
  }

  /** Its place in the frame, or -1. */
  slot({ type, name }: Expression): number {
    return type === 'temporary' ? Number(name) : type === 'variable' ? this.#parameters.indexOf(name) : -1;
  }

  /** The global that an expression names, unless awk has to know when it is used. */
  plainGlobal(expression: Expression): Global | undefined {
    if (expression.type !== 'variable' || this.slot(expression) >= 0) return undefined;
    const global = this.#runtime.global(expression.name);
    return global.onChange ? undefined : global;
  }

  getter(target: Expression): Evaluate<Value> {
    const { type, name, args } = target;
    const runtime = this.#runtime;
    const slot = this.slot(target);
    if (slot >= 0) return (frame) => frame[slot];
    if (type === 'field') {
      const index = this.#expressions.integer(args[0]);
      return (frame) => runtime.record.value(index(frame));
    }
    if (type === 'element') {
      const [arrayOf, keyOf] = [this.array(args[0]), this.#expressions.key(args.slice(1))];
      return (frame) => {
        const array = arrayOf(frame);
        const place = runtime.placeOf(array, keyOf(frame));
        return array.values[place];
      };
    }
    const global = runtime.global(name);
    return name === 'NF' ? () => runtime.record.count : () => global.value;
  }

  setter(target: Expression): (frame: Frame, value: Value) => void {
    const { type, name, args } = target;
    const runtime = this.#runtime;
    const slot = this.slot(target);
    if (type === 'temporary') return (frame, value) => (frame[slot] = value);
    if (type === 'field') {
      const index = this.#expressions.integer(args[0]);
      return (frame, value) => runtime.record.store(index(frame), value);
    }
    if (type === 'element') {
      const [array, key] = [this.array(args[0]), this.#expressions.key(args.slice(1))];
      return (frame, value) => runtime.store(array(frame), key(frame), value);
    }
    if (slot >= 0) {
      return (frame, value) => {
        scalar(frame[slot]);
        frame[slot] = value;
      };
    }
    const global = runtime.global(name);
    return (_, value) => {
      scalar(global.value);
      global.value = value;
      global.onChange?.(value);
    };
  }

  /** Reads and writes a target whose subscripts are evaluated once. The result is the change's. */
  updater<Operand>(target: Expression, change: Change<Operand>): (frame: Frame, operand: Operand) => Value {
    const { type, args } = target;
    const runtime = this.#runtime;
    if (type === 'field') {
      const indexOf = this.#expressions.integer(args[0]);
      return (frame, operand) => {
        const index = indexOf(frame);
        const value = change(runtime.record.value(index), operand);
        if (value !== undefined) runtime.record.store(index, value);
        return value;
      };
    }
    if (type === 'element') {
      const [arrayOf, keyOf] = [this.array(args[0]), this.#expressions.key(args.slice(1))];
      return (frame, operand) => {
        const array = arrayOf(frame);
        const place = runtime.placeOf(array, keyOf(frame));
        const value = change(array.values[place], operand);
        if (value !== undefined) runtime.storeAt(array, place, value);
        return value;
      };
    }
    const [get, set] = [this.getter(target), this.setter(target)];
    return (frame, operand) => {
      const value = change(get(frame), operand);
      if (value !== undefined) set(frame, value);
      return value;
    };
  }

  /** `++` and `--`. */
  stepper(target: Expression, step: number, givesOld: boolean): Evaluate<number> {
    const global = this.plainGlobal(target);
    const slot = this.slot(target);
    let result = 0;
    const stepped = (value: Value): number => {
      const old = toNumber(value);
      result = givesOld ? old : old + step;
      return old + step;
    };
    const update: (frame: Frame, operand: undefined) => unknown = global
      ? () => (global.value = stepped(global.value))
      : slot >= 0
        ? (frame) => (frame[slot] = stepped(frame[slot]))
        : this.updater(target, stepped);
    return (frame) => {
      update(frame, undefined);
      return result;
    };
  }

  /** The target's value, which is made an array if it has none. */
  valueOrArray(target: Expression): Evaluate<Value> {
    const fill = (old: Value): Value => old ?? new AwkArray();
    if (target.type === 'element') {
      const update = this.updater(target, fill);
      return (frame) => update(frame, undefined);
    }
    const slot = this.slot(target);
    if (slot >= 0) return (frame) => (frame[slot] ??= new AwkArray());
    const global = this.plainGlobal(target);
    return global ? () => (global.value ??= new AwkArray()) : this.#expressions.value(target);
  }

  array(target: Expression): Evaluate<AwkArray> {
    const get = this.valueOrArray(target);
    return (frame) => {
      const value = get(frame);
      if (value instanceof AwkArray) return value;
      throw new Fatal(`attempt to use scalar \`${target.name}' as an array`);
    };
  }
}
