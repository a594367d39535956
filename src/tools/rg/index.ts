// `defersh/tools/rg`: ripgrep's own WASI build.
import type { Command } from '../../kernel/process/command.js';
import { runWasm } from '../../wasi/run.js';
import { readRipgrep } from '../peer-wasm.js';
import { commandOver, type WasmLoader } from '../wasm-file.js';
import { optionThatRunsAProgram, readingPipedInput } from './arguments.js';

const ERROR = 2;

/** `rg` for a host that is not Node, and so must say where the `.wasm` file is. */
export function withWasm(load: WasmLoader): Command {
  const ripgrep = readingPipedInput(commandOver(load, (ctx, wasm) => runWasm(ctx, async () => wasm)));
  return (ctx) => {
    const refused = optionThatRunsAProgram(ctx.args);
    if (!refused) return ripgrep(ctx);
    ctx.stderr.write(`rg: ${refused} is not supported, since it starts a program; pipe that program into rg instead\n`);
    return ERROR;
  };
}

const rg: Command = withWasm(readRipgrep);
export default rg;
