import { CHUNK_BYTES } from '../../../../kernel/io/open-file.js';
import { formatDouble, NumberLiteral } from './numbers.js';
import { type JsonObject, sortedKeys, type Value } from './values.js';

export interface JsonStyle {
  /** One level of indentation, or `undefined` for a single line. */
  indent?: string;
  sortKeys?: boolean;
  ascii?: boolean;
  /** SGR codes for null, false, true, numbers, strings, arrays, objects and keys. */
  colors?: readonly string[];
}

interface Level {
  items: Value[];
  /** Present for an object, in which case the items are its keys. */
  object: JsonObject | undefined;
  next: number;
  /** What starts the line of each item, and that of the closing bracket. */
  inner: string;
  outer: string;
}

const [NULL, FALSE, TRUE, NUMBER, STRING, ARRAY, OBJECT, KEY] = [0, 1, 2, 3, 4, 5, 6, 7];
const NEEDS_ESCAPE = /[\0-\x1f"\\\x7f]/;
const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

function quote(text: string, ascii?: boolean): string {
  const quoted = NEEDS_ESCAPE.test(text) ? JSON.stringify(text).replaceAll('\x7f', unicodeEscape) : `"${text}"`;
  return ascii ? quoted.replace(/[^\0-\x7f]/g, unicodeEscape) : quoted;
}

/** Writes a value as JSON a piece at a time, and with no recursion, so neither its size nor its depth matters. */
export class JsonWriter {
  readonly #style: JsonStyle;
  readonly #levels: Level[] = [];

  constructor(style: JsonStyle) {
    this.#style = style;
  }

  get done(): boolean {
    return this.#levels.length === 0;
  }

  /** The first piece. Call `more` until `done`. */
  start(value: Value, pieceLength: number = CHUNK_BYTES): string {
    const opening = this.#open(value, this.#style.indent === undefined ? '' : '\n');
    return this.done ? opening : opening + this.more(pieceLength);
  }

  more(pieceLength: number = CHUNK_BYTES): string {
    const levels = this.#levels;
    const { indent, ascii } = this.#style;
    let text = '';
    while (levels.length > 0 && text.length < pieceLength) {
      const level = levels[levels.length - 1];
      const { items, object, inner } = level;
      const color = object ? OBJECT : ARRAY;
      if (level.next === items.length) {
        text += level.outer + this.#paint(object ? '}' : ']', color);
        levels.pop();
        continue;
      }
      text += level.next > 0 ? this.#paint(',', color) + inner : inner;
      let item = items[level.next++];
      if (object) {
        text +=
          this.#paint(quote(item as string, ascii), KEY) + this.#paint(':', color) + (indent === undefined ? '' : ' ');
        item = object.get(item as string) as Value;
      }
      text += this.#open(item, inner);
    }
    return text;
  }

  /** A scalar or an empty container, or else the opening bracket. */
  #open(value: Value, outer: string): string {
    if (typeof value === 'string') return this.#paint(quote(value, this.#style.ascii), STRING);
    if (typeof value === 'number') return this.#paint(formatDouble(value), Number.isNaN(value) ? NULL : NUMBER);
    if (value === null || typeof value === 'boolean')
      return this.#paint(`${value}`, value === null ? NULL : value ? TRUE : FALSE);
    if (value instanceof NumberLiteral) return this.#paint(value.text, NUMBER);
    const object = value instanceof Map ? value : undefined;
    const items = object ? (this.#style.sortKeys ? sortedKeys(object) : Array.from(object.keys())) : (value as Value[]);
    if (items.length === 0) return object ? this.#paint('{}', OBJECT) : this.#paint('[]', ARRAY);
    this.#levels.push({ items, object, next: 0, inner: outer + (this.#style.indent ?? ''), outer });
    return object ? this.#paint('{', OBJECT) : this.#paint('[', ARRAY);
  }

  #paint(text: string, kind: number): string {
    const { colors } = this.#style;
    return colors ? `\x1b[${colors[kind]}m${text}\x1b[0m` : text;
  }
}

/** Compact JSON. It stops early once it is longer than `longest`. */
export function toJson(value: Value, longest: number): string {
  return new JsonWriter({}).start(value, longest);
}
