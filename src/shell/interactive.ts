// The loop of a shell at a terminal: prompt, edit, run.
import type { Journal } from '../kernel/history/journal.js';
import { undoHistoryOf } from '../kernel/history/undo.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import type { Tty } from '../kernel/io/tty.js';
import { describeLimit } from '../kernel/limits.js';
import type { MaybeAsync } from '../kernel/maybe-async.js';
import type { Process } from '../kernel/process/process.js';
import { Interrupt, SIGCONT, SIGHUP, SIGINT, SIGTTIN } from '../kernel/process/signals.js';
import { sourceFile } from './builtins/evaluation.js';
import { EditorMemory, type LineRequest } from './editor/editor.js';
import type { Expanded } from './editor/history-expansion.js';
import { loadHistory, remember } from './editor/history.js';
import { readLine } from './editor/read-line.js';
import { expandPrompt } from './expand/prompt.js';
import { dispatch } from './interp/dispatch.js';
import { takeFinishedJobs } from './interp/job-control.js';
import { isIncomplete, runText } from './interp/script.js';
import { replaceTraps } from './interp/traps.js';
import type { Session, TurnOptions } from './session.js';
import { makeInteractive } from './startup.js';
import { listOf, readScalar, valueOf } from './state/read.js';
import type { Shell } from './state/shell.js';

const COLOURED_COMMANDS = ['ls', 'grep', 'egrep', 'fgrep', 'diff'];
const DEFAULT_IGNORED_ENDS = 10;

export class InteractiveShell {
  readonly #session: Session;
  readonly #tty: Tty;
  readonly #owner: Process | undefined;
  readonly #memory = new EditorMemory();
  /** What the next prompt starts with, as under `shopt -s histverify`. */
  #toVerify: string | undefined;
  #ignoredEnds = 0;
  #warnedOfJobs = false;
  #warnedOfVi = false;

  /** `owner` is the `bash` process, of a shell that was started as a command. */
  constructor(session: Session, tty: Tty, owner?: Process) {
    this.#session = session;
    this.#tty = tty;
    this.#owner = owner;
  }

