import { byteToChar, recompose } from '../../../text/bytes.js';
import { CommandError } from '../../failure.js';
import { isBuiltin, SECTIONS } from './syntax.js';

export interface Source {
  /** `cmd. line`, or the file's name. */
  readonly name: string;
  readonly text: string;
}

export interface Token {
  /** For keywords and punctuation, the text itself. A `callee` is a name with `(` right after it. */
  readonly kind: string;
  readonly text: string;
  readonly start: number;
}

const KEYWORDS = new Set([
  ...SECTIONS,
  ...'break case continue default delete do else exit for func function getline if in next nextfile'.split(' '),
  ...'print printf return switch while'.split(' '),
]);
const TOKEN =
  /(0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|([A-Za-z_]\w*(?:::[A-Za-z_]\w*)?)|@(?:include|load|namespace)(?=[ \t]*")|\*\*=?|\+\+|--|&&|\|[|&]|>>|!~|[-+*/%^<>=!]=|[^]|$/y;
const BLANK = /[ \t\r]+|\\\r?\n|#[^\n]*/y;
const STRING_PIECE = /[^"\\\n]+|\\[^]/y;
const REGEX_PIECE = /\[\^?\]?(?:\[:\w+:\]|\\.|\[(?!:\w+:\])|[^\]\n\\[])*\]|[^/\\\n]|\\[^]/y;
const CONTROLS: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', '\n': '' };

/** Reads the escapes of a string constant, or of a value from the command line. */
export function unescapeString(text: string, warn: (message: string) => void): string {
  const unescaped = text.replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|([^]))/g, (_, octal, hex, char?: string) => {
    if (char === undefined) return byteToChar(octal ? parseInt(octal, 8) & 0xff : parseInt(hex, 16));
    if (!(char in CONTROLS || '"\\'.includes(char))) warn(`escape sequence \`\\${char}' treated as plain \`${char}'`);
    return CONTROLS[char] ?? char;
  });
  return recompose(unescaped);
}

export function isReserved(name: string): boolean {
  return KEYWORDS.has(name) || isBuiltin(name);
}

/** Gives one token at a time, as only the parser knows whether a slash starts a regex. */
export class Lexer {
  token: Token;
  readonly #source: Source;
  readonly #command: string;
  #at = 0;
  #line = 1;
  #lineCountedTo = 0;

  constructor(source: Source, command: string) {
    this.#source = source;
    this.#command = command;
    this.token = { kind: '', text: '', start: 0 };
    this.advance();
  }

  /** Where the current token is, as messages put it. */
  get place(): string {
    const { name, text } = this.#source;
    for (; this.#lineCountedTo < this.token.start; this.#lineCountedTo++) {
      if (text[this.#lineCountedTo] === '\n') this.#line++;
    }
    return `${name}:${this.#line}`;
  }

  /** Moves on, and gives the token that was current. The kind at the end is empty. */
  advance(): Token {
    const previous = this.token;
    while (this.#take(BLANK));
    const start = this.#at;
    const [text, number, word] = this.#take(TOKEN) as RegExpExecArray;
    this.token = { kind: number ? 'number' : word ? this.#kindOfWord(word) : text, text, start };
    if (text === '"') this.token = { kind: 'string', text: this.#quoted(STRING_PIECE, '"', 'string'), start };
    return previous;
  }

  /** Reads again, as a regex, from the slash that is the current token. */
  regex(): string {
    this.#at = this.token.start + 1;
    const text = this.#quoted(REGEX_PIECE, '/', 'regexp');
    this.advance();
    return text.replace(/\\[^]/g, (escape) => (escape === '\\\n' ? '' : escape));
  }

  /** Shows the line, with a caret under the current token. */
  fail(message?: string): never {
    const { start, kind } = this.token;
    const before = this.#source.text.slice(0, start).split('\n').at(-1) as string;
    const [after] = this.#source.text.slice(start).split('\n', 1);
    const problem = message ?? (kind === '' || kind === '\n' ? 'unexpected newline or end of string' : 'syntax error');
    const caret = `${before.replace(/[^\t]/g, ' ')}^ ${problem}`;
    throw new CommandError(`${this.place}: ${before}${after}\n${this.#command}: ${this.place}: ${caret}`, 1);
  }

  #kindOfWord(word: string): string {
    if (KEYWORDS.has(word)) return word;
    return isBuiltin(word) ? 'builtin' : this.#source.text[this.#at] === '(' ? 'callee' : 'name';
  }

  #take(expression: RegExp): RegExpExecArray | null {
    expression.lastIndex = this.#at;
    const match = expression.exec(this.#source.text);
    if (match) this.#at = expression.lastIndex;
    return match;
  }

  #quoted(piece: RegExp, closer: string, what: string): string {
    const start = this.#at;
    while (this.#take(piece));
    if (this.#source.text[this.#at] !== closer) this.fail(`unterminated ${what}`);
    return this.#source.text.slice(start, this.#at++);
  }
}
