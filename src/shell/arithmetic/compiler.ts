import { ArithmeticError } from '../errors.js';
import { add, BINARY_OPERATIONS, type Integer, parseNumeral, subtract } from './integer.js';

export type Expression<Context> = (context: Context) => Integer;

/** A variable or element. `locate` evaluates its subscript, once, for `read` and `write` to share. */
export interface Place<Context> {
  locate?: (context: Context) => string | number;
  read: (context: Context, key?: string | number) => Integer;
  write: (context: Context, key: string | number | undefined, value: Integer) => void;
}

export interface Bindings<Context> {
  place(name: string, subscript: string | undefined): Place<Context>;
  /** The value that stands where the text has `HOLE` and this number. */
  hole?(index: number): Expression<Context>;
  maxDepth: number;
}

/** With one digit after it, it marks a place for a number that is filled in at each evaluation. */
export const HOLE = '\x01';

const PRECEDENCE = new Map(
  ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %', '**'].flatMap((operators, level) =>
    operators.split(' ').map((operator): [string, number] => [operator, level]),
  ),
);
const TOKEN = /\s*(?:([A-Za-z_]\w*)|(\d[\w#@]*)|(\x01\d|<<=|>>=|\*\*|\+\+|--|&&|\|\||<<|>>|[-+*/%&|^<>=!]=|[^])|$)/y;
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=$/;

/** Compiles an expression to closures. `placeOf` remembers which of them can be assigned to. */
export class ArithmeticCompiler<Context> {
  readonly #text: string;
  readonly #bindings: Bindings<Context>;
  readonly #placeOf = new Map<Expression<Context>, Place<Context>>();
  #token = '';
  #kind: 'name' | 'number' | 'symbol' | 'end' = 'end';
  #start = 0;
  #end = 0;
  #depth = 0;

  constructor(text: string, bindings: Bindings<Context>) {
    this.#text = text;
    this.#bindings = bindings;
  }

  compile(): Expression<Context> {
    this.#advance();
    if (this.#token === '') return () => 0;
    const expression = this.#sequence();
    if (this.#kind === 'end') return expression;
    const known = this.#kind !== 'symbol' || /[-+*/%&|^<>=!~?:(),]/.test(this.#token);
    throw this.#error(known ? 'syntax error in expression' : 'syntax error: invalid arithmetic operator');
  }

  #error(problem: string, from: number = this.#start): ArithmeticError {
    return new ArithmeticError(`${this.#text.trimStart()}: ${problem} (error token is "${this.#text.slice(from)}")`);
  }

  #advance(): void {
    TOKEN.lastIndex = this.#end;
    const [, name, number, symbol] = TOKEN.exec(this.#text) as (string | undefined)[];
    this.#token = name ?? number ?? symbol?.trim() ?? '';
    this.#kind = name ? 'name' : number ? 'number' : this.#token ? 'symbol' : 'end';
    this.#end = TOKEN.lastIndex;
    if (this.#token) this.#start = this.#end - this.#token.length;
  }

  #accept(token: string): boolean {
    if (this.#token !== token) return false;
    this.#advance();
    return true;
  }

  #nested(parse: () => Expression<Context>): Expression<Context> {
    const { maxDepth } = this.#bindings;
    if (++this.#depth > maxDepth) throw new ArithmeticError(`expression: limits.parseDepth of ${maxDepth} exceeded`);
    const expression = parse();
    this.#depth--;
    return expression;
  }

  #sequence(): Expression<Context> {
    const steps = [this.#assignment()];
    while (this.#accept(',')) steps.push(this.#assignment());
    if (steps.length === 1) return steps[0];
    return (context) => steps.reduce<Integer>((_, step) => step(context), 0);
  }

  #assignment(): Expression<Context> {
    const target = this.#conditional();
    const operator = this.#token;
    if (!ASSIGNMENT.test(operator)) return target;
    const place = this.#placeOf.get(target);
    if (!place) throw this.#error('attempted assignment to non-variable');
    this.#advance();
    const combine = operator === '=' ? undefined : this.#operation(operator.slice(0, -1));
    const source = this.#nested(() => this.#assignment());
    if (!combine) {
      return (context) => {
        const value = source(context);
        place.write(context, place.locate?.(context), value);
        return value;
      };
    }
    return (context) => {
      const key = place.locate?.(context);
      const value = combine(place.read(context, key), source(context));
      place.write(context, key, value);
      return value;
    };
  }

  #conditional(): Expression<Context> {
    const condition = this.#binary(0);
    if (!this.#accept('?')) return condition;
    const consequent = this.#nested(() => this.#sequence());
    if (!this.#accept(':')) throw this.#error("`:' expected for conditional expression");
    const alternative = this.#nested(() => this.#conditional());
    return (context) => (condition(context) === 0 ? alternative(context) : consequent(context));
  }

  /** The checked form of an operator whose right operand comes next. */
  #operation(operator: string): (a: Integer, b: Integer) => Integer {
    const operation = BINARY_OPERATIONS[operator];
    if (operator !== '/' && operator !== '%' && operator !== '**') return operation;
    const operandStart = this.#start;
    const isPower = operator === '**';
    return (a, b) => {
      if (isPower ? b < 0 : b === 0)
        throw this.#error(isPower ? 'exponent less than 0' : 'division by 0', operandStart);
      return operation(a, b);
    };
  }

  #binary(lowest: number): Expression<Context> {
    for (let left = this.#unary(); ; ) {
      this.#splitDoubleSign();
      const operator = this.#token;
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < lowest) return left;
      this.#advance();
      const operation = this.#operation(operator);
      const first = left;
      const second = this.#nested(() => this.#binary(operator === '**' ? level : level + 1));
      if (operator === '&&') left = (context) => (first(context) !== 0 && second(context) !== 0 ? 1 : 0);
      else if (operator === '||') left = (context) => (first(context) !== 0 || second(context) !== 0 ? 1 : 0);
      else if (operator === '+') left = (context) => add(first(context), second(context));
      else if (operator === '<') left = (context) => (first(context) < second(context) ? 1 : 0);
      else left = (context) => operation(first(context), second(context));
    }
  }

  /** `++` and `--` are two signs unless they touch a variable. */
  #splitDoubleSign(): void {
    if ((this.#token !== '++' && this.#token !== '--') || /^\s*[A-Za-z_]/.test(this.#text.slice(this.#end))) return;
    this.#token = this.#token[0];
    this.#end--;
  }

  #unary(): Expression<Context> {
    this.#splitDoubleSign();
    const operator = this.#token;
    if (!['!', '~', '-', '+', '++', '--'].includes(operator)) return this.#primary();
    this.#advance();
    if (operator.length === 2) return increment(this.#place(), operator, false);
    const operand = this.#nested(() => this.#unary());
    if (operator === '!') return (context) => (operand(context) === 0 ? 1 : 0);
    const from = operator === '~' ? -1 : 0;
    return operator === '+' ? (context) => operand(context) : (context) => subtract(from, operand(context));
  }

  #primary(): Expression<Context> {
    const token = this.#token;
    if (this.#accept('(')) {
      const inner = this.#nested(() => this.#sequence());
      if (!this.#accept(')')) throw this.#error("missing `)'");
      // In parentheses, a variable can no longer be assigned to.
      return this.#placeOf.has(inner) ? (context) => inner(context) : inner;
    }
    if (this.#kind === 'name') {
      const place = this.#place();
      const operator = this.#token;
      if (this.#accept('++') || this.#accept('--')) return increment(place, operator, true);
      const { locate } = place;
      const read: Expression<Context> = locate ? (context) => place.read(context, locate(context)) : place.read;
      this.#placeOf.set(read, place);
      return read;
    }
    if (token[0] === HOLE && token.length === 2 && this.#bindings.hole) {
      this.#advance();
      return this.#bindings.hole(Number(token[1]));
    }
    const value = this.#kind === 'number' ? parseNumeral(token) : 'syntax error: operand expected';
    if (typeof value === 'string') throw this.#error(value);
    this.#advance();
    return () => value;
  }

  #place(): Place<Context> {
    const name = this.#token;
    let subscript: string | undefined;
    if (this.#text[this.#end] === '[') {
      const close = closingBracket(this.#text, this.#end);
      if (close < 0) throw this.#error('bad array subscript');
      subscript = this.#text.slice(this.#end + 1, close);
      this.#end = close + 1;
    }
    this.#advance();
    return this.#bindings.place(name, subscript);
  }
}

function increment<Context>(place: Place<Context>, operator: string, givesOld: boolean): Expression<Context> {
  const step = operator === '++' ? 1 : -1;
  return (context) => {
    const key = place.locate?.(context);
    const old = place.read(context, key);
    const value = add(old, step);
    place.write(context, key, value);
    return givesOld ? old : value;
  };
}

/** Where the bracket that opens at `open` closes, or -1. Quotes and backslashes hide brackets. */
export function closingBracket(text: string, open: number): number {
  for (let at = open, depth = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '\\') at++;
    else if (char === "'" || char === '"' || char === '`') {
      at = text.indexOf(char, at + 1);
      if (at < 0) break;
    } else if (char === '[') depth++;
    else if (char === ']' && --depth === 0) return at;
  }
  return -1;
}
