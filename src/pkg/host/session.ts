import type { CommandContext } from '../../kernel/process/command.js';
import { describeError } from '../../kernel/errors.js';
import type { Kernel } from '../../kernel/kernel.js';
import { abortOn, createContext } from '../../kernel/process/exec.js';
import type { Process } from '../../kernel/process/process.js';
import { openNull } from '../../kernel/system/devices.js';
import { decode } from '../../text/bytes.js';
import { dirname, resolve } from '../../text/path.js';
import { type Download, download } from '../../node/download.js';
import { packageNetwork } from '../network.js';
import { cdnPath } from '../../node/modules/cdn-path.js';
import { isPathSpecifier, type ModuleFiles, Resolver } from '../../node/modules/resolve.js';
import { builtinName, isCoreLibrary } from '../../node/runtime/builtin-names.js';
import { isRemote, urlToPath } from '../../node/runtime/file-url.js';
import { Runtime } from '../../node/runtime/runtime.js';
import type { Seal } from '../seal.js';
import { baseUrl, packageSettings } from '../settings.js';
import { processInfo, systemCalls } from '../../node/system/index.js';
import { filesOf } from '../../node/system/modules.js';
import { bindGlobals, fetchFor } from './globals.js';
import type { LifoAPI } from './lifo-api.js';
import { markTerminalInput } from './lifo-extras.js';
import { type Ending, hostPlatform } from './platform.js';
import type { Run, Runs } from './runs.js';
import { SharedState } from './shared-state.js';

const SEALED = ' (while packages.allow is a list, a package loads only its own published files)';

export interface SessionOptions {
  /** The file that the command runs. */
  entry: string;
  ending: Ending;
  /** With one, the package's code comes from it alone. */
  seal?: Seal;
}

function cdnFor(process: Process, { env }: CommandContext): string {
  const { allow, cdn } = packageSettings(process.kernel);
  if (allow === true) return env.LIFO_CDN ? baseUrl('LIFO_CDN', env.LIFO_CDN) : cdn;
  // A script's own CDN would serve a script's own code. The package may read the variable too, so it goes.
  delete env.LIFO_CDN;
  return cdn;
}

async function fetchModule(process: Process, url: string, isSealed: boolean): Promise<Download> {
  if (/^https?:/i.test(url)) return download(process, packageNetwork(process), url);
  // A script can spell a `data:` URL, but only code of the host's own can make a `blob:` one.
  if (isSealed && !url.startsWith('blob:')) throw new Error(`cannot import a data: URL${SEALED}`);
  const blob = await (await fetch(url)).blob();
  return { url, contentType: blob.type, bytes: new Uint8Array(await blob.arrayBuffer()) };
}

/** The package.json of the package that has `entry`, if it can be read. */
function manifestAround(files: ModuleFiles, entry: string): Record<string, unknown> | undefined {
  return new Resolver(files).scopeOf(dirname(entry))?.manifest as Record<string, unknown> | undefined;
}

function createLifoApi(
  process: Process,
  ctx: CommandContext,
  run: Run,
  entry: string,
  cdn: string,
  files: ModuleFiles,
): LifoAPI {
  const state = SharedState.of(process.kernel);
  const { wasm } = state;
  const { runtime } = run;
  const compile = (bytes: Uint8Array, url: string): Promise<WebAssembly.Module> =>
    WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>).catch((cause: unknown) => {
      throw new WebAssembly.CompileError(`${url}: ${describeError(cause)}`);
    });
  return {
    cdn,
    resolve: (path) => resolve(ctx.cwd, path),
    import(specifier) {
      const isOwn = specifier.startsWith('node:') || builtinName(specifier) !== undefined || isCoreLibrary(specifier);
      const isComplete =
        isOwn ||
        isRemote(specifier) ||
        specifier.startsWith('file:') ||
        (specifier[0] === '.' && isPathSpecifier(specifier));
      const onCdn = (): string => cdnPath(specifier.replace(/^(\/|npm:)/, ''), manifestAround(files, entry));
      return runtime.modules.import(isComplete ? specifier : `${cdn}/${onCdn()}`, entry);
    },
    async keep(specifier) {
      const id = runtime.call('resolve', specifier, entry, 'import');
      if (!id.startsWith('/')) return runtime.modules.import(id, entry);
      process.kernel.releasePackages ??= () => release(process.kernel);
      // A new version of the package, or an edit of the file, starts anew.
      return state.keep(run, JSON.stringify([id, manifestAround(files, entry)?.version, decode(files.read(id))]), id);
    },
    async loadWasm(address) {
      const url = String(address);
      if (url.startsWith('file:')) return compile(files.read(urlToPath(url)), url);
      const module =
        wasm.get(url) ?? (await compile((await download(process, packageNetwork(process), url)).bytes, url));
      if (!wasm.has(url)) wasm.set(url, module);
      return wasm.get(url) as WebAssembly.Module;
    },
  };
}

/** One run of a package's command: its own Node, and its `lifo` argument. */
export function startSession(
  process: Process,
  ctx: CommandContext,
  { entry, ending, seal }: SessionOptions,
): { runtime: Runtime; lifo: LifoAPI; runs: Runs } {
  const state = SharedState.of(process.kernel);
  const { runs } = state;
  const cdn = cdnFor(process, ctx);
  const files = seal ?? filesOf(process.vfs);
  const origins = {
    files,
    cdn,
    advice: seal && SEALED,
    cache: state.sources,
    download: (url: string) => fetchModule(process, url, seal !== undefined),
  };
  const calls = systemCalls(process, ctx, origins, false);
  const info = processInfo(process, ctx, [entry, ...ctx.args]);
  const platform = hostPlatform(process, seal?.protect(calls, process) ?? calls, info, ending, runs);
  const runtime = new Runtime(platform);
  const run = { runtime, ended: platform.ended as Promise<void> };
  runs.add(process.pid, run);
  process.onExit(() => state.endRun(process.pid, run));
  runtime.modules.keeper = state.keeper;
  for (const [name, exports] of state.builtins) runtime.provide(name, exports);
  bindGlobals(runtime, fetchFor(process));
  markTerminalInput(process, ctx);
  return { runtime, runs, lifo: createLifoApi(process, ctx, run, entry, cdn, files) };
}

/** Calls the `dispose` of each kept module, the newest first. Each is a process, so it has files and timers to work with. */
async function release(kernel: Kernel): Promise<void> {
  for (const { dispose } of SharedState.of(kernel).loaded.splice(0).reverse()) {
    if (typeof dispose !== 'function') continue;
    const process = kernel.spawn(undefined, { argv: ['dispose'] });
    for (const fd of [0, 1, 2]) process.fds.set(fd, openNull());
    let failure = 'it did not end in time';
    const status = await process.run(() => {
      abortOn(process, { timeout: kernel.limits.cleanupMs });
      const disposed = new Promise<number>((exit, fail) => {
        startSession(process, createContext(process, [], {}), { entry: '/[dispose]', ending: { exit, fail } });
        Promise.resolve(dispose()).then(() => exit(0), fail);
      });
      return process.waitFor(disposed.catch((error: unknown) => ((failure = describeError(error)), 1)));
    });
    if (status !== 0) kernel.notify(`a package could not release what it kept: ${failure}`);
  }
}
