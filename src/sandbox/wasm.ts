import { checkOptions, checkValue, contentBytes, type Kind } from '../kernel/arguments.js';
import { processOf } from '../kernel/process/context.js';
import type { Command } from '../kernel/process/command.js';
import type { Kernel } from '../kernel/kernel.js';
import type { WasmOptions } from '../wasi/guest.js';

export type { Guest, HostFunction, ImportModules, WasmOptions } from '../wasi/guest.js';

const IMPORTS: Kind = [
  'a function that takes the guest and gives import modules',
  (value) => typeof value === 'function',
];
const LOADER: Kind = [
  'a function that gives the bytes, such as () => fetch(url)',
  (value) => typeof value === 'function',
];

const installed = new WeakMap<Kernel, WasmOptions>();

/** @internal Lets the kernel run `.wasm` files. The runtime loads when the first one does. */
export function installWasm(kernel: Kernel, options: WasmOptions = {}): void {
  checkOptions('wasm', options, { imports: IMPORTS });
  installed.set(kernel, options);
  kernel.loadWasm = async (path) => {
    const { runWasm } = await import('../wasi/run.js');
    return (ctx) => runWasm(ctx, path, options);
  };
}

/** A command that runs a WebAssembly tool from outside the filesystem. `load` runs on first use, and after a failure. */
export function wasmCommand(load: () => Promise<Response | ArrayBuffer | Uint8Array>): Command {
  checkValue('wasmCommand: the argument', load, LOADER);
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
  if (typeof source !== 'object' || !source || !('arrayBuffer' in source)) {
    return contentBytes("wasmCommand: the loader's result", source);
  }
  // A Blob has no status.
  if ('ok' in source && !source.ok) throw new Error(`${source.url} answered with status ${source.status}`);
  return new Uint8Array(await source.arrayBuffer());
}
