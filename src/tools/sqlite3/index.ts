// `defersh/tools/sqlite3`: SQLite's own WebAssembly build, under a command line written here, since it has none.
// Both run in a Worker (worker/), which reaches files, locks and the terminal only through syscalls.ts.
import workerSource from 'virtual:sqlite-worker';
import type { Command } from '../../kernel/process/command.js';
import { runWasm } from '../../wasi/run.js';
import { WorkerPool } from '../../workers/pool.js';
import { readSqlite } from '../peer-wasm.js';
import { commandOver, type WasmLoader } from '../wasm-file.js';
import { SqliteSyscalls } from './syscalls.js';

const pool = new WorkerPool(workerSource);

/** `sqlite3` for a host that is not Node, and so must say where the `.wasm` file is. */
export function withWasm(load: WasmLoader): Command {
  return commandOver(load, (ctx, wasm) => runWasm(ctx, async () => wasm, {}, { Syscalls: SqliteSyscalls, pool }));
}

const sqlite3: Command = withWasm(readSqlite);
export default sqlite3;
