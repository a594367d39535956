import { DeferStack } from '../defer/stack.js';
import { Tty } from '../kernel/io/tty.js';
import type { Limits } from '../kernel/limits.js';

/**
 * The real terminal. It takes the keyboard only once something reads, so that a script that reads nothing can run in
 * the background, and leaves alone what is typed ahead.
 */
export class HostTty extends Tty {
  readonly #resources = new DeferStack();
  #listening = false;

  constructor(limits: Limits) {
    // Node leaves the terminal to turn a newline into CR LF, even in raw mode.
    super((text, done) => process.stdout.write(text.replaceAll('\r\n', '\n'), done), limits);
    const { stdout } = process;
    const measure = (): void => this.resize(stdout.columns || 80, stdout.rows || 24);
    measure();
    stdout.on('resize', measure).on('error', () => this.hangUp());
    this.#resources.defer(() => stdout.off('resize', measure));
  }

  override peek(): Uint8Array | null | undefined {
    if (!this.#listening) this.#listen();
    return super.peek();
  }

  /** Gives the terminal back as it was found. */
  restore(): void {
    this.#listening = true;
    this.#resources.unwind();
  }

  #listen(): void {
    const { stdin } = process;
    const { defer } = this.#resources;
    this.#listening = true;
    stdin.on('error', () => this.hangUp()).on('end', () => this.hangUp());
    stdin.setRawMode(true);
    defer(() => stdin.setRawMode(false), { noThrow: true });
    stdin.setEncoding('utf8').on('data', (text: string) => this.input(text));
    defer(() => stdin.pause());
  }
}
