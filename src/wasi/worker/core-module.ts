import { encode } from '../../text/bytes.js';
import type { CoreModule } from '../../workers/protocol.js';
import type { Task } from '../../workers/channel.js';
import { callHost } from './host-import.js';
import { preview1Imports } from './preview1/imports.js';
import { missingImports, type Tool, Unlinkable } from './tool.js';

type Exported = (...args: number[]) => unknown;
type Importable = (...args: never[]) => Task<unknown>;

const AXEBERG_EXITS = ['exit', 'syscall_exit'];
// Where a memory cannot grow, axeberg's own place for arguments: this far below its end.
const ARGUMENT_MARGIN = 256;

/** Runs a module by its `_start`, or else by `main(argc, argv)`, and gives the exit code. */
export async function runCoreModule(tool: Tool, program: CoreModule): Promise<number> {
  const names = WebAssembly.Module.exports(program.module).flatMap(({ name, kind }) =>
    kind === 'function' ? name : [],
  );
  const entry = ['_start', 'main', '__main_argc_argv'].find((name) => names.includes(name));
  const imports = link(tool, program);
  if (!entry) throw new Unlinkable("it exports neither '_start' nor 'main', so it is a library and not a command");
  const { exports } = await WebAssembly.instantiate(program.module, imports).catch((error: unknown) => {
    throw error instanceof WebAssembly.LinkError ? new Unlinkable(error.message) : error;
  });

  const { memory, channel } = tool;
  memory.wasm ??= [exports.memory, ...Object.values(exports)].find((value) => value instanceof WebAssembly.Memory);
  tool.libc.attach(program.module, exports, memory, tool.launch.cwd);
  if (typeof exports.malloc === 'function') memory.malloc = exports.malloc as (size: number) => number;
  const invoke = (name: string, ...args: number[]): unknown =>
    (channel.suspends ? WebAssembly.promising(exports[name]) : (exports[name] as Exported))(...args);

  if (entry !== '_start' && names.includes('_initialize')) await invoke('_initialize');
  const result = await invoke(entry, ...((exports[entry] as Exported).length > 0 ? placeArguments(tool) : []));
  return typeof result === 'number' ? result : 0;
}

function link(tool: Tool, { module: compiled, memories }: CoreModule): WebAssembly.Imports {
  const { channel, launch } = tool;
  const preview1 = preview1Imports(tool);

  function wrap(start: Importable): WebAssembly.ImportValue {
    const call = (...args: never[]): unknown =>
      tool.exitCode === undefined ? channel.run(start(...args)) : tool.exit(tool.exitCode);
    return channel.suspends ? new WebAssembly.Suspending(call) : call;
  }

  function findFunction(module: string, name: string): WebAssembly.ImportValue | undefined {
    const index = launch.hostImports.findIndex((offer) => offer.module === module && offer.name === name);
    if (index >= 0) return wrap((...args) => callHost(tool.memory, index, args));
    if (module === 'env' && AXEBERG_EXITS.includes(name)) return (code: number) => tool.exit(code);
    const syscall = preview1(module, name);
    return syscall && wrap(syscall);
  }

  function makeMemory(module: string, name: string): WebAssembly.Memory | undefined {
    const wanted = memories.find((memory) => memory.module === module && memory.name === name);
    const memory = wanted && new WebAssembly.Memory(wanted.descriptor);
    tool.memory.wasm ??= memory;
    return memory;
  }

  const imports = Object.create(null) as WebAssembly.Imports;
  const missing = new Set<string>();
  for (const { module, name, kind } of WebAssembly.Module.imports(compiled)) {
    const value = kind === 'function' ? findFunction(module, name) : makeMemory(module, name);
    if (value) (imports[module] ??= Object.create(null) as WebAssembly.ModuleImports)[name] = value;
    else missing.add(`${module}.${name}`);
  }
  if (missing.size > 0) throw missingImports([...missing]);
  return imports;
}

function placeArguments({ launch, memory }: Tool): [argc: number, argv: number] {
  if (!memory.wasm) return [0, 0];
  const strings = launch.argv.map((arg) => encode(`${arg}\0`));
  const tableBytes = 4 * (strings.length + 1);
  const size = strings.reduce((sum, string) => sum + string.length, tableBytes);
  const table = memory.allocate(size) || Math.floor((memory.size - size - ARGUMENT_MARGIN) / 4) * 4;
  if (table <= 0) throw new Unlinkable('the arguments do not fit in its memory');
  memory.putStrings(strings, table, table + tableBytes);
  memory.setUint32(table + tableBytes - 4, 0);
  return [strings.length, table];
}
