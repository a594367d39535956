// `defersh/tools/rg`: ripgrep's own WASI build.
import type { Command } from '../../kernel/process/command.js';
import { runWasm } from '../../wasi/run.js';
import { readRipgrep } from '../peer-wasm.js';
import { commandOver, type WasmLoader } from '../wasm-file.js';
import { readingPipedInput } from './piped-input.js';

/** `rg` for a host that is not Node, and so must say where the `.wasm` file is. */
export function withWasm(load: WasmLoader): Command {
  return readingPipedInput(commandOver(load, (ctx, wasm) => runWasm(ctx, async () => wasm)));
}

const rg: Command = withWasm(readRipgrep);
export default rg;
