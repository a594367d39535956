import type { CommandRegistry } from '../commands/registry.js';
import type { Command } from '../kernel/process/command.js';
import { describeError } from '../kernel/errors.js';
import { BytesFile } from '../kernel/io/bytes-file.js';
import { describeLimit } from '../kernel/limits.js';
import type { Process } from '../kernel/process/process.js';
import { Interrupt, SIGKILL, SIGTERM } from '../kernel/process/signals.js';
import { NoInput } from '../kernel/system/devices.js';
import { beginTransaction } from '../kernel/history/transaction.js';
import type { Session } from '../shell/session.js';
import { toBytes } from '../text/bytes.js';
import { Capture } from './capture.js';

export interface RunOptions {
  stdin?: string | Uint8Array;
  /** For this run only. */
  cwd?: string;
  /** For this run only. */
  env?: Record<string, string>;
  /** Aborts the run, with exit code 130. */
  signal?: AbortSignal;
  /** Milliseconds, after which the run ends with exit code 124. */
  timeout?: number;
  onStdout?: (text: string) => void;
  onStderr?: (text: string) => void;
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
  async run(script: string, options: RunOptions = {}): Promise<RunResult> {
    if (typeof script !== 'string') throw new TypeError('the script must be a string');
    if (this.#isDestroyed()) throw new Error('the sandbox has been destroyed');
    const { limits } = this.#session.shell;
    let process: Process | undefined;
    let failure: string | undefined;
    const onFailure = (error?: unknown): void => {
      failure ??=
        error === undefined ? describeLimit(limits, 'outputBytes') : `output listener: ${describeError(error)}`;
      process?.abort(new Interrupt(SIGKILL, 1, failure));
    };
    const stdout = new Capture(limits.outputBytes, options.onStdout, onFailure);
    const stderr = new Capture(limits.outputBytes, options.onStderr, onFailure);
    const stdin = options.stdin === undefined ? new NoInput() : new BytesFile(toBytes(options.stdin));
    const exitCode = await this.#session.run(script, {
      ...options,
      files: [stdin, stdout.file, stderr.file],
      prepare: (started) => {
        process = started;
        for (const notice of started.kernel.events.unheard.splice(0)) started.warn(`defersh: ${notice}\n`);
        if (options.transaction) beginTransaction(started);
        if (this.#isDestroyed()) started.abort(new Interrupt(SIGTERM));
      },
    });
    return { stdout: stdout.finish(), stderr: stderr.finish() + (failure ? `bash: ${failure}\n` : ''), exitCode };
  }
}
