import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import type { ToolContext } from '../../tool-context.js';
import { raise } from './engine/errors.js';
import type { Value } from './json/values.js';
import { type JsonStyle, JsonWriter } from './json/writer.js';

export interface PrintSettings extends JsonStyle {
  raw: boolean;
  before: string;
  after: string;
  /** Write each result at once, for someone who is watching. */
  eager: boolean;
}

const DEFAULT_COLORS = ['0;90', '0;39', '0;39', '0;39', '0;32', '1;39', '1;39', '1;34'];

export function colorsFrom(ctx: ToolContext): string[] {
  const chosen = ctx.env.JQ_COLORS?.split(':') ?? [];
  if (chosen.every((color) => /^[\d;]*$/.test(color)))
    return DEFAULT_COLORS.map((color, kind) => chosen[kind] || color);
  ctx.stderr.write('Failed to set $JQ_COLORS\n');
  return DEFAULT_COLORS;
}

/** Gathers results into chunks of output. */
export class Printer {
  readonly #ctx: ToolContext;
  readonly #settings: PrintSettings;
  readonly #writer: JsonWriter;
  #pending = '';

  constructor(ctx: ToolContext, settings: PrintSettings) {
    this.#ctx = ctx;
    this.#settings = settings;
    this.#writer = new JsonWriter(settings);
  }

  /** Gives a promise when the output must drain before more is printed. */
  print(value: Value): Promise<void> | undefined {
    const { raw, ascii, before, after, eager } = this.#settings;
    if (raw && typeof value === 'string' && !ascii) {
      if (after === '\0' && value.includes('\0'))
        raise('Cannot dump a string containing NUL with --raw-output0 option');
      this.#pending += value + after;
    } else {
      this.#pending += before + this.#writer.start(value);
      if (!this.#writer.done) return this.#printRest();
      this.#pending += after;
    }
    return eager || this.#pending.length >= CHUNK_BYTES ? this.flush() : undefined;
  }

  async #printRest(): Promise<void> {
    while (!this.#writer.done) {
      await this.flush();
      this.#pending = this.#writer.more();
    }
    this.#pending += this.#settings.after;
    await this.flush();
  }

  flush(): Promise<void> {
    this.#writePending();
    return this.#ctx.stdout.drain();
  }

  /** Writes to stderr, after the results so far. */
  printError(text: string): void {
    this.#writePending();
    this.#ctx.stderr.write(text);
  }

  #writePending(): void {
    const pending = this.#pending;
    this.#pending = '';
    this.#ctx.stdout.write(pending);
  }
}
