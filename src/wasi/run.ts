// Runs `.wasm` tools. The tool and its WASI imports live in a Worker (worker/). Its files and cleanups stay with the
// kernel, on this side (syscalls.ts), so ending the Worker loses nothing.
import workerSource from 'virtual:wasi-worker';
import { processOf } from '../kernel/process/context.js';
import type { CommandContext } from '../kernel/process/command.js';
import { describeError, VFSError } from '../kernel/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../kernel/limits.js';
import type { Process } from '../kernel/process/process.js';
import { CANNOT_EXECUTE } from '../kernel/process/programs.js';
import { RegularFile } from '../kernel/vfs/regular-file.js';
import { whenAdmitted } from '../workers/admission.js';
import { compileProgram } from './compile.js';
import { converse, type HostImport, ImportFailure } from './conversation.js';
import { describeFile } from './file-status.js';
import type { ImportModules, WasmOptions } from './guest.js';
import { axebergImports } from './imports/axeberg.js';
import { defershImports } from './imports/defersh.js';
import { r2Imports } from './imports/r2.js';
import { ToolWorker, whyWorkersCannotBlock, WorkerPool } from '../workers/pool.js';
import type { Ending, Program } from '../workers/protocol.js';
import { RemoteGuest } from './remote-guest.js';
import { Syscalls } from './syscalls.js';

/** As for SIGABRT. */
const TRAPPED = 134;
const DEFAULT_TMPDIR = '/tmp';

const pool = new WorkerPool(workerSource);

/** A path in the sandbox, or a function that gets the bytes. */
export type WasmSource = string | (() => Promise<Uint8Array>);

/** What a tool that defersh knows may have in place of the usual. */
export interface Adapter {
  /** It is made just before the launch, and may still change `ctx.env`. */
  Syscalls?: typeof Syscalls;
  /** Workers with a script of their own, which is given the compiled module. */
  pool?: WorkerPool;
}

/** Runs a module or component as the body of the context's process, and gives its exit code. */
export async function runWasm(
  ctx: CommandContext,
  source: WasmSource,
  options: WasmOptions = {},
  adapter: Adapter = {},
): Promise<number> {
  const process = processOf(ctx);
  if (!process) throw new TypeError("a WebAssembly tool needs a sandbox's own context");
  return whenAdmitted(process, () => runInWorker(process, ctx, source, options, adapter));
}

async function runInWorker(
  process: Process,
  ctx: CommandContext,
  source: WasmSource,
  options: WasmOptions,
  adapter: Adapter,
): Promise<number> {
  const { limits } = process.kernel;
  const fail = (status: number, reason: string): number => {
    process.warn(`${process.name}: ${status === TRAPPED ? 'wasm trap' : 'cannot execute'}: ${reason}\n`);
    return status;
  };
  const obstacle = whyWorkersCannotBlock();
  if (obstacle) return fail(CANNOT_EXECUTE, obstacle);

  // Acquired first, so that a new Worker starts up while the program compiles.
  const worker = ToolWorker.acquire(adapter.pool ?? pool);
  let program: Program;
  try {
    program = await process.waitFor(load(process, source));
  } catch (error) {
    worker.release();
    if (process.interruption) throw process.interruption;
    return fail(CANNOT_EXECUTE, describeError(error));
  }

  let syscalls: Syscalls | undefined;
  let ending: Ending | undefined;
  try {
    syscalls = new (adapter.Syscalls ?? Syscalls)(process, ctx);
    prepareEnvironment(ctx, program);
    const guest = new RemoteGuest(ctx);
    const extra = program.kind === 'module' && (await process.waitFor(Promise.resolve(options.imports?.(guest))));
    const builtIn = {
      defersh: defershImports(guest, limits),
      env: axebergImports(guest, syscalls),
      r2: r2Imports(guest, process),
    };
    const imports = chooseImports(program, [extra || {}, builtIn]);
    const stdio = [0, 1, 2].map((fd) => process.fds.get(fd)).map((file, fd) => file && describeFile(fd, file));
    const launch = { program, argv: [process.argv[0], ...ctx.args], env: ctx.env, cwd: ctx.cwd, stdio };
    ending = await converse({ process, worker, syscalls, guest, imports }, launch);
  } catch (error) {
    if (error instanceof ImportFailure) return fail(TRAPPED, error.message);
    throw error;
  } finally {
    worker.finish(ending);
    // Before the cleanups, which must find the tool's files saved and closed.
    syscalls?.closeAll();
  }

  if (ending.kind === 'unlinkable') return fail(CANNOT_EXECUTE, ending.reason);
  const status = ending.kind === 'exit' ? ending.code : fail(TRAPPED, ending.reason);
  if (status !== 0 && mayHaveRunOutOfMemory(ending, limits)) {
    const usage = `${ending.memoryBytes} bytes of memory, and limits.wasmMemoryBytes is ${limits.wasmMemoryBytes}`;
    process.warn(`${process.name}: the tool had ${usage}\n`);
  }
  return status;
}

async function load({ vfs, kernel }: Process, source: WasmSource): Promise<Program> {
  if (typeof source !== 'string') return compileProgram(await source(), kernel.limits);
  await vfs.whenLoaded(source);
  const file = vfs.open(source, { read: true });
  try {
    return compileProgram(file instanceof RegularFile ? file.readAt(0, Infinity) : vfs.readFile(source), kernel.limits);
  } finally {
    file.release();
  }
}

function prepareEnvironment(ctx: CommandContext, program: Program): void {
  const { env } = ctx;
  // Go takes its directory from PWD, which is stale or missing when the caller was not a shell.
  const isGo = program.kind === 'module' && WebAssembly.Module.customSections(program.module, 'go:buildid').length > 0;
  if (env.PWD !== undefined || isGo) env.PWD = ctx.cwd;
  try {
    if (env.TMPDIR === DEFAULT_TMPDIR) env.TMPDIR = ctx.tempDir();
  } catch (error) {
    // A missing or full /tmp should stop only the tools that use it.
    if (!(error instanceof VFSError)) throw error;
  }
}

/** For each function that the program imports, the first that is on offer. */
function chooseImports(program: Program, offers: ImportModules[]): HostImport[] {
  if (program.kind !== 'module') return [];
  return WebAssembly.Module.imports(program.module).flatMap(({ module, name, kind }) => {
    const offer = offers.find((modules) => Object.hasOwn(modules, module) && Object.hasOwn(modules[module], name));
    if (!offer || kind !== 'function') return [];
    if (typeof offer[module][name] !== 'function')
      throw new TypeError(`wasm.imports: ${module}.${name} is no function`);
    return [{ module, name, call: offer[module][name].bind(offer[module]) }];
  });
}

// A refused `memory.grow` cannot be seen from outside, so this goes by how near the tool came to the limit.
function mayHaveRunOutOfMemory({ kind, memoryBytes }: Ending, { wasmMemoryBytes }: Limits): boolean {
  return memoryBytes >= wasmMemoryBytes / 2 || (kind === 'trap' && wasmMemoryBytes < DEFAULT_LIMITS.wasmMemoryBytes);
}
