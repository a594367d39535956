import { FileInput } from '../../../kernel/io/input.js';
import { Tty, type TtyMode } from '../../../kernel/io/tty.js';
import { Interrupt, SIGCONT, SIGHUP, SIGSTOP, SIGTSTP, SIGTTIN } from '../../../kernel/process/signals.js';
import { CommandError } from '../../failure.js';
import { fileOf } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';
import { fit, inverse, PLAIN } from './cells.js';
import { nameKey, withMeta } from './keys.js';

export interface Frame {
  /** Ready to show, and no wider than the screen. */
  rows: string[];
  /** From 0. Without one, the cursor is hidden. */
  cursor?: { row: number; column: number };
}

export interface ScreenOptions {
  /** Ctrl-C is a key, and a paste comes between the keys `paste` and `paste-end`. */
  editing?: boolean;
}

// The alternate screen, on which a row that is too long cannot wrap and scroll the others.
const ENTER = '\x1b[?1049h\x1b[?7l';
const LEAVE = `${PLAIN}\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l`;
const BRACKET_PASTES = '\x1b[?2004h';

/**
 * The whole terminal, borrowed until the command ends. It draws what `view` gives, and does so again by itself
 * after a resize or a suspension. Nothing is taken before the first `refresh`.
 */
export class FullScreen {
  closed = false;
  readonly #ctx: ToolContext;
  readonly #tty: Tty;
  readonly #keyboard: FileInput;
  readonly #editing: boolean;
  readonly #restoration: { run(): unknown };
  #view: () => Frame;
  /** Set while the screen is ours. */
  #outerMode: TtyMode | undefined;
  #shown: string[] = [];
  #shownCursor = '';

  constructor(ctx: ToolContext, view: () => Frame, { editing = false }: ScreenOptions = {}) {
    const tty = fileOf(ctx.stdout);
    if (!(tty instanceof Tty)) throw new CommandError('standard output is not a terminal');
    this.#ctx = ctx;
    this.#tty = tty;
    this.#keyboard = new FileInput(ctx.process, tty);
    this.#view = view;
    this.#editing = editing;
    const resizing = tty.resized.event(() => this.#outerMode && this.redraw());
    const restore = (): void => {
      this.closed = true;
      resizing.dispose();
      this.#leave();
    };
    this.#restoration = ctx.defer(restore, { label: 'restore the screen', essential: true });
    this.onSignal(SIGTSTP, () => {
      this.#leave();
      ctx.process.kill(SIGSTOP);
    });
    // Once the rest of the job has been continued, since it may have to stop again.
    this.onSignal(SIGCONT, () => queueMicrotask(() => this.redraw()));
  }

  get columns(): number {
    return this.#tty.columns;
  }

  get rows(): number {
    return this.#tty.rows;
  }

  get hasKey(): boolean {
    return this.#tty.peek() !== undefined;
  }

  onSignal(signal: number, handler: () => void): void {
    this.#ctx.process.signals.handle(signal, handler);
  }

  /** Gives the terminal back before the command ends. */
  close(): void {
    void this.#restoration.run();
  }

  /** What Ctrl-Z does where it is no key. */
  suspend(): void {
    this.#tty.foreground?.signalForeground(SIGTSTP);
  }

  /** Draws the rows that have changed. A job in the background stops instead. */
  refresh(): void {
    const { process } = this.#ctx;
    if (this.closed || process.job.stopped || process.aborted) return;
    const job = process.job.detachedJob;
    if (job) return void job.signalForeground(SIGTTIN);
    let text = '';
    if (!this.#outerMode) {
      this.#outerMode = this.#tty.mode;
      this.#shown = [];
      text = ENTER + (this.#editing ? BRACKET_PASTES : '');
    }
    if (this.#shown.length === 0) this.#tty.mode = { canonical: false, echo: false, signals: !this.#editing };
    const { rows, cursor } = this.#view();
    for (let row = 0; row < this.rows; row++) {
      const content = rows[row] ?? '';
      if (content !== this.#shown[row]) text += `\x1b[${row + 1}H${PLAIN}\x1b[K${content}`;
      this.#shown[row] = content;
    }
    const placing = cursor ? `\x1b[${cursor.row + 1};${cursor.column + 1}H\x1b[?25h` : '';
    if (text !== '' || placing !== this.#shownCursor) this.#tty.write(`\x1b[?25l${text}${placing}`);
    this.#shownCursor = placing;
  }

  /** Draws every row, whatever other programs may have written. */
  redraw(): void {
    this.#shown = [];
    this.refresh();
  }

  /** Brings the screen up to date, unless keys are already waiting, and gives what the next one sent. */
  async readRaw(): Promise<string> {
    if (!this.#outerMode || !this.hasKey) this.refresh();
    const sent = await this.#keyboard.read();
    if (sent !== null) return sent;
    const hangUp = new Interrupt(SIGHUP);
    this.#ctx.process.abort(hangUp);
    throw hangUp;
  }

  async readKey(): Promise<string> {
    for (;;) {
      const key = nameKey(await this.readRaw());
      if (key === '^Z') this.suspend();
      else if (key === '^L') this.redraw();
      else return key;
    }
  }

  /** As `readKey`, but Escape and then a key is that key with Meta, which some keyboards cannot send. */
  async readCommand(): Promise<string> {
    const key = await this.readKey();
    return key === 'escape' ? withMeta(await this.readKey()) : key;
  }

  /** Changes what is shown for as long as `work` takes. */
  async overlay<T>(change: (frame: Frame) => Frame, work: () => Promise<T>): Promise<T> {
    const view = this.#view;
    this.#view = () => change(view());
    try {
      return await work();
    } finally {
      this.#view = view;
    }
  }

  /** Shows a text such as help, a screenful for each key. */
  async showText(text: string): Promise<void> {
    const lines = text.split('\n');
    const page = (): Frame => {
      const rows = Array.from({ length: this.rows - 1 }, (_, row) => fit(lines[row] ?? '', this.columns));
      return { rows: [...rows, inverse(fit('Press any key', this.columns))] };
    };
    for (; lines.length > 0; lines.splice(0, Math.max(1, this.rows - 1)))
      await this.overlay(page, () => this.readKey());
  }

  #leave(): void {
    if (!this.#outerMode) return;
    this.#tty.mode = this.#outerMode;
    this.#outerMode = undefined;
    this.#tty.write(LEAVE);
  }
}
