// The shell: bash's language as a pipeline of syntax/ (text to a tree), expand/ (words to fields) and interp/ (the tree
// to closures), over state/, with builtins/ and the line editor/. A `Session` is the way in for a host.
import { abortOn } from '../kernel/process/exec.js';
import { Descriptors } from '../kernel/io/descriptors.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import type { Tty } from '../kernel/io/tty.js';
import type { Kernel } from '../kernel/kernel.js';
import { andThen, ensuring, type MaybeAsync } from '../kernel/maybe-async.js';
import { writeBack } from '../kernel/mounts/write-back.js';
import type { Process } from '../kernel/process/process.js';
import { startTimer } from '../kernel/process/scheduler.js';
import { Interrupt, SIGINT, SIGQUIT, SIGTSTP } from '../kernel/process/signals.js';
import { changeDirectory } from './builtins/directories.js';
import { BuiltinError, Exit } from './errors.js';
import { bindTemporary } from './interp/assignments.js';
import { runAbortTrap, runToExit } from './interp/exit.js';
import { forgetSite, releaseSite } from './interp/exit-site.js';
import { reportEnding, runText } from './interp/script.js';
import { takeFinishingSubstitutions } from './interp/substitution.js';
import { installHandler, runPendingTraps, setTrap } from './interp/traps.js';
import { createShell } from './startup.js';
import { Flow, type Run, type Shell } from './state/shell.js';
import { cleanScript } from './syntax/script-text.js';

export interface TurnOptions {
  /** Stdin, stdout and stderr. The turn takes over one reference to each. */
  files: [OpenFile, OpenFile, OpenFile];
  tty?: Tty;
  signal?: AbortSignal;
  timeout?: number;
  /** Sees the process before anything runs in it. */
  prepare?: (process: Process) => void;
  /** The turn ends only once the mounts have written its changes back, and fails if they cannot. */
  writesBack?: boolean;
}

export interface ScriptOptions extends TurnOptions {
  /** For this script only. */
  cwd?: string;
  env?: Record<string, string>;
}

export interface SessionOptions {
  env: Readonly<Record<string, string>>;
  cwd: string;
  /** The process of a nested interactive shell, whose user and descriptors the session takes. */
  parent?: Process;
}

/**
 * A shell that lasts. It works in turns, one at a time, each in a process of its own with the session's pid,
 * so that a turn can be aborted like any process while the variables, functions and directory stay.
 */
export class Session {
  readonly shell: Shell;
  /** Set once a line at the prompt has run `exit`. */
  exitStatus: number | undefined;
  readonly #kernel: Kernel;
  readonly #parent: Process | undefined;
  /** What `exec` has opened, between turns. */
  #kept: Descriptors;
  /** What lines at the prompt have deferred. It unwinds when the session closes. */
  readonly #promptScope: Shell['scope'] = {};
  #queue: Promise<unknown> = Promise.resolve();

  constructor(kernel: Kernel, { env, cwd, parent }: SessionOptions) {
    this.#kernel = kernel;
    this.#parent = parent;
    this.#kept = new Descriptors(kernel.limits, parent?.fds);
    const process = kernel.prototypeProcess(parent);
    process.cwd = cwd;
    this.shell = createShell(process, env, 's');
  }

  /** Runs one script. Its top-level defers and EXIT trap run when it ends, and `exit` ends only the script. */
  run(script: string, options: ScriptOptions): Promise<number> {
    return this.turn({ ...options, writesBack: true }, (shell) => {
      const { interactive, options: flags } = shell;
      const { monitor, history } = flags;
      const promptTrap = shell.traps.get('EXIT');
      const { directory } = shell;
      forgetSite(shell);
      const frame = shell.variables.pushFrame('run');
      Object.assign(shell, { scope: {}, interactive: false });
      flags.monitor = false;
      if (interactive) flags.history = false;
      if (promptTrap !== undefined) setTrap(shell, 'EXIT', undefined);
      const body: Run = () => {
        for (const [name, value] of Object.entries(options.env ?? {})) bindTemporary(shell, frame, name, value);
        shell.line = 1;
        if (options.cwd !== undefined) changeDirectory(shell, options.cwd);
        return runText(shell, cleanScript(script), { strict: true });
      };
      return ensuring(
        () => runToExit(shell, body),
        () => {
          shell.variables.popFrame(frame);
          if (shell.traps.get('EXIT') !== promptTrap) setTrap(shell, 'EXIT', promptTrap);
          shell.interactive = interactive;
          Object.assign(flags, { monitor, noexec: false, onecmd: false }, interactive && { history });
          if (options.cwd !== undefined) returnTo(shell, directory);
        },
      );
    });
  }

