import type { Typed } from '../line-prompt.js';

/** What the Worker may ask of the kernel's thread, beyond the calls of any `.wasm` tool. A database is its descriptor. */
export interface SqliteCalls {
  describeHost(): { hasPrompt: boolean; longestText: number };
  /** With symlinks resolved, so that every name of a database leads to the same locks and journal. */
  realPath(path: string): string;
  raiseLock(database: number, level: number): boolean;
  lowerLock(database: number, level: number): void;
  hasWriter(database: number): boolean;
  /** `changed` if another connection has had the write-ahead log since this one did. */
  takeLog(database: number): 'busy' | 'changed' | 'unchanged';
  releaseLog(database: number): void;
  closeDatabase(database: number): void;
  /** Whether any process of the sandbox has the file at this real path open. */
  isOpen(path: string): boolean;
  /** A name beside `path` for a file that is removed at exit, unless it has been renamed. */
  draftBeside(path: string): string;
  /** Charges what the Worker has gathered outside SQLite to `limits.memoryBytes`. */
  hold(bytes: number): void;
  readLine(prompt: string): Typed;
  takeInterrupt(): boolean;
  runScript(script: string): number;
  /** Starts a script, and gives a descriptor on its input (0) or its output (1). */
  openPipe(script: string, end: 0 | 1): number;
  /** Closes that descriptor, and gives the script's status. */
  closePipe(fd: number): number;
}
