import { describeError } from '../../../kernel/errors.js';
import { Interrupt } from '../../../kernel/process/signals.js';
import { WRITE } from '../../../kernel/vfs/types.js';
import type { ToolContext } from '../../tool-context.js';
import { TextBuffer } from './buffer.js';
import type { Dialogs } from './dialogs.js';
import { type Format, formatFile, parseFile, readFile, saveFile } from './storage.js';

function countLines(text: string): string {
  const count = new TextBuffer(text).lineNumber(text.length) - Number(text === '' || text.endsWith('\n'));
  return `${count} line${count === 1 ? '' : 's'}`;
}

/** A buffer and the file that it belongs to. */
export class Document {
  readonly buffer: TextBuffer;
  /** What to tell the user on opening it. */
  readonly greeting: string | undefined;
  path: string | undefined;
  readonly #ctx: ToolContext;
  readonly #format: Format;
  /** The file's time when it was last read or written. */
  #mtime: number | undefined;

  constructor(ctx: ToolContext, path: string | undefined, piped = '') {
    this.#ctx = ctx;
    this.path = path;
    this.#mtime = path === undefined ? undefined : ctx.vfs.tryStat(path)?.mtime;
    const exists = path !== undefined && this.#mtime !== undefined;
    const { text, format } = parseFile(exists ? readFile(ctx, path) : piped);
    this.#format = format;
    this.buffer = new TextBuffer(exists ? text : '');
    if (!exists) this.buffer.insert(text);
    this.buffer.cursor = 0;
    if (!exists) this.greeting = path && 'New File';
    else if (!ctx.vfs.permits(path, WRITE)) this.greeting = `File '${path}' is unwritable`;
    else this.greeting = `Read ${countLines(text)}${format.dos ? ' (DOS format)' : ''}`;
  }

  get content(): string {
    return formatFile(this.buffer.text, this.#format);
  }

  /** Whether it was saved. */
  async save(dialogs: Dialogs, asksName: boolean): Promise<boolean> {
    const label = (): string => `File Name to Write${this.#format.dos ? ' [DOS Format]' : ''}: `;
    const path = asksName || !this.path ? await this.#askPath(dialogs, label, this.path) : this.path;
    if (!path) return false;
    const { vfs } = this.#ctx;
    const mtime = vfs.tryStat(path)?.mtime;
    const doubt =
      path !== this.path
        ? `File "${path}" exists; OVERWRITE?`
        : mtime !== this.#mtime && 'File was modified since you opened it; continue saving?';
    if (mtime !== undefined && doubt && (await dialogs.choose(doubt, 'Yes', 'No')) !== 'Yes') return false;
    try {
      await saveFile(this.#ctx, path, this.content);
    } catch (error) {
      if (error instanceof Interrupt) throw error;
      dialogs.message = `Error writing ${path}: ${describeError(error).replace(/^write error: /, '')}`;
      return false;
    }
    [this.path, this.#mtime] = [path, vfs.tryStat(path)?.mtime];
    this.buffer.markSaved();
    dialogs.message = `Wrote ${countLines(this.buffer.text)}`;
    return true;
  }

  async insertFile(dialogs: Dialogs): Promise<void> {
    const path = await this.#askPath(dialogs, () => 'File to insert: ');
    if (!path) return;
    const { text } = parseFile(readFile(this.#ctx, path));
    this.buffer.insert(text);
    dialogs.message = `Read ${countLines(text)}`;
  }

  async #askPath(dialogs: Dialogs, label: () => string, initial?: string): Promise<string | undefined> {
    return (await dialogs.ask({ label, initial }))?.replace(/^~(?=\/)/, () => this.#ctx.env.HOME ?? '~');
  }
}
