import type { Command, Part, Redirect } from './ast.js';

export interface SyntaxOptions {
  /** The line that the text starts on. */
  line?: number;
  maxDepth: number;
  /** These are asked as parsing goes, since one line can change how the next is read. */
  extglob(): boolean;
  alias?(name: string): string | undefined;
  /** More text may follow, so a here-document or a final backslash is unfinished rather than ended. */
  partial?: boolean;
  warn?(message: string, line: number): void;
}

/** The readers of what nests inside a word. They read words in turn, so the parser passes them in. */
export interface InnerReaders {
  /** Parses commands up to the closing parenthesis of `$(`. */
  parseSubstitution(cursor: Cursor): Command | undefined;
  /** Reads from after `${` to after its `}`. */
  readBracedParameter(cursor: Cursor, quoted: boolean): Part;
}

export class ParseError extends Error {
  readonly line: number;
  /** More text could mend it. */
  readonly incomplete: boolean;
  /** The offending line, which bash shows after the message. */
  readonly excerpt: string | undefined;

  constructor(message: string, line: number, incomplete: boolean, excerpt?: string) {
    super(message);
    this.line = line;
    this.incomplete = incomplete;
    this.excerpt = excerpt;
  }
}

const OPERATOR = /;;&|;;|;&|&&|\|\||\|&|&>>|&>|<<<|<<-|<<|<&|<>|>>|>&|>\||[;&|()\n]|[<>](?!\()/y;
const BARE_WORD = /[^ \t\n;&|()<>'"\\$`]+(?=(?:\\\n)*(?:[ \t\n;&|()<>]|$))/y;
const BLANKS = /(?:[ \t]|\\\n)*(?:#[^\n]*)?/y;

/** A place in a script's text, with the aliases that have been spliced into it. */
export class Cursor {
  text: string;
  at = 0;
  readonly options: SyntaxOptions;
  /** Here-documents whose bodies start after the next newline. */
  heredocs: Redirect[] = [];
  /** How many `$(` are open. */
  substitutions = 0;
  readonly inner: InnerReaders;
  #depth = 0;
  #countedTo = 0;
  #line: number;
  #aliases: { name: string; end: number; chains: boolean }[] = [];

  constructor(text: string, options: SyntaxOptions, inner: InnerReaders) {
    this.text = text;
    this.options = options;
    this.inner = inner;
    this.#line = options.line ?? 1;
  }

  get char(): string {
    return this.text.charAt(this.at);
  }

  get atEnd(): boolean {
    return this.at >= this.text.length;
  }

  get line(): number {
    const { text } = this;
    const end = Math.min(this.at, text.length);
    for (; this.#countedTo < end; this.#countedTo++) if (text.charCodeAt(this.#countedTo) === 10) this.#line++;
    for (; this.#countedTo > end; this.#countedTo--) if (text.charCodeAt(this.#countedTo - 1) === 10) this.#line--;
    return this.#line;
  }

  /** A cursor on a piece of text that was cut out here. */
  within(text: string, line: number = this.line): Cursor {
    const inner = new Cursor(text, { ...this.options, line, partial: false }, this.inner);
    inner.#depth = this.#depth;
    return inner;
  }

  /** What a sticky pattern matches here. */
  look(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.test(this.text) ? this.text.slice(this.at, pattern.lastIndex) : undefined;
  }

  take(pattern: RegExp): string | undefined {
    const matched = this.look(pattern);
    this.at += matched?.length ?? 0;
    return matched;
  }

  accept(text: string): boolean {
    if (!this.text.startsWith(text, this.at)) return false;
    this.at += text.length;
    return true;
  }

  skipContinuations(): void {
    while (this.accept('\\\n'));
  }

  /** Skips blanks and a comment. */
  skipBlanks(): void {
    const blanks = this.take(BLANKS);
    if (this.options.partial && this.atEnd && blanks?.endsWith('\\\n')) {
      throw new ParseError('syntax error: unexpected end of file', this.line, true);
    }
  }

  /** The operator that comes next, after any blanks. */
  operator(): string | undefined {
    this.skipBlanks();
    const operator = this.look(OPERATOR);
    const end = this.at + (operator?.length ?? 0);
    if (!operator || operator === '\n' || !this.text.startsWith('\\\n', end) || end + 2 >= this.text.length) {
      return operator;
    }
    // A continuation may split an operator. It moves in front, where it is a blank and keeps the line count.
    this.text = `${this.text.slice(0, this.at)}\\\n${operator}${this.text.slice(end + 2)}`;
    return this.operator();
  }

  acceptOperator(operator: string): boolean {
    return this.operator() === operator && this.accept(operator);
  }

  /** The next word, if it has no quoting or expansion and so could be a keyword or an alias. */
  bareWord(): string | undefined {
    this.skipBlanks();
    return this.look(BARE_WORD);
  }

  acceptKeyword(keyword: string): boolean {
    return this.bareWord() === keyword && this.accept(keyword);
  }

  /** With extglob on, `!(` opens a pattern instead. */
  acceptNegation(): boolean {
    return this.bareWord() === '!' && !(this.look(/!\(/y) && this.options.extglob()) && this.accept('!');
  }

  /** Replaces the next word with its alias, unless that alias is what produced it. */
  expandAlias(): boolean {
    if (!this.options.alias) return false;
    const name = this.bareWord();
    const value = name === undefined ? undefined : this.options.alias(name);
    if (name === undefined || value === undefined) return false;
    const active = this.#aliases.filter(({ end }) => end > this.at);
    if (active.some((alias) => alias.name === name)) return false;
    for (const alias of active) alias.end += value.length - name.length;
    this.#aliases = [...active, { name, end: this.at + value.length, chains: /[ \t]$/.test(value) }];
    this.#line = this.line - (value.split('\n').length - 1);
    this.text = this.text.slice(0, this.at) + value + this.text.slice(this.at + name.length);
    return true;
  }

  /** Whether an alias that ends in a blank ended since `position`, which lets the next word be an alias too. */
  aliasChainsSince(position: number): boolean {
    return this.#aliases.some(({ end, chains }) => chains && end > position && end <= this.at);
  }

  nested<T>(parse: () => T): T {
    const { maxDepth } = this.options;
    if (++this.#depth > maxDepth) this.fail(`syntax error: limits.parseDepth of ${maxDepth} exceeded`);
    try {
      return parse();
    } finally {
      this.#depth--;
    }
  }

  fail(message: string): never {
    throw new ParseError(message, this.line, false);
  }

  unmatched(closer: string, line: number): never {
    throw new ParseError(`unexpected EOF while looking for matching \`${closer}'`, line, true);
  }

  /** Fails on whatever comes next. At the end, `expectsWord` says that a further line could not supply it. */
  unexpected(expectsWord = false): never {
    const operator = this.operator();
    const { text, at, line } = this;
    if (this.atEnd && !expectsWord) {
      throw new ParseError('syntax error: unexpected end of file', text.endsWith('\n') ? line : line + 1, true);
    }
    const token =
      operator === '\n' || this.atEnd ? 'newline' : (operator ?? this.look(/[^ \t\n;&|()<>]+/y) ?? this.char);
    const [excerpt] = text.slice(at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1).split('\n', 1);
    throw new ParseError(`syntax error near unexpected token \`${token}'`, line, false, excerpt);
  }
}
