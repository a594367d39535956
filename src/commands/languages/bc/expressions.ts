import { describeLimit, type Limits } from '../../../kernel/limits.js';
import {
  add,
  compare,
  type Decimal,
  digitsAt,
  divide,
  integer,
  lengthOf,
  modulo,
  multiply,
  negate,
  ONE,
  parseNumeral,
  power,
  RuntimeError,
  squareRoot,
  ZERO,
} from './decimal.js';
import type { Instruction, Machine } from './machine.js';
import { ParseError, type Tokens } from './tokens.js';

type Operation = (left: Decimal, right: Decimal, machine: Machine) => Decimal;

const OPERATIONS: Record<string, Operation> = {
  '+': add,
  '-': (left, right) => add(left, negate(right)),
  '*': (left, right, { settings }) => multiply(left, right, settings.scale),
  '/': (left, right, { settings }) => divide(left, right, settings.scale),
  '%': (left, right, { settings }) => modulo(left, right, settings.scale),
  '^'(base, exponent, machine) {
    if (exponent.scale > 0) machine.report('warning', 'non-zero scale in exponent');
    return power(base, digitsAt(exponent, 0), machine.settings.scale);
  },
  '==': (left, right) => integer(compare(left, right) === 0),
  '!=': (left, right) => integer(compare(left, right) !== 0),
  '<': (left, right) => integer(compare(left, right) < 0),
  '<=': (left, right) => integer(compare(left, right) <= 0),
  '>': (left, right) => integer(compare(left, right) > 0),
  '>=': (left, right) => integer(compare(left, right) >= 0),
};

const FUNCTIONS = new Map<string, (value: Decimal, machine: Machine) => Decimal>([
  ['sqrt', (value, { settings }) => squareRoot(value, settings.scale)],
  ['length', (value) => integer(lengthOf(value))],
  ['scale', (value) => integer(value.scale)],
]);

// Unlike in C, `!` and the comparisons bind more loosely than assignment.
const LEVELS = ['||', '&&', '== != < <= > >=', '+ -', '* / %', '^'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level])),
);
const [COMPARISON, SUM, POWER] = [2, 3, 5];
const KEYWORDS = new Set(
  'auto break continue define else for halt if length limits print quit read return sqrt warranty while'.split(' '),
);

/** What an expression is at its top, which decides whether it prints as a statement. */
export type Shape = 'value' | 'assignment' | { called: string };

async function readNumber(machine: Machine): Promise<void> {
  await machine.flush();
  const [, sign, numeral] = /^\s*(-?)\+?([\dA-Z]*\.?[\dA-Z]*)/.exec(
    (await machine.ctx.stdin.read()) ?? '',
  ) as RegExpExecArray;
  if (numeral === '') throw new RuntimeError('read() found no number');
  const value = parseNumeral(numeral, machine.settings.ibase);
  machine.push(sign ? negate(value) : value);
}

/** Compiles expressions to instructions that leave one value on the stack. */
export class ExpressionCompiler {
  protected code: Instruction[] = [];
  protected readonly tokens: Tokens;
  readonly #limits: Limits;
  #depth = 0;
  /** Set while compiling `-l`'s functions, whose constants are decimal whatever ibase is. */
  readonly #fixedBase: number | undefined;

  constructor(tokens: Tokens, limits: Limits, fixedBase?: number) {
    this.tokens = tokens;
    this.#limits = limits;
    this.#fixedBase = fixedBase;
  }

  protected nested<Result>(parse: () => Result): Result {
    try {
      if (++this.#depth > this.#limits.parseDepth) throw new ParseError(describeLimit(this.#limits, 'parseDepth'));
      return parse();
    } finally {
      this.#depth--;
    }
  }

  /** Emits a jump, taken always or if `when` holds. The result makes it land at the next instruction. */
  protected jumpAhead(when?: (machine: Machine) => boolean): () => void {
    const { code } = this;
    let target = 0;
    code.push((machine) => {
      if (!when || when(machine)) machine.next = target;
    });
    return () => (target = code.length);
  }

  protected name(): string {
    const token = this.tokens.peek();
    if (!/^[a-z]/.test(token) || KEYWORDS.has(token)) throw this.tokens.unexpected();
    return this.tokens.take();
  }

  protected expression(lowest = 0, first?: Shape): Shape {
    let shape = first ?? this.nested(() => this.#operand());
    for (let level; (level = PRECEDENCE.get(this.tokens.peek())) !== undefined && level >= lowest; shape = 'value') {
      const operator = this.tokens.take();
      const isLogical = level < COMPARISON;
      const settles = (machine: Machine): boolean => (machine.peek().digits !== 0n) === (operator === '||');
      const land = isLogical ? this.jumpAhead(settles) : undefined;
      if (isLogical) this.code.push((machine) => void machine.pop());
      const next = level === POWER ? level : level + 1;
      this.nested(() => this.expression(next));
      land?.();
      if (isLogical) this.#apply((value) => integer(value.digits !== 0n));
      else this.#combine(OPERATIONS[operator]);
    }
    return shape;
  }

  #apply(change: (value: Decimal, machine: Machine) => Decimal): void {
    this.code.push((machine) => machine.pushResult(change(machine.pop(), machine)));
  }

  #combine(operation: Operation): void {
    this.code.push((machine) => {
      const right = machine.pop();
      machine.pushResult(operation(machine.pop(), right, machine));
    });
  }

