import { describeLimit, type Limits } from '../../../../kernel/limits.js';
import { parseNumber } from '../json/numbers.js';
import { objectOf, type Value } from '../json/values.js';
import { Scanner } from './scanner.js';
import {
  type Assignment,
  call,
  CompileError,
  type Definition,
  IDENTITY,
  type Import,
  lineNumberAt,
  literal,
  type Node,
  type Operator,
  type Pattern,
  type Program,
  type Span,
} from './tree.js';

const KEYWORDS = new Set(
  'and as catch def elif else end foreach if import include label module or reduce then try break'.split(' '),
);
const CONSTANTS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const LEVELS = ['//', '= |= += -= *= /= %= //=', 'or', 'and', '== != < <= > >=', '+ -', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level])),
);
const [ALTERNATIVE, ASSIGNMENT, COMPARISON, PRODUCT] = [0, 1, 4, 6];

const pipe = (left: Node, right: Node): Node => ({ type: 'pipe', left, right });
const index = (target: Node, key: Node): Node => ({ type: 'index', target, key, optional: false });
const choice = (condition: Node, whenTrue: Node, whenFalse: Node): Node => ({
  type: 'if',
  condition,
  whenTrue,
  whenFalse,
});

function combine(operator: string, left: Node, right: Node): Node {
  if (operator === '//') return { type: 'alternative', left, right };
  if (PRECEDENCE.get(operator) === ASSIGNMENT) {
    return { type: 'assign', operator: operator.slice(0, -1) as Assignment['operator'], target: left, value: right };
  }
  if (operator !== 'and' && operator !== 'or') return { type: 'binary', operator: operator as Operator, left, right };
  const truth = choice(right, literal(true), literal(false));
  return operator === 'and' ? choice(left, truth, literal(false)) : choice(left, literal(true), truth);
}

class Parser {
  readonly #tokens: Scanner;
  readonly #limits: Limits;
  #depth = 0;

  constructor(source: Span['source'], limits: Limits) {
    this.#tokens = new Scanner(source);
    this.#limits = limits;
  }

  program(): Program {
    const tokens = this.#tokens;
    const metadata = tokens.eat('module') ? this.#untilSemicolon() : undefined;
    const imports: Import[] = [];
    while (tokens.sees('import') || tokens.sees('include')) {
      const isImport = tokens.advance() === 'import';
      const path = tokens.sees('"') ? this.#string() : undefined;
      if (path?.type !== 'literal') throw new CompileError('Import path must be constant', tokens.span);
      if (isImport) tokens.expect('as');
      const alias = isImport ? tokens.take(tokens.kind === 'variable' ? 'variable' : 'name') : undefined;
      imports.push({
        path: path.value as string,
        alias,
        metadata: tokens.eat(';') ? undefined : this.#untilSemicolon(),
      });
    }
    const definitions = this.#definitions();
    const body = tokens.kind === 'end' ? IDENTITY : this.#pipeline();
    if (tokens.kind !== 'end') throw tokens.unexpected();
    return { metadata, imports, body: { type: 'define', definitions, body } };
  }

