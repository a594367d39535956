import { CHUNK_BYTES } from '../../../../kernel/io/open-file.js';
import { parseNumber } from './numbers.js';
import type { JsonObject, Value } from './values.js';

export class JsonSyntaxError extends Error {}

const DEEPEST = 10_000;
const [QUOTE, COMMA, COLON, BACKSLASH, RECORD_SEPARATOR] = [34, 44, 58, 92, 30];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];
const ENDS_WORD = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(' \t\r\n"[]{},:\x1e'.includes(String.fromCharCode(code))),
);
const WORDS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** An array or object that is still open. */
interface Level {
  container: Value[] | JsonObject;
  /** The key whose value comes next. */
  key: string | undefined;
  lastKey: string;
  count: number;
}

/**
 * Parses a sequence of JSON values from text that arrives in pieces, looking at each character once.
 * When `streaming`, it builds nothing and gives `[path, leaf]` and `[path]` events instead.
 */
export class JsonReader {
  readonly #streaming: boolean;
  #levels: Level[] = [];
  #level: Level | undefined;
  /** A value that waits for the punctuation after it. */
  #pending: Value | undefined;
  /** Values, or events, that are complete. */
  readonly #ready: Value[] = [];
  #text = '';
  #at = 0;
  #ended = false;
  /** The start of a string or word that the last piece ended in. */
  #partial = '';
  #inString = false;
  #hasEscapes = false;
  #lines = 0;
  #countedTo = 0;
  #lineStart = 0;

  constructor(streaming = false) {
    this.#streaming = streaming;
  }

  /** The length of the unfinished string or word. */
  get heldLength(): number {
    return this.#partial.length;
  }

  /** The arrays and objects that are still open. */
  get unfinished(): Value[] {
    return this.#levels.map(({ container }) => container);
  }

  /** How many lines have been read, counting the whole of the current one. */
  get lineNumber(): number {
    this.#countLines(this.#at);
    return this.#lines + Number(this.#text[this.#at - 1] !== '\n' && this.#text.includes('\n', this.#at));
  }

  /** The path to the value being read. */
  get path(): Value[] {
    return this.#levels.map(({ container, key, count }) => (Array.isArray(container) ? count : (key ?? null)));
  }

  /** Call this only when `next` has run out. */
  feed(text: string, isLast: boolean): void {
    const { length } = this.#text;
    this.#countLines(length);
    this.#lineStart -= length;
    this.#at -= length;
    this.#countedTo = 0;
    this.#text = text;
    this.#ended = isLast;
  }

  /** Forgets the value being read, and moves to the next record separator or else the end of the piece. */
  recover(): void {
    const separator = this.#text.indexOf('\x1e', this.#at - 1);
    this.#at = separator < 0 ? this.#text.length : separator;
    this.#levels = [];
    this.#level = this.#pending = undefined;
    this.#partial = '';
    this.#inString = false;
  }

