import type { CommandRegistry } from '../commands/registry.js';
import type { Command, Variables } from '../kernel/process/command.js';
import { describeError } from '../kernel/errors.js';
import { checkOptions, checkValue, STRING, toVariables } from '../kernel/arguments.js';
import { openHostInput, type Stdin } from '../kernel/io/host-input.js';
import { RUN_OPTIONS } from '../kernel/process/exec.js';
import { Listeners } from '../kernel/process/listeners.js';
import { describeLimit } from '../kernel/limits.js';
import type { Process } from '../kernel/process/process.js';
import { Interrupt, SIGKILL, SIGTERM } from '../kernel/process/signals.js';
import { NoInput } from '../kernel/system/devices.js';
import { beginTransaction } from '../kernel/history/transaction.js';
import type { Session } from '../shell/session.js';
import { Capture } from './capture.js';
import { refusingDeadlock } from './nested-run.js';

export interface RunOptions {
  stdin?: Stdin;
  /** For this run only. */
  cwd?: string;
  /** For this run only. */
  env?: Variables;
  /** Aborts the run, with exit code 130. */
  signal?: AbortSignal;
  /** Milliseconds, after which the run ends with exit code 124. */
  timeout?: number;
  /** If it throws or rejects, the run ends with exit code 1. */
  onStdout?: (text: string) => unknown;
  onStderr?: (text: string) => unknown;
  /** Undo the script's changes to files if it fails or is aborted. */
  transaction?: boolean;
}

export interface RunResult {
  /** Bytes that are not UTF-8 appear as U+DC80..U+DCFF, and turn back into bytes when passed in again. */
  stdout: string;
  stderr: string;
  exitCode: number;
}

export class SandboxCommands {
  readonly #session: Session;
  readonly #registry: CommandRegistry;
  readonly #isDestroyed: () => boolean;

  /** @internal */
  constructor(session: Session, registry: CommandRegistry, isDestroyed: () => boolean) {
    this.#session = session;
    this.#registry = registry;
    this.#isDestroyed = isDestroyed;
  }

  register(name: string, command: Command): void {
    this.#registry.register(name, command);
  }

  /** Runs one script in the lasting session. It resolves after cleanup, and never rejects for the script's fault. */
  run(script: string, options: RunOptions = {}): Promise<RunResult> {
    return refusingDeadlock(this.#session, (withdrawal) => this.#run(script, options, withdrawal));
  }

  async #run(script: string, options: RunOptions, withdrawal?: AbortSignal): Promise<RunResult> {
    checkValue('run: the script', script, STRING);
    checkOptions('run: options', options, RUN_OPTIONS);
    const env = toVariables('run: options.env', options.env);
    if (this.#isDestroyed()) throw new Error('the sandbox has been destroyed');
    const { kernel } = this.#session.shell.process;
    const { limits, events } = kernel;
    let process: Process | undefined;
    let failure: string | undefined;
    let resolved = false;
    const fail = (reason: string): void => {
      if (failure !== undefined) return;
      failure = reason;
      if (resolved) kernel.notify(`after its run had ended: ${reason}`);
      process?.abort(new Interrupt(SIGKILL, 1, reason));
    };
    const listeners = new Listeners((error) => fail(`output listener: ${describeError(error)}`));
    const [stdout, stderr] = [options.onStdout, options.onStderr].map(
      (listener) =>
        new Capture(
          limits.outputBytes,
          (text) => listeners.call(listener, text),
          () => fail(describeLimit(limits, 'outputBytes')),
        ),
    );
    const stdin =
      options.stdin === undefined || options.stdin === null
        ? new NoInput()
        : openHostInput('run: options.stdin', options.stdin, (error) => fail(`stdin: ${describeError(error)}`));
    const { signal } = options;
    const exitCode = await this.#session.run(script, {
      env,
      cwd: options.cwd ?? undefined,
      timeout: options.timeout,
      signal: signal && withdrawal ? AbortSignal.any([signal, withdrawal]) : (signal ?? withdrawal),
      files: [stdin, stdout.file, stderr.file],
      prepare: (started) => {
        process = started;
        for (const notice of events.unheard.splice(0)) started.warn(`defersh: ${notice}\n`);
        if (options.transaction) beginTransaction(started);
        if (this.#isDestroyed()) started.abort(new Interrupt(SIGTERM));
      },
    });
    const result = { stdout: stdout.finish(), stderr: stderr.finish(), exitCode };
    const settling = listeners.settled(limits.graceMs);
    if (settling) await settling;
    resolved = true;
    if (failure === undefined) return result;
    return { ...result, stderr: `${result.stderr}bash: ${failure}\n`, exitCode: exitCode || 1 };
  }
}
