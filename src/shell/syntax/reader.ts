import type { Command } from './ast.js';
import { Cursor, ParseError, type SyntaxOptions } from './cursor.js';
import { LineMemory, type ReadLine } from './line-memory.js';
import { INNER_READERS, parseLine } from './parser.js';
import { PAUSE, Progress, STRIDE } from './progress.js';
import { endsInContinuation } from './redirect.js';

/**
 * Reads a script a line of commands at a time, as bash does, so that each line can affect how the next is read. With
 * the option `partial`, the text comes in whole lines, through `append`.
 */
export class ScriptReader {
  /** The text that the latest commands were read from. */
  lastText = '';
  /** The latest `next` gave nothing only because it paused. */
  isPaused = false;
  #cursor: Cursor;
  #pausedAt = 0;
  /** Text has come through `append`, so a line may be tried many times. */
  #isFed = false;
  readonly #memory: LineMemory | undefined;

  /** `lines` holds what earlier readings of the same text found, and is added to. */
  constructor(text: string, options: SyntaxOptions, lines?: ReadLine[]) {
    this.#memory = lines && new LineMemory(lines, options);
    this.#cursor = new Cursor(text, this.#memory?.options ?? options, INNER_READERS);
  }

  /** Whether a command has begun that needs more lines. */
  get isWaiting(): boolean {
    return !this.#cursor.atEnd;
  }

  append(lines: string): void {
    if (!this.isWaiting) this.#restart();
    this.#isFed = true;
    this.#cursor.progress ??= new Progress();
    this.#cursor.replaceText(this.#cursor.text + lines);
  }

  /** Takes out the lines that have yet to be read, so that they can be given again one at a time. */
  holdBack(): string[] {
    this.#memory?.forget();
    const { text, at, options } = this.#cursor;
    this.#cursor.replaceText(text.slice(0, at));
    options.partial = true;
    return text.slice(at).match(/[^\n]*\n|[^\n]+/g) ?? [];
  }

  /** The number of the line that `append` would add. */
  get nextLine(): number {
    const { text, at, line } = this.#cursor;
    return line + text.slice(at).split('\n').length - 1;
  }

  /** Says that no more lines will come. */
  finish(): void {
    this.#cursor.options.partial = false;
  }

  /** Drops the lines that come after the one being read, and gives how many they were. */
  dropUnread(): number {
    const cursor = this.#cursor;
    const end = cursor.text.indexOf('\n', Math.max(cursor.at - 1, cursor.aliasEnd)) + 1;
    const unread = end === 0 ? '' : cursor.text.slice(end);
    if (unread) cursor.replaceText(cursor.text.slice(0, end));
    return unread.split('\n').length - 1;
  }

  /** Gives up on the text so far, after a syntax error. */
  skipRest(): void {
    this.#memory?.forget();
    this.#cursor.at = this.#cursor.text.length;
  }

  /**
   * The commands of the next line that has any. It gives nothing at the end of the text, or if more must come. In a long
   * line it asks `mustPause` now and then, and on a yes gives nothing until it is called again.
   */
  next(mustPause?: () => boolean): Command | undefined {
    const cursor = this.#cursor;
    const start = { at: cursor.at, line: cursor.line };
    if (!this.isPaused) {
      if (!this.#isFed) cursor.progress = undefined;
      cursor.treeBytes = 0;
      cursor.pauseAt = mustPause ? start.at + STRIDE : Infinity;
    }
    cursor.mustPause = mustPause;
    cursor.lineStart = start.at;
    cursor.skipped = 0;
    this.isPaused = false;
    try {
      const known = this.#memory?.recall();
      const command = known ? known.command : parseLine(cursor);
      if (known) cursor.jump(known.end);
      else this.#memory?.keep(command, { at: cursor.at, line: cursor.line });
      this.lastText = cursor.text.slice(start.at, cursor.at);
      return command;
    } catch (error) {
      const mayMend = error instanceof ParseError && (error.incomplete || endsInContinuation(cursor.text.slice(0, -1)));
      if (error === PAUSE) {
        this.isPaused = true;
        this.#memory?.forget();
        // Getting as far again as what must be read twice keeps the whole linear.
        cursor.pauseAt = Math.max(cursor.pauseAt, cursor.at + Math.max(0, this.#pausedAt - start.at - cursor.skipped));
        this.#pausedAt = cursor.at;
      } else if (!mayMend || !cursor.options.partial) throw error;
      cursor.jump(start);
      cursor.heredocs = [];
      cursor.substitutions = 0;
      return undefined;
    }
  }

  #restart(): void {
    const { options, line } = this.#cursor;
    this.#cursor = new Cursor('', { ...options, line }, INNER_READERS);
  }
}
