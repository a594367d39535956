import { Emitter } from '../../defer/emitter.js';
import { StreamDecoder } from '../../text/bytes.js';
import { displayWidth } from '../../text/width.js';
import { DEFAULT_LIMITS, LimitError, type Limits } from '../limits.js';
import { SIGINT, SIGQUIT, SIGTSTP, SIGWINCH } from '../process/signals.js';
import type { Stat } from '../vfs/types.js';
import { anonymousStat, OpenFile, Waiters } from './open-file.js';
import { ByteQueue } from './pipe.js';
import { type Screen, ScreenQueue } from './screen-queue.js';

export interface TtyMode {
  /** Input is edited and delivered a line at a time. */
  readonly canonical: boolean;
  readonly echo: boolean;
  /** Ctrl-C, Ctrl-\ and Ctrl-Z send signals. */
  readonly signals: boolean;
}

export const COOKED: TtyMode = { canonical: true, echo: true, signals: true };
export const RAW: TtyMode = { canonical: false, echo: false, signals: false };

/** A line editor that has the terminal. It gets every key as typed, whatever mode a background job may set. */
export interface TtyEditor {
  /** Takes the prompt off the screen, because other output is coming. It comes back by itself. */
  hide(): void;
  typed(): string;
  /** Puts `text` in place of what has been typed. */
  replaceLine(text: string): void;
}

const SIGNAL_KEYS: Record<string, number> = { '\x03': SIGINT, '\x1c': SIGQUIT, '\x1a': SIGTSTP };

const caret = (char: string): string =>
  char < ' ' && char !== '\t' && char !== '\n' ? `^${String.fromCharCode(char.charCodeAt(0) + 64)}` : char;

/** A terminal: the line discipline between a keyboard and screen, and the processes that use them. */
export class Tty extends OpenFile {
  columns = 80;
  rows = 24;
  /** Receives the signals that keys send. */
  foreground: { signalForeground(signal: number): unknown } | undefined = undefined;
  readonly resized: Emitter<void> = new Emitter();
  /** Whether the screen wraps the cursor's own line anew when its width changes. xterm.js does not. */
  reflowsCursorLine = true;

  readonly #output: ScreenQueue;
  readonly #limits: Limits;
  readonly #decoder = new StreamDecoder();
  readonly #ready = new ByteQueue();
  readonly #waiters = new Waiters();
  #mode = COOKED;
  #line: string[] = [];
  #endOfInput = false;
  #hungUp = false;
  #editor: TtyEditor | undefined;
  #announcements = '';
  #lastOutput = '\n';
  #echoedSignal = false;
  #unreadInterrupt = false;

  constructor(screen: Screen, limits: Limits = DEFAULT_LIMITS) {
    super('/dev/tty', true, true);
    this.#output = new ScreenQueue(screen, () => this.#waiters.wakeAll());
    this.#limits = limits;
  }

  get hungUp(): boolean {
    return this.#hungUp;
  }

  get editor(): TtyEditor | undefined {
    return this.#editor;
  }

  set editor(editor: TtyEditor | undefined) {
    this.#editor = editor;
    if (!editor) return;
    this.#deliverLine();
    this.announce('');
  }

  get mode(): TtyMode {
    return this.#mode;
  }

  set mode(mode: TtyMode) {
    this.#mode = mode;
    if (!mode.canonical) this.#deliverLine();
  }

