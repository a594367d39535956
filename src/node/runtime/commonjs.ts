// CommonJS: `require`, and the `Module` class through which tools hook into it.
import { basename, childPath, dirname, extname } from '../../text/path.js';
import { BUILTIN_NAMES, builtinName } from './builtin-names.js';
import type { ModuleSource } from './contract.js';
import { isRemote, urlToPath } from './file-url.js';
import { invalidType } from './node-error.js';
import type { Runtime } from './runtime.js';

export interface CommonModule {
  id: string;
  filename: string;
  path: string;
  exports: unknown;
  loaded: boolean;
  parent: CommonModule | null | undefined;
  children: CommonModule[];
  paths: string[];
  require(specifier: string): unknown;
  _compile(code: string, filename: string): unknown;
}

export type Require = (specifier: string) => unknown;
type Handler = (module: CommonModule, filename: string) => void;
type Asker = Pick<CommonModule, 'filename'> & Partial<CommonModule>;

export interface ModuleClass {
  new (id?: string, parent?: CommonModule | null): CommonModule;
  _cache: Record<string, CommonModule | undefined>;
  /** How a file is loaded, by its extension. */
  _extensions: Record<string, Handler | undefined>;
  _resolveFilename(request: string, parent?: Asker | null, isMain?: boolean, options?: { paths?: string[] }): string;
  _load(request: string, parent?: Asker | null, isMain?: boolean): unknown;
  _nodeModulePaths(directory: string): string[];
  createRequire(from: string | URL): Require;
}

function nodeModulePaths(directory: string): string[] {
  const own = basename(directory) === 'node_modules' ? [] : [childPath(directory, 'node_modules')];
  return directory === dirname(directory) ? own : [...own, ...nodeModulePaths(dirname(directory))];
}

export class CommonJs {
  readonly Module: ModuleClass;
  main: CommonModule | undefined;
  readonly #runtime: Runtime;
  readonly #ownHandlers: Set<unknown>;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    const compile = (module: CommonModule, code: string, id: string): unknown =>
      this.enclose(module, { id, format: 'commonjs', code: runtime.modules.lateCode(code.replace(/^#!/, '//'), id) })();
    // A function and not a class, since old tools call it on objects of their own.
    function Module(this: CommonModule, id = '', parent?: CommonModule | null): void {
      Object.assign(this, {
        id,
        path: dirname(id),
        exports: {},
        filename: null,
        loaded: false,
        children: [],
        paths: [],
      });
      Object.defineProperty(this, 'parent', { value: parent, writable: true, configurable: true });
    }
    Object.assign(Module.prototype as object, {
      require(this: CommonModule, specifier: string): unknown {
        return runtime.modules.common.Module._load(specifier, this);
      },
      _compile(this: CommonModule, code: string, filename: string): unknown {
        return compile(this, code, filename);
      },
    });
    const read = (filename: string): string => runtime.call('readWhole', filename, true) as string;
    const extensions: Record<string, Handler> = {
      '.js': (module, filename) => void module._compile(read(filename), filename),
      '.json': (module, filename) => void (module.exports = JSON.parse(read(filename))),
    };
    this.#ownHandlers = new Set(Object.values(extensions));
    this.Module = Object.assign(Module, {
      Module,
      builtinModules: [...BUILTIN_NAMES],
      globalPaths: [],
      isBuiltin: (name: string) => builtinName(name) !== undefined,
      createRequire: (from: string | URL) =>
        this.createRequire({ filename: urlToPath(String(from)).replace(/\/$/, '/.') }),
      runMain: (path = runtime.process.argv[1]) => this.Module._load(path, null, true),
      wrap: (code: string) => `(function (exports, require, module, __filename, __dirname) { ${code}\n});`,
      syncBuiltinESMExports() {},
      findSourceMap() {},
      _cache: Object.create(null) as object,
      _extensions: Object.assign(Object.create(null) as object, extensions),
      _nodeModulePaths: nodeModulePaths,
      _preloadModules: (requests: string[] = []) => requests.forEach((request) => this.Module._load(request)),
      _resolveFilename: (request: string, parent?: Asker, _isMain?: boolean, options?: { paths?: string[] }) =>
        this.#resolve(request, parent, options?.paths),
      _load: (request: string, parent?: CommonModule, isMain?: boolean) =>
        runtime.modules.require(
          this.Module._resolveFilename(request, parent, isMain),
          isMain ? null : (parent ?? undefined),
        ),
    }) as unknown as ModuleClass;
  }

  createRequire(owner: Asker): Require {
    const { Module } = this;
    const require = (specifier: string): unknown => Module._load(specifier, owner);
    const resolve = (specifier: string, options?: { paths?: string[] }): string => {
      const id = Module._resolveFilename(specifier, owner, false, options);
      return id === `node:${specifier}` ? specifier : id;
    };
    resolve.paths = (specifier: string): string[] =>
      specifier[0] === '.' ? [dirname(owner.filename)] : nodeModulePaths(dirname(owner.filename));
    const main = { get: () => this.main, enumerable: true };
    const members = { resolve, cache: Module._cache, extensions: Module._extensions };
    return Object.defineProperty(Object.assign(require, members), 'main', main);
  }

  create(id: string, parent: CommonModule | null | undefined): CommonModule {
    const paths = isRemote(id) ? [] : nodeModulePaths(dirname(id));
    return Object.assign(new this.Module(id, parent ?? null), { filename: id, paths });
  }

  /** How a tool has asked for this file to be loaded, if one has. */
  hookFor(id: string): Handler | undefined {
    const { _extensions: extensions } = this.Module;
    const handler = extensions[extname(id)] ?? (id.endsWith('.mjs') ? undefined : extensions['.js']);
    return this.#ownHandlers.has(handler) || isRemote(id) ? undefined : handler;
  }

  /** Gives how to run the module's code. */
  enclose(module: CommonModule, { id, format, code }: ModuleSource): () => unknown {
    if (format === 'json') return ((module.exports = JSON.parse(code)), () => {});
    const locals = { ...this.#runtime.modules.localsOf(id, module), module, exports: module.exports };
    return this.#runtime.enclose(`function(){${code}\n}`, id, locals).bind(module.exports);
  }

  /** The main module's parent is `null`. */
  run(module: CommonModule, parent: CommonModule | null | undefined, body: () => unknown): CommonModule {
    const { _cache: cache } = this.Module;
    const { id } = module;
    if (parent === null) this.main = module;
    parent?.children?.push(module);
    cache[id] = module;
    try {
      body();
    } catch (error) {
      delete cache[id];
      throw error;
    }
    module.loaded = true;
    return module;
  }

  #resolve(request: string, parent: Asker | undefined, paths: string[] | undefined): string {
    if (typeof request !== 'string') throw invalidType('id', 'of type string', request);
    const { call } = this.#runtime;
    const starts = paths?.length ? paths : parent?.filename ? [] : (parent?.paths?.slice(0, 1).map(dirname) ?? []);
    const absolute = (path: string): string => (path[0] === '/' ? path : childPath(call('cwd'), path));
    const parents =
      starts.length > 0 ? starts.map((path) => `${absolute(path)}/.`) : [parent?.filename ?? absolute('.')];
    const added = Object.keys(this.Module._extensions).filter((extension) => !/^\.js(on)?$/.test(extension));
    const requests = [request, ...added.flatMap((extension) => [request + extension, `${request}/index${extension}`])];
    let first: unknown;
    for (const from of parents) {
      for (const candidate of requests) {
        try {
          return call('resolve', candidate, from, 'require');
        } catch (error) {
          first ??= error;
        }
      }
    }
    throw first;
  }
}
