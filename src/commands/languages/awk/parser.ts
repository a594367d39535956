import { CHAIN_LINK, ExpressionParser, type ParserHost } from './expression-parser.js';
import { isReserved, type Source } from './lexer.js';
import { type Expression, node, type Program, SECTIONS, type Section, type Statement } from './syntax.js';

/** An `@include` or `@load`. */
export interface Directive {
  readonly kind: string;
  readonly name: string;
}

export function emptyProgram(): Program {
  const sections = { BEGIN: [], END: [], BEGINFILE: [], ENDFILE: [] };
  return { sections, rules: [], functions: new Map(), loaded: new Set() };
}

/** Adds `source` to `program`. It stops at each directive, for the caller to carry out in its place. */
export function parseInto(program: Program, source: Source, host: ParserHost): Generator<Directive, void> {
  return new Parser(source, host, program.loaded).addTo(program);
}

class Parser extends ExpressionParser {
  *addTo({ sections, rules, functions, loaded }: Program): Generator<Directive, void> {
    while (this.#skipTerminators() && !this.sees('')) {
      const section = this.eat(...SECTIONS);
      if (section) sections[section.text as Section].push(this.#block());
      else if (this.eat('@namespace')) {
        const { text } = this.lexer.token;
        if (!/^[A-Za-z_]\w*$/.test(text) || isReserved(text)) this.lexer.fail(`\`${text}' cannot name a namespace`);
        this.namespace = this.expect('string').text;
      } else if (this.sees('@include', '@load'))
        yield { kind: this.lexer.advance().kind, name: this.expect('string').text };
      else if (this.eat('function', 'func')) {
        const name = this.qualified(this.lexer.token.text);
        if (functions.has(name) || loaded.has(name)) this.lexer.fail(`function name \`${name}' previously defined`);
        this.expect('name', 'callee');
        const parameters = (this.parameters = this.#parameters());
        functions.set(name, { parameters, body: this.#block() });
        this.parameters = [];
      } else {
        const { place } = this.lexer;
        const [from, to, extra] = this.sees('{') ? [] : this.list();
        if (extra || !this.sees('{', ';', '\n', '')) this.lexer.fail();
        rules.push({ from, to, body: this.sees('{') ? this.#block() : { type: 'print', args: [], place } });
      }
    }
  }

  #skipTerminators(): true {
    while (this.eat(';', '\n'));
    return true;
  }

  #parameters(): string[] {
    const names: string[] = [];
    this.expect('(');
    while (!this.eat(')')) {
      if (names.length > 0) this.expect(',');
      this.skipNewlines();
      if (names.includes(this.lexer.token.text)) this.lexer.fail('duplicate parameter');
      names.push(this.expect('name').text);
    }
    this.skipNewlines();
    return names;
  }

  #block(): Statement {
    const { place } = this.lexer;
    this.expect('{');
    const body = this.#statementsUntil('}');
    this.expect('}');
    return { type: 'block', body, place };
  }

  #statementsUntil(...kinds: string[]): Statement[] {
    const body: Statement[] = [];
    while (this.#skipTerminators() && !this.sees(...kinds)) body.push(this.#body());
    return body;
  }

  #body(weight = 1): Statement {
    this.skipNewlines();
    return this.nested(() => this.#statement(), weight);
  }

  #condition(): Expression {
    this.expect('(');
    const test = this.expression();
    this.expect(')');
    return test;
  }

  #statement(): Statement {
    const { place } = this.lexer;
    if (this.sees('{')) return this.#block();
    if (this.eat(';')) return { type: 'block', body: [], place };
    if (this.eat('while'))
      return { type: 'loop', test: this.#condition(), body: this.#body(), testsFirst: true, place };
    if (this.eat('for')) return this.#for(place);
    if (this.eat('switch')) return this.#switch(place);
    if (this.eat('if')) {
      const test = this.#condition();
      const body = this.#body();
      this.#skipTerminators();
      return { type: 'if', test, body, otherwise: this.eat('else') && this.#body(CHAIN_LINK), place };
    }
    if (this.eat('do')) {
      const body = this.#body();
      this.#skipTerminators();
      this.expect('while');
      return { type: 'loop', body, test: this.#condition(), testsFirst: false, place };
    }
    const statement = this.#simpleStatement();
    if (!this.sees('}')) this.expect(';', '\n');
    return statement;
  }

  #simpleStatement(): Statement {
    const { place } = this.lexer;
    const type = this.eat('print', 'printf', 'delete', 'exit', 'return', 'break', 'continue', 'next', 'nextfile')?.text;
    switch (type) {
      case undefined:
        return { type: 'expression', value: this.expression(), place };
      case 'print':
      case 'printf':
        return this.#print(type, place);
      case 'delete': {
        const target = this.sees('(') ? this.#condition() : this.reference();
        return target.type === 'variable' || target.type === 'element' ? { type, target, place } : this.lexer.fail();
      }
      case 'exit':
      case 'return':
        return { type, value: this.sees(';', '\n', '}') ? undefined : this.expression(), place };
      default:
        return { type: type as 'break', place };
    }
  }

  #print(type: 'print' | 'printf', place: string): Statement {
    this.inPrint = true;
    const items = this.sees(';', '\n', '}', ')', '>', '>>', '|', '|&') ? [] : this.list();
    const args = items.length === 1 && items[0].type === 'group' ? items[0].args : items;
    const mode = this.eat('>', '>>', '|', '|&')?.text;
    const redirect = mode === undefined ? undefined : { mode, target: this.expression() };
    this.inPrint = false;
    return { type, args, redirect, place };
  }

  #for(place: string): Statement {
    this.expect('(');
    const start = this.sees(';') ? undefined : this.#simpleStatement();
    if (start?.type === 'expression' && start.value.type === 'in' && this.sees(')')) {
      const [array, variable, extra] = start.value.args;
      if (variable.type !== 'variable' || extra) this.lexer.fail();
      this.expect(')');
      return { type: 'each', variable, array, body: this.#body(), place };
    }
    this.expect(';');
    this.skipNewlines();
    const test = this.sees(';') ? undefined : this.expression();
    this.expect(';');
    this.skipNewlines();
    const step = this.sees(')') ? undefined : this.#simpleStatement();
    this.expect(')');
    return { type: 'loop', start, test, step, body: this.#body(), testsFirst: true, place };
  }

  #switch(place: string): Statement {
    const value = this.#condition();
    const cases = [];
    this.skipNewlines();
    this.expect('{');
    while (this.#skipTerminators() && !this.eat('}')) {
      const test = this.expect('case', 'default').kind === 'case' ? this.#caseValue() : undefined;
      this.expect(':');
      cases.push({ test, body: this.#statementsUntil('case', 'default', '}') });
    }
    return { type: 'switch', value, cases, place };
  }

  #caseValue(): Expression {
    const sign = this.eat('-', '+');
    if (!this.sees('number', 'string', '/', '/=', '@')) this.lexer.fail();
    return sign ? node('unary', sign.text, this.primary()) : this.primary();
  }
}
