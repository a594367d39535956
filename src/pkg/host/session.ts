import type { CommandContext } from '../../kernel/process/command.js';
import { describeError } from '../../kernel/errors.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process/process.js';
import { resolve } from '../../text/path.js';
import { type Download, download } from '../../node/download.js';
import { packageNetwork } from '../network.js';
import { isPathSpecifier, type ModuleFiles } from '../../node/modules/resolve.js';
import { BUILTIN_NAMES, isCoreLibrary } from '../../node/runtime/builtin-names.js';
import type { ModuleSource } from '../../node/runtime/contract.js';
import { isRemote, urlToPath } from '../../node/runtime/file-url.js';
import { Runtime } from '../../node/runtime/runtime.js';
import type { Seal } from '../seal.js';
import { baseUrl, packageSettings } from '../settings.js';
import { processInfo, systemCalls } from '../../node/system/index.js';
import { filesOf } from '../../node/system/modules.js';
import { bindGlobals } from './globals.js';
import type { LifoAPI } from './lifo-api.js';
import { markTerminalInput } from './lifo-extras.js';
import { type Ending, hostPlatform } from './platform.js';

interface Downloads {
  modules: Map<string, ModuleSource>;
  wasm: Map<string, WebAssembly.Module>;
}

const SEALED = ' (while packages.allow is a list, a package loads only its own published files)';

// Only what has arrived whole is kept, so one command's Ctrl-C or failure never reaches another.
const downloads = new WeakMap<Kernel, Downloads>();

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

function createLifoApi(
  process: Process,
  ctx: CommandContext,
  cdn: string,
  files: ModuleFiles,
  load: (specifier: string) => Promise<unknown>,
): LifoAPI {
  const { wasm } = downloads.get(process.kernel) as Downloads;
  const compile = (bytes: Uint8Array, url: string): Promise<WebAssembly.Module> =>
    WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>).catch((cause: unknown) => {
      throw new WebAssembly.CompileError(`${url}: ${describeError(cause)}`);
    });
  return {
    cdn,
    resolve: (path) => resolve(ctx.cwd, path),
    import(specifier) {
      const isOwn = specifier.startsWith('node:') || BUILTIN_NAMES.includes(specifier) || isCoreLibrary(specifier);
      const isComplete =
        isOwn ||
        isRemote(specifier) ||
        specifier.startsWith('file:') ||
        (specifier[0] === '.' && isPathSpecifier(specifier));
      return load(isComplete ? specifier : `${cdn}/${specifier.replace(/^\//, '')}`);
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
): { runtime: Runtime; lifo: LifoAPI } {
  const { kernel } = process;
  if (!downloads.has(kernel)) downloads.set(kernel, { modules: new Map(), wasm: new Map() });
  const { modules } = downloads.get(kernel) as Downloads;
  const cdn = cdnFor(process, ctx);
  const files = seal ?? filesOf(process.vfs);
  const origins = {
    files,
    cdn,
    advice: seal && SEALED,
    cache: modules,
    download: (url: string) => fetchModule(process, url, seal !== undefined),
  };
  const calls = systemCalls(process, ctx, origins, false);
  const info = processInfo(process, ctx, [entry, ...ctx.args]);
  const runtime = new Runtime(hostPlatform(process, seal?.protect(calls, process) ?? calls, info, ending));
  bindGlobals(runtime, process);
  markTerminalInput(process, ctx);
  return {
    runtime,
    lifo: createLifoApi(process, ctx, cdn, files, (specifier) => runtime.modules.import(specifier, entry)),
  };
}
