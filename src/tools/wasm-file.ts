// A tool's `.wasm` file: loaded on first use, once for all who ask, and again after a failure.
import { checkValue, contentBytes, FUNCTION } from '../kernel/arguments.js';
import { describeError } from '../kernel/errors.js';
import type { Command, CommandContext } from '../kernel/process/command.js';
import { processOf } from '../kernel/process/context.js';
import type { Process } from '../kernel/process/process.js';
import { CANNOT_EXECUTE, NOT_FOUND } from '../kernel/process/programs.js';
import { concatBytes } from '../text/bytes.js';
import { installAdvice } from './install-advice.js';
import { MissingPeer } from './peers.js';
import { withProgress } from './progress.js';

export type WasmLoader = () => Promise<Response | ArrayBuffer | Uint8Array>;

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);

class WasmFile {
  readonly #load: WasmLoader;
  #bytes: Promise<Uint8Array> | undefined;
  #received = 0;
  #expected = 0;

  constructor(load: WasmLoader) {
    this.#load = load;
  }

  /** An interrupted wait leaves the download running, for the next try. */
  bytes(process: Process): Promise<Uint8Array> {
    if (!this.#bytes) {
      this.#bytes = this.#read();
      this.#bytes.catch(() => (this.#bytes = undefined));
    }
    return withProgress(process, this.#bytes, () => this.#extent());
  }

  #extent(): string {
    if (this.#received === 0) return '';
    if (this.#expected < this.#received) return `${megabytes(this.#received)} MB`;
    return `${Math.floor((100 * this.#received) / this.#expected)}% of ${megabytes(this.#expected)} MB`;
  }

  async #read(): Promise<Uint8Array> {
    this.#received = 0;
    const source = await this.#load();
    if (!(source instanceof Response)) return contentBytes("withWasm: the loader's result", source);
    if (!source.ok) throw new Error(`${source.url} answered with status ${source.status}`);
    // The length of a compressed response is not that of what is read from it.
    this.#expected = source.headers.has('Content-Encoding') ? 0 : Number(source.headers.get('Content-Length'));
    const chunks: Uint8Array[] = [];
    for (const reader = source.body?.getReader(); ; ) {
      const chunk = (await reader?.read())?.value;
      if (!chunk) return concatBytes(chunks);
      chunks.push(chunk);
      this.#received += chunk.length;
    }
  }
}

/** @internal The command that gets the file, or says why it cannot, and then calls `run`. */
export function commandOver(
  load: WasmLoader,
  run: (ctx: CommandContext, wasm: Uint8Array, process: Process) => number | Promise<number>,
): Command {
  checkValue('withWasm: the argument', load, FUNCTION);
  const file = new WasmFile(load);
  return async (ctx) => {
    const process = processOf(ctx);
    if (!process) throw new TypeError("a WebAssembly tool needs a sandbox's own context");
    let wasm: Uint8Array;
    try {
      wasm = await file.bytes(process);
    } catch (error) {
      if (process.interruption) throw process.interruption;
      const isMissing = error instanceof MissingPeer;
      const reason = isMissing ? `not installed${installAdvice(error.peer)}` : `cannot load: ${describeError(error)}`;
      process.warn(`${process.name}: ${reason}\n`);
      return isMissing ? NOT_FOUND : CANNOT_EXECUTE;
    }
    return run(ctx, wasm, process);
  };
}
