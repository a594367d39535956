import { decode, leadLength, NO_BYTES } from '../../text/bytes.js';
import { LimitError } from '../limits.js';
import { type Caller, peekOrWait } from './blocking.js';
import type { OpenFile } from './open-file.js';
import { Tty } from './tty.js';

/** Every read gives `null` at the end, rejects when the command is aborted, and takes no more than it returns. */
export interface Input {
  /** The next line with its newline, or one key in raw mode. */
  read(): Promise<string | null>;
  readAll(): Promise<string>;
  /** The next chunk, which is the caller's to keep or change. */
  readBytes(max?: number): Promise<Uint8Array | null>;
  readAllBytes(): Promise<Uint8Array>;
  /** As many whole lines as are ready, with their delimiters. Only the last line of the input may lack one. */
  readBlock(delimiter?: string): Promise<Uint8Array | null>;
  /** `readBlock`, as text. */
  readText(delimiter?: string): Promise<string | null>;
  /** `readBlock`, as lines of text without their delimiters. */
  readLines(delimiter?: string): Promise<string[] | null>;
  /** Whether the latest `readLines` ended in a line that had no delimiter. */
  readonly unterminated: boolean;
  readonly isTTY: boolean;
}

const ESCAPE = 0x1b;
/** Gathered bytes are held twice over: in pieces and joined, and then joined and as text. */
const COPIES = 2;

/** @internal */
export class FileInput implements Input {
  readonly file: OpenFile;
  unterminated = false;
  readonly #process: Caller;
  /** What `readAllBytes` has charged to the process. */
  #heldBytes = 0;

  constructor(process: Caller, file: OpenFile) {
    this.#process = process;
    this.file = file;
  }

  get isTTY(): boolean {
    return this.file instanceof Tty;
  }

  async read(): Promise<string | null> {
    const { file } = this;
    const bytes = await this.take((ready) =>
      file instanceof Tty && !file.mode.canonical ? keyLength(ready) : ready.indexOf(10) + 1,
    );
    return bytes && decode(bytes);
  }

  async readAll(): Promise<string> {
    return decode(await this.readAllBytes());
  }

  async readBytes(max?: number): Promise<Uint8Array | null> {
    for (;;) {
      const ready = this.#process.checkpoint() ?? peekOrWait(this.#process, this.file);
      if (!(ready instanceof Promise)) return ready && (this.file.read(max) ?? null);
      await ready;
    }
  }

  async readAllBytes(): Promise<Uint8Array> {
    const bytes = (await this.take(() => 0, 'fileSystemBytes')) ?? new Uint8Array(0);
    this.#process.memory.take(COPIES * bytes.length);
    this.#heldBytes += COPIES * bytes.length;
    return bytes;
  }

  /** Says that what was read whole is no longer needed. */
  releaseMemory(): void {
    if (this.#heldBytes > 0) this.#process.memory.release(this.#heldBytes);
    this.#heldBytes = 0;
  }

  readBlock(delimiter = '\n'): Promise<Uint8Array | null> {
    const byte = delimiter.charCodeAt(0) & 0xff;
    return this.take((ready) => ready.lastIndexOf(byte) + 1);
  }

  readText(delimiter = '\n'): Promise<string | null> {
    return this.readBlockAs(decode, delimiter);
  }

  /** `readBlock`, converted in place. That saves a copy of every block, which costs more than searching it. */
  async readBlockAs(convert: (bytes: Uint8Array) => string, delimiter = '\n'): Promise<string | null> {
    const byte = delimiter.charCodeAt(0) & 0xff;
    let ready;
    while ((ready = this.#process.checkpoint() ?? peekOrWait(this.#process, this.file)) instanceof Promise) await ready;
    if (ready === null) return null;
    const whole = ready.lastIndexOf(byte) + 1;
    if (whole === 0) return convert((await this.take((more) => more.indexOf(byte) + 1)) ?? NO_BYTES);
    const text = convert(ready.subarray(0, whole));
    this.file.consume(whole);
    return text;
  }

  async readLines(delimiter = '\n'): Promise<string[] | null> {
    const text = await this.readText(delimiter);
    if (!text) return null;
    const lines = text.split(delimiter);
    this.unterminated = lines[lines.length - 1] !== '';
    if (!this.unterminated) lines.pop();
    return lines;
  }

  /** Reads until `measure`, shown each chunk in turn, says how much of that chunk completes the result. */
  async take(
    measure: (ready: Uint8Array) => number,
    limit: 'stringLength' | 'fileSystemBytes' = 'stringLength',
  ): Promise<Uint8Array | null> {
    const process = this.#process;
    const parts: Uint8Array[] = [];
    let size = 0;
    try {
      for (;;) {
        const ready = process.checkpoint() ?? peekOrWait(process, this.file);
        if (ready instanceof Promise) {
          await ready;
          continue;
        }
        if (ready === null) break;
        const wanted = measure(ready);
        if (!wanted) process.memory.take(COPIES * ready.length);
        parts.push(this.file.read(wanted || ready.length) as Uint8Array);
        if (wanted) break;
        size += ready.length;
        if (size > process.kernel.limits[limit]) throw new LimitError(process.kernel.limits, limit);
      }
      if (parts.length <= 1) return parts[0] ?? null;
      return await joinInSteps(process, parts);
    } finally {
      if (size > 0) process.memory.release(COPIES * size);
    }
  }
}

async function joinInSteps(process: Caller, parts: Uint8Array[]): Promise<Uint8Array> {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
    const pause = process.checkpoint();
    if (pause) await pause;
  }
  return joined;
}

/** One character, or one whole escape sequence such as an arrow key. */
function keyLength(bytes: Uint8Array): number {
  if (bytes[0] !== ESCAPE || bytes.length === 1 || bytes[1] === ESCAPE) {
    return Math.min(leadLength(bytes[0]), bytes.length);
  }
  const introducer = String.fromCharCode(bytes[1]);
  if (introducer !== '[' && introducer !== 'O') return Math.min(1 + leadLength(bytes[1]), bytes.length);
  const final = bytes.findIndex((byte, index) => index >= 2 && byte >= 0x40);
  return final < 0 ? bytes.length : final + 1;
}
