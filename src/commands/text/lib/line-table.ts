// Lines, or their keys, end to end in one array of bytes. No string or object is made for any of them.
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { DEFAULT_LIMITS, LimitError } from '../../../kernel/limits.js';
import type { ToolContext } from '../../tool-context.js';
import { ByteBuilder, wordsOf } from './byte-builder.js';
import { toByteString } from './byte-strings.js';
import { countByte } from './count-byte.js';

/** Reading four bytes at a time may pass the end of the last item by up to three. */
export const PADDING = 4;
/** Offsets are 32-bit integers. */
export const LARGEST_TABLE = 2 ** 31 - 1 - PADDING;
const PREFETCHED_LINES = 32;
const OFFSET_BYTES = 4;
/** What the objects of one block take, however short it is. */
const BLOCK_BYTES = 512;

export class LineTable {
  readonly bytes: Uint8Array;
  readonly words: DataView;
  /** Where each item starts, and then where the last ends. Each ends in one byte that is no part of it. */
  readonly starts: Int32Array;
  readonly count: number;
  /** Keeps reads that only warm the cache from being optimised away. */
  touched = 0;

  constructor(bytes: Uint8Array, starts: Int32Array) {
    this.bytes = bytes;
    this.words = wordsOf(bytes);
    this.starts = starts;
    this.count = starts.length - 1;
  }

  lengthOf(index: number): number {
    return this.starts[index + 1] - this.starts[index] - 1;
  }

  /** Adds a line with its delimiter. */
  copyTo(out: ByteBuilder, index: number): void {
    out.copyFrom(this, this.starts[index], this.starts[index + 1]);
  }

  /** Prints the lines that `order` lists. */
  async print(order: Int32Array, output: Output): Promise<void> {
    const out = new ByteBuilder();
    const copySome = (from: number): number => {
      let at = from;
      while (at < order.length && !out.full) {
        const end = Math.min(order.length, at + PREFETCHED_LINES);
        // Lines in a new order are all over memory. Read with nothing else to do, they are fetched side by side.
        for (let ahead = at; ahead < end; ahead++) this.touched ^= this.bytes[this.starts[order[ahead]]];
        while (at < end && !out.full) this.copyTo(out, order[at++]);
      }
      return at;
    };
    for (let at = 0; at < order.length; await out.sendTo(output)) at = copySome(at);
  }

  /** Orders an item and one of `other` by their bytes. The first `skipped` are known to be the same. */
  compare(index: number, other: LineTable, otherIndex: number, skipped = 0): number {
    const length = this.lengthOf(index);
    const otherLength = other.lengthOf(otherIndex);
    const limit = Math.min(length, otherLength);
    const start = this.starts[index];
    const otherStart = other.starts[otherIndex];
    const same = this.sameUpTo(start, other, otherStart, skipped, limit);
    return same < limit ? this.bytes[start + same] - other.bytes[otherStart + same] : length - otherLength;
  }

  /** The first offset from `from` on at which what follows two starts differs, or else `limit`. */
  sameUpTo(start: number, other: LineTable, otherStart: number, from: number, limit: number): number {
    for (let at = from; at < limit; at += 4) {
      const difference = this.words.getInt32(start + at) ^ other.words.getInt32(otherStart + at);
      if (difference !== 0) return Math.min(limit, at + (Math.clz32(difference) >> 3));
    }
    return limit;
  }
}

/** Whole lines, and where each ends. The last may lack its delimiter, but is measured as if it had one. */
export interface Block {
  readonly bytes: Uint8Array;
  readonly ends: Int32Array;
}

export async function readBlock(input: Input, delimiter: string): Promise<Block | null> {
  const bytes = await input.readBlock(delimiter);
  return bytes && measureLines(bytes, delimiter);
}

export function measureLines(bytes: Uint8Array, delimiter: string): Block {
  // A string's search uses vector instructions, and a typed array's does not.
  const text = toByteString(bytes);
  const ends = new Int32Array(countByte(bytes, delimiter.charCodeAt(0)) + (text.endsWith(delimiter) ? 0 : 1));
  for (let line = 0, at = 0; line < ends.length; line++)
    ends[line] = at = text.indexOf(delimiter, at) + 1 || text.length + 1;
  return { bytes, ends };
}

const sizeOf = ({ ends }: Block): number => ends[ends.length - 1];

function addOffsets(starts: Int32Array, first: number, ends: Int32Array): void {
  for (let index = 0, base = starts[first]; index < ends.length; index++)
    starts[first + index + 1] = base + ends[index];
}

export function* joinBlocks(blocks: readonly Block[], delimiter: string): Generator<void, LineTable> {
  const bytes = new Uint8Array(blocks.reduce((size, block) => size + sizeOf(block), PADDING));
  const starts = new Int32Array(blocks.reduce((count, { ends }) => count + ends.length, 1));
  let count = 0;
  for (const block of blocks) {
    bytes.set(block.bytes, starts[count]);
    addOffsets(starts, count, block.ends);
    bytes[starts[(count += block.ends.length)] - 1] = delimiter.charCodeAt(0);
    yield;
  }
  return new LineTable(bytes, starts);
}

/** Returns a function that adds one input's lines to `blocks`, and charges for them and for their joined copy. */
export function blockCollector(ctx: ToolContext, blocks: Block[], delimiter: string): (input: Input) => Promise<void> {
  let [count, size] = [0, 0];
  const { arrayLength } = ctx.limits;
  // A line here costs a tenth of an array's element. A host that has lowered the limit gets just what it asked for.
  const most = arrayLength < DEFAULT_LIMITS.arrayLength ? arrayLength : 10 * arrayLength;
  return async (input) => {
    for (let block; (block = await readBlock(input, delimiter)); blocks.push(block)) {
      if ((count += block.ends.length) > most) throw new LimitError(ctx.limits, 'arrayLength');
      if ((size += sizeOf(block)) > LARGEST_TABLE) throw new LimitError(ctx.limits, 'memoryBytes');
      ctx.memory.take(BLOCK_BYTES + 2 * (sizeOf(block) + OFFSET_BYTES * block.ends.length));
    }
  };
}
