import { Emitter } from '../../defer/emitter.js';
import { StreamDecoder } from '../../text/bytes.js';
import { displayWidth } from '../../text/width.js';
import { SIGINT, SIGQUIT, SIGTSTP, SIGWINCH } from '../signals.js';
import type { Stat } from '../vfs/types.js';
import { anonymousStat, OpenFile, Waiters } from './open-file.js';
import { ByteQueue } from './pipe.js';

export interface TtyMode {
  /** Input is edited and delivered a line at a time. */
  readonly canonical: boolean;
  readonly echo: boolean;
  /** Ctrl-C, Ctrl-\ and Ctrl-Z send signals. */
  readonly signals: boolean;
}

export const COOKED: TtyMode = { canonical: true, echo: true, signals: true };
export const RAW: TtyMode = { canonical: false, echo: false, signals: false };

/** The screen behind a tty. It calls `done` when it has shown the text, which is what paces writers. */
export type Screen = (text: string, done: () => void) => void;

const SIGNAL_KEYS: Record<string, number> = { '\x03': SIGINT, '\x1c': SIGQUIT, '\x1a': SIGTSTP };
// Small enough that the screen catches up, and so answers Ctrl-C, within a frame or two.
const UNSHOWN_LIMIT = 32 * 1024;

const caret = (char: string): string =>
  char < ' ' && char !== '\t' && char !== '\n' ? `^${String.fromCharCode(char.charCodeAt(0) + 64)}` : char;

/** A terminal: the line discipline between a keyboard and screen, and the processes that use them. */
export class Tty extends OpenFile {
  columns = 80;
  rows = 24;
  /** Receives the signals that keys send. */
  foreground: { signalForeground(signal: number): unknown } | undefined = undefined;
  readonly resized: Emitter<void> = new Emitter();

  readonly #screen: Screen;
  readonly #decoder = new StreamDecoder();
  readonly #ready = new ByteQueue();
  readonly #waiters = new Waiters();
  #mode = COOKED;
  #line: string[] = [];
  #endOfInput = false;
  #hungUp = false;
  #unshown = 0;
  #unreadInterrupt = false;

  constructor(screen: Screen) {
    super('/dev/tty', true, true);
    this.#screen = screen;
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
      if (char in SIGNAL_KEYS && this.#isSignal(char)) this.#sendSignal(char);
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
    this.#waiters.wakeAll();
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
    this.#unshown += text.length;
    this.#screen(text.toWellFormed().replaceAll('\n', '\r\n'), () => {
      this.#unshown -= text.length;
      if (!this.congested) this.#waiters.wakeAll();
    });
  }

  override get congested(): boolean {
    return this.#unshown > UNSHOWN_LIMIT && !this.#hungUp;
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
    this.#echo(caret(char));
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
    if (this.#mode.echo) this.write(text);
  }
}