  /** The next value, or `undefined` if the text so far holds no more. */
  next(): Value | undefined {
    if (this.#inString) this.#string();
    else if (this.#partial !== '') this.#word();
    while (this.#ready.length === 0 && this.#at < this.#text.length) {
      const text = this.#text;
      let at = this.#at;
      let code = text.charCodeAt(at++);
      while ((code === 32 || code === 10) && at < text.length) code = text.charCodeAt(at++);
      this.#at = at;
      if (code === QUOTE) this.#string();
      else if (code === COLON) this.#colon();
      else if (code === COMMA) this.#comma();
      else if (code === OPEN_ARRAY || code === OPEN_OBJECT) this.#open(code === OPEN_ARRAY ? [] : new Map());
      else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) this.#close(code === CLOSE_ARRAY);
      else if (code === RECORD_SEPARATOR && this.#level) throw this.#error('Truncated value');
      else if (ENDS_WORD[code] !== 1) {
        this.#at--;
        this.#word();
      }
    }
    if (this.#ready.length === 0 && this.#ended) {
      if (this.#inString) throw this.#error('Unfinished string at EOF');
      if (this.#level) throw this.#error('Unfinished JSON term at EOF');
    }
    return this.#ready.length === 1 ? this.#ready.pop() : this.#ready.shift();
  }

  #string(): void {
    const text = this.#text;
    // After a piece that ended in a backslash, reading resumes one character in.
    const start = this.#inString ? 0 : this.#at;
    let at = this.#at;
    let hasEscapes = this.#inString && this.#hasEscapes;
    for (let code; at < text.length && (code = text.charCodeAt(at)) !== QUOTE; at++) {
      if (code === BACKSLASH) at++;
      if (code === BACKSLASH || code < 32) hasEscapes = true;
    }
    if (at >= text.length) {
      this.#partial += text.slice(start);
      this.#at = at;
      // Leaves nothing of this piece for a further call to read again.
      this.feed('', this.#ended);
      this.#inString = true;
      this.#hasEscapes = hasEscapes;
      return;
    }
    const raw = this.#inString ? this.#partial + text.slice(0, at) : text.slice(start, at);
    this.#partial = '';
    this.#inString = false;
    this.#at = at + 1;
    this.#value(hasEscapes ? this.#unescape(raw) : raw);
  }

  #unescape(raw: string): string {
    try {
      return (JSON.parse(`"${raw}"`) as string).toWellFormed();
    } catch {
      if (/[\0-\x1f]/.test(raw))
        throw this.#error('Invalid string: control characters from U+0000 through U+001F must be escaped');
      throw this.#error(/\\u(?![\da-f]{4})/i.test(raw) ? 'Invalid \\uXXXX escape' : 'Invalid escape');
    }
  }

  #word(): void {
    const text = this.#text;
    const start = this.#at;
    let at = start;
    let integer = 0;
    for (let code; at < text.length && ((code = text.charCodeAt(at)) > 127 || ENDS_WORD[code] === 0); at++) {
      integer = code >= 48 && code <= 57 ? integer * 10 + code - 48 : NaN;
    }
    this.#at = at;
    if (at < text.length && integer < 1e15 && this.#partial === '') return this.#value(integer);
    const word = this.#partial + text.slice(start, at);
    this.#partial = at === text.length && !this.#ended ? word : '';
    if (this.#partial !== '') return;
    const value = word >= 'a' && WORDS.has(word) ? WORDS.get(word) : parseNumber(word);
    if (value !== undefined) return this.#value(value);
    const problem =
      word[0] === "'"
        ? `Invalid string literal; expected ", but got '`
        : /^([tf]|nu)/.test(word)
          ? 'Invalid literal'
          : 'Invalid numeric literal';
    if (at < text.length) this.#at++;
    throw this.#error(at === text.length ? `${problem} at EOF` : problem);
  }

  #value(value: Value): void {
    if (this.#pending !== undefined) throw this.#error('Expected separator between values');
    if (this.#level) this.#pending = value;
    else this.#ready.push(this.#streaming ? [[], value] : value);
  }

  #open(container: Level['container']): void {
    if (this.#pending !== undefined) throw this.#error('Expected separator between values');
    if (this.#levels.length >= DEEPEST) throw this.#error('Exceeds depth limit for parsing');
    this.#levels.push((this.#level = { container, key: undefined, lastKey: '', count: 0 }));
  }

  #colon(): void {
    const level = this.#level;
    if (this.#pending === undefined) throw this.#error("Expected string key before ':'");
    if (!level || Array.isArray(level.container) || level.key !== undefined)
      throw this.#error("':' not as part of an object");
    if (typeof this.#pending !== 'string') throw this.#error('Object keys must be strings');
    level.key = level.lastKey = this.#pending;
    this.#pending = undefined;
  }

  #comma(): void {
    if (this.#pending === undefined) throw this.#error("Expected value before ','");
    this.#store(this.#level as Level, this.#pending);
  }

  #store(level: Level, value: Value): void {
    const { container, key } = level;
    if (key === undefined && !Array.isArray(container)) throw this.#error('Objects must consist of key:value pairs');
    if (this.#streaming) {
      if (value !== ALREADY_STREAMED) this.#ready.push([this.path, value]);
    } else if (key === undefined) (container as Value[]).push(value);
    else (container as JsonObject).set(key, value);
    level.key = this.#pending = undefined;
    level.count++;
  }

  #close(isArray: boolean): void {
    const level = this.#level;
    if (!level || Array.isArray(level.container) !== isArray) throw this.#error(`Unmatched '${isArray ? ']' : '}'}'`);
    if (this.#pending !== undefined) this.#store(level, this.#pending);
    else if (level.key !== undefined) throw this.#error("Unmatched '}'");
    else if (level.count > 0) throw this.#error(`Expected another ${isArray ? 'array element' : 'key-value pair'}`);
    this.#levels.pop();
    this.#level = this.#levels.at(-1);
    if (!this.#streaming || level.count === 0) return this.#value(level.container);
    this.#ready.push([[...this.path, isArray ? level.count - 1 : level.lastKey]]);
    if (this.#level) this.#pending = ALREADY_STREAMED;
  }

  #countLines(end: number): void {
    for (let at = this.#countedTo; at < end && (at = this.#text.indexOf('\n', at) + 1) > 0 && at <= end; this.#lines++)
      this.#lineStart = at;
    this.#countedTo = Math.max(this.#countedTo, end);
  }

  #error(problem: string): JsonSyntaxError {
    this.#countLines(this.#at);
    return new JsonSyntaxError(`${problem} at line ${this.#lines + 1}, column ${this.#at - this.#lineStart}`);
  }
}

const ALREADY_STREAMED: Value = [];

export function parseAll(text: string): Value[] {
  const reader = new JsonReader();
  reader.feed(text.replace(/^\ufeff/, ''), true);
  const values: Value[] = [];
  for (let value; (value = reader.next()) !== undefined; ) values.push(value);
  return values;
}

export function parseOne(text: string): Value {
  return onlyValue(parseAll(text));
}

export function* parseOneInSteps(text: string): Generator<void, Value> {
  const reader = new JsonReader();
  const values: Value[] = [];
  for (let at = 0; at < text.length; at += CHUNK_BYTES) {
    if (at > 0) yield;
    reader.feed(text.slice(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= text.length);
    for (let value; (value = reader.next()) !== undefined; ) values.push(value);
  }
  return onlyValue(values);
}

function onlyValue(values: Value[]): Value {
  if (values.length !== 1)
    throw new JsonSyntaxError(values.length === 0 ? 'Expected JSON value' : 'Unexpected extra JSON values');
  return values[0];
}
