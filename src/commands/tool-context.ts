import type { CommandContext } from '../kernel/process/command.js';
import { describeError, VFSError } from '../kernel/errors.js';
import { FileInput, type Input } from '../kernel/io/input.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import { FileOutput, type Output } from '../kernel/io/output.js';
import type { Limits } from '../kernel/limits.js';
import type { MemoryAccount } from '../kernel/memory.js';
import type { KernelExecOptions } from '../kernel/process/exec.js';
import type { Process } from '../kernel/process/process.js';
import { openNull } from '../kernel/system/devices.js';
import type { OpenOptions } from '../kernel/vfs/types.js';
import { CommandError } from './failure.js';

export type Closable<Stream> = Stream & { close(): void };

/** What `defineCommand` adds to the context. */
export interface ToolContext extends CommandContext {
  readonly name: string;
  /** Always present: a run with no input reads as empty. */
  stdin: Input;
  readonly limits: Readonly<Limits>;
  /** @internal A command that gathers input calls `take` before it keeps more. It is all released at exit. */
  readonly memory: MemoryAccount;
  /** @internal A further account, for a part of the command that says in one figure what it holds. */
  openMemoryAccount(): MemoryAccount;
  /** @internal */
  readonly process: Process;
  /** @internal */
  exec: (script: string | string[], options?: KernelExecOptions) => Promise<number>;
  /** Prints `name: message` on stderr. */
  warn(message: string): void;
  /** Prints `name: what: reason` and returns 1, if `error` is the filesystem's. Any other error is thrown on. */
  report(what: string, error: unknown): number;
  /** `-` is stdin. A file closes at exit if not before. */
  openInput(path: string): Closable<Input>;
  /** Creates or truncates the file, unless `append`. It closes at exit if not before. */
  openOutput(path: string, options?: Pick<OpenOptions, 'append' | 'mode' | 'exclusive' | 'truncate'>): Closable<Output>;
  /** For long work with no I/O: throws if the command is aborted, and gives a promise when it is time to yield. */
  checkpoint(): Promise<void> | undefined;
  /** A `checkpoint` that is cheap enough for every turn of a tight loop. */
  tick(): Promise<void> | undefined;
  /** Rejects if the command is aborted. */
  sleep(ms: number): Promise<void>;
}

/** @internal */
export class Tool implements ToolContext {
  readonly name: string;
  readonly process: Process;
  readonly args: string[];
  readonly env: Record<string, string>;
  readonly cwd: string;
  readonly pid: number;
  readonly vfs: CommandContext['vfs'];
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly setRawMode: CommandContext['setRawMode'];
  readonly tempFile: CommandContext['tempFile'];
  readonly tempDir: CommandContext['tempDir'];
  readonly lock: CommandContext['lock'];
  readonly exec: ToolContext['exec'];
  readonly executeCapture: CommandContext['executeCapture'];
  readonly executeCaptureResult: CommandContext['executeCaptureResult'];

  constructor(name: string, ctx: CommandContext, process: Process) {
    this.name = name;
    this.process = process;
    this.args = ctx.args;
    this.env = ctx.env;
    this.cwd = ctx.cwd;
    this.pid = ctx.pid;
    this.vfs = ctx.vfs;
    this.stdin = ctx.stdin ?? new FileInput(process, openNull());
    this.stdout = ctx.stdout;
    this.stderr = ctx.stderr;
    this.setRawMode = ctx.setRawMode;
    this.tempFile = ctx.tempFile;
    this.tempDir = ctx.tempDir;
    this.lock = ctx.lock;
    this.exec = ctx.exec;
    this.executeCapture = ctx.executeCapture;
    this.executeCaptureResult = ctx.executeCaptureResult;
  }

  get signal(): AbortSignal {
    return this.process.signal;
  }

  get defer(): CommandContext['defer'] {
    return this.process.stack.defer;
  }

  get limits(): Limits {
    return this.process.kernel.limits;
  }

  get memory(): MemoryAccount {
    return this.process.memory;
  }

  openMemoryAccount(): MemoryAccount {
    return this.process.openMemoryAccount();
  }

  warn(message: string): void {
    this.process.warn(`${this.name}: ${message}\n`);
  }

  report(what: string, error: unknown): number {
    if (!(error instanceof VFSError)) throw error;
    this.warn(`${what}: ${error.description}`);
    return 1;
  }

  openInput(path: string): Closable<FileInput> {
    const file = path === '-' ? (this.stdin as FileInput).file.retain() : this.vfs.open(path, { read: true });
    const input = new FileInput(this.process, file);
    const closeFile = this.hold(file);
    const close = (): void => {
      input.releaseMemory();
      closeFile();
    };
    return Object.assign(input, { close });
  }

  openOutput(path: string, options: OpenOptions = {}): Closable<FileOutput> {
    const file = this.vfs.open(path, { write: true, create: true, truncate: !options.append, ...options });
    return Object.assign(new FileOutput(this.process, file), { close: this.hold(file) });
  }

  /** Gives the file a descriptor, so that it closes at exit. Returns how to close it sooner. */
  hold(file: OpenFile): () => void {
    const { fds } = this.process;
    let fd: number | undefined = fds.add(file, 10);
    return () => {
      const held = fd;
      fd = undefined;
      if (held !== undefined) fds.set(held, undefined);
    };
  }

  checkpoint(): Promise<void> | undefined {
    return this.process.checkpoint();
  }

  tick(): Promise<void> | undefined {
    return this.process.tick();
  }

  sleep(ms: number): Promise<void> {
    return this.process.sleep(ms);
  }
}

/** Runs `action`. If the filesystem fails it, the command ends with `name: what: reason`. */
export function orFail<T>(what: string, action: () => T, status?: number): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof VFSError ? new CommandError(`${what}: ${describeError(error)}`, status) : error;
  }
}