  #untilSemicolon(): Node {
    return this.#before(';');
  }

  #before(closer: string): Node {
    const node = this.#pipeline();
    this.#tokens.expect(closer);
    return node;
  }

  #nested<Result>(parse: () => Result): Result {
    if (++this.#depth > this.#limits.parseDepth) throw new CompileError(describeLimit(this.#limits, 'parseDepth'));
    const result = parse();
    this.#depth--;
    return result;
  }

  #separated<Item>(separator: string, parse: () => Item): Item[] {
    const items = [parse()];
    while (this.#tokens.eat(separator)) items.push(parse());
    return items;
  }

  #pipeline(): Node {
    return this.#separated('|', () => this.#commaList()).reduceRight((right, left) => pipe(left, right));
  }

  #commaList(): Node {
    const items = this.#separated(',', () => this.#item());
    return items.length === 1 ? items[0] : { type: 'comma', items };
  }

  /** An expression, or one of the forms whose body runs to the end of the pipeline. */
  #item(): Node {
    const tokens = this.#tokens;
    const source = this.#operation(0);
    if (!tokens.eat('as')) return source;
    const patterns = this.#patterns();
    tokens.expect('|');
    return { type: 'bind', source, patterns, body: this.#nested(() => this.#pipeline()) };
  }

  #definitions(): Definition[] {
    const tokens = this.#tokens;
    const definitions: Definition[] = [];
    while (tokens.eat('def')) {
      const name = tokens.take('name');
      const parameters = this.#arguments(() => tokens.take(tokens.kind === 'variable' ? 'variable' : 'name'));
      tokens.expect(':');
      definitions.push({ name, parameters, body: this.#untilSemicolon() });
    }
    return definitions;
  }

  #arguments<Item>(parse: () => Item): Item[] {
    if (!this.#tokens.eat('(')) return [];
    const items = this.#separated(';', parse);
    this.#tokens.expect(')');
    return items;
  }

  #operation(lowest: number): Node {
    const tokens = this.#tokens;
    let left = this.#term();
    for (
      let level, previous;
      (level = PRECEDENCE.get(tokens.text)) !== undefined && level >= lowest;
      previous = level
    ) {
      if (level === previous && (level === ASSIGNMENT || level === COMPARISON)) throw tokens.unexpected();
      const operator = tokens.advance();
      const next = level === ALTERNATIVE ? level : level + 1;
      left = combine(
        operator,
        left,
        this.#nested(() => this.#operation(next)),
      );
    }
    return left;
  }

  #term(): Node {
    const tokens = this.#tokens;
    // A `?` straight after a step of a path excuses only that step.
    let isPath = !tokens.sees('(');
    for (let node = this.#nested(() => this.#primary()); ; ) {
      // `?//` is a token only between patterns.
      if (tokens.sees('?//')) tokens.split();
      if (tokens.eat('?')) {
        node =
          isPath && (node.type === 'index' || node.type === 'iterate')
            ? { ...node, optional: true }
            : { type: 'try', body: node };
        continue;
      }
      if (tokens.kind === 'field') node = index(node, literal(tokens.advance().slice(1)));
      else if (tokens.eat('.')) node = tokens.sees('[') ? this.#subscript(node) : index(node, this.#string());
      else if (tokens.sees('[')) node = this.#subscript(node);
      else return node;
      isPath = true;
    }
  }

  #subscript(target: Node): Node {
    const tokens = this.#tokens;
    tokens.expect('[');
    if (tokens.eat(']')) return { type: 'iterate', target, optional: false };
    const start = tokens.sees(':') ? undefined : this.#nested(() => this.#pipeline());
    if (start && tokens.eat(']')) return index(target, start);
    tokens.expect(':');
    const end = start && tokens.eat(']') ? literal(null) : this.#nested(() => this.#before(']'));
    return index(target, {
      type: 'object',
      keysAndValues: [literal('start'), start ?? literal(null), literal('end'), end],
    });
  }

  #primary(): Node {
    const tokens = this.#tokens;
    if (tokens.kind === 'field') return IDENTITY;
    if (tokens.kind === 'number') return literal(parseNumber(tokens.advance()) as Value);
    if (tokens.kind === 'variable') return this.#variable();
    if (tokens.kind === 'format' || tokens.sees('"')) return this.#string();
    if (tokens.kind === 'name') return KEYWORDS.has(tokens.text) ? this.#construct() : this.#call();
    if (tokens.eat('.')) return tokens.sees('"') ? index(IDENTITY, this.#string()) : IDENTITY;
    if (tokens.eat('..')) return call('recurse');
    if (tokens.eat('-')) return pipe(this.#operation(PRODUCT + 1), call('_negate'));
    if (tokens.eat('(')) return this.#before(')');
    if (tokens.eat('[')) return tokens.eat(']') ? literal([]) : { type: 'array', body: this.#before(']') };
    if (tokens.eat('{')) return this.#object();
    throw tokens.unexpected();
  }

  #variable(): Node {
    const { span } = this.#tokens;
    const name = this.#tokens.advance();
    if (name === '$__loc__') return literal(objectOf({ file: span.source.name, line: lineNumberAt(span) }));
    return { type: 'variable', name, span };
  }

  #call(): Node {
    const { span } = this.#tokens;
    const name = this.#tokens.advance();
    const args = this.#arguments(() => this.#pipeline());
    return args.length === 0 && CONSTANTS.has(name)
      ? literal(CONSTANTS.get(name) as Value)
      : { type: 'call', name, args, span };
  }

  #construct(): Node {
    const tokens = this.#tokens;
    const { span } = tokens;
    if (tokens.sees('def')) return { type: 'define', definitions: this.#definitions(), body: this.#pipeline() };
    if (tokens.eat('if')) return this.#conditional();
    if (tokens.eat('try'))
      return { type: 'try', body: this.#term(), handler: tokens.eat('catch') ? this.#term() : undefined };
    if (tokens.eat('break')) return { type: 'break', name: `$*label-${tokens.take('variable').slice(1)}`, span };
    if (tokens.eat('label')) {
      const name = `$*label-${tokens.take('variable').slice(1)}`;
      tokens.expect('|');
      return { type: 'label', name, body: this.#pipeline() };
    }
    if (!tokens.sees('reduce') && !tokens.sees('foreach')) throw tokens.unexpected();
    const type = tokens.advance() as 'reduce' | 'foreach';
    const source = this.#operation(0);
    tokens.expect('as');
    const patterns = this.#patterns();
    tokens.expect('(');
    const initial = this.#untilSemicolon();
    const update = this.#pipeline();
    const extract = type === 'foreach' && tokens.eat(';') ? this.#pipeline() : undefined;
    tokens.expect(')');
    return { type, source, patterns, initial, update, extract };
  }

  #conditional(): Node {
    const tokens = this.#tokens;
    const condition = this.#before('then');
    const whenTrue = this.#pipeline();
    if (tokens.eat('elif'))
      return choice(
        condition,
        whenTrue,
        this.#nested(() => this.#conditional()),
      );
    if (tokens.eat('else')) return choice(condition, whenTrue, this.#before('end'));
    tokens.expect('end');
    return choice(condition, whenTrue, IDENTITY);
  }

  /** A string, with or without a format, or a format alone. */
  #string(): Node {
    const tokens = this.#tokens;
    const format = tokens.kind === 'format' ? call('format', literal(tokens.advance().slice(1))) : undefined;
    if (format && !tokens.sees('"')) return format;
    if (!tokens.sees('"')) throw tokens.unexpected('a string');
    const parts: Node[] = [];
    for (;;) {
      const { text, isLast } = tokens.stringText();
      parts.push(literal(text));
      if (isLast) return parts.length === 1 ? parts[0] : { type: 'interpolation', parts };
      const inner = this.#nested(() => this.#pipeline());
      parts.push(format ? pipe(inner, format) : inner);
      if (!tokens.sees(')')) throw tokens.unexpected("')'");
    }
  }

  #key(): Node {
    const tokens = this.#tokens;
    if (tokens.kind === 'name') return literal(tokens.advance());
    if (tokens.kind === 'format' || tokens.sees('"')) return this.#string();
    if (!tokens.eat('(')) throw tokens.unexpected();
    const key = this.#before(')');
    if (!tokens.sees(':')) throw tokens.unexpected("':'");
    return key;
  }

  #object(): Node {
    const tokens = this.#tokens;
    const keysAndValues: Node[] = [];
    while (!tokens.sees('}')) {
      const shorthand = tokens.kind === 'variable' ? literal(tokens.text.slice(1)) : undefined;
      const key = shorthand ? this.#variable() : this.#key();
      if (tokens.eat(':')) keysAndValues.push(key, this.#separated('|', () => this.#operation(0)).reduce(pipe));
      else keysAndValues.push(shorthand ?? key, shorthand ? key : index(IDENTITY, key));
      if (!tokens.eat(',')) break;
    }
    tokens.expect('}');
    return { type: 'object', keysAndValues };
  }

  #patterns(): Pattern[] {
    return this.#separated('?//', () => this.#pattern());
  }

  #pattern(): Pattern {
    const tokens = this.#tokens;
    if (tokens.kind === 'variable') return { name: tokens.advance(), parts: [] };
    const inner = (): Pattern => this.#nested(() => this.#pattern());
    if (tokens.eat('[')) {
      const parts = this.#separated(',', inner).map((pattern, position) => ({ key: literal(position), pattern }));
      tokens.expect(']');
      return { parts };
    }
    if (!tokens.eat('{')) throw tokens.unexpected("a variable, '[' or '{'");
    const parts = this.#separated(',', () => {
      const name = tokens.kind === 'variable' ? tokens.advance() : undefined;
      const key = name ? literal(name.slice(1)) : this.#key();
      if (name && !tokens.sees(':')) return { key, pattern: { name, parts: [] } };
      tokens.expect(':');
      return { key, pattern: name ? { name, parts: [{ pattern: inner() }] } : inner() };
    });
    tokens.expect('}');
    return { parts };
  }
}

export function parseProgram(text: string, limits: Limits, name = '<top-level>'): Program {
  return new Parser({ name, text }, limits).program();
}
