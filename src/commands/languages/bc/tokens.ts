/** The text so far ends in the middle of a statement. */
export class Unfinished extends Error {}
export class ParseError extends Error {}

const SPACE = /(?:[ \t\r]+|\\\n|#.*|\/\*[^]*?\*\/)/y;
const TOKEN =
  /(?=[\dA-Z.])[\dA-Z]*(?:\\\n[\dA-Z]*)*(?:\.[\dA-Z]*(?:\\\n[\dA-Z]*)*)?|[a-z][a-z\d_]*|"[^"]*"?|\/\*|\+\+|--|&&|\|\||[-+*/%^=!<>]=|[^]/y;

/** Reads a token only when it is asked for, so that a complete line can run before the next one exists. */
export class Tokens {
  /** Where the next token, or the space before it, starts. */
  position = 0;
  readonly #text: string;
  #token: string | undefined;
  #end = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get atEnd(): boolean {
    return this.position >= this.#text.length;
  }

  peek(): string {
    if (this.#token !== undefined) return this.#token;
    TOKEN.lastIndex = SPACE.lastIndex = this.position;
    while (SPACE.test(this.#text)) TOKEN.lastIndex = SPACE.lastIndex;
    const token = TOKEN.exec(this.#text)?.[0];
    if (token === undefined || token === '/*' || /^"[^"]*$/.test(token)) throw new Unfinished();
    this.#end = TOKEN.lastIndex;
    return (this.#token = token[0] === '"' ? token : token.replaceAll('\\\n', ''));
  }

  take(): string {
    const token = this.peek();
    this.#token = undefined;
    this.position = this.#end;
    return token;
  }

  eat(token: string): boolean {
    return this.peek() === token && this.take() === token;
  }

  expect(token: string): void {
    if (!this.eat(token)) throw this.unexpected();
  }

  unexpected(): ParseError {
    const token = this.peek();
    return new ParseError(
      /^[^\w\n"-~ !]|^[$'?@_`~:\\&|]$/.test(token) ? `illegal character: ${token}` : 'syntax error',
    );
  }

  eatEmptyParentheses(): boolean {
    return this.peek() === '(' && /^\s*\)/.test(this.#text.slice(this.#end)) && this.eat('(') && this.eat(')');
  }

  skipNewlines(): void {
    while (this.eat('\n'));
  }

  skipLine(): void {
    this.#token = undefined;
    this.position = this.#text.indexOf('\n', this.position) + 1 || this.#text.length;
  }
}
