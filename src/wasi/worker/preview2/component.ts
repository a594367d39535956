import type { Component } from '../../../workers/protocol.js';
import { nodeThreads } from '../../../workers/threads.js';
import { missingImports, type Tool, Unlinkable } from '../tool.js';
import { commandInterfaces } from './interfaces.js';

interface Glue {
  instantiate(
    getModule: (name: string) => WebAssembly.Module | undefined,
    imports: Record<string, object>,
    instantiateModule: (module: WebAssembly.Module, imports?: WebAssembly.Imports) => Promise<WebAssembly.Instance>,
  ): Promise<Record<string, { run(): unknown }>>;
}

// A module stays loaded for as long as its Worker lives, so each is imported only once.
const loaded = new Map<string, Glue>();

async function importGlue(text: string): Promise<Glue> {
  const url = nodeThreads
    ? `data:text/javascript,${encodeURIComponent(text)}`
    : URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
  const glue = (await import(/* @vite-ignore */ url)) as Glue;
  if (!nodeThreads) URL.revokeObjectURL(url);
  loaded.set(text, glue);
  return glue;
}

/** Runs a `wasi:cli/command`, and gives the exit code. */
export async function runComponent(tool: Tool, { glue: text, modules, interfaces }: Component): Promise<number> {
  const imports = commandInterfaces(tool);
  const missing = interfaces.filter((name) => !Object.hasOwn(imports, name));
  if (missing.length > 0) throw missingImports(missing);

  async function instantiate(module: WebAssembly.Module, given?: WebAssembly.Imports): Promise<WebAssembly.Instance> {
    const instance = await WebAssembly.instantiate(module, given);
    tool.memory.wasm ??= Object.values(instance.exports).find((value) => value instanceof WebAssembly.Memory);
    tool.libc.attach(module, instance.exports, tool.memory, tool.launch.cwd);
    return instance;
  }

  let exports: Awaited<ReturnType<Glue['instantiate']>>;
  try {
    const glue = loaded.get(text) ?? (await importGlue(text));
    exports = await glue.instantiate((name) => modules.get(name), imports, instantiate);
  } catch (error) {
    throw error instanceof WebAssembly.RuntimeError ? error : new Unlinkable((error as Error).message);
  }
  const [, command] = Object.entries(exports).find(([name]) => name.startsWith('wasi:cli/run@')) ?? [];
  try {
    await command?.run();
    return 0;
  } catch (error) {
    // This is how the transpiled code throws the `err` that `run` gave.
    if (error instanceof Error && Object.hasOwn(error, 'payload')) return 1;
    throw error;
  }
}
