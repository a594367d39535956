import { formatDecimal, ZERO } from './decimal.js';
import { ExpressionCompiler } from './expressions.js';
import { type Instruction, type Local, type Machine, Quit, type Routine } from './machine.js';
import { ParseError } from './tokens.js';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', q: '"', t: '\t', '\\': '\\' };
const ENDS_STATEMENT = new Set([';', '\n', '}', 'else']);

const isFalse = (machine: Machine): boolean => machine.pop().digits === 0n;
const discard: Instruction = (machine) => void machine.pop();

function show(machine: Machine, ending: string): Promise<void> | undefined {
  const value = machine.pop();
  machine.store('last', value);
  return machine.print(formatDecimal(value, machine.settings.obase) + ending);
}

export class StatementCompiler extends ExpressionCompiler {
  #loops: { next: number; exits: (() => void)[] }[] = [];
  #inRoutine = false;

  /** The code for one line, or for more where a statement runs on. A definition takes effect when it is run. */
  line(): Instruction[] {
    this.code = [];
    this.#loops = [];
    this.#inRoutine = false;
    this.#statementsUntil('\n');
    return this.code;
  }

  #statementsUntil(closer: string): void {
    const { tokens } = this;
    while (!tokens.eat(closer)) {
      if (tokens.eat(';') || tokens.eat('\n')) continue;
      if (closer === '\n' && tokens.eat('define')) {
        this.#definition();
        continue;
      }
      this.#statement();
      if (!ENDS_STATEMENT.has(tokens.peek())) throw tokens.unexpected();
    }
  }

  #statement(): void {
    const { tokens } = this;
    const token = tokens.peek();
    if (token[0] === '"') this.#text(tokens.take().slice(1, -1));
    else if (tokens.eat('{')) this.nested(() => this.#statementsUntil('}'));
    else if (tokens.eat('if')) this.#conditional();
    else if (token === 'while' || token === 'for') this.#loop(tokens.take() === 'for');
    else if (token === 'break' || token === 'continue') this.#leaveLoop(tokens.take());
    else if (tokens.eat('return')) this.#return();
    else if (tokens.eat('print')) this.#print();
    else if (tokens.eat('quit')) throw new Quit();
    else if (tokens.eat('halt')) this.code.push(() => Promise.reject(new Quit()));
    else {
      const shape = this.expression();
      const isSilent = ({ routines }: Machine): boolean =>
        shape === 'assignment' || (shape !== 'value' && !!routines.get(shape.called)?.isVoid);
      this.code.push((machine) => (isSilent(machine) ? discard(machine) : show(machine, '\n')));
    }
  }

  #text(text: string): void {
    this.code.push((machine) => machine.print(text));
  }

  #print(): void {
    const { tokens } = this;
    do {
      if (tokens.peek()[0] === '"')
        this.#text(
          tokens
            .take()
            .slice(1, -1)
            .replace(/\\(.?)/gs, (_, char: string) => ESCAPES[char] ?? ''),
        );
      else {
        this.expression();
        this.code.push((machine) => show(machine, ''));
      }
    } while (tokens.eat(','));
  }

  #body(): void {
    this.tokens.skipNewlines();
    this.nested(() => this.#statement());
  }

  #conditional(): void {
    this.tokens.expect('(');
    this.expression();
    this.tokens.expect(')');
    let land = this.jumpAhead(isFalse);
    this.#body();
    if (this.tokens.eat('else')) {
      const landOtherwise = land;
      land = this.jumpAhead();
      landOtherwise();
      this.#body();
    }
    land();
  }

  #jumpBack(target: number): void {
    this.code.push((machine) => void (machine.next = target));
  }

  /** An optional expression whose value is not used. */
  #effect(closer: string): void {
    if (this.tokens.eat(closer)) return;
    this.expression();
    this.code.push(discard);
    this.tokens.expect(closer);
  }

  #loop(isFor: boolean): void {
    const { tokens, code } = this;
    tokens.expect('(');
    if (isFor) this.#effect(';');
    const test = code.length;
    const loop = { next: test, exits: [] as (() => void)[] };
    if (!isFor || tokens.peek() !== ';') {
      this.expression();
      loop.exits.push(this.jumpAhead(isFalse));
    }
    tokens.expect(isFor ? ';' : ')');
    if (isFor) {
      const landInBody = this.jumpAhead();
      loop.next = code.length;
      this.#effect(')');
      this.#jumpBack(test);
      landInBody();
    }
    this.#loops.push(loop);
    this.#body();
    this.#loops.pop();
    this.#jumpBack(loop.next);
    for (const land of loop.exits) land();
  }

  #leaveLoop(keyword: string): void {
    const loop = this.#loops.at(-1);
    if (!loop) throw new ParseError(keyword === 'break' ? 'Break outside a for/while' : 'Continue outside a for');
    if (keyword === 'break') loop.exits.push(this.jumpAhead());
    else this.#jumpBack(loop.next);
  }

  #return(hasValue: boolean = !ENDS_STATEMENT.has(this.tokens.peek())): void {
    if (!this.#inRoutine) throw new ParseError('Return outside of a function.');
    if (hasValue && !this.tokens.eatEmptyParentheses()) this.expression();
    else this.code.push((machine) => machine.push(ZERO));
    this.code.push((machine) => machine.leave());
  }

  #locals(): Local[] {
    const { tokens } = this;
    const locals: Local[] = [];
    do {
      const byReference = tokens.eat('*');
      const name = this.name();
      const isArray = tokens.eat('[');
      if (isArray || byReference) tokens.expect(']');
      locals.push({ name: isArray ? `${name}[]` : name, byReference });
    } while (tokens.eat(','));
    return locals;
  }

  #definition(): void {
    const { tokens, code: outer } = this;
    const isVoid = tokens.eat('void');
    const routine: Routine = { name: this.name(), isVoid, parameters: [], autos: [], code: (this.code = []) };
    tokens.expect('(');
    if (tokens.peek() !== ')') routine.parameters = this.#locals();
    tokens.expect(')');
    tokens.skipNewlines();
    tokens.expect('{');
    tokens.skipNewlines();
    if (tokens.eat('auto')) routine.autos = this.#locals();
    this.#inRoutine = true;
    this.#statementsUntil('}');
    this.#return(false);
    this.#inRoutine = false;
    this.code = outer;
    outer.push(({ routines }) => void routines.set(routine.name, routine));
  }
}
