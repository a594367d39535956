import { LimitError } from '../../../kernel/limits.js';
import type { ToolContext } from '../../tool-context.js';
import { Lexer, type Source, type Token, unescapeString } from './lexer.js';
import { BUILTINS, type Expression, isAssignable, node } from './syntax.js';
import { parseConstant } from './values.js';

export type ParserHost = Pick<ToolContext, 'name' | 'limits' | 'warn'>;

/** How tightly each binary operator binds. */
const LEVELS = new Map(
  ['||', '&&', 'in', '~ !~', '< <= == != >= >', '| |&', 'concat', '+ -', '* / %'].flatMap((operators, level) =>
    operators.split(' ').map((operator) => [operator, level] as const),
  ),
);
const TYPES = [
  'logical',
  'logical',
  'in',
  'match',
  'compare',
  'getline',
  'concat',
  'arithmetic',
  'arithmetic',
] as const;
const ADDITIVE = LEVELS.get('+') as number;
const STARTS_OPERAND = new Set('number string name callee builtin getline $ ! ( ++ -- @'.split(' '));
const ASSIGNMENTS = new Set(['=', '+=', '-=', '*=', '/=', '%=', '^=', '**=']);

/** A link of a chain such as `a + b + c` or `else if` deepens the tree, but costs far less stack than nesting. */
export const CHAIN_LINK = 0.2;

export class ExpressionParser {
  protected readonly lexer: Lexer;
  /** Outside parentheses in `print`, `>` and `|` redirect. */
  protected inPrint = false;
  protected namespace = 'awk';
  /** Of the function being read. They belong to no namespace. */
  protected parameters: readonly string[] = [];
  readonly #host: ParserHost;
  readonly #loaded: ReadonlySet<string>;
  #depth = 0;

  constructor(source: Source, host: ParserHost, loaded: ReadonlySet<string>) {
    this.#loaded = loaded;
    this.#host = host;
    this.lexer = new Lexer(source, host.name);
  }

  /** The one name by which a variable or function is known in every namespace. Names in capitals are awk's own. */
  protected qualified(name: string): string {
    const isComplete = name.includes('::') || /^[A-Z]+$/.test(name) || this.parameters.includes(name);
    return (isComplete ? name : `${this.namespace}::${name}`).replace(/^awk::/, '');
  }

  protected sees(...kinds: string[]): boolean {
    return kinds.includes(this.lexer.token.kind);
  }

  protected eat(...kinds: string[]): Token | undefined {
    return this.sees(...kinds) ? this.lexer.advance() : undefined;
  }

  protected expect(...kinds: string[]): Token {
    return this.eat(...kinds) ?? this.lexer.fail();
  }

  protected skipNewlines(): void {
    while (this.eat('\n'));
  }

  protected nested<T>(parse: () => T, weight = 1): T {
    const depth = this.#depth;
    this.#deepen(weight);
    const result = parse();
    this.#depth = depth;
    return result;
  }

