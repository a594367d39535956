import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import type { Closable, ToolContext } from '../../tool-context.js';
import { splitBytes } from '../../text/lib/byte-locale.js';
import { unread } from '../../text/lib/unread.js';

export interface SourceOptions {
  readonly delimiter: string;
  /** Read no further than the line in hand. */
  readonly unbuffered?: boolean;
  /** A character is one byte. */
  readonly bytes: boolean;
  onError(path: string, error: VFSError, opened: boolean): void;
}

/** The lines of some files in turn. `take` is synchronous while `ready`; otherwise await `fill`. */
export class LineSource {
  /** The file of the line taken last. */
  path = '-';
  /** Whether that line had its delimiter. */
  terminated = true;
  readonly #ctx: ToolContext;
  readonly #options: SourceOptions;
  readonly #paths: string[];
  #input: Closable<Input> | undefined;
  #inputPath = '-';
  #lines: string[] = [];
  #index = 0;
  #unterminated = false;

  constructor(ctx: ToolContext, paths: readonly string[], options: SourceOptions) {
    this.#ctx = ctx;
    this.#paths = paths.toReversed();
    this.#options = options;
  }

  get ready(): boolean {
    return this.#index < this.#lines.length;
  }

  take(): string {
    const line = this.#lines[this.#index++];
    this.path = this.#inputPath;
    this.terminated = !this.#unterminated || this.ready;
    return line;
  }

  /** Says whether there is another line. */
  async fill(): Promise<boolean> {
    while (!this.ready && (this.#input || this.#paths.length > 0)) {
      try {
        this.#input ??= this.#ctx.openInput((this.#inputPath = this.#paths.pop() as string));
        if (await this.#read(this.#input)) break;
      } catch (error) {
        if (!(error instanceof VFSError)) throw error;
        this.#options.onError(this.#inputPath, error, this.#input !== undefined);
      }
      this.close();
      await this.#ctx.tick();
    }
    return this.ready;
  }

  close(): void {
    const { delimiter } = this.#options;
    if (this.#input && this.ready) {
      unread(this.#input, this.#lines.slice(this.#index).join(delimiter) + (this.#unterminated ? '' : delimiter));
    }
    this.#input?.close();
    this.#input = undefined;
  }

  async #read(input: Input): Promise<boolean> {
    const { delimiter, unbuffered } = this.#options;
    if (unbuffered && delimiter === '\n') {
      const line = await input.read();
      this.#unterminated = !line?.endsWith('\n');
      this.#lines = line === null ? [] : [this.#unterminated ? line : line.slice(0, -1)];
    } else {
      this.#lines = (await input.readLines(delimiter)) ?? [];
      this.#unterminated = input.unterminated;
    }
    if (this.#options.bytes) this.#lines = this.#lines.map(splitBytes);
    this.#index = 0;
    return this.ready;
  }
}

/** Batches output. A line that came with no delimiter goes out with none, unless more follows it. */
export class LineSink {
  pending = '';
  readonly #output: Output;
  readonly #delimiter: string;
  #owesDelimiter = false;

  constructor(output: Output, delimiter: string) {
    this.#output = output;
    this.#delimiter = delimiter;
  }

  text(text: string): void {
    this.pending += this.#owesDelimiter ? this.#delimiter + text : text;
    this.#owesDelimiter = false;
  }

  line(line: string, terminated = true): void {
    this.text(terminated ? line + this.#delimiter : line);
    this.#owesDelimiter = !terminated;
  }

  /** Writes without waiting. */
  release(): void {
    const { pending } = this;
    this.pending = '';
    this.#output.write(pending);
  }

  flush(): Promise<void> {
    this.release();
    return this.#output.drain();
  }
}
