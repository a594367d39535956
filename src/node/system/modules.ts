import { fsError } from '../../kernel/errors.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { dirname, extname } from '../../text/path.js';
import type { Download } from '../download.js';
import { cdnPath } from '../modules/cdn-path.js';
import { compileModule, type Hint } from '../modules/compile.js';
import { isPathSpecifier, type ModuleFiles, Resolver } from '../modules/resolve.js';
import { PACKAGES_DIRECTORY } from '../package-files.js';
import { builtinName, CORE_LIBRARY, isCoreLibrary } from '../runtime/builtin-names.js';
import type { ModuleCalls, ModuleSource } from '../runtime/contract.js';
import { isHttp, isRemote, urlToPath } from '../runtime/file-url.js';
import { nodeError } from '../runtime/node-error.js';
import { NOT_UTF8, sourceText } from '../source-text.js';

export interface ModuleOrigins {
  files: ModuleFiles;
  download: (url: string) => Promise<Download>;
  /** The remote modules that earlier commands loaded, by URL. */
  cache?: Map<string, ModuleSource>;
  /** For packages: where bare imports that are not installed come from. `node` has neither it nor the library. */
  cdn?: string;
  /** Added to the message about a module that was not found. */
  advice?: string;
  trace?: (message: string) => void;
}

// Node's other built-ins. They must not be taken for the packages of those names on a CDN.
const ABSENT_BUILTIN =
  /^(node:.*|(async_hooks|cluster|dgram|diagnostics_channel|dns|domain|http2|inspector|net|repl|tls|trace_events|v8|wasi|worker_threads)(\/.*)?|sys|stream\/web)$/;
// What a library may load and not use. One that tries a newer module, such as `node:sqlite`, must learn that it is missing.
const HAS_STAND_IN =
  /^(node:)?(async_hooks|cluster|dgram|diagnostics_channel|dns|domain|http2|inspector|net|repl|tls|v8|worker_threads|stream\/web)(\/promises)?$/;
const ESM_SH_STUB = /^\/node\/(.+)\.mjs$/;

function jsonModule(id: string, code: string): ModuleSource {
  if (!code.isWellFormed()) throw new SyntaxError(`${id}: ${NOT_UTF8}`);
  return { id, format: 'json', code };
}

export function filesOf(vfs: VFS): ModuleFiles {
  return {
    kind(path) {
      const stat = vfs.tryStat(path);
      return stat && (stat.type === 'directory' ? 'directory' : 'file');
    },
    read: (path) => vfs.readFile(path),
    realpath: (path) => vfs.realpath(path),
  };
}

export function moduleCalls({
  files,
  download,
  cache = new Map(),
  cdn,
  advice = '',
  trace,
}: ModuleOrigins): ModuleCalls {
  const resolver = new Resolver(files);

  function fromCdn(specifier: string, parent: string): string {
    const manifest = isRemote(parent) ? undefined : resolver.scopeOf(dirname(parent))?.manifest;
    return new URL(`${cdn}/${cdnPath(specifier, manifest)}`).href;
  }

  /** esm.sh's builds for browsers import stubs of its own in place of Node's modules. Each build says whose it is. */
  function stubbedBuiltin(specifier: string, parent: string): string | undefined {
    const [, name] = ESM_SH_STUB.exec(specifier) ?? [];
    const isTheirs = name && (parent.startsWith(`${cdn}/`) || cache.get(parent)?.code.includes('/* esm.sh - '));
    return isTheirs ? builtinName(name) : undefined;
  }

  /** A package's own code is told at once of what is missing, as is a user's. */
  function isLibrary(path: string): boolean {
    return (cdn ? path.replace(PACKAGES_DIRECTORY, '') : path).includes('/node_modules/');
  }

  function hintFor(path: string): Hint {
    const extension = extname(path);
    if (extension === '.mjs' || extension === '.cjs') return extension === '.mjs' ? 'module' : 'commonjs';
    return resolver.scopeOf(dirname(path))?.manifest.type === 'module' ? 'likely-module' : 'unknown';
  }

  async function loadRemote(address: string): Promise<ModuleSource> {
    const { url: id, contentType, bytes } = await download(address);
    if (/\bjson\b/.test(contentType)) return jsonModule(id, sourceText(bytes));
    if (/\bhtml\b/.test(contentType)) throw new TypeError(`${id} is a web page, not a module`);
    return compileModule(id, sourceText(bytes), 'likely-module', true);
  }

  function remember(address: string, source: ModuleSource): ModuleSource {
    if (isHttp(address)) cache.set(address, source).set(source.id, source);
    return source;
  }

  return {
    resolve(specifier, parent, by) {
      const name = specifier.replace(/^node:/, '');
      const builtin = builtinName(specifier) ?? stubbedBuiltin(specifier, parent);
      if (builtin) return `node:${builtin}`;
      if (HAS_STAND_IN.test(specifier) && isLibrary(parent)) return `node:absent/${name.replace('/', '.')}`;
      if (cdn && isCoreLibrary(specifier)) return CORE_LIBRARY;
      if (ABSENT_BUILTIN.test(specifier)) {
        throw nodeError('ERR_UNKNOWN_BUILTIN_MODULE', `the built-in module '${name}' is not supported in defersh`);
      }
      if (by === 'import' && isRemote(specifier)) return new URL(specifier).href;
      const path = urlToPath(specifier);
      if (isRemote(parent) && isPathSpecifier(specifier)) return new URL(specifier, parent).href;
      const found = isRemote(parent) ? undefined : resolver.resolve(path, dirname(parent), by);
      if (found) return found;
      if (cdn && by === 'import' && /^[@\w][^:]*$/.test(path)) return fromCdn(specifier, parent);
      const code = by === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND';
      throw nodeError(code, `Cannot find module '${specifier}' from ${parent}${advice}`);
    },

    load(id, thorough) {
      trace?.(`loading ${id}`);
      if (isRemote(id)) return cache.get(id) ?? loadRemote(id).then((source) => remember(id, source));
      if (id.endsWith('.node')) throw fsError('ENOEXEC', id, 'native addons cannot be loaded');
      const text = sourceText(files.read(id));
      return id.endsWith('.json') ? jsonModule(id, text) : compileModule(id, text, hintFor(id), thorough);
    },
  };
}
