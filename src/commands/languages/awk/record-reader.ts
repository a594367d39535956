import type { Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { StreamDecoder } from '../../../text/bytes.js';
import { nextCharacter } from '../../../text/regex/index.js';
import { toByteString } from '../../text/lib/byte-strings.js';
import type { Global, Runtime } from './runtime.js';

/** Cuts a stream into records, by whatever RS is when each is asked for. */
export class RecordReader {
  readonly input: Input;
  readonly #runtime: Runtime;
  readonly #terminator: Global;
  #decoder: StreamDecoder | undefined;
  #buffer = '';
  #at = 0;
  #ended = false;

  constructor(runtime: Runtime, input: Input) {
    this.input = input;
    this.#runtime = runtime;
    this.#terminator = runtime.global('RT');
  }

  /** The next record if it has all arrived. */
  ready(): string | undefined {
    const separator = this.#runtime.recordSeparator;
    if (this.#runtime.csv) return this.#csvRow();
    if (separator.length !== 1) return separator === '' ? this.#paragraph() : this.#upToMatch(separator);
    const end = this.#buffer.indexOf(separator, this.#at);
    return end < 0 ? this.#rest() : this.#cut(end, separator);
  }

  /** The next record, or `undefined` at the end. */
  async next(): Promise<string | undefined> {
    for (;;) {
      const record = this.ready();
      if (record !== undefined || this.#ended) return record;
      let buffer = this.#buffer.slice(this.#at);
      // A long record is searched again after each read, so reads double in size to keep that linear.
      const wanted = buffer.length > 4 * CHUNK_BYTES ? 2 * buffer.length : 0;
      do {
        buffer = this.#runtime.checked(buffer + (await this.#read()));
      } while (!this.#ended && buffer.length < wanted);
      this.#buffer = buffer;
      this.#at = 0;
    }
  }

  async #read(): Promise<string> {
    const separator = this.#runtime.recordSeparator;
    const { coding } = this.#runtime;
    if (!this.#decoder && separator.length === 1 && separator < '\x80') {
      const text = await coding.readBlock(this.input, separator);
      this.#ended = text === null;
      return text ?? '';
    }
    const chunk = await this.input.readBytes();
    this.#ended = chunk === null;
    if (coding.bytes) return chunk ? toByteString(chunk) : '';
    this.#decoder ??= new StreamDecoder();
    return chunk ? this.#decoder.push(chunk) : this.#decoder.flush();
  }

  #cut(end: number, terminator: string): string {
    const record = this.#buffer.slice(this.#at, end);
    this.#at = end + terminator.length;
    this.#terminator.value = terminator;
    return record;
  }

  #rest(): string | undefined {
    return this.#ended && this.#at < this.#buffer.length ? this.#cut(this.#buffer.length, '') : undefined;
  }

  #paragraph(): string | undefined {
    const buffer = this.#buffer;
    while (buffer[this.#at] === '\n') this.#at++;
    let end = buffer.indexOf('\n\n', this.#at);
    if (end < 0 && buffer.endsWith('\n')) end = buffer.length - 1;
    if (end < this.#at) return this.#rest();
    let next = end;
    while (buffer[next] === '\n') next++;
    return next < buffer.length || this.#ended ? this.#cut(end, buffer.slice(end, next)) : undefined;
  }

  #upToMatch(pattern: string): string | undefined {
    const buffer = this.#buffer;
    const regex = this.#runtime.regex(pattern);
    let match = regex.exec(buffer, this.#at);
    while (match && match.end === match.start) match = regex.exec(buffer, nextCharacter(buffer, match.end));
    // A match that reaches the end of what has been read might yet grow.
    if (!match || (match.end === buffer.length && !this.#ended)) return this.#rest();
    return this.#cut(match.start, buffer.slice(match.start, match.end));
  }

  #csvRow(): string | undefined {
    const buffer = this.#buffer;
    for (let at = this.#at, quoted = false; at < buffer.length; at++) {
      if (buffer[at] === '"') quoted = !quoted;
      if (buffer[at] !== '\n' || quoted) continue;
      return at > this.#at && buffer[at - 1] === '\r' ? this.#cut(at - 1, '\r\n') : this.#cut(at, '\n');
    }
    return this.#rest();
  }
}
