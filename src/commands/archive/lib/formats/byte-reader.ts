import { LimitError, type Limits } from '../../../../kernel/limits.js';
import { concatBytes, NO_BYTES } from '../../../../text/bytes.js';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** The data is not what its format requires: damaged, cut off, or of another kind. */
export class ArchiveError extends Error {
  override name = 'ArchiveError';
}

export function cutOff(): never {
  throw new ArchiveError('unexpected end of file');
}

/** Takes a stream in pieces of any size. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  readonly #source: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
  #held = NO_BYTES;

  constructor(source: Chunks) {
    this.#source = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  }

  /** At least one byte and at most `max`, or none at the end. */
  async some(max: number = Infinity): Promise<Uint8Array> {
    while (this.#held.length === 0) {
      const next = await this.#source.next();
      if (next.done) return NO_BYTES;
      this.#held = next.value;
    }
    const bytes = this.#held.subarray(0, max);
    this.#held = this.#held.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  /** `count` bytes, or fewer at the end. */
  async take(count: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let left = count, part; left > 0 && (part = await this.some(left)).length > 0; left -= part.length)
      parts.push(part);
    return concatBytes(parts);
  }

  async exactly(count: number): Promise<Uint8Array> {
    const bytes = await this.take(count);
    return bytes.length === count ? bytes : cutOff();
  }

  async field(length: number): Promise<DataView> {
    return viewOf(await this.exactly(length));
  }

  /** Returns whether there were that many. */
  async skip(count: number): Promise<boolean> {
    let left = count;
    for (let part; left > 0 && (part = await this.some(left)).length > 0; ) left -= part.length;
    return left === 0;
  }

  async peek(count: number): Promise<Uint8Array> {
    if (this.#held.length >= count) return this.#held.subarray(0, count);
    const bytes = await this.take(count);
    this.putBack(bytes);
    return bytes;
  }

  putBack(bytes: Uint8Array): void {
    this.position -= bytes.length;
    this.#held = this.#held.length > 0 ? concatBytes([bytes, this.#held]) : bytes;
  }

  async *rest(): AsyncGenerator<Uint8Array, void> {
    for (let chunk; (chunk = await this.some()).length > 0; ) yield chunk;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Counts what one archive expands to, and throws once that passes `limits.archiveBytes`. */
export function expansionMeter(limits: Limits): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    if ((total += bytes) > limits.archiveBytes) throw new LimitError(limits, 'archiveBytes');
  };
}
