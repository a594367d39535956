import { MemoryMeter } from '../lib/memory-meter.js';
import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import { LimitError } from '../../../kernel/limits.js';
import type { Closable, ToolContext } from '../../tool-context.js';
import { JsonReader, JsonSyntaxError } from './json/reader.js';
import type { Value } from './json/values.js';

/** About what a character of JSON takes once it is parsed. */
const BYTES_PER_CHARACTER = 16;

export interface InputSettings {
  rawInput: boolean;
  slurp: boolean;
  stream: boolean;
  streamErrors: boolean;
  seq: boolean;
}

/** Gives lines of text through the same calls as a `JsonReader`. */
class LineReader {
  lineNumber = 0;
  #lines: string[] = [];
  #next = 0;
  #partial = '';

  get heldLength(): number {
    return this.#partial.length;
  }

  feed(text: string, isLast: boolean): void {
    this.#lines = text.split('\n');
    this.#lines[0] = this.#partial + this.#lines[0];
    this.#partial = isLast && this.#lines.at(-1) !== '' ? '' : (this.#lines.pop() as string);
    this.#next = 0;
  }

  next(): string | undefined {
    if (this.#next === this.#lines.length) return undefined;
    this.lineNumber++;
    return this.#lines[this.#next++];
  }
}

/** The values in the named files, or in stdin, read only as they are asked for. */
export class Inputs {
  filename: string | null = null;
  /** Whether some file could not be read. */
  failed = false;
  readonly #ctx: ToolContext;
  /** The program's, which takes over each value that is handed out. */
  readonly #meter: MemoryMeter;
  /** For the value that is being read, or all that is being slurped. */
  readonly #unfinished: MemoryMeter;
  readonly #settings: InputSettings;
  readonly #paths: string[];
  readonly #beforeWaiting: () => Promise<void>;
  readonly #reader: JsonReader | LineReader;
  #decoder = new TextDecoder();
  #input: Closable<Input> | undefined;
  #ended = false;
  #abandoned = false;
  #slurped: Value[] | string | undefined;
  #linesBeforeFile = 0;

  constructor(
    ctx: ToolContext,
    meter: MemoryMeter,
    paths: string[],
    settings: InputSettings,
    beforeWaiting: () => Promise<void>,
  ) {
    this.#ctx = ctx;
    this.#meter = meter;
    this.#unfinished = new MemoryMeter(ctx);
    this.#settings = settings;
    this.#paths = paths.length > 0 ? paths.toReversed() : ['-'];
    this.#beforeWaiting = beforeWaiting;
    this.#reader = settings.rawInput ? new LineReader() : new JsonReader(settings.stream || settings.streamErrors);
    if (settings.slurp) this.#slurped = settings.rawInput ? '' : [];
  }

  get lineNumber(): number {
    return this.#reader.lineNumber - this.#linesBeforeFile;
  }

  /** `undefined` at the end. After a promise, ask again. */
  next(): Value | undefined | Promise<void> {
    for (let value; !this.#abandoned && (value = this.#parse()) !== undefined; ) {
      if (!Array.isArray(this.#slurped)) {
        this.#unfinished.clear();
        return value;
      }
      if (this.#slurped.push(value) > this.#ctx.limits.arrayLength)
        throw new LimitError(this.#ctx.limits, 'arrayLength');
    }
    if (!this.#ended) return this.#read();
    const slurped = this.#slurped;
    this.#slurped = undefined;
    this.#unfinished.clear();
    return slurped;
  }

  #parse(): Value | undefined {
    const reader = this.#reader;
    for (;;) {
      try {
        return reader.next();
      } catch (error) {
        if (!(error instanceof JsonSyntaxError && reader instanceof JsonReader)) throw error;
        if (!this.#settings.seq) {
          this.#abandoned = this.#ended = true;
          if (this.#settings.streamErrors) return [error.message, reader.path];
          this.#slurped = undefined;
          throw error;
        }
        this.#ctx.warn(`ignoring parse error: ${error.message}`);
        reader.recover();
      }
    }
  }

  async #read(): Promise<void> {
    const { limits } = this.#ctx;
    await this.#beforeWaiting();
    const chunk = await this.#nextChunk();
    const text = chunk ? this.#decoder.decode(chunk, { stream: true }) : this.#decoder.decode();
    this.#ended = !chunk;
    this.#meter.grown += BYTES_PER_CHARACTER * text.length;
    this.#unfinished.grown += BYTES_PER_CHARACTER * text.length;
    if (typeof this.#slurped === 'string') this.#slurped += text;
    else this.#reader.feed(text, this.#ended);
    const held = typeof this.#slurped === 'string' ? this.#slurped.length : this.#reader.heldLength;
    if (held > limits.stringLength) throw new LimitError(limits, 'stringLength');
    if (!this.#unfinished.isDue) return;
    await this.#unfinished.measure([this.#slurped, this.#reader instanceof JsonReader && this.#reader.unfinished]);
  }

  async #nextChunk(): Promise<Uint8Array | null> {
    for (let path; this.#input ?? (path = this.#paths.pop()) !== undefined; this.#input = undefined) {
      try {
        if (!this.#input) {
          this.#input = this.#ctx.openInput(path as string);
          this.filename = path === '-' ? '<stdin>' : (path as string);
          this.#linesBeforeFile = this.#reader.lineNumber;
          this.#decoder = new TextDecoder();
        }
        const chunk = await this.#input.readBytes();
        if (chunk) return chunk;
      } catch (error) {
        if (!(error instanceof VFSError)) throw error;
        this.#ctx.warn(`error: Could not open ${path ?? this.filename}: ${error.description}`);
        this.failed = true;
      }
      this.#input?.close();
      await this.#ctx.tick();
    }
    return null;
  }
}