  #operand(): Shape {
    const { tokens } = this;
    const token = tokens.peek();
    if (/^[\dA-Z]|^\../.test(token)) this.#constant(tokens.take());
    else if (tokens.eat('(')) this.#untilParenthesis();
    else if (tokens.eat('-')) {
      this.nested(() => this.#operand());
      this.#apply(negate);
    } else if (tokens.eat('!')) {
      this.expression(COMPARISON);
      this.#apply((value) => integer(value.digits === 0n));
    } else if (token === '++' || token === '--') this.#step(tokens.take(), this.#place(this.name()), false);
    else if (tokens.eat('read')) {
      tokens.expect('(');
      tokens.expect(')');
      this.code.push(readNumber);
    } else return this.#named(tokens.eat('.') ? 'last' : FUNCTIONS.has(token) ? tokens.take() : this.name());
    return 'value';
  }

  #untilParenthesis(): void {
    this.expression();
    this.tokens.expect(')');
  }

  #constant(text: string): void {
    const fixedBase = this.#fixedBase;
    let [base, value] = [0, ZERO];
    this.code.push((machine) => {
      const wanted = fixedBase ?? machine.inputBase;
      if (base !== wanted) value = parseNumeral(text, wanted);
      base = wanted;
      machine.push(value);
    });
  }

  /** `isElement` says that the `[` after the name has been taken. */
  #named(name: string, isElement = false): Shape {
    const { tokens } = this;
    if (!isElement && tokens.eat('(')) return this.#call(name);
    if (KEYWORDS.has(name)) throw tokens.unexpected();
    const place = this.#place(name, isElement);
    const token = tokens.peek();
    if (token === '++' || token === '--') this.#step(tokens.take(), place, true);
    else if (/^[-+*/%^]?=$/.test(token)) {
      if (tokens.take() !== '=') this.#load(place, true);
      this.expression(SUM);
      if (token !== '=') this.#combine(OPERATIONS[token[0]]);
      this.#store(place);
      return 'assignment';
    } else this.#load(place, false);
    return 'value';
  }

  /** The name of a variable, or of an array, in which case the subscript is left on the stack. */
  #place(name: string, isElement = false): string {
    if (!isElement && !this.tokens.eat('[')) return name;
    this.expression();
    this.tokens.expect(']');
    return `${name}[]`;
  }

  #load(place: string, keepsSubscript: boolean): void {
    if (!place.endsWith(']')) this.code.push((machine) => machine.push(machine.load(place)));
    else
      this.code.push((machine) =>
        machine.push(
          machine.table(place).get(machine.subscript(place, keepsSubscript ? machine.peek() : machine.pop())) ?? ZERO,
        ),
      );
  }

  #store(place: string): void {
    if (!place.endsWith(']')) this.code.push((machine) => machine.store(place, machine.peek()));
    else {
      this.#combine((index, value, machine) => {
        machine.table(place).set(machine.subscript(place, index), value);
        return value;
      });
    }
  }

  #step(operator: string, place: string, givesOld: boolean): void {
    const step = operator === '++' ? ONE : negate(ONE);
    this.#load(place, true);
    this.#apply((value) => add(value, step));
    this.#store(place);
    if (givesOld) this.#apply((value) => add(value, negate(step)));
  }

  #call(name: string): Shape {
    const { tokens } = this;
    const builtin = FUNCTIONS.get(name);
    if (builtin) {
      this.#untilParenthesis();
      this.#apply(builtin);
      return 'value';
    }
    let count = 0;
    for (; !tokens.eat(')'); count++) {
      if (count > 0) tokens.expect(',');
      this.nested(() => this.#argument());
    }
    this.code.push((machine) => machine.call(name, count));
    return { called: name };
  }

  #argument(): void {
    const { tokens } = this;
    const token = tokens.peek();
    if (!/^[a-z]/.test(token) || KEYWORDS.has(token)) return void this.expression();
    tokens.take();
    const isElement = tokens.eat('[');
    if (isElement && tokens.eat(']')) this.code.push((machine) => machine.push(machine.table(`${token}[]`)));
    else this.expression(0, this.#named(token, isElement));
  }
}
