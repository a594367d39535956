// A tool's prompt: the shell's line editor, with a history that lasts in a file of the home directory.
import { VFSError } from '../kernel/errors.js';
import { peekOrWait } from '../kernel/io/blocking.js';
import { Tty } from '../kernel/io/tty.js';
import type { Process } from '../kernel/process/process.js';
import { startTimer } from '../kernel/process/scheduler.js';
import { SIGINT } from '../kernel/process/signals.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { type Ending, EditorMemory } from '../shell/editor/editor.js';
import { readLine } from '../shell/editor/read-line.js';
import { childPath } from '../text/path.js';

const REMEMBERED_LINES = 1000;
const INDENT = '    ';
// A tool that has not asked about a Ctrl-C by then is stuck, and gets the signal after all.
const PATIENCE_MS = 1500;

export interface Typed {
  ending: Ending;
  /** Several lines, if they were pasted. */
  text: string;
}

export class LinePrompt {
  readonly #process: Process;
  readonly #tty: Tty;
  readonly #historyFile: string | undefined;
  readonly #memory = new EditorMemory();
  #history: string[] | undefined;
  /** Set from a Ctrl-C until the tool hears of it. */
  #cancelSignal: (() => void) | undefined;
  #giveKeysBack: (() => void) | undefined;

  /** There is one only if the process both reads and writes a terminal. */
  static of(process: Process, home: string | undefined, historyName: string): LinePrompt | undefined {
    const tty = process.fds.get(0);
    if (!(tty instanceof Tty) || process.fds.get(1) !== tty) return undefined;
    return new LinePrompt(process, tty, home ? childPath(home, historyName) : undefined);
  }

  private constructor(process: Process, tty: Tty, historyFile: string | undefined) {
    this.#process = process;
    this.#tty = tty;
    this.#historyFile = historyFile;
    process.onExit(() => this.passInterrupts());
  }

  async read(prompt: string): Promise<Typed> {
    const process = this.#process;
    const tty = this.#tty;
    this.passInterrupts();
    const history = (this.#history ??= await this.#loadHistory());
    // A background job stops here, rather than take the keys from the shell.
    while (tty === process.tty && process.job.detachedJob) await Promise.resolve(peekOrWait(process, tty));
    tty.startLine();
    const complete = async (before: string) => ({ from: before.length, text: before.trim() ? '' : INDENT, items: [] });
    const request = { prompt, continuation: '', farewell: '', history, isIncomplete: () => false, complete };
    const typed = await readLine(tty, request, this.#memory, process);
    const lines = typed.ending === 'accepted' ? typed.text.split('\n') : [];
    for (const line of lines) if (line.trim() !== '' && line !== history.at(-1)) this.#remember(history, line);
    this.#catchInterrupts();
    return typed;
  }

  /** While the tool works on a line, Ctrl-C is for that line alone. The tool must ask `takeInterrupt` now and then. */
  #catchInterrupts(): void {
    const tty = this.#tty;
    const { foreground } = tty;
    const signalForeground = (signal: number): void => {
      const pass = (): unknown => foreground?.signalForeground(signal);
      if (signal === SIGINT) this.#cancelSignal ??= startTimer(PATIENCE_MS, pass);
      else pass();
    };
    const catcher = (tty.foreground = { signalForeground });
    this.#giveKeysBack = () => {
      if (tty.foreground === catcher) tty.foreground = foreground;
    };
  }

  /** Lets Ctrl-C be a signal again. */
  passInterrupts(): void {
    this.takeInterrupt();
    this.#giveKeysBack?.();
  }

  takeInterrupt(): boolean {
    const cancel = this.#cancelSignal;
    this.#cancelSignal = undefined;
    cancel?.();
    return cancel !== undefined;
  }

  async #loadHistory(): Promise<string[]> {
    const { vfs } = this.#process;
    if (this.#historyFile) await vfs.whenLoaded(this.#historyFile);
    const text = this.#withHistoryFile((path) => vfs.readFileString(path)) ?? '';
    return text.split('\n').filter(Boolean).slice(-REMEMBERED_LINES);
  }

  /** Each line is saved as it is entered, so that a closed tab loses none. */
  #remember(history: string[], line: string): void {
    history.push(line);
    // Outside the process's journal, so that it is no change of the command's for `undo` to list.
    const { uid, gid, umask, privileged, cwd, kernel } = this.#process;
    const vfs = new VFS(kernel.volume, { uid, gid, umask, privileged, cwd, revoked: false });
    this.#withHistoryFile((path) => vfs.appendFile(path, `${line}\n`, { mode: 0o600 }));
  }

  /** A history file that cannot be used is no reason to bother anyone. */
  #withHistoryFile<T>(use: (path: string) => T): T | undefined {
    try {
      return this.#historyFile ? use(this.#historyFile) : undefined;
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
      return undefined;
    }
  }
}