  /** Makes the shell interactive, and reads its startup files and history. */
  async start(startupFiles: (shell: Shell) => string[]): Promise<void> {
    await this.#aside(async (shell) => {
      makeInteractive(shell);
      shell.variables.writable('HISTCONTROL').value ??= 'ignoreboth';
      for (const name of COLOURED_COMMANDS) {
        if (!shell.aliases.get(name)) shell.aliases.set(name, `${name} --color=auto`);
      }
      const inputrc = readScalar(shell, 'INPUTRC') || `${readScalar(shell, 'HOME')}/.inputrc`;
      if (shell.process.vfs.exists(inputrc)) await dispatch(shell, ['builtin', 'bind', '-f', inputrc]);
      for (const path of startupFiles(shell)) await sourceFile(shell, path, []);
    });
    await this.#aside(async (shell) => {
      await shell.process.vfs.whenLoaded(readScalar(shell, 'HISTFILE') ?? '');
      loadHistory(shell);
    });
  }

  /** Runs `script` unseen, and has the first prompt begin with `typed`. */
  async resume(script: string, typed?: string): Promise<void> {
    await this.#aside((shell) => runText(shell, script));
    this.#toVerify = typed;
  }

  /** Prompts until `exit` or the end of input, then runs what was deferred, and gives the status. */
  async run(): Promise<number> {
    try {
      while (!this.#isDone()) await this.#promptAndRun();
    } catch (error) {
      if (!this.#owner?.aborted) throw error;
    }
    const hungUp = this.#tty.hungUp || !!this.#owner?.aborted;
    for (const job of this.#session.shell.jobs.all.filter(({ stopped }) => stopped || hungUp)) {
      for (const signal of [SIGHUP, SIGCONT]) for (const process of job.processes) process.job.killTree(signal);
    }
    // With no one left to press Ctrl-C, an EXIT trap that hangs needs a limit.
    const timeout = hungUp ? this.#session.shell.limits.cleanupMs : undefined;
    const close = (): Promise<number> => this.#session.close({ ...this.#turnOptions(), prepare: undefined, timeout });
    return this.#owner?.aborted ? this.#owner.runCleanup(close) : close();
  }

  #isDone(): boolean {
    const session = this.#session;
    if (this.#tty.hungUp) return true;
    const mustWarn =
      session.exitStatus !== undefined && !this.#warnedOfJobs && session.shell.jobs.all.some(({ stopped }) => stopped);
    this.#warnedOfJobs = mustWarn;
    if (mustWarn) {
      this.#tty.write('There are stopped jobs.\n');
      session.exitStatus = undefined;
      session.shell.status = 1;
    }
    return session.exitStatus !== undefined;
  }

  async #promptAndRun(): Promise<void> {
    const session = this.#session;
    const request = await this.#prepareRequest();
    if (session.exitStatus !== undefined) return;
    const { ending, text } = await readLine(this.#tty, request, this.#memory, this.#owner);
    if (ending === 'ended') return this.#endOfInput();
    this.#ignoredEnds = 0;
    if (ending === 'interrupted') session.shell.status = 128 + SIGINT;
    const line = ending === 'interrupted' ? undefined : await this.#aside((shell) => this.#admit(shell, text));
    if (line !== undefined) await this.#runUndoably(line);
    if (session.shell.options.onecmd) session.exitStatus ??= session.shell.status;
  }

  async #runUndoably(text: string): Promise<void> {
    const { shell } = this.#session;
    const { volume } = shell.process.kernel;
    const history = undoHistoryOf(this.#tty, volume);
    const options = this.#turnOptions();
    let journal: Journal | undefined;
    const prepare = (process: Process): void => {
      // The lines of a nested shell are its own, and no part of the line that started it.
      process.journal = journal = volume.begin('line', process.journal?.transaction);
      const historyFile = process.vfs.probe(readScalar(shell, 'HISTFILE') ?? '');
      if (historyFile) journal.exempt.add(historyFile);
      options.prepare?.(process);
    };
    await this.#session.runLine(text, { ...options, prepare });
    const line = journal && history.add(text, journal);
    if (line && !line.journal)
      this.#tty.announce(`undo cannot keep this line: ${describeLimit(volume.limits, 'undoBytes')}\n`);
  }

  #endOfInput(): void {
    const { shell } = this.#session;
    const setting = readScalar(shell, 'IGNOREEOF') ?? (shell.options.ignoreeof ? '' : '0');
    const allowed = /^\d+$/.test(setting) ? Number(setting) : DEFAULT_IGNORED_ENDS;
    if (this.#ignoredEnds++ < allowed) this.#tty.write('Use "exit" to leave the shell.\n');
    else this.#session.exitStatus = shell.status;
  }

  async #prepareRequest(): Promise<LineRequest> {
    const { shell } = this.#session;
    const prompts = await this.#aside(async () => {
      this.#report(shell);
      shell.variables.writable('COLUMNS').value = String(this.#tty.columns);
      shell.variables.writable('LINES').value = String(this.#tty.rows);
      shell.variables.exportsChanged();
      const { status } = shell;
      for (const command of listOf(valueOf(shell, 'PROMPT_COMMAND'))) {
        await runText(shell, command);
        shell.status = status;
      }
      return { prompt: await promptIn(shell, 'PS1'), continuation: await promptIn(shell, 'PS2') };
    });
    const initial = this.#toVerify;
    this.#toVerify = undefined;
    return {
      ...(prompts ?? { prompt: '$ ', continuation: '> ' }),
      initial,
      history: shell.history,
      keymap: shell.keymap,
      inShell: (work) => this.#aside(work),
      isIncomplete: (text) => isIncomplete(shell, `${text}\n`),
      complete: (text) =>
        this.#aside(async () => (await shell.process.waitFor(import('./editor/completion.js'))).complete(shell, text)),
    };
  }

  #report(shell: Shell): void {
    const unsupported = shell.options.vi && !this.#warnedOfVi;
    this.#warnedOfVi = shell.options.vi;
    this.#tty.announce(takeFinishedJobs(shell));
    if (unsupported) this.#tty.announce('bash: vi editing is not supported; the keys stay those of emacs mode\n');
  }

  /** Expands a line's history references and remembers it. It gives what is to be run, if anything is. */
  async #admit(shell: Shell, typed: string): Promise<string | undefined> {
    const expands = shell.options.histexpand && shell.options.history && /^\^|!/.test(typed);
    const expanded = expands ? await this.#expand(shell, typed) : { text: typed, printOnly: false };
    if (!expanded) return undefined;
    const { text, printOnly } = expanded;
    if (text !== typed && !printOnly && shell.shopts.has('histverify')) return void (this.#toVerify = text);
    if (text !== typed) shell.process.warn(`${text}\n`);
    remember(shell, text);
    if (printOnly) return undefined;
    if (text.trim() !== '') shell.process.warn((await promptIn(shell, 'PS0')).replace(/[\x01\x02]/g, ''));
    return text;
  }

  async #expand(shell: Shell, typed: string): Promise<Expanded | undefined> {
    const { expanderOf, HistoryError } = await shell.process.waitFor(import('./editor/history-expansion.js'));
    try {
      return expanderOf(shell.history).expand(typed);
    } catch (error) {
      if (!(error instanceof HistoryError)) throw error;
      shell.complain(error.message);
      return undefined;
    }
  }

  /** Does some of the prompt's own work in a turn, and leaves no trace in `$?`. It gives nothing if interrupted. */
  async #aside<T>(work: (shell: Shell) => MaybeAsync<T>): Promise<T | undefined> {
    await this.#awaitForeground();
    let result: T | undefined;
    await this.#session.turnAtPrompt(this.#turnOptions(), async (shell) => {
      const { status, pipeStatus, pipeStatusAlone, lastArgument } = shell;
      result = await work(shell);
      Object.assign(shell, { pipeStatus, pipeStatusAlone, lastArgument });
      return status;
    });
    return result;
  }

  /** A shell that was started with `&` stops, rather than take the terminal from the one that started it. */
  async #awaitForeground(): Promise<void> {
    const owner = this.#owner;
    for (let job; owner && (job = owner.job.detachedJob); ) {
      job.signalForeground(SIGTTIN);
      await owner.sleep(0);
    }
  }

  #turnOptions(): TurnOptions {
    const tty = this.#tty;
    const file = (fd: number): OpenFile => (this.#owner?.fds.get(fd) ?? tty).retain();
    // A turn may have waited behind a script of the host's, while the terminal went away.
    const prepare = (process: Process): void => (tty.hungUp ? process.abort(new Interrupt(SIGHUP)) : undefined);
    return { tty, prepare, files: [file(0), file(1), file(2)] };
  }
}

/**
 * Gives how to put back the settings that change how every line runs: options, traps and IFS. A shell that starts
 * again needs that, or the `set -e` that ended it would end it at each failure.
 */
export function rememberSettings(shell: Shell): () => void {
  const { shopts } = shell;
  const options = { ...shell.options };
  const traps = new Map([...shell.traps].filter(([name]) => name !== 'EXIT'));
  const separators = readScalar(shell, 'IFS');
  return () => {
    Object.assign(shell.options, options);
    shell.shopts = shopts;
    replaceTraps(shell, traps);
    shell.variables.writable('IFS').value = separators;
  };
}

function promptIn(shell: Shell, name: string): MaybeAsync<string> {
  return expandPrompt(shell, readScalar(shell, name) ?? '');
}
