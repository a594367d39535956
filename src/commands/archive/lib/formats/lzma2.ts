// LZMA2, the compression inside an xz file. It comes in chunks of at most 2 MiB, so each is decoded in one go.
import { ArchiveError, type ByteReader, viewOf } from './byte-reader.js';

const STATES = 12;
/** In the states below this, the last thing decoded was a literal. */
const LITERAL_STATES = 7;
const LENGTH_PROBABILITIES = 2 + 2 * 16 * 8 + 256;

// Where each group of probabilities starts in the one table.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + STATES * 16;
const IS_OLDER = IS_REPEAT + STATES;
const IS_LONG_REPEAT = IS_OLDER + STATES * 3;
const SLOT = IS_LONG_REPEAT + STATES * 16;
const NEAR_DISTANCE = SLOT + 4 * 64;
const ALIGNMENT = NEAR_DISTANCE + 128;
const MATCH_LENGTH = ALIGNMENT + 16;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH_PROBABILITIES;
const LITERAL = REPEAT_LENGTH + LENGTH_PROBABILITIES;
const LITERAL_PROBABILITIES = 0x300;

export function corrupt(): never {
  throw new ArchiveError('Compressed data is corrupt');
}

/** The range coder. Its two registers are unsigned, and held as signed so that they stay small integers. */
class BitDecoder {
  readonly #input: Uint8Array;
  readonly #probabilities: Uint16Array;
  #at = 5;
  #range = -1;
  #code = 0;

  constructor(input: Uint8Array, probabilities: Uint16Array) {
    if (input.length < 5 || input[0] !== 0) corrupt();
    this.#input = input;
    this.#probabilities = probabilities;
    this.#code = viewOf(input).getInt32(1);
  }

  get isFinished(): boolean {
    return this.#at === this.#input.length && this.#code === 0;
  }

  bit(index: number): number {
    const probability = this.#probabilities[index];
    const bound = Math.imul(this.#range >>> 11, probability);
    const bit = this.#code >>> 0 < bound >>> 0 ? 0 : 1;
    if (bit === 0) {
      this.#range = bound;
      this.#probabilities[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      this.#probabilities[index] = probability - (probability >> 5);
    }
    this.#refill();
    return bit;
  }

  /** A number of `width` bits, highest first, each with a probability chosen by those before it. */
  tree(start: number, width: number): number {
    let node = 1;
    for (let left = width; left > 0; left--) node = (node << 1) | this.bit(start + node);
    return node - (1 << width);
  }

  reversedTree(start: number, width: number): number {
    const bits = this.tree(start, width);
    let reversed = 0;
    for (let place = 0; place < width; place++) reversed = (reversed << 1) | ((bits >> place) & 1);
    return reversed;
  }

  /** Bits that are as likely 0 as 1. */
  even(width: number): number {
    let value = 0;
    for (let left = width; left > 0; left--) {
      this.#range >>>= 1;
      const bit = this.#code >>> 0 < this.#range ? 0 : 1;
      if (bit === 1) this.#code = (this.#code - this.#range) | 0;
      value = (value << 1) | bit;
      this.#refill();
    }
    return value;
  }

  length(start: number, position: number): number {
    if (this.bit(start) === 0) return 2 + this.tree(start + 2 + position * 8, 3);
    if (this.bit(start + 1) === 0) return 10 + this.tree(start + 2 + 128 + position * 8, 3);
    return 18 + this.tree(start + 2 + 256, 8);
  }

  distance(length: number): number {
    const slot = this.tree(SLOT + Math.min(length - 2, 3) * 64, 6);
    if (slot < 4) return slot + 1;
    const width = (slot >> 1) - 1;
    const base = ((2 | (slot & 1)) << width) >>> 0;
    if (slot < 14) return base + this.reversedTree(NEAR_DISTANCE + base - slot, width) + 1;
    return base + this.even(width - 4) * 16 + this.reversedTree(ALIGNMENT, 4) + 1;
  }

  #refill(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.#input[this.#at++];
  }
}

/** The recent output, which matches copy from. It grows with the data, whatever size the header asks for. */
class Dictionary {
  readonly reach: number;
  bytes = new Uint8Array(0);
  end = 0;
  readonly #hold: (bytes: number) => void;

  constructor(reach: number, hold: (bytes: number) => void) {
    this.reach = reach;
    this.#hold = hold;
  }

  makeRoom(count: number): void {
    if (this.end + count <= this.bytes.length) return;
    if (this.end > 1.25 * this.reach) {
      // The lowest four bits of the position choose probabilities, so they must not change.
      const dropped = (this.end - this.reach) & ~15;
      this.bytes.copyWithin(0, dropped, this.end);
      this.end -= dropped;
      if (this.end + count <= this.bytes.length) return;
    }
    const size = Math.ceil(Math.min(2 * this.end, 1.25 * this.reach) + count + 16);
    this.#hold(size);
    const old = this.bytes.subarray(0, this.end);
    (this.bytes = new Uint8Array(size)).set(old);
  }
}