  /** Takes what the keyboard sent. */
  input(text: string): void {
    for (const char of text) {
      // The editor may leave keys unread, and the command that then gets them expects newlines.
      if (this.#editor) this.#ready.push(char === '\r' ? '\n' : char);
      else if (char in SIGNAL_KEYS && this.#isSignal(char)) this.#sendSignal(char);
      else if (this.#mode.canonical) this.#edit(char === '\r' ? '\n' : char);
      else {
        // Only a fully raw mode sees Enter as a carriage return.
        const key = char === '\r' && this.#mode.signals ? '\n' : char;
        this.#echo(caret(key));
        this.#ready.push(key);
      }
    }
    this.#waiters.wakeAll();
  }

  resize(columns: number, rows: number): void {
    if (columns === this.columns && rows === this.rows) return;
    this.columns = columns;
    this.rows = rows;
    this.foreground?.signalForeground(SIGWINCH);
    this.resized.fire();
  }

  /** The keyboard and screen are gone: reads end, and output is discarded. */
  hangUp(): void {
    this.#hungUp = true;
    this.#output.discardBacklog();
  }

  /** Shows whole lines above the prompt: now, or when there next is one, so that no program's screen is spoilt. */
  announce(lines: string): void {
    this.#announcements += lines;
    if (!this.#editor || this.#announcements === '') return;
    this.#editor.hide();
    this.startLine();
    this.paint(this.#announcements);
    this.#announcements = '';
  }

  /** Shows text without disturbing the editor, which draws with this. */
  paint(text: string): void {
    if (!this.#hungUp) this.#output.push(text);
  }

  /** Moves to the start of an empty line, unless the output so far has ended on one. */
  startLine(): void {
    const tail = this.#lastOutput.slice(this.#lastOutput.lastIndexOf('\n') + 1);
    this.#lastOutput = '\n';
    this.#echoedSignal = false;
    // After an escape sequence the cursor may be anywhere. A row of spaces wraps unless it began in the first column.
    if (tail !== '') this.paint(/[\0-\x08\x0b-\x1f]/.test(tail) ? `${' '.repeat(this.columns)}\r\x1b[K` : '\n');
  }

  override peek(): Uint8Array | null | undefined {
    const bytes = this.#ready.peek();
    if (bytes) {
      const newline = this.#mode.canonical ? bytes.indexOf(10) : -1;
      return newline < 0 ? bytes : bytes.subarray(0, newline + 1);
    }
    if (!this.#endOfInput && !this.#hungUp) return undefined;
    this.#endOfInput = false;
    return null;
  }

  override consume(count: number): void {
    this.#ready.consume(count);
    if (this.#ready.size === 0) this.#unreadInterrupt = false;
  }

  override write(data: string | Uint8Array): void {
    const text = typeof data === 'string' ? this.#decoder.flush() + data : this.#decoder.push(data);
    if (text === '' || this.#hungUp) return;
    if (this.#output.backlog > this.#limits.pipeBytes) {
      // This leaves room for the message.
      this.#output.discardBacklog();
      throw new LimitError(this.#limits, 'pipeBytes');
    }
    this.#editor?.hide();
    // What a cleanup prints starts on a line of its own, not behind the ^C.
    this.paint(this.#echoedSignal && text[0] !== '\n' ? `\n${text}` : text);
    this.#echoedSignal = false;
    this.#lastOutput = text;
  }

  override get congested(): boolean {
    return this.#output.backlog > 0;
  }

  override onChange(wake: () => void): () => void {
    return this.#waiters.add(wake);
  }

  override stat(): Stat {
    return anonymousStat('character');
  }

  // In raw mode Ctrl-C is a key. A second one that finds the first unread interrupts, so a hung program can be left.
  #isSignal(char: string): boolean {
    if (this.#mode.signals) return true;
    if (char !== '\x03' || !this.foreground) return false;
    const stuck = this.#unreadInterrupt;
    this.#unreadInterrupt = !stuck;
    return stuck;
  }

  #sendSignal(char: string): void {
    this.#line = [];
    this.#ready.clear();
    if (char !== '\x1a') this.#output.discardBacklog();
    this.#echo(caret(char));
    this.#echoedSignal = this.#mode.echo;
    this.foreground?.signalForeground(SIGNAL_KEYS[char]);
  }

  #edit(char: string): void {
    const line = this.#line;
    if (char === '\x7f' || char === '\b') this.#erase(1);
    else if (char === '\x15') this.#erase(line.length);
    else if (char === '\x17') this.#erase(Array.from(/\S*\s*$/.exec(line.join(''))?.[0] ?? '').length);
    else if (char === '\x04') {
      this.#endOfInput = line.length === 0;
      this.#deliverLine();
    } else {
      line.push(char);
      this.#echo(caret(char));
      if (char === '\n') this.#deliverLine();
    }
  }

  #erase(count: number): void {
    for (const char of this.#line.splice(Math.max(0, this.#line.length - count))) {
      this.#echo('\b \b'.repeat(displayWidth(caret(char))));
    }
  }

  #deliverLine(): void {
    this.#ready.push(this.#line.join(''));
    this.#line = [];
  }

  #echo(text: string): void {
    if (!this.#mode.echo || text === '') return;
    this.paint(text);
    this.#echoedSignal = false;
    this.#lastOutput = text;
  }
}
