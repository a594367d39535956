import type { Regex } from '../../../text/regex/index.js';
import type { Key } from './array.js';
import { compileBuiltin } from './builtins.js';
import type { Frame } from './machine.js';
import type { Runtime } from './runtime.js';
import type { Expression } from './syntax.js';
import { Fatal, isTrue, keyOf, parseNumber, scalar, toNumber, TypedRegex, type Value } from './values.js';
import { Variables } from './variables.js';

export type Evaluate<T> = (frame: Frame) => T;

const NUMERIC_TYPES = new Set(['number', 'prefix', 'postfix', 'unary', 'arithmetic']);
const BOOLEAN_TYPES = new Set(['regex', 'in', 'compare', 'match', 'logical']);

function divisor(number: number, complaint: string): number {
  if (number === 0) throw new Fatal(complaint);
  return number;
}

const OPERATIONS: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / divisor(right, 'division by zero attempted'),
  '%': (left, right) => left % divisor(right, "division by zero attempted in `%'"),
  '^': (left, right) => (left === 1 ? 1 : left ** right),
};

/** `order` gives a number whose sign is that of the comparison. */
function ordering(operator: string, order: Evaluate<number>): Evaluate<boolean> {
  if (operator === '<') return (frame) => order(frame) < 0;
  if (operator === '<=') return (frame) => order(frame) <= 0;
  if (operator === '>') return (frame) => order(frame) > 0;
  if (operator === '>=') return (frame) => order(frame) >= 0;
  return operator === '==' ? (frame) => order(frame) === 0 : (frame) => order(frame) !== 0;
}

/** Compiles expressions that never wait into closures, each for the type that its user wants. */
export class Expressions {
  readonly runtime: Runtime;
  readonly variables: Variables;

  constructor(runtime: Runtime, parameters: readonly string[]) {
    this.runtime = runtime;
    this.variables = new Variables(this, parameters);
  }

  value(expression: Expression): Evaluate<Value> {
    const { type, name, args } = expression;
    if (NUMERIC_TYPES.has(type) || BOOLEAN_TYPES.has(type)) return this.number(expression);
    switch (type) {
      case 'string':
      case 'concat':
        return this.text(expression);
      case 'typedRegex': {
        // A bad pattern is an error before the program starts.
        const regex = new TypedRegex(this.runtime.coding.fromText(name));
        this.runtime.regex(regex.text);
        return () => regex;
      }
      case 'group':
        if (args.length > 1) throw new Fatal('a list in parentheses must be all that is printed');
        return this.value(args[0]);
      case 'assign':
        return name === '' ? this.#assignment(args[0], args[1]) : this.#update(name, args[0], args[1]);
      case 'conditional': {
        const [test, whenTrue, whenFalse] = [this.test(args[0]), this.value(args[1]), this.value(args[2])];
        return (frame) => (test(frame) ? whenTrue(frame) : whenFalse(frame));
      }
      case 'builtin':
        return compileBuiltin(this, name, args);
      default:
        return this.variables.getter(expression);
    }
  }

  number(expression: Expression): Evaluate<number> {
    const { type, name, args } = expression;
    if (BOOLEAN_TYPES.has(type) || (type === 'unary' && name === '!')) {
      const test = this.test(expression);
      return (frame) => (test(frame) ? 1 : 0);
    }
    switch (type) {
      case 'number': {
        const number = Number(name);
        return () => number;
      }
      case 'unary': {
        const operand = this.number(args[0]);
        return name === '-' ? (frame) => -operand(frame) : operand;
      }
      case 'arithmetic':
        return this.#arithmetic(name, this.number(args[0]), this.number(args[1]));
      case 'prefix':
      case 'postfix':
        return this.variables.stepper(args[0], name === '++' ? 1 : -1, type === 'postfix');
      case 'field': {
        const { record } = this.runtime;
        const indexOf = this.integer(args[0]);
        return (frame) => {
          const index = indexOf(frame);
          return record.storedNumber(index) ?? parseNumber(record.text(index));
        };
      }
      default: {
        if (type === 'group' && args.length === 1) return this.number(args[0]);
        const global = this.variables.plainGlobal(expression);
        if (global) return () => toNumber(global.value);
        const slot = this.variables.slot(expression);
        if (slot >= 0) return (frame) => toNumber(frame[slot]);
        const value = this.value(expression);
        return (frame) => toNumber(value(frame));
      }
    }
  }

  integer(expression: Expression): Evaluate<number> {
    const number = this.number(expression);
    return expression.type === 'number' && /^\d+$/.test(expression.name)
      ? number
      : (frame) => Math.trunc(number(frame));
  }

