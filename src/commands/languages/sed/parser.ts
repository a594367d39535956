import { compileRegex, type Regex, RegexError, type RegexOptions } from '../../../text/regex/index.js';
import { CommandError } from '../../failure.js';
import { codingOf, type Coding } from '../../text/lib/byte-locale.js';
import { Replacement } from '../../text/lib/replacement.js';
import { parseReplacement, unescapeText } from './escapes.js';
import type { Address, Instruction, Pattern, Script, ScriptPiece, Substitution, Translation } from './script.js';
import { translationOf } from './translation.js';

export interface Dialect {
  readonly extended: boolean;
  /** Refuse the commands that reach files or run programs. */
  readonly sandbox: boolean;
  /** A character is one byte. */
  readonly bytes: boolean;
}

const BRACKET = /\[\^?\]?(?:\[([:.=])[^\]\n]*\1\]|[^\]\n[]|\[(?![:.=]))*\]/y;

export function parseScript(pieces: readonly ScriptPiece[], dialect: Dialect): Script {
  return new Parser(pieces, dialect).parse();
}

class Parser {
  readonly #pieces: readonly ScriptPiece[];
  readonly #dialect: Dialect;
  readonly #source: string;
  readonly #instructions: Instruction[] = [];
  readonly #openBlocks: Instruction[] = [];
  readonly #labels = new Map<string, number>();
  readonly #coding: Coding;
  readonly #sources = new Map<Regex, [source: string, options: RegexOptions]>();
  #at = 0;
  #costly = false;

  constructor(pieces: readonly ScriptPiece[], dialect: Dialect) {
    this.#pieces = pieces;
    this.#dialect = dialect;
    this.#coding = codingOf(dialect.bytes);
    this.#source = pieces.map(({ text }) => text).join('\n');
  }

  parse(): Script {
    for (this.#take(/[\s;]*/y); this.#at < this.#source.length; this.#take(/[\s;]*/y)) this.#instruction();
    this.#at = 0;
    if (this.#openBlocks.length > 0) this.#fail("unmatched `{'");
    for (const instruction of this.#instructions) {
      if (!'btT'.includes(instruction.name)) continue;
      instruction.number = instruction.text === '' ? this.#instructions.length : this.#labels.get(instruction.text);
      if (instruction.number === undefined) {
        throw new CommandError(`can't find label for jump to \`${instruction.text}'`, 4);
      }
    }
    const withinLines = (regex: Regex): Regex => {
      const [source, options] = this.#sources.get(regex) as [string, RegexOptions];
      return compileRegex(source, { ...options, withinLines: true });
    };
    return { instructions: this.#instructions, costly: this.#costly, withinLines };
  }

  #fail(message: string): never {
    let offset = this.#at;
    let index = 0;
    while (index < this.#pieces.length - 1 && offset > this.#pieces[index].text.length) {
      offset -= this.#pieces[index++].text.length + 1;
    }
    const { text, file } = this.#pieces[index];
    const expression = this.#pieces.slice(0, index + 1).filter((piece) => piece.file === undefined).length;
    const place =
      file === undefined
        ? `-e expression #${expression}, char ${offset}`
        : `file ${file} line ${text.slice(0, offset).split('\n').length}`;
    throw new CommandError(`${place}: ${message}`, 1);
  }

  /** Takes what a sticky expression matches here, or nothing. */
  #take(expression: RegExp): string {
    expression.lastIndex = this.#at;
    const [text = ''] = expression.exec(this.#source) ?? [];
    this.#at += text.length;
    return text;
  }

  #number(): number | undefined {
    const digits = this.#take(/[ \t]*\d+/y);
    return digits === '' ? undefined : Number(digits);
  }

  #instruction(): void {
    const from = this.#address();
    if (from && 'count' in from) this.#fail('invalid usage of +N or ~N as first address');
    const to = from && this.#take(/[ \t]*,[ \t]*/y) ? (this.#address() ?? this.#unexpectedComma()) : undefined;
    const negated = this.#take(/[ \t]*!/y) !== '';
    this.#take(/[ \t]*/y);
    const name = this.#take(/./uy);
    if (from?.kind === 'line' && from.line === 0 && to?.kind !== 'match' && (name !== 'r' || to)) {
      this.#fail('invalid usage of line address 0');
    }
    const instruction: Instruction = {
      name,
      from,
      to,
      negated,
      text: '',
      number: undefined,
      substitution: undefined,
      translation: undefined,
    };
    if (this.#arguments(instruction)) this.#instructions.push(instruction);
  }

  #unexpectedComma(): never {
    this.#take(/./uy);
    this.#fail("unexpected `,'");
  }

