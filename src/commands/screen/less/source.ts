import { ITEM_BYTES } from '../../../kernel/memory.js';
import { describeError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import { LimitError } from '../../../kernel/limits.js';
import { Interrupt } from '../../../kernel/process/signals.js';
import { StreamDecoder } from '../../../text/bytes.js';
import type { ToolContext } from '../../tool-context.js';

// A longer line goes on as another, so that laying one out never takes long.
const LONGEST_LINE = 100_000;

/** The lines of a file or pipe, read only as far as someone has asked. The last may still be growing. */
export class Source {
  readonly name: string | undefined;
  readonly lines: string[] = [];
  ended = false;
  /** Why the rest could not be read. */
  failure: string | undefined;
  readonly #ctx: ToolContext;
  readonly #input: Input;
  readonly #size: number | undefined;
  readonly #decoder = new StreamDecoder();
  #bytes = 0;
  #isLineOpen = false;
  #reading: Promise<void> | undefined;

  constructor(ctx: ToolContext, input: Input, name: string | undefined, size: number | undefined) {
    this.#ctx = ctx;
    this.#input = input;
    this.name = name;
    this.#size = size;
  }

  /** Estimated from the lines so far, until all are read. */
  get lineCount(): number | undefined {
    if (this.ended) return this.lines.length;
    return this.#size && this.#bytes ? Math.ceil((this.lines.length * this.#size) / this.#bytes) : undefined;
  }

  /** Reads one more chunk, or joins the read that is under way. A file that has grown is no longer `ended`. */
  readMore(): Promise<void> {
    return (this.#reading ??= this.#read().finally(() => (this.#reading = undefined)));
  }

  async #read(): Promise<void> {
    const { limits } = this.#ctx;
    try {
      if (this.lines.length > limits.arrayLength) throw new LimitError(limits, 'arrayLength');
      if (this.#bytes > limits.pipeBytes) throw new LimitError(limits, 'pipeBytes');
      const bytes = await this.#input.readBytes();
      this.ended = bytes === null;
      this.#bytes += bytes?.length ?? 0;
      this.#ctx.memory.hold(2 * this.#bytes + ITEM_BYTES * this.lines.length);
      this.#add(bytes ? this.#decoder.push(bytes) : this.#decoder.flush());
    } catch (error) {
      if (error instanceof Interrupt) throw error;
      this.failure = describeError(error);
      this.ended = true;
    }
  }

  #add(text: string): void {
    if (text === '') return;
    const { lines } = this;
    const continues = this.#isLineOpen && lines[lines.length - 1].length < LONGEST_LINE;
    const added = ((continues ? lines.pop() : '') + text).split('\n');
    this.#isLineOpen = added[added.length - 1] !== '';
    if (!this.#isLineOpen) added.pop();
    for (const line of added) lines.push(line);
  }
}
