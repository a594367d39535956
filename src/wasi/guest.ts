import type { CommandContext } from '../kernel/process/command.js';

/**
 * A running tool, as its imports see it. Its memory is in another thread, so access is asynchronous, and it is
 * possible only during a call from the tool. A pointer outside the memory rejects with a `RangeError`.
 */
export interface Guest {
  /** The tool's own context: its streams, files, signal and `defer`. */
  readonly ctx: CommandContext;
  read(pointer: number, length: number): Promise<Uint8Array>;
  /** UTF-8. Without a length, up to the first NUL. */
  readString(pointer: number, length?: number): Promise<string>;
  write(pointer: number, data: string | Uint8Array): Promise<void>;
  /** Room from the tool's `malloc`, or from new pages if it exports none. It gives 0 when memory is full. */
  allocate(size: number): Promise<number>;
}

/** An i64 is a `bigint`, as argument and as result. The tool waits for a promise; a throw ends it as a trap. */
export type HostFunction = { call(...args: (number | bigint)[]): unknown }['call'];

/** Functions by module and name. */
export type ImportModules = Record<string, Record<string, HostFunction>>;

export interface WasmOptions {
  /** Called at each start of a core module. What it gives takes the place of a built-in import of the same name. */
  imports?: (guest: Guest) => ImportModules | Promise<ImportModules>;
}
