import { openSync } from 'node:fs';
import type { ReadStream } from 'node:tty';
import { DeferStack } from '../defer/stack.js';
import { Tty } from '../kernel/io/tty.js';
import type { Limits } from '../kernel/limits.js';

/** With stdin redirected, as in `cat file | defersh -c less`, the keyboard is the controlling terminal, if there is one. */
function openKeyboard(): ReadStream | undefined {
  try {
    return process.stdin.isTTY
      ? process.stdin
      : new (process.getBuiltinModule('node:tty').ReadStream)(openSync('/dev/tty', 'r'));
  } catch {
    return undefined;
  }
}

/**
 * The real terminal. It takes the keyboard only once something reads, so that a script that reads nothing can run in
 * the background, and leaves alone what is typed ahead.
 */
export class HostTty extends Tty {
  readonly #resources = new DeferStack();
  #keyboard: ReadStream | undefined;
  #opened = false;

  constructor(screen: NodeJS.WriteStream, limits: Limits) {
    // Node leaves the terminal to turn a newline into CR LF, even in raw mode.
    super((text, done) => screen.write(text.replaceAll('\r\n', '\n'), done), limits);
    const measure = (): void => this.resize(screen.columns || 80, screen.rows || 24);
    measure();
    screen.on('resize', measure).on('error', () => this.hangUp());
    this.#resources.defer(() => screen.off('resize', measure));
  }

  override peek(): Uint8Array | null | undefined {
    if (!this.#opened) this.#listen();
    return this.#keyboard ? super.peek() : null;
  }

  /** Does what Ctrl-Z would have done had the terminal not been raw, and returns once the job is continued. */
  suspend(): void {
    if (process.platform === 'win32') return;
    this.#keyboard?.setRawMode(false);
    process.kill(0, 'SIGTSTP');
    this.#keyboard?.setRawMode(true);
  }

  /** Gives the terminal back as it was found. */
  restore(): void {
    this.#opened = true;
    this.#resources.unwind();
  }

  #listen(): void {
    const { defer } = this.#resources;
    const keyboard = (this.#keyboard = openKeyboard());
    this.#opened = true;
    if (!keyboard) return;
    keyboard.on('error', () => this.hangUp()).on('end', () => this.hangUp());
    defer(() => keyboard.destroy());
    keyboard.setRawMode(true);
    defer(() => keyboard.setRawMode(false), { noThrow: true });
    keyboard.setEncoding('utf8').on('data', (text: string) => this.input(text));
  }
}