  #deepen(weight: number): void {
    const { limits } = this.#host;
    if ((this.#depth += weight) > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
  }

  protected list(): Expression[] {
    const items = [this.expression()];
    while (this.eat(',')) {
      this.skipNewlines();
      items.push(this.expression());
    }
    return items;
  }

  protected expression(): Expression {
    return this.nested(() => {
      const test = this.#binary(0);
      if (!this.eat('?')) return test;
      this.skipNewlines();
      const whenTrue = this.expression();
      this.expect(':');
      this.skipNewlines();
      return node('conditional', '?', test, whenTrue, this.expression());
    });
  }

  #binary(lowest: number): Expression {
    const depth = this.#depth;
    let left = this.#unary();
    for (;;) {
      const { kind } = this.lexer.token;
      const operator = STARTS_OPERAND.has(kind) ? 'concat' : kind;
      const level = LEVELS.get(operator) ?? -1;
      if (level < lowest || (this.inPrint && this.sees('>', '|', '|&'))) break;
      const type = TYPES[level];
      if (type !== 'concat') this.lexer.advance();
      if (type === 'logical') this.skipNewlines();
      if (type === 'concat') {
        left = node(type, '', left);
        while (STARTS_OPERAND.has(this.lexer.token.kind)) (left.args as Expression[]).push(this.#binary(level + 1));
      } else if (type === 'in')
        left = node(type, 'in', this.reference(), ...(left.type === 'group' ? left.args : [left]));
      else if (type === 'getline')
        left = this.expect('getline') && node(type, operator, left, ...this.#getlineTarget());
      else left = node(type, operator, left, this.#binary(level + 1));
      this.#deepen(CHAIN_LINK);
    }
    this.#depth = depth;
    return left;
  }

  #unary(): Expression {
    const sign = this.eat('!', '-', '+');
    if (sign) return this.nested(() => node('unary', sign.text, this.#unary()));
    const base = this.#stepped();
    if (isAssignable(base) && ASSIGNMENTS.has(this.lexer.token.kind)) {
      const operator = this.lexer.advance().text.replace('**', '^').slice(0, -1);
      return node('assign', operator, this.expression(), base);
    }
    return this.eat('^', '**') ? this.nested(() => node('arithmetic', '^', base, this.#unary())) : base;
  }

  #stepped(): Expression {
    const prefix = this.eat('++', '--');
    if (prefix) return node('prefix', prefix.text, this.#assignable());
    const operand = this.primary();
    const postfix = isAssignable(operand) && this.eat('++', '--');
    return postfix ? node('postfix', postfix.text, operand) : operand;
  }

  #assignable(): Expression {
    return this.sees('$') ? this.primary() : this.reference();
  }

  #getlineTarget(): Expression[] {
    return this.sees('name', '$') ? [this.#assignable()] : [];
  }

  /** A variable, with any subscripts. */
  protected reference(): Expression {
    let reference = node('variable', this.qualified(this.expect('name').text));
    const { name } = reference;
    if (name === 'SYMTAB' || name === 'FUNCTAB') this.lexer.fail(`${name} is not supported`);
    while (this.eat('[')) reference = node('element', name, reference, ...this.#enclosed(']'));
    return reference;
  }

  #enclosed(closer: string, mayBeEmpty = false): Expression[] {
    const { inPrint } = this;
    this.inPrint = false;
    const items = mayBeEmpty && this.sees(closer) ? [] : this.list();
    this.inPrint = inPrint;
    this.expect(closer);
    return items;
  }

  #fieldIndex(): Expression {
    const sign = this.eat('-', '+', '!');
    if (sign) return this.nested(() => node('unary', sign.text, this.#fieldIndex()));
    return this.nested(() => (this.sees('++', '--') ? this.#stepped() : this.primary()));
  }

  protected primary(): Expression {
    const { lexer } = this;
    if (this.sees('name')) return this.reference();
    if (this.sees('/', '/=')) return node('regex', lexer.regex());
    if (this.sees('builtin')) return this.#builtin(lexer.advance().text);
    const { kind, text } = this.expect('number', 'string', '$', '(', 'callee', '@', 'getline');
    switch (kind) {
      case 'number':
        return node('number', `${parseConstant(text)}`);
      case 'string': {
        const warn = (message: string): void => this.#host.warn(`${lexer.place}: warning: ${message}`);
        return node('string', unescapeString(text, warn));
      }
      case '$':
        return node('field', '$', this.#fieldIndex());
      case '(': {
        const items = this.#enclosed(')');
        const mayBeList = this.sees('in') || (this.inPrint && this.sees(';', '\n', '}', ')', '', '>', '>>', '|', '|&'));
        return items.length === 1 || mayBeList ? node('group', '', ...items) : lexer.fail();
      }
      case 'callee': {
        const name = this.qualified(text);
        return this.#loaded.has(name) ? this.#builtin(name) : node('call', name, ...this.#arguments());
      }
      case '@':
        if (this.sees('/', '/=')) return node('typedRegex', lexer.regex());
        return node(
          'indirect',
          '@',
          node('variable', this.qualified(this.expect('callee').text)),
          ...this.#arguments(),
        );
      default: {
        const target = this.#getlineTarget();
        if (!this.eat('<')) return node('getline', '', ...target);
        return this.nested(() => node('getline', '<', this.#binary(ADDITIVE), ...target));
      }
    }
  }

  #arguments(): Expression[] {
    this.expect('(');
    return this.#enclosed(')', true);
  }

  #builtin(name: string): Expression {
    const args = name === 'length' && !this.sees('(') ? [] : this.#arguments();
    const { min, max } = BUILTINS.get(name) as { min: number; max: number };
    if (args.length < min || args.length > max) {
      this.lexer.fail(`${args.length} is invalid as number of arguments for ${name}`);
    }
    return node('builtin', name, ...args);
  }
}