  /** Runs what was typed at a prompt. Its defers wait for `close`, and `exit` sets `exitStatus`. */
  runLine(text: string, options: TurnOptions): Promise<number> {
    return this.turnAtPrompt({ ...options, writesBack: true }, (shell) =>
      /^\s*(#.*)?\s*$/.test(text) ? shell.status : runText(shell, text),
    );
  }

  /** As `runLine`, for anything else that a prompt runs. */
  turnAtPrompt(options: TurnOptions, body: Run): Promise<number> {
    return this.turn(options, async (shell) => {
      shell.scope = this.#promptScope;
      // These stop or quit the line's commands, never the shell itself.
      for (const signal of [SIGTSTP, SIGQUIT]) {
        if (!shell.process.signals.handlerFor(signal)) shell.process.signals.handle(signal, () => {});
      }
      try {
        return await body(shell);
      } catch (error) {
        if (error instanceof Exit) this.exitStatus = error.status;
        const status = reportEnding(shell, error);
        await runAbortTrap(shell);
        return status;
      } finally {
        // After `exit`, the EXIT trap runs in a later turn. It still sees the variables of the site.
        if (this.exitStatus === undefined) forgetSite(shell);
        else releaseSite(shell);
      }
    });
  }

  /** Runs what the prompt deferred, and then its EXIT trap. */
  close(options: TurnOptions): Promise<number> {
    const status = this.turn(options, (shell) => {
      shell.scope = this.#promptScope;
      return ensuring(
        () => runToExit(shell, () => this.exitStatus ?? shell.status),
        () => setTrap(shell, 'EXIT', undefined),
      );
    });
    return status.finally(() => {
      this.exitStatus = undefined;
      this.#kept.closeAll(() => {});
      this.shell.memory.close();
    });
  }

  /** Runs `body` in a turn of its own, after those already queued. Its result becomes `$?`. An abort ends the wait. */
  turn(options: TurnOptions, body: Run): Promise<number> {
    const { signal, files } = options;
    return new Promise((resolve, reject) => {
      let withdrawn = false;
      const withdraw = (): void => {
        withdrawn = true;
        for (const file of files) file.release();
        resolve(new Interrupt(SIGINT).status);
      };
      if (signal?.aborted) return withdraw();
      signal?.addEventListener('abort', withdraw);
      this.#queue = this.#queue.then(() => {
        signal?.removeEventListener('abort', withdraw);
        return withdrawn ? undefined : this.#takeTurn(options, body).then(resolve, reject);
      });
    });
  }

  /** Runs `work` once the turns that are queued have ended, and before any later one. */
  betweenTurns<T>(work: () => T): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #takeTurn(options: TurnOptions, body: Run): Promise<number> {
    const { shell } = this;
    const { tty, files } = options;
    const process = this.#kernel.spawn(this.#parent, { argv: ['bash'], pid: shell.pid, cooperative: true });
    process.succeed(shell.process);
    this.#kernel.persistence?.scratch.lines.add(process);
    process.tty = tty ?? process.tty;
    for (const fd of this.#kept.numbers()) process.fds.set(fd, this.#kept.get(fd)?.retain());
    files.forEach((file, fd) => process.fds.set(fd, file));
    Object.assign(shell, { process, flow: Flow.Normal, conditionDepth: 0, loopDepth: 0, pendingSignals: undefined });
    for (const name of shell.traps.keys()) installHandler(shell, name);
    const foreground = tty?.foreground;
    if (tty) tty.foreground = process.job;
    const stderr = options.writesBack && this.#kernel.volume.fetches ? files[2].retain() : undefined;

    shell.status = await process.run((): MaybeAsync<number> => {
      options.prepare?.(process);
      abortOn(process, options);
      if (process.aborted) return process.aborted.status;
      return ensuring(
        () => andThen(body(shell), (status) => andThen(process.aborted ? 0 : runPendingTraps(shell), () => status)),
        () => this.#keepState(process),
      );
    });
    if (tty) tty.foreground = foreground;
    await this.#finishSubstitutions(process);
    if (stderr) {
      const status = await writeBack(process, stderr, options);
      shell.status ||= status;
    }
    // Whoever is told that this has finished may close the tab at once.
    this.#kernel.persistence?.hurry();
    return shell.status;
  }

  async #finishSubstitutions(process: Process): Promise<void> {
    const finishing = takeFinishingSubstitutions(process);
    if (finishing.length === 0) return;
    await new Promise<void>((resolve) => {
      const cancelTimer = startTimer(this.#kernel.limits.graceMs, resolve);
      void Promise.all(finishing).then(cancelTimer).then(resolve);
    });
  }

  #keepState(process: Process): void {
    const { fds, cwd, umask } = process;
    // After `exec`, a program has the process. Where it goes is no business of the session's.
    if (process.successor) process.onExit(() => Object.assign(process, { cwd, umask }));
    const kept = new Descriptors(this.#kernel.limits, fds);
    for (const fd of [0, 1, 2]) kept.set(fd, undefined);
    this.#kept.closeAll(() => {});
    this.#kept = kept;
  }
}

function returnTo(shell: Shell, directory: string): void {
  try {
    changeDirectory(shell, directory);
  } catch (error) {
    // The script removed it, so the session stays where the script ended.
    if (!(error instanceof BuiltinError)) throw error;
  }
}
