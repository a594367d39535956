// Reads lines as places in a block of bytes. No string or array is made for any line.
import type { Input } from '../../../kernel/io/input.js';
import { NO_BYTES } from '../../../text/bytes.js';
import { type Source, wordsOf } from './byte-builder.js';
import { toByteString } from './byte-strings.js';

const NO_SOURCE: Source = { bytes: NO_BYTES, words: wordsOf(NO_BYTES) };

const upperCase = (byte: number): number => (byte >= 0x61 && byte <= 0x7a ? byte - 0x20 : byte);

/** A line without its delimiter, or a part of one. A block never changes, so a span of it stays good. */
export class Span {
  source: Source = NO_SOURCE;
  start = 0;
  end = 0;

  set(source: Source, start: number, end: number): this {
    this.source = source;
    this.start = start;
    this.end = end;
    return this;
  }

  setTo({ source, start, end }: Span): this {
    return this.set(source, start, end);
  }

  get bytes(): Uint8Array {
    return this.source.bytes.subarray(this.start, this.end);
  }

  /** The order of the bytes. With `folds`, ASCII's small letters count as capitals. */
  compare(other: Span, folds = false): number {
    const { source, start } = this;
    const { source: otherSource, start: otherStart } = other;
    const shared = Math.min(this.end - start, other.end - otherStart);
    const { words } = source;
    const otherWords = otherSource.words;
    let at = 0;
    while (at + 4 <= shared && words.getInt32(start + at, true) === otherWords.getInt32(otherStart + at, true)) at += 4;
    for (; at < shared; at++) {
      const left = source.bytes[start + at];
      const right = otherSource.bytes[otherStart + at];
      const difference = folds ? upperCase(left) - upperCase(right) : left - right;
      if (difference !== 0) return difference;
    }
    return this.end - start - (other.end - otherStart);
  }
}

/** Go to the next line with `reader.next() || (await reader.refill())`. */
export class LineReader {
  readonly line: Span = new Span();
  ended = false;
  readonly #input: Input;
  readonly #delimiter: string;
  /** The block again. A string's search uses vector instructions, and a typed array's does not. */
  #text = '';
  #at = 0;

  constructor(input: Input, delimiter: string) {
    this.#input = input;
    this.#delimiter = delimiter;
  }

  get byteString(): string {
    return this.#text.slice(this.line.start, this.line.end);
  }

  /** Moves to the next line, if it is at hand. */
  next(): boolean {
    const { line } = this;
    const text = this.#text;
    if (this.#at >= text.length) return false;
    const end = text.indexOf(this.#delimiter, this.#at);
    line.start = this.#at;
    line.end = end < 0 ? text.length : end;
    this.#at = line.end + 1;
    return true;
  }

  /** Waits for more lines, which `next` then goes through. Says whether there are any. */
  async fill(): Promise<boolean> {
    const bytes = this.ended ? null : await this.#input.readBlock(this.#delimiter);
    this.ended = bytes === null;
    if (bytes === null) return false;
    this.line.set({ bytes, words: wordsOf(bytes) }, 0, 0);
    this.#text = toByteString(bytes);
    this.#at = 0;
    return true;
  }

  /** `fill`, and then `next`. */
  async refill(): Promise<boolean> {
    return (await this.fill()) && this.next();
  }
}
