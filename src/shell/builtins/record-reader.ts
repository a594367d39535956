import { peekOrWait } from '../../kernel/io/blocking.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import type { Process } from '../../kernel/process/process.js';
import { LimitError } from '../../kernel/limits.js';
import { concatBytes, decode, leadLength } from '../../text/bytes.js';

const BACKSLASH = 0x5c;
const NEWLINE = 0x0a;

export interface RecordOptions {
  /** A byte, or -1 for none. */
  delimiter: number;
  /** A backslash hides the next character, and joins lines. */
  escapes: boolean;
  /** The most characters to read. */
  count: number;
  /** Each byte is a character. */
  bytewise: boolean;
}

/** Reads one record and not a byte more, so that the next command finds the rest. */
export class RecordReader {
  /** It ended at its delimiter or count, rather than at the end of the input. */
  complete = false;
  readonly #process: Process;
  readonly #file: OpenFile;
  readonly #options: RecordOptions;
  #text = '';
  #chunks: Uint8Array[] | undefined;
  #size = 0;
  #characters = 0;
  #continuationBytes = 0;
  #escaped = false;

  constructor(process: Process, file: OpenFile, options: RecordOptions) {
    this.#process = process;
    this.#file = file;
    this.#options = options;
  }

  /** Without the delimiter. Backslashes are still in it. */
  get text(): string {
    return this.#chunks ? decode(concatBytes(this.#chunks)) : this.#text;
  }

  /** Reads what is ready. If that is not enough, it gives a promise, after which to call it again. */
  advance(): Promise<unknown> | undefined {
    this.complete ||= this.#options.count === 0;
    while (!this.complete) {
      const bytes = peekOrWait(this.#process, this.#file);
      if (bytes === null || bytes instanceof Promise) return bytes ?? undefined;
      const [kept, taken] = this.#scan(bytes);
      if (this.complete && !this.#chunks) this.#text = decode(bytes.subarray(0, kept));
      else (this.#chunks ??= []).push(bytes.slice(0, kept));
      this.#file.consume(taken);
      if (this.complete) break;
      const { limits } = this.#process.kernel;
      if ((this.#size += kept) > limits.stringLength) throw new LimitError(limits, 'stringLength');
      const pause = this.#process.checkpoint();
      if (pause) return pause;
    }
    return undefined;
  }

  /** How many of the bytes belong to the record, and how many to take from the file. */
  #scan(bytes: Uint8Array): [number, number] {
    const { delimiter, escapes, count, bytewise } = this.#options;
    if (!escapes && count === Infinity) {
      const end = bytes.indexOf(delimiter);
      this.complete = end >= 0;
      return end >= 0 ? [end, end + 1] : [bytes.length, bytes.length];
    }
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      const wasEscaped = this.#escaped;
      this.#escaped = escapes && !wasEscaped && byte === BACKSLASH;
      if (byte === delimiter && !wasEscaped) {
        this.complete = true;
        return [at, at + 1];
      }
      if (this.#escaped || (wasEscaped && byte === NEWLINE) || byte === 0) continue;
      if (this.#continuationBytes > 0) this.#continuationBytes--;
      else if (!bytewise) this.#continuationBytes = leadLength(byte) - 1;
      if (this.#continuationBytes === 0 && ++this.#characters >= count) {
        this.complete = true;
        return [at + 1, at + 1];
      }
    }
    return [bytes.length, bytes.length];
  }
}
