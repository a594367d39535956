import type { Process } from '../../../kernel/process/process.js';
import { adviceFor, CANNOT_EXECUTE, isProgram, NOT_FOUND, searchPath } from '../../../kernel/process/programs.js';
import { shellQuote } from '../../../text/quote.js';
import { CommandError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';

export interface LaunchSettings {
  slots: number;
  slotVariable: string | undefined;
  verbose: boolean;
  interactive: boolean;
  /** Where commands read from: nothing, xargs's own input, or the terminal. */
  input: 'none' | 'shared' | 'terminal';
}

/** Runs command lines, several at once if allowed, and keeps the exit status that they add up to. */
export class Launcher {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #settings: LaunchSettings;
  readonly #running = new Map<number, Promise<void>>();
  #fatal: unknown;

  constructor(ctx: ToolContext, settings: LaunchSettings) {
    this.#ctx = ctx;
    this.#settings = settings;
  }

  /** Resolves when there is room for another command. */
  async launch(argv: string[]): Promise<void> {
    const ctx = this.#ctx;
    const { slots, verbose, interactive } = this.#settings;
    if (this.#fatal) throw this.#fatal;
    if (verbose || interactive) ctx.stderr.write(argv.map(shellQuote).join(' ') + (interactive ? '?...' : '\n'));
    if (interactive && !(await this.#confirmed())) return;
    const path = searchPath(ctx.vfs, argv[0], ctx.env.PATH);
    if (path === undefined || !ctx.vfs.exists(path))
      throw new CommandError(`${argv[0]}: No such file or directory${adviceFor(ctx.process, argv[0])}`, NOT_FOUND);
    if (!isProgram(ctx.vfs, path)) throw new CommandError(`${argv[0]}: Permission denied`, CANNOT_EXECUTE);

    let slot = 0;
    while (this.#running.has(slot)) slot++;
    const ended = this.#run(argv, slot)
      .catch((error: unknown) => (this.#fatal ??= error))
      .then(() => void this.#running.delete(slot));
    this.#running.set(slot, ended);
    if (this.#running.size >= slots) await Promise.race(this.#running.values());
    if (this.#fatal) throw this.#fatal;
    await ctx.checkpoint();
  }

  /** Waits for the commands that are still running. */
  async finish(): Promise<void> {
    await Promise.all(this.#running.values());
    if (this.#fatal) throw this.#fatal;
  }

  async #run(argv: string[], slot: number): Promise<void> {
    const ctx = this.#ctx;
    const { slotVariable, input } = this.#settings;
    const terminal = input === 'terminal' ? this.#openTerminal() : undefined;
    let child: Process | undefined;
    const status = await ctx.exec(argv, {
      stdin: input === 'none' ? '' : terminal,
      env: slotVariable === undefined ? undefined : { [slotVariable]: String(slot) },
      prepare: (process) => (child = process),
    });
    terminal?.close();
    if (ctx.process.interruption) throw ctx.process.interruption;
    if (child?.aborted) throw new CommandError(`${argv[0]}: terminated by signal ${child.aborted.signal}`, 125);
    if (status === 255) throw new CommandError(`${argv[0]}: exited with status 255; aborting`, this.status || 124);
    if (status !== 0) this.status = 123;
  }

  #openTerminal(): ReturnType<ToolContext['openInput']> {
    return orFail('failed to open /dev/tty for reading', () => this.#ctx.openInput('/dev/tty'));
  }

  async #confirmed(): Promise<boolean> {
    const terminal = this.#openTerminal();
    const answer = await terminal.read();
    terminal.close();
    return /^y/i.test(answer ?? '');
  }
}
