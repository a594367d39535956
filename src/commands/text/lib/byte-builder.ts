import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { Output } from '../../../kernel/io/output.js';

// Below these lengths a loop beats making a view and calling `set`, or calling `fill`.
const SHORT_COPY = 64;
const SHORT_WORD_COPY = 256;
const SHORT_FILL = 32;
const [SPACE, ZERO] = [0x20, 0x30];

/** Bytes, with a view that reads four at a time. */
export interface Source {
  readonly bytes: Uint8Array;
  readonly words: DataView;
}

export function wordsOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Output under construction, for commands that work on bytes. */
export class ByteBuilder {
  length = 0;
  #bytes = new Uint8Array(256);
  #words = wordsOf(this.#bytes);

  get full(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  byte(value: number): void {
    if (this.length === this.#bytes.length) this.#grow(1);
    this.#bytes[this.length++] = value;
  }

  repeat(value: number, count: number): void {
    if (this.length + count > this.#bytes.length) this.#grow(count);
    const end = this.length + count;
    if (count > SHORT_FILL) this.#bytes.fill(value, this.length, end);
    else for (let at = this.length; at < end; at++) this.#bytes[at] = value;
    this.length = end;
  }

  copy(source: Uint8Array, start = 0, end: number = source.length): void {
    if (this.length + end - start > this.#bytes.length) this.#grow(end - start);
    const bytes = this.#bytes;
    let at = this.length;
    if (end - start > SHORT_COPY) bytes.set(source.subarray(start, end), at);
    else for (let from = start; from < end; from++) bytes[at++] = source[from];
    this.length += end - start;
  }

  /** As `copy`, but four bytes at a time. It may write up to three too many, which what follows overwrites. */
  copyFrom({ bytes, words }: Source, start: number, end: number): void {
    if (end - start > SHORT_WORD_COPY || end + 3 > bytes.length) return this.copy(bytes, start, end);
    if (this.length + end - start + 3 > this.#bytes.length) this.#grow(end - start + 3);
    const out = this.#words;
    for (let from = start, at = this.length; from < end; from += 4, at += 4)
      out.setInt32(at, words.getInt32(from, true), true);
    this.length += end - start;
  }

  /** A whole number that is not negative, with spaces before it up to `width`. */
  number(value: number, width = 0): void {
    let digits = 1;
    for (let bound = 10; value >= bound; bound *= 10) digits++;
    if (width > digits) this.repeat(SPACE, width - digits);
    if (this.length + digits > this.#bytes.length) this.#grow(digits);
    const bytes = this.#bytes;
    const start = this.length;
    let at = (this.length += digits);
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 10)) bytes[--at] = ZERO + (rest % 10);
    for (let small = rest | 0; at > start; small = (small / 10) | 0) bytes[--at] = ZERO + (small % 10);
  }

  /** Writes what has been built and starts afresh. */
  sendTo(output: Output): Promise<void> {
    const built = this.#bytes.subarray(0, this.length);
    this.length = 0;
    return output.send(built);
  }

  #grow(extra: number): void {
    // A command with much to print gets its full size in two steps.
    const larger = new Uint8Array(Math.max((this.length + extra) * 2, this.length > 2048 ? 2 * CHUNK_BYTES : 4096));
    larger.set(this.#bytes);
    this.#bytes = larger;
    this.#words = wordsOf(larger);
  }
}
