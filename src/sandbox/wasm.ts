import { processOf } from '../kernel/process/context.js';
import type { Command } from '../kernel/process/command.js';
import type { Kernel } from '../kernel/kernel.js';
import type { WasmOptions } from '../wasi/guest.js';

export type { Guest, HostFunction, ImportModules, WasmOptions } from '../wasi/guest.js';

const installed = new WeakMap<Kernel, WasmOptions>();

/** @internal Lets the kernel run `.wasm` files. The runtime loads when the first one does. */
export function installWasm(kernel: Kernel, options: WasmOptions = {}): void {
  if (options.imports !== undefined && typeof options.imports !== 'function') {
    throw new TypeError('wasm.imports must be a function that takes the guest and gives import modules');
  }
  installed.set(kernel, options);
  kernel.loadWasm = async (path) => {
    const { runWasm } = await import('../wasi/run.js');
    return (ctx) => runWasm(ctx, path, options);
  };
}

/** A command that runs a WebAssembly tool from outside the filesystem. `load` runs on first use, and after a failure. */
export function wasmCommand(load: () => Promise<Response | ArrayBuffer | Uint8Array>): Command {
  let loaded: Promise<Uint8Array> | undefined;
  const bytes = async (): Promise<Uint8Array> => {
    try {
      return await (loaded ??= Promise.resolve(load()).then(contentOf));
    } catch (error) {
      loaded = undefined;
      throw error;
    }
  };
  return async (ctx) => {
    const { runWasm } = await import('../wasi/run.js');
    const kernel = processOf(ctx)?.kernel;
    return runWasm(ctx, bytes, kernel && installed.get(kernel));
  };
}

async function contentOf(source: Response | ArrayBuffer | Uint8Array): Promise<Uint8Array> {
  if (!('arrayBuffer' in source)) return ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  if (!source.ok) throw new Error(`${source.url} answered with status ${source.status}`);
  return new Uint8Array(await source.arrayBuffer());
}
