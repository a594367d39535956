// What head and tail share: their counts, their headers, and holding back the end of a stream.
import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import { quoteName } from '../../../text/quote.js';
import type { InputWording } from '../../inputs.js';
import { lastGiven } from '../../options.js';
import { requireSize } from '../../sizes.js';
import type { ToolContext } from '../../tool-context.js';
import { countByte } from './count-byte.js';

export const EXCERPT_OPTIONS = {
  quiet: { short: 'q', long: ['quiet', 'silent'], help: 'never print file names' },
  verbose: { short: 'v', help: 'always print file names' },
  zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
} as const;

export const EXCERPT_WORDING: InputWording = {
  cannotOpen: (path) => `cannot open ${quoteName(path)} for reading`,
  cannotRead: (path) => `error reading ${quoteName(path === '-' ? 'standard input' : path)}`,
};

export interface Extent {
  count: number;
  sign: string;
  /** The byte that ends a line, or `undefined` to count bytes. */
  delimiter: number | undefined;
}

type Given = readonly { name: string; value?: string }[];

export function parseExtent(given: Given): Extent {
  const unit = lastGiven(given, 'lines', 'bytes') ?? 'lines';
  const text = given.findLast(({ name }) => name === unit)?.value ?? '10';
  const count = requireSize(text.replace(/^-/, ''), `number of ${unit}`);
  return {
    count,
    sign: text[0],
    delimiter: unit === 'bytes' ? undefined : lastGiven(given, 'zeroTerminated') ? 0 : 10,
  };
}

/** Returns a function that names a file above its output, if names are wanted. */
export function headerPrinter(ctx: ToolContext, given: Given, files: number): (path: string) => void {
  const wanted = (lastGiven(given, 'quiet', 'verbose') ?? (files > 1 ? 'verbose' : 'quiet')) === 'verbose';
  let gap = '';
  return (path) => {
    if (wanted) ctx.stdout.write(`${gap}==> ${path === '-' ? 'standard input' : path} <==\n`);
    gap = '\n';
  };
}

/** So few lines are found sooner one by one than by counting the whole chunk first. */
const FEW_LINES = 100;

/** How far into `chunk` the first `count` lines or bytes reach, and how many of them it holds. */
export function measure(chunk: Uint8Array, count: number, delimiter?: number): { end: number; found: number } {
  if (delimiter === undefined) return { end: Math.min(count, chunk.length), found: Math.min(count, chunk.length) };
  const total = count > FEW_LINES ? countByte(chunk, delimiter) : Infinity;
  if (total < count) return { end: chunk.length, found: total };
  let found = 0;
  for (let at = 0; at < chunk.length; at++) {
    if (chunk[at] === delimiter && ++found === count) return { end: at + 1, found };
  }
  return { end: chunk.length, found };
}

/** Where the last `count` lines or bytes of `bytes` start. */
function startOfLast(bytes: Uint8Array, { count, delimiter }: Extent): number {
  if (delimiter === undefined || count === 0) return Math.max(0, bytes.length - count);
  let found = 0;
  for (let at = bytes.length - 2; at >= 0; at--) if (bytes[at] === delimiter && ++found === count) return at + 1;
  return 0;
}

/** Holds just enough chunks to know the last lines or bytes of a stream. */
export class TrailingWindow {
  readonly #ctx: ToolContext;
  readonly #extent: Extent;
  readonly #held: { chunk: Uint8Array; units: number }[] = [];
  #units = 0;
  #size = 0;

  constructor(ctx: ToolContext, extent: Extent) {
    this.#ctx = ctx;
    this.#extent = extent;
  }

  /** Returns the chunks that can no longer be part of the end. */
  push(chunk: Uint8Array): Uint8Array[] {
    const { count, delimiter } = this.#extent;
    const units = measure(chunk, Infinity, delimiter).found;
    this.#held.push({ chunk, units });
    this.#units += units;
    this.#size += chunk.length;
    let passed = 0;
    for (; passed < this.#held.length && this.#units - this.#held[passed].units > count; passed++) {
      this.#units -= this.#held[passed].units;
      this.#size -= this.#held[passed].chunk.length;
    }
    this.#ctx.memory.hold(2 * this.#size);
    return this.#held.splice(0, passed).map((held) => held.chunk);
  }

  finish(): { before: Uint8Array; last: Uint8Array } {
    const bytes = this.#held.length > 0 ? concatBytes(this.#held.map((held) => held.chunk)) : NO_BYTES;
    const start = startOfLast(bytes, this.#extent);
    return { before: bytes.subarray(0, start), last: bytes.subarray(start) };
  }
}