  /** Reads what follows the command's letter. Says whether there is anything to run. */
  #arguments(instruction: Instruction): boolean {
    const { name, from, to } = instruction;
    if (name === '') this.#fail('missing command');
    if (name === '!') this.#fail("multiple `!'s");
    if (from && name === '#') this.#fail("comments don't accept any addresses");
    if (from && name === ':') this.#fail(": doesn't want any addresses");
    if (to && 'qQ'.includes(name)) this.#fail('command only uses one address');

    if (name === '#') this.#take(/[^\n]*/y);
    else if (name === 'v') this.#label();
    else if (name === ':') {
      this.#labels.set(this.#label() || this.#fail('":" lacks a label'), this.#instructions.length);
    } else if (name === '{') this.#openBlocks.push(instruction);
    else if (name === '}') {
      const block = this.#openBlocks.pop() ?? this.#fail("unexpected `}'");
      if (from) this.#fail("`}' doesn't want any addresses");
      block.number = this.#instructions.length;
      this.#endOfCommand();
    } else if ('aic'.includes(name)) instruction.text = this.#coding.fromText(this.#text());
    else if ('btT'.includes(name)) instruction.text = this.#label();
    else if ('rRwW'.includes(name)) instruction.text = this.#fileName();
    else if (name === 'e') instruction.text = this.#restOfLine();
    else if (name === 's') instruction.substitution = this.#substitution();
    else {
      if ('qQl'.includes(name)) instruction.number = this.#number();
      else if (name === 'y') instruction.translation = this.#translation();
      else if (!'=dDFgGhHnNpPxz'.includes(name)) this.#fail(`unknown command: \`${name}'`);
      this.#endOfCommand();
    }
    return !'#v:}'.includes(name);
  }

  #endOfCommand(): void {
    this.#take(/[ \t\r]*/y);
    if (this.#take(/[^\n;}#]/uy)) this.#fail('extra characters after command');
  }

  #label(): string {
    return this.#take(/[ \t]*[^\s;}]*/y).trimStart();
  }

  #restOfLine(): string {
    if (this.#dialect.sandbox) this.#fail('e/r/w commands disabled in sandbox mode');
    return this.#take(/[^\n]*/y).trimStart();
  }

  #fileName(): string {
    return this.#restOfLine() || this.#fail('missing filename in r/R/w/W commands');
  }

  /** The text of `a`, `i` or `c`, with its newline. After a bare `a\` it is empty. */
  #text(): string {
    this.#take(/[ \t]*/y);
    if (this.#at === this.#source.length) this.#fail("expected \\ after `a', `c' or `i'");
    if (this.#take(/\\\n?/y) && this.#at === this.#source.length) return '';
    const start = this.#at;
    while (this.#take(/[^\\\n]+|\\[^]?/y));
    return `${unescapeText(this.#source.slice(start, this.#at))}\n`;
  }

  #address(): Address | undefined {
    const line = this.#number();
    if (line !== undefined) {
      const step = this.#take(/[ \t]*~/y) ? this.#number() : undefined;
      return step ? { kind: 'step', line, step } : { kind: 'line', line };
    }
    if (this.#take(/\$/y)) return { kind: 'last' };
    const sign = this.#take(/[+~]/y);
    if (sign) return { kind: sign === '+' ? 'following' : 'multiple', count: this.#number() ?? 0 };
    const opening = this.#take(/\/|\\./uy);
    if (!opening) return undefined;
    const source = this.#delimited(opening.replace('\\', ''), true, 'unterminated address regex');
    return { kind: 'match', pattern: this.#pattern(source, this.#take(/[ \tIM]*/y)) };
  }

  /** Reads up to the delimiter, and drops the backslashes that only protected one. */
  #delimited(delimiter: string, isPattern: boolean, complaint: string): string {
    let text = '';
    for (;;) {
      const bracket = isPattern && delimiter !== '[' ? this.#take(BRACKET) : '';
      const char = bracket || this.#take(/[^\n]/uy) || this.#fail(complaint);
      if (char === delimiter) return text;
      if (char !== '\\') text += char;
      else {
        const escaped = this.#take(/[^]/uy) || this.#fail(complaint);
        text += escaped === delimiter && (isPattern || escaped !== '&') ? escaped : char + escaped;
      }
    }
  }

  #pattern(source: string, flags: string): Pattern {
    if (source === '') return /[IiMm]/.test(flags) ? this.#fail('cannot specify modifiers on empty regexp') : undefined;
    try {
      const options: RegexOptions = {
        bytes: this.#dialect.bytes,
        syntax: this.#dialect.extended ? 'extended' : 'basic',
        ignoreCase: /i/i.test(flags),
        multiline: /m/i.test(flags),
        characterEscapes: true,
      };
      const regex = compileRegex(this.#coding.fromText(source), options);
      this.#sources.set(regex, [this.#coding.fromText(source), options]);
      this.#costly ||= regex.costly;
      return regex;
    } catch (error) {
      if (error instanceof RegexError) this.#fail(error.message);
      throw error;
    }
  }

  #halves(name: string): [string, string] {
    const complaint = `unterminated \`${name}' command`;
    const delimiter = this.#take(/./uy) || this.#fail(complaint);
    return [this.#delimited(delimiter, name === 's', complaint), this.#delimited(delimiter, false, complaint)];
  }

  #substitution(): Substitution {
    const [source, text] = this.#halves('s');
    let flags = '';
    let occurrence: number | undefined;
    let file: string | undefined;
    for (let flag; (flag = this.#take(/\d+|[^\n;}#]/uy)); flags += flag) {
      if (/\d/.test(flag)) {
        if (occurrence) this.#fail("multiple number options to `s' command");
        occurrence = Number(flag) || this.#fail("number option to `s' command may not be zero");
      } else if (flag === 'w') file = this.#fileName();
      else if (flag === 'e' && this.#dialect.sandbox) this.#fail('e/r/w commands disabled in sandbox mode');
      else if ('gp'.includes(flag) && flags.includes(flag)) this.#fail(`multiple \`${flag}' options to \`s' command`);
      else if (!'gpeiImM \t\r'.includes(flag)) this.#fail("unknown option to `s'");
    }
    const pattern = this.#pattern(source, flags);
    const parts = parseReplacement(text).map((part) => (typeof part === 'string' ? this.#coding.fromText(part) : part));
    for (const part of parts) {
      if (pattern && typeof part === 'number' && part > pattern.groupCount) {
        this.#fail(`invalid reference \\${part} on \`s' command's RHS`);
      }
    }
    const [global, print, execute] = ['g', 'p', 'e'].map((flag) => flags.includes(flag));
    return {
      pattern,
      replacement: new Replacement(parts, this.#coding.changeCase),
      occurrence: occurrence ?? 1,
      global,
      print,
      execute,
      file,
    };
  }

  #translation(): Translation {
    const [from, to] = this.#halves('y').map((half) => [...this.#coding.fromText(unescapeText(half))]);
    if (from.length !== to.length) this.#fail("strings for `y' command are different lengths");
    return translationOf(from, to);
  }
}