/** What has been learnt about the data so far, which carries over from chunk to chunk. */
class Model {
  readonly #contextBits: number;
  readonly #literalMask: number;
  readonly #positionMask: number;
  readonly #probabilities: Uint16Array;
  /** The latest four, newest first. */
  readonly #distances = [1, 1, 1, 1];
  #state = 0;

  constructor(properties: number) {
    const literalBits = Math.floor(properties / 9) % 5;
    this.#contextBits = properties % 9;
    if (properties >= 225 || this.#contextBits + literalBits > 4) corrupt();
    this.#literalMask = (1 << literalBits) - 1;
    this.#positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.#probabilities = new Uint16Array(LITERAL + (LITERAL_PROBABILITIES << 4)).fill(1024);
  }

  decode(input: Uint8Array, { bytes, end: start, reach }: Dictionary, count: number): void {
    const bits = new BitDecoder(input, this.#probabilities);
    const end = start + count;
    for (let at = start; at < end; ) {
      const position = at & this.#positionMask;
      if (bits.bit(IS_MATCH + this.#state * 16 + position) === 0) {
        bytes[at] = this.#literal(bits, bytes, at);
        at++;
        continue;
      }
      const stop = at + this.#match(bits, position);
      const distance = this.#distances[0];
      if (distance > at || distance > reach || stop > end) corrupt();
      for (; at < stop; at++) bytes[at] = bytes[at - distance];
    }
    if (!bits.isFinished) corrupt();
  }

  #literal(bits: BitDecoder, bytes: Uint8Array, at: number): number {
    const state = this.#state;
    const previous = at > 0 ? bytes[at - 1] : 0;
    const context = ((at & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const start = LITERAL + context * LITERAL_PROBABILITIES;
    let node = 1;
    if (state >= LITERAL_STATES) {
      // Right after a match, the byte that would have continued it is a hint, until a bit differs.
      for (let hint = bytes[at - this.#distances[0]]; node < 256; hint <<= 1) {
        const expected = (hint >> 7) & 1;
        node = (node << 1) | bits.bit(start + ((1 + expected) << 8) + node);
        if ((node & 1) !== expected) break;
      }
    }
    while (node < 256) node = (node << 1) | bits.bit(start + node);
    this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
    return node;
  }

  /** Gives the length, and puts the distance first among the latest. */
  #match(bits: BitDecoder, position: number): number {
    const state = this.#state;
    const afterLiteral = state < LITERAL_STATES;
    if (bits.bit(IS_REPEAT + state) === 0) {
      const length = bits.length(MATCH_LENGTH, position);
      this.#promote(3, bits.distance(length));
      this.#state = afterLiteral ? 7 : 10;
      return length;
    }
    let age = 0;
    while (age < 3 && bits.bit(IS_OLDER + age * STATES + state) === 1) age++;
    if (age === 0 && bits.bit(IS_LONG_REPEAT + state * 16 + position) === 0) {
      this.#state = afterLiteral ? 9 : 11;
      return 1;
    }
    this.#promote(age, this.#distances[age]);
    this.#state = afterLiteral ? 8 : 11;
    return bits.length(REPEAT_LENGTH, position);
  }

  #promote(age: number, distance: number): void {
    for (let index = age; index > 0; index--) this.#distances[index] = this.#distances[index - 1];
    this.#distances[0] = distance;
  }
}

/** Expands chunks up to the end mark. `hold` is told the size of the dictionary before that grows. */
export async function* expandLzma2(
  reader: ByteReader,
  reach: number,
  hold: (bytes: number) => void,
): AsyncGenerator<Uint8Array, void> {
  const dictionary = new Dictionary(reach, hold);
  const size = async (): Promise<number> => (await reader.field(2)).getUint16(0) + 1;
  let properties: number | undefined;
  let model: Model | undefined;
  for (let control; (control = (await reader.field(1)).getUint8(0)) !== 0; ) {
    const isStored = control < 0x80;
    if (isStored && control > 2) corrupt();
    if (control === 1 || control >= 0xe0) [dictionary.end, properties, model] = [0, undefined, undefined];
    const count = (isStored ? 0 : (control & 0x1f) << 16) + (await size());
    dictionary.makeRoom(count);
    if (isStored) dictionary.bytes.set(await reader.exactly(count), dictionary.end);
    else {
      const packedSize = await size();
      if (control >= 0xc0) properties = (await reader.field(1)).getUint8(0);
      if (control >= 0xa0) model = new Model(properties ?? corrupt());
      (model ?? corrupt()).decode(await reader.exactly(packedSize), dictionary, count);
    }
    yield dictionary.bytes.slice(dictionary.end, (dictionary.end += count));
  }
}
