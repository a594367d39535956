// `defersh/tools/python`: CPython's WASI build, with its standard library inside.
import type { Command } from '../../kernel/process/command.js';
import { runWasm } from '../../wasi/run.js';
import { readPython } from '../peer-wasm.js';
import { commandOver, type WasmLoader } from '../wasm-file.js';
import { patched } from './patches.js';
import { PythonSyscalls } from './syscalls.js';

/** `python3` for a host that is not Node, and so must say where the `.wasm` file is. */
export function withWasm(load: WasmLoader): Command {
  let program: Uint8Array | undefined;
  return commandOver(load, (ctx, wasm) =>
    runWasm(ctx, async () => (program ??= patched(wasm)), {}, { Syscalls: PythonSyscalls }),
  );
}

const python: Command = withWasm(readPython);
export default python;
