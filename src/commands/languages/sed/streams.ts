import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import type { Closable, ToolContext } from '../../tool-context.js';
import type { Coding } from '../../text/lib/byte-locale.js';
import { unread } from '../../text/lib/unread.js';

export interface LineFormat {
  readonly delimiter: string;
  readonly coding: Coding;
}

export interface SourceOptions extends LineFormat {
  /** Read no further than the line in hand. */
  readonly unbuffered?: boolean;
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
  /** Whole lines. Only the last of a file may lack its delimiter. */
  #block = '';
  #at = 0;

  constructor(ctx: ToolContext, paths: readonly string[], options: SourceOptions) {
    this.#ctx = ctx;
    this.#paths = paths.toReversed();
    this.#options = options;
  }

  get ready(): boolean {
    return this.#at < this.#block.length;
  }

  take(): string {
    const start = this.#at;
    const end = this.#block.indexOf(this.#options.delimiter, start);
    this.path = this.#inputPath;
    this.terminated = end >= 0;
    this.#at = end < 0 ? this.#block.length : end + 1;
    return this.#block.slice(start, end < 0 ? this.#at : end);
  }

  /** The lines at hand before the last, with their delimiters. */
  takeAllButLast(): string {
    const start = this.#at;
    this.#at = Math.max(start, this.#block.slice(0, -1).lastIndexOf(this.#options.delimiter) + 1);
    return this.#block.slice(start, this.#at);
  }

  /** All the lines at hand, if none has been taken and the last has its delimiter. */
  get untouchedBlock(): string | undefined {
    return this.#at === 0 && this.#block.endsWith(this.#options.delimiter) ? this.#block : undefined;
  }

  dropBlock(): void {
    this.#at = this.#block.length;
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
    if (this.#input && this.ready) unread(this.#input, this.#options.coding.byteLength(this.#block.slice(this.#at)));
    this.#input?.close();
    this.#input = undefined;
  }

  async #read(input: Input): Promise<boolean> {
    const { delimiter, unbuffered, coding } = this.#options;
    const isOneLine = unbuffered && delimiter === '\n';
    this.#block = isOneLine
      ? coding.fromText((await input.read()) ?? '')
      : ((await coding.readBlock(input, delimiter)) ?? '');
    this.#at = 0;
    return this.ready;
  }
}

/** Batches output. A line that came with no delimiter goes out with none, unless more follows it. */
export class LineSink {
  pending = '';
  readonly #output: Output;
  readonly #delimiter: string;
  readonly #coding: Coding;
  #owesDelimiter = false;

  constructor(output: Output, { delimiter, coding }: LineFormat) {
    this.#coding = coding;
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
    this.#output.write(this.#coding.toOutput(pending));
  }

  flush(): Promise<void> {
    this.release();
    return this.#output.drain();
  }
}