  text(expression: Expression): Evaluate<string> {
    const { type, name, args } = expression;
    const { runtime } = this;
    if (type === 'string') {
      const text = runtime.coding.fromText(name);
      return () => text;
    }
    if (type === 'field') {
      const index = this.integer(args[0]);
      return (frame) => runtime.record.text(index(frame));
    }
    if (type === 'concat') {
      const parts = args.map((arg) => this.text(arg));
      return (frame) => {
        let text = '';
        for (let index = 0; index < parts.length; index++) text += parts[index](frame);
        return runtime.joined(text);
      };
    }
    const value = this.value(expression);
    return (frame) => runtime.text(value(frame));
  }

  /** As `text`, but a number goes by OFMT. */
  outputText(expression: Expression): Evaluate<string> {
    const { type, args } = expression;
    const { runtime } = this;
    if (type === 'string' || type === 'concat') return this.text(expression);
    if (type === 'field') {
      const indexOf = this.integer(args[0]);
      return (frame) => {
        const index = indexOf(frame);
        return runtime.outputText(runtime.record.storedNumber(index) ?? runtime.record.text(index));
      };
    }
    const value = this.value(expression);
    return (frame) => runtime.outputText(value(frame));
  }

  test(expression: Expression): Evaluate<boolean> {
    const { type, name, args } = expression;
    const { runtime } = this;
    if (type === 'group' && args.length === 1) return this.test(args[0]);
    if (type === 'compare') return this.#comparison(name, args[0], args[1]);
    if (type === 'regex' || type === 'match') {
      const text = type === 'match' ? this.text(args[0]) : () => runtime.record.whole;
      const regex = this.regex(args[1] ?? expression);
      const wanted = type === 'regex' || name === '~';
      return (frame) => {
        const subject = text(frame);
        runtime.charge(subject.length);
        return regex(frame).test(subject) === wanted;
      };
    }
    if (type === 'logical') {
      const [left, right] = args.map((arg) => this.test(arg));
      return name === '&&' ? (frame) => left(frame) && right(frame) : (frame) => left(frame) || right(frame);
    }
    if (type === 'unary' && name === '!') {
      const operand = this.test(args[0]);
      return (frame) => !operand(frame);
    }
    if (type === 'in') {
      const [array, key] = [this.variables.array(args[0]), this.key(args.slice(1))];
      return (frame) => array(frame).has(key(frame));
    }
    const value = this.value(expression);
    return (frame) => isTrue(value(frame));
  }

  regex(expression: Expression): Evaluate<Regex> {
    const { runtime } = this;
    if (expression.type === 'group') return this.regex(expression.args[0]);
    if (expression.type !== 'regex') {
      const source = this.text(expression);
      return (frame) => runtime.regex(source(frame));
    }
    const { ignoreCase } = runtime;
    const source = runtime.coding.fromText(expression.name);
    const regex = runtime.regex(source);
    return () => (runtime.ignoreCase === ignoreCase ? regex : runtime.regex(source));
  }

  key(subscripts: readonly Expression[]): Evaluate<Key> {
    const { runtime } = this;
    if (subscripts.length === 1 && subscripts[0].type !== 'field') {
      const value = this.value(subscripts[0]);
      return (frame) => runtime.key(value(frame));
    }
    const [first, ...rest] = subscripts.map((subscript) => this.text(subscript));
    return (frame) => {
      let text = first(frame);
      for (const part of rest) text += runtime.subscriptSeparator + part(frame);
      return keyOf(text);
    };
  }

  #arithmetic(operator: string, left: Evaluate<number>, right: Evaluate<number>): Evaluate<number> {
    if (operator === '+') return (frame) => left(frame) + right(frame);
    if (operator === '-') return (frame) => left(frame) - right(frame);
    if (operator === '*') return (frame) => left(frame) * right(frame);
    const operate = OPERATIONS[operator];
    return (frame) => operate(left(frame), right(frame));
  }

  #comparison(operator: string, first: Expression, second: Expression): Evaluate<boolean> {
    const { runtime } = this;
    const operands = [first, second];
    if (operands.some(({ type }) => type === 'string' || type === 'concat')) {
      const [left, right] = operands.map((operand) => this.text(operand));
      return ordering(operator, (frame) => runtime.compareText(left(frame), right(frame)));
    }
    const [left, right] = operands.map((operand) => this.value(operand));
    const constant = Number(second.name);
    if (second.type === 'number') return ordering(operator, (frame) => runtime.compare(left(frame), constant));
    return ordering(operator, (frame) => runtime.compare(left(frame), right(frame)));
  }

  #assignment(source: Expression, target: Expression): Evaluate<Value> {
    const evaluate = this.value(source);
    const set = this.variables.setter(target);
    return (frame) => {
      const value = scalar(evaluate(frame));
      set(frame, value);
      return value;
    };
  }

  #update(operator: string, source: Expression, target: Expression): Evaluate<Value> {
    const operand = this.number(source);
    const global = operator === '+' && this.variables.plainGlobal(target);
    if (global) return (frame) => (global.value = operand(frame) + toNumber(global.value));
    const operate = OPERATIONS[operator];
    const update = this.variables.updater(target, (old, right: number) => operate(toNumber(old), right));
    return (frame) => update(frame, operand(frame));
  }
}
