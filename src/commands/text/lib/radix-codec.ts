import { encode } from '../../../text/bytes.js';

export const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
export const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

const [NEWLINE, PAD] = [10, 61];

/** Bits in a symbol, and symbols in a group that ends on a whole byte. */
function shapeOf(alphabet: string): { bits: number; group: number } {
  const bits = Math.log2(alphabet.length);
  return { bits, group: 8 / (bits & -bits) };
}

/** RFC 4648's encodings, a chunk at a time. */
export class RadixEncoder {
  readonly #symbols: Uint8Array;
  readonly #shape: { bits: number; group: number };
  #held = 0;
  #heldBits = 0;
  #written = 0;

  constructor(alphabet: string) {
    this.#symbols = encode(alphabet);
    this.#shape = shapeOf(alphabet);
  }

  push(chunk: Uint8Array): Uint8Array {
    const symbols = this.#symbols;
    const { bits } = this.#shape;
    const out = new Uint8Array(Math.floor((chunk.length * 8 + this.#heldBits) / bits));
    let held = this.#held;
    let heldBits = this.#heldBits;
    const mask = symbols.length - 1;
    for (let at = 0, size = 0; at < chunk.length; at++) {
      // Base 64 takes three bytes at a time wherever no bits are left over.
      for (; bits === 6 && heldBits === 0 && at + 3 < chunk.length; at += 3, size += 4) {
        const word = (chunk[at] << 16) | (chunk[at + 1] << 8) | chunk[at + 2];
        out[size] = symbols[word >> 18];
        out[size + 1] = symbols[(word >> 12) & 63];
        out[size + 2] = symbols[(word >> 6) & 63];
        out[size + 3] = symbols[word & 63];
      }
      held = (held << 8) | chunk[at];
      for (heldBits += 8; heldBits >= bits; ) out[size++] = symbols[(held >> (heldBits -= bits)) & mask];
    }
    this.#held = held;
    this.#heldBits = heldBits;
    this.#written += out.length;
    return out;
  }

  finish(): Uint8Array {
    const { bits, group } = this.#shape;
    const out = new Uint8Array((group - (this.#written % group)) % group).fill(PAD);
    if (this.#heldBits > 0)
      out[0] = this.#symbols[(this.#held << (bits - this.#heldBits)) & (this.#symbols.length - 1)];
    return out;
  }
}

/** It skips newlines, and stops at the first byte that does not belong unless it is to skip those too. */
export class RadixDecoder {
  failed = false;
  readonly #values = new Int8Array(256).fill(-1);
  readonly #shape: { bits: number; group: number };
  readonly #skipsGarbage: boolean;
  #held = 0;
  #heldBits = 0;
  #inGroup = 0;
  #padding = false;

  constructor(alphabet: string, skipsGarbage: boolean) {
    encode(alphabet).forEach((symbol, value) => (this.#values[symbol] = value));
    this.#shape = shapeOf(alphabet);
    this.#skipsGarbage = skipsGarbage;
  }

  get complete(): boolean {
    return !this.failed && this.#inGroup === 0;
  }

  push(chunk: Uint8Array): Uint8Array {
    const { bits, group } = this.#shape;
    const out = new Uint8Array(chunk.length);
    const values = this.#values;
    let size = 0;
    for (let at = 0; at < chunk.length && !this.failed; at++) {
      // Base 64 takes whole groups at a time. A byte that is no symbol makes the word negative.
      for (
        const isAtGroup = bits === 6 && this.#inGroup === 0;
        isAtGroup && at + 4 < chunk.length;
        at += 4, size += 3
      ) {
        const word =
          (values[chunk[at]] << 18) |
          (values[chunk[at + 1]] << 12) |
          (values[chunk[at + 2]] << 6) |
          values[chunk[at + 3]];
        if (word < 0) break;
        out[size] = word >> 16;
        out[size + 1] = word >> 8;
        out[size + 2] = word;
      }
      const value = values[chunk[at]];
      if (value >= 0 && !this.#padding) {
        this.#held = (this.#held << bits) | value;
        if ((this.#heldBits += bits) >= 8) out[size++] = this.#held >> (this.#heldBits -= 8);
      } else if (chunk[at] === PAD && this.#inGroup > 0 && this.#heldBits < bits) this.#padding = true;
      else {
        this.failed = value >= 0 || chunk[at] === PAD || (chunk[at] !== NEWLINE && !this.#skipsGarbage);
        continue;
      }
      if (++this.#inGroup < group) continue;
      this.#inGroup = this.#heldBits = 0;
      this.#padding = false;
    }
    return out.subarray(0, size);
  }
}
