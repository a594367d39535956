// The contract between the kernel and a command: what it is given, and how it starts others.
import type { Subscription } from '../../defer/disposable.js';
import type { Defer } from '../../defer/types.js';
import type { Stdin } from '../io/host-input.js';
import type { Input } from '../io/input.js';
import type { Output } from '../io/output.js';
import type { VFS } from '../vfs/vfs.js';
import type { LockOptions } from './locks.js';

export type Command = (ctx: CommandContext) => number | Promise<number>;

export interface CommandContext {
  /** Without the command's name. */
  args: string[];
  /** A copy of the exported variables. */
  env: Record<string, string>;
  cwd: string;
  /** Relative paths start at `cwd`. */
  vfs: VFS;
  stdout: Output;
  stderr: Output;
  /** Absent when a headless run has no input. */
  stdin?: Input;
  signal: AbortSignal;
  /** Present on a terminal. It is undone at exit. */
  setRawMode?: (on: boolean) => void;

  pid: number;
  /** Cleanups run newest first, however the command ends. They see the exit code as `value`. */
  defer: Defer;
  /** An empty file that is removed at exit. */
  tempFile: () => string;
  tempDir: () => string;
  /** Held until exit, or until the result is disposed of. No file need exist at `path`. */
  lock: (path: string, options?: LockOptions) => Promise<Subscription>;
  /** Runs a script, or a command with exactly these words, as a child that is aborted with its parent. */
  exec: (script: string | string[], options?: ExecOptions) => Promise<number>;
  /** Runs a script with no input, and gives its stdout. Its stderr goes to the command's. */
  executeCapture?: (script: string, options?: { cwd?: string }) => Promise<string>;
  /** The same, but it gives both streams and the exit code. */
  executeCaptureResult?: (script: string, options?: { cwd?: string }) => Promise<Captured>;
}

export interface Captured {
  stdout: string;
  stderr: string;
  code: number;
}

export type Writer = { write(text: string): unknown };

/** Numbers and booleans become text. What is `undefined` is left out. */
export type Variables = Record<string, string | number | boolean | undefined>;

export interface ExecOptions {
  /** By default the child shares its parent's streams. */
  stdin?: Stdin | Input;
  stdout?: Writer;
  stderr?: Writer;
  onStdout?: (text: string) => unknown;
  onStderr?: (text: string) => unknown;
  cwd?: string;
  /** Added to the parent's variables. */
  env?: Variables;
  /** Start from no variables, as `env -i` does. */
  replaceEnv?: boolean;
  signal?: AbortSignal;
  /** Milliseconds, after which the child ends with 124. */
  timeout?: number;
  /** Undo the child's changes to files if it fails or is aborted. */
  transaction?: boolean;
}
