import type { Output } from '../../../kernel/io/output.js';

// Below this length a loop beats making a view and calling `set`.
const SHORT_COPY = 64;

/** Output under construction, for commands that work on bytes. */
export class ByteBuilder {
  length = 0;
  #bytes = new Uint8Array(256);

  byte(value: number): void {
    if (this.length === this.#bytes.length) this.#grow(1);
    this.#bytes[this.length++] = value;
  }

  repeat(value: number, count: number): void {
    this.#grow(count);
    this.#bytes.fill(value, this.length, (this.length += count));
  }

  copy(source: Uint8Array, start = 0, end: number = source.length): void {
    this.#grow(end - start);
    const bytes = this.#bytes;
    let at = this.length;
    if (end - start > SHORT_COPY) bytes.set(source.subarray(start, end), at);
    else for (let from = start; from < end; from++) bytes[at++] = source[from];
    this.length += end - start;
  }

  /** Writes what has been built and starts afresh. */
  sendTo(output: Output): Promise<void> {
    const built = this.#bytes.subarray(0, this.length);
    this.length = 0;
    return output.send(built);
  }

  #grow(extra: number): void {
    if (this.length + extra <= this.#bytes.length) return;
    const larger = new Uint8Array((this.length + extra) * 2);
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
