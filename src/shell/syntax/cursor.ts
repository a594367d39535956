import type { Command, Part, Redirect } from './ast.js';
import { PAUSE, type Place, Progress, type RunKind, STRIDE } from './progress.js';

export interface SyntaxOptions {
  /** The line that the text starts on. */
  line?: number;
  maxDepth: number;
  /** Is told roughly how large the tree of the line being read has grown, and may throw. */
  onGrowth?(bytes: number): void;
  /** These are asked as parsing goes, since one line can change how the next is read. */
  extglob(): boolean;
  posix?(): boolean;
  alias?(name: string): string | undefined;
  /** More lines may follow, so the end of the text ends no command and no here-document. */
  partial?: boolean;
  /** Is given the commands of lists that only a newline follows. */
  endingLines?: Set<Command>;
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
const BARE_WORD = /[^ \t\n;&|()<>'"\\$`]+(?=[ \t\n;&|()<>]|$)/y;
const BLANKS = /(?:[ \t]|\\\n)*(?:#[^\n]*)?/y;
const UP_TO_BLANK = /(?:\\[^]|[^ \t\n\\])*[^]?/y;

/** Removes each backslash-newline, but not a newline that follows an escaped backslash. */
export const withoutContinuations = (text: string): string =>
  text.replace(/\\[^]/g, (pair) => (pair === '\\\n' ? '' : pair));

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
}

/**
 * A place in a script's text, with the aliases that have been spliced into it. A backslash-newline may split any
 * token, so `look`, `take` and `accept` see through it. Only `takeRaw` does not.
 */
export class Cursor {
  text: string;
  at = 0;
  readonly options: SyntaxOptions;
  /** Here-documents whose bodies start after the next newline. */
  heredocs: Redirect[] = [];
  /** How many `$(` are open. */
  substitutions = 0;
  treeBytes = 0;
  /** Kept while more text may follow, and once a line has paused. */
  progress: Progress | undefined;
  /** Whether to pause is next asked once the text up to here has been read. */
  pauseAt: number = Infinity;
  mustPause: (() => boolean) | undefined;
  lineStart = 0;
  /** How much of the line this try has not had to read again. */
  skipped = 0;
  readonly inner: InnerReaders;
  #depth = 0;
  #countedTo = 0;
  #line: number;
  #aliases: { name: string; start: number; end: number; chains: boolean }[] = [];
  /** A stretch of the text that ends at the first newline after its start. */
  #stretchStart = 0;
  #stretchEnd = -1;
  /** The parser asks for the next token many times over, so it is kept. */
  #tokenAt = -1;
  #operator: string | undefined;
  #bareWord: string | undefined;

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

  /** Where the text that came out of aliases ends. */
  get aliasEnd(): number {
    return this.#aliases.reduce((last, { end }) => Math.max(last, end), 0);
  }

  jump({ at, line }: Place): void {
    this.at = this.#countedTo = at;
    this.#line = line;
  }

  /** The lists that an earlier try had filled for the run of items that starts here, which it then moves past. */
  resume<Lists extends unknown[][]>(kind: RunKind): Lists | undefined {
    // A here-document that is due would have its body inside the run.
    const reached = this.heredocs.length === 0 ? this.progress?.restore(kind, this.at) : undefined;
    if (!reached) return undefined;
    this.skipped += reached.at - this.at;
    this.jump(reached);
    return reached.lists as Lists;
  }

  /** Call it between two items of a run, once `at` has passed `pauseAt`. */
  offerPause(kind: RunKind, start: number, lists: unknown[][]): void {
    this.pauseAt = this.at + STRIDE;
    // An alias has been spliced into the text, and would be expanded again.
    if (this.heredocs.length > 0 || this.aliasEnd > this.lineStart || !this.mustPause?.()) return;
    (this.progress ??= new Progress()).save(kind, start, this, lists);
    throw PAUSE;
  }

  replaceText(text: string): void {
    this.text = text;
    this.#tokenAt = this.#stretchEnd = -1;
  }

  /** A cursor on a piece of text that was cut out here. */
  within(text: string, line: number = this.line): Cursor {
    const inner = new Cursor(text, { ...this.options, line, partial: false }, this.inner);
    inner.#depth = this.#depth;
    return inner;
  }

  #lineContinues(): boolean {
    const { text, at } = this;
    if (at < this.#stretchStart || at > this.#stretchEnd) {
      const newline = text.indexOf('\n', at);
      this.#stretchStart = at;
      this.#stretchEnd = newline < 0 ? text.length : newline;
    }
    return this.#stretchEnd > at && text.charCodeAt(this.#stretchEnd - 1) === 0x5c;
  }

  /** What a sticky pattern, which matches no blank, matches here. */
  look(pattern: RegExp): string | undefined {
    if (!this.#lineContinues()) return matchAt(pattern, this.text, this.at);
    return matchAt(pattern, withoutContinuations(matchAt(UP_TO_BLANK, this.text, this.at) as string), 0);
  }

  take(pattern: RegExp): string | undefined {
    const matched = this.look(pattern);
    if (matched) this.accept(matched);
    return matched;
  }

  takeRaw(pattern: RegExp): string | undefined {
    const matched = matchAt(pattern, this.text, this.at);
    this.at += matched?.length ?? 0;
    return matched;
  }

  accept(wanted: string): boolean {
    const { text } = this;
    let { at } = this;
    for (let index = 0; index < wanted.length; index++, at++) {
      while (text.charCodeAt(at) === 0x5c && text.charCodeAt(at + 1) === 10) at += 2;
      if (text.charCodeAt(at) !== wanted.charCodeAt(index)) return false;
    }
    this.at = at;
    return true;
  }

  skipContinuations(): void {
    while (this.text.startsWith('\\\n', this.at)) this.at += 2;
  }

  /** Skips blanks and a comment. */
  skipBlanks(): void {
    if (this.at === this.#tokenAt) return;
    this.takeRaw(BLANKS);
    this.#tokenAt = this.at;
    this.#operator = this.look(OPERATOR);
    this.#bareWord = this.#operator ? undefined : this.look(BARE_WORD);
  }

  /** The operator that comes next, after any blanks. */
  operator(): string | undefined {
    this.skipBlanks();
    return this.#operator;
  }

  acceptOperator(operator: string): boolean {
    return this.operator() === operator && this.accept(operator);
  }

  /** The next word, if it has no quoting or expansion and so could be a keyword or an alias. */
  bareWord(): string | undefined {
    this.skipBlanks();
    return this.#bareWord;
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
    const { at: start, line, text } = this;
    // A command that is read again, with more text, must find the aliases of its first reading.
    if (!this.progress) this.#aliases = this.#aliases.filter(({ end }) => end > start);
    const active = this.#aliases.filter((alias) => alias.start <= start && alias.end > start);
    if (active.some((alias) => alias.name === name)) return false;
    this.accept(name);
    const rest = text.slice(this.at);
    for (const alias of active) alias.end += value.length - (this.at - start);
    this.#aliases.push({ name, start, end: start + value.length, chains: /[ \t]$/.test(value) });
    this.jump({ at: start, line: line - (value.split('\n').length - 1) });
    this.replaceText(text.slice(0, start) + value + rest);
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
