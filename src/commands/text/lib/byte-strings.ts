// A byte string has one character for each byte. So `<` gives the C locale's order, and offsets count bytes.
import { ITEM_BYTES } from '../../../kernel/memory.js';
import type { FileInput, Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { Output } from '../../../kernel/io/output.js';
import { LimitError } from '../../../kernel/limits.js';
import { decode, encode, isAscii } from '../../../text/bytes.js';
import { nodeBuffers, plainView } from '../../../text/node-buffer.js';
import type { ToolContext } from '../../tool-context.js';

const wideDecoder = new TextDecoder('utf-16le');
/** Below this length a loop beats the fixed cost of calling the platform. */
const SHORT = 64;
const LONG = 8192;

export function toByteString(bytes: Uint8Array): string {
  if (nodeBuffers) return nodeBuffers.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  // The web's "latin1" is really Windows-1252, so each byte is widened to a UTF-16 unit instead.
  return wideDecoder.decode(new Uint16Array(bytes));
}

export function fromByteString(text: string): Uint8Array {
  const { length } = text;
  if (nodeBuffers && length > SHORT) return plainView(nodeBuffers.Buffer.from(text, 'latin1'));
  if (length > SHORT && isAscii(text)) return encode(text);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function textToByteString(text: string): string {
  return isAscii(text) ? text : toByteString(encode(text));
}

export function byteStringToText(bytes: string): string {
  return isAscii(bytes) ? bytes : decode(fromByteString(bytes));
}

/** Changes ASCII letters only, since the other characters stand for parts of UTF-8 sequences. */
export function upperCaseAscii(bytes: string): string {
  if (isAscii(bytes)) return bytes.toUpperCase();
  return bytes.length < LONG ? bytes.replace(/[\0-\x7f]+/g, (run) => run.toUpperCase()) : flipCase(bytes, 0x61);
}

export function lowerCaseAscii(bytes: string): string {
  if (!/[A-Z]/.test(bytes)) return bytes;
  if (isAscii(bytes)) return bytes.toLowerCase();
  return bytes.length < LONG ? bytes.replace(/[\0-\x7f]+/g, (run) => run.toLowerCase()) : flipCase(bytes, 0x41);
}

/** Changes the case of the 26 letters from the code `first` on. */
function flipCase(bytes: string, first: number): string {
  const codes = fromByteString(bytes);
  for (let at = 0; at < codes.length; at++) if (codes[at] >= first && codes[at] < first + 26) codes[at] ^= 0x20;
  return toByteString(codes);
}

/** As many whole lines as are ready, as one byte string. */
export function readByteBlock(input: Input, delimiter?: string): Promise<string | null> {
  return (input as FileInput).readBlockAs(toByteString, delimiter);
}

/** The lines that are ready, as byte strings without their delimiters. */
export async function readByteLines(input: Input, delimiter: string): Promise<string[] | null> {
  const block = await readByteBlock(input, delimiter);
  if (!block) return null;
  const lines = block.split(delimiter);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** Returns a function that appends one input's lines to `all`, for commands that must hold every line. */
export function lineCollector<Item>(
  ctx: ToolContext,
  all: Item[],
  delimiter: string,
  convert: (line: string) => Item,
): (input: Input) => Promise<void> {
  return async (input) => {
    for (let lines; (lines = await readByteLines(input, delimiter)); ) {
      // An item that is more than its line, such as one with keys to sort by, may hold a copy for each of its parts.
      let bytes = 0;
      for (const line of lines) {
        const item = convert(line);
        all.push(item);
        bytes += (ITEM_BYTES + line.length) * (Array.isArray(item) ? item.length : 1);
      }
      if (all.length > ctx.limits.arrayLength) throw new LimitError(ctx.limits, 'arrayLength');
      ctx.memory.take(bytes);
    }
  };
}

/** Gathers byte strings into chunks. Callers `flush` when it is `full`, before they wait for input, and at the end. */
export class ByteStringWriter {
  readonly #output: Output;
  #pending = '';

  constructor(output: Output) {
    this.#output = output;
  }

  get full(): boolean {
    return this.#pending.length >= CHUNK_BYTES;
  }

  write(bytes: string): void {
    this.#pending += bytes;
  }

  flush(): Promise<void> {
    const pending = this.#pending;
    this.#pending = '';
    return this.#output.send(fromByteString(pending));
  }
}
