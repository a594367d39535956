import { CompileError, type Span } from './tree.js';

export type TokenKind = 'name' | 'variable' | 'field' | 'format' | 'number' | 'symbol' | 'end';

const NAME = String.raw`[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*`;
const TOKEN = new RegExp(
  String.raw`(${NAME})|(\$${NAME})|(\.[A-Za-z_]\w*)|(@\w+)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(\?//|//=?|[-+*/%|=!<>]=|\.\.|.)`,
  'suy',
);
const KINDS: TokenKind[] = ['name', 'variable', 'field', 'format', 'number', 'symbol'];
// A backslash carries a comment on to the next line.
const SPACE = /\s+|#(?:\\\r?\n|\\.?|[^\\\n])*/y;
const STRING_TEXT = /(?:[^"\\]+|\\[^(])*/y;

/** Holds one token of lookahead. The inside of a string is read on request. */
export class Scanner {
  kind: TokenKind = 'end';
  text = '';
  readonly #source: Span['source'];
  #start = 0;
  #end = 0;

  constructor(source: Span['source']) {
    this.#source = source;
    this.advance();
  }

  get span(): Span {
    return { source: this.#source, start: this.#start, end: this.#end };
  }

  /** Returns the text of the token that it passes. */
  advance(): string {
    const passed = this.text;
    const { text } = this.#source;
    let at = this.#end;
    for (SPACE.lastIndex = at; SPACE.test(text); ) at = SPACE.lastIndex;
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    this.kind = match ? KINDS[match.findLastIndex(Boolean) - 1] : 'end';
    this.text = match?.[0] ?? '';
    if (match) [this.#start, this.#end] = [at, TOKEN.lastIndex];
    return passed;
  }

  /** Shortens the current token to its first character. */
  split(): void {
    this.text = this.text[0];
    this.#end = this.#start + 1;
  }

  sees(text: string): boolean {
    return this.text === text;
  }

  eat(text: string): boolean {
    const seen = this.text === text;
    if (seen) this.advance();
    return seen;
  }

  expect(text: string): void {
    if (!this.eat(text)) throw this.unexpected(`'${text}'`);
  }

  take(kind: TokenKind): string {
    if (this.kind !== kind) throw this.unexpected(`a ${kind}`);
    return this.advance();
  }

  /** Reads the text after the current `"` or `)`, and moves past the `"` or `\(` that ends it. */
  stringText(): { text: string; isLast: boolean } {
    const source = this.#source.text;
    STRING_TEXT.lastIndex = this.#end;
    const [raw] = STRING_TEXT.exec(source) as RegExpExecArray;
    const isLast = source[this.#end + raw.length] === '"';
    if (!isLast && !source.startsWith('\\(', this.#end + raw.length))
      throw new CompileError('syntax error, unterminated string', this.span);
    let text: string;
    try {
      text = JSON.parse(`"${raw.replace(/[\0-\x1f]/g, (char) => JSON.stringify(char).slice(1, -1))}"`) as string;
    } catch {
      throw new CompileError('Invalid escape', this.span);
    }
    this.#end += raw.length + (isLast ? 1 : 2);
    this.advance();
    return { text: text.toWellFormed(), isLast };
  }

  unexpected(wanted?: string): CompileError {
    const found = this.kind === 'end' ? 'end of file' : `'${this.text}'`;
    return new CompileError(`syntax error, unexpected ${found}${wanted ? `, expecting ${wanted}` : ''}`, this.span);
  }
}
