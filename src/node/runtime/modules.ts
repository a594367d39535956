// Links and runs modules. Finding, reading and rewriting them is the host's work: see ../system/modules.ts.
import { dirname } from '../../text/path.js';
import { LOADER, type ModuleSource } from './contract.js';
import { isRemote, pathToUrl } from './file-url.js';
import { invalidType, nodeError } from './node-error.js';
import type { Runtime } from './runtime.js';

type Namespace = Record<string, unknown>;
type Getter = [name: string, read: () => unknown];

export interface CommonModule {
  id: string;
  filename: string;
  path: string;
  exports: unknown;
  loaded: boolean;
  parent: CommonModule | null;
  children: CommonModule[];
  paths: string[];
  require: Require;
}

export interface Require {
  (specifier: string): unknown;
  resolve(specifier: string, options?: { paths?: string[] }): string;
  cache: Record<string, CommonModule | undefined>;
  main: CommonModule | undefined;
}

/** What an import gives. CommonJS, JSON and built-ins have one too, which is filled once they have run. */
interface Imported {
  readonly id: string;
  readonly namespace: Namespace;
  /** Absent for a built-in. */
  source: ModuleSource | undefined;
  dependencies: Imported[];
  body?: Generator | AsyncGenerator;
  /** Set when its turn to run comes. A cycle finds it set, with no outcome yet. */
  outcome?: { pending?: Promise<void>; failure?: { error: unknown } };
}

function expose(namespace: Namespace, [name, get]: Getter): void {
  if (!Object.hasOwn(namespace, name)) Object.defineProperty(namespace, name, { get, enumerable: true });
}

export class Modules {
  main: CommonModule | undefined;
  readonly #runtime: Runtime;
  readonly #cache: Require['cache'] = Object.create(null) as Require['cache'];
  readonly #imported = new Map<string, Imported>();
  readonly #sources = new Map<string, ModuleSource>();
  readonly #fetches = new Map<string, Promise<ModuleSource>>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Runs the program's first file, or `source` in its place. CommonJS runs before this returns. */
  runMain(id: string, source?: ModuleSource): { exports: unknown } | Promise<Namespace> {
    if (source) this.#sources.set(id, source);
    const module = this.#runCommon(id, null);
    return module ?? this.#importId(id);
  }

  async import(specifier: unknown, parent: string): Promise<Namespace> {
    return this.#importId(this.#runtime.call('resolve', String(specifier), parent, 'import'));
  }

  createRequire(parent: string, owner?: CommonModule): Require {
    const resolve = (specifier: string, { paths }: { paths?: string[] } = {}): string => {
      if (typeof specifier !== 'string') throw invalidType('id', 'of type string', specifier);
      return this.#runtime.call('resolve', specifier, paths?.length ? `${paths[0]}/.` : parent, 'require');
    };
    const require = (specifier: string): unknown => this.#require(resolve(specifier), owner);
    const main = { get: () => this.main, enumerable: true };
    return Object.defineProperty(Object.assign(require, { resolve, cache: this.#cache }), 'main', main) as Require;
  }

  /** What a script at `id` has besides the globals. */
  localsOf(id: string, module?: CommonModule): Record<string, unknown> {
    const loader = { import: (specifier: unknown) => this.import(specifier, id) };
    if (isRemote(id)) return { [LOADER]: loader, require: undefined };
    const require = module?.require ?? this.createRequire(id);
    return { [LOADER]: loader, require, __filename: id, __dirname: dirname(id) };
  }

  #source(id: string): ModuleSource {
    const source = this.#sources.get(id) ?? this.#runtime.call('load', id, false);
    this.#sources.set(id, source);
    return source;
  }

  #require(id: string, parent?: CommonModule): unknown {
    if (id.startsWith('node:')) return this.#runtime.builtin(id.slice('node:'.length));
    const module = this.#cache[id] ?? this.#runCommon(id, parent);
    if (module) return module.exports;
    const imported = this.#link(id);
    const pending = this.#evaluate(imported);
    if (!pending) return imported.namespace;
    pending.catch(() => {});
    throw nodeError('ERR_REQUIRE_ASYNC_MODULE', `${id} uses top-level await, so it needs import() and not require()`);
  }

  /** Gives nothing for an ES module. The main module's parent is `null`. */
  #runCommon(id: string, parent: CommonModule | null | undefined): CommonModule | undefined {
    const source = this.#source(id);
    if (source.format === 'module') return undefined;
    const fields = { id, filename: id, path: dirname(id), exports: {}, loaded: false, parent: parent ?? null };
    const module = { ...fields, children: [], paths: [] } as unknown as CommonModule;
    module.require = this.createRequire(id, module);
    const body = this.#compileCommon(source, module);
    if (!body) return undefined;
    if (parent === null) this.main = module;
    // A module that is dropped from the cache is read again.
    if (!isRemote(id)) this.#sources.delete(id);
    this.#cache[id] = module;
    try {
      body.call(module.exports);
    } catch (error) {
      delete this.#cache[id];
      throw error;
    }
    module.loaded = true;
    return module;
  }

  #compileCommon({ id, format, code }: ModuleSource, module: CommonModule): (() => void) | undefined {
    try {
      if (format === 'json') module.exports = JSON.parse(code);
      const locals = { ...this.localsOf(id, module), module, exports: module.exports };
      return format === 'json' ? () => {} : this.#runtime.enclose(`function(){${code}\n}`, id, locals);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      // A full parse either says where the error is, or finds a module whose only mark is a top-level await.
      const parsed = format === 'json' || isRemote(id) ? undefined : this.#runtime.call('load', id, true);
      if (parsed?.format !== 'module') throw new SyntaxError(`${id}: ${error.message}`);
      this.#sources.set(id, parsed);
      return undefined;
    }
  }

  async #importId(id: string): Promise<Namespace> {
    await this.#fetchGraph(id, new Set());
    const imported = this.#link(id);
    await this.#evaluate(imported);
    return imported.namespace;
  }

  /** Downloads what linking will need, side by side. */
  async #fetchGraph(id: string, seen: Set<string>): Promise<void> {
    if (seen.has(id) || id.startsWith('node:') || this.#imported.has(id) || this.#cache[id]) return;
    seen.add(id);
    if (isRemote(id)) {
      if (!this.#fetches.has(id)) this.#fetches.set(id, this.#runtime.request('load', id, true));
      try {
        const fetched = await (this.#fetches.get(id) as Promise<ModuleSource>);
        this.#sources.set(id, fetched).set(fetched.id, fetched);
      } catch (error) {
        this.#fetches.delete(id);
        throw error;
      }
    }
    await Promise.all(this.#dependencyIds(this.#source(id)).map((other) => this.#fetchGraph(other, seen)));
  }

  #dependencyIds(source: ModuleSource): string[] {
    if (source.format !== 'module') return [];
    return source.requests.map(({ specifier }) => this.#runtime.call('resolve', specifier, source.id, 'import'));
  }

  /** Declares the exports of a module and of all that it imports. If one cannot be, none is kept. */
  #link(root: string): Imported {
    const added: Imported[] = [];
    const visit = (address: string): Imported => {
      const known = this.#imported.get(address);
      if (known) return known;
      const source = address.startsWith('node:') || this.#cache[address] ? undefined : this.#source(address);
      if (source && source.id !== address) return visit(source.id);
      const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as Namespace;
      const imported: Imported = { id: address, namespace, source, dependencies: [] };
      this.#imported.set(address, imported);
      added.push(imported);
      if (source) imported.dependencies = this.#dependencyIds(source).map(visit);
      return imported;
    };
    try {
      const imported = visit(root);
      for (const one of added) this.#declare(one);
      for (const one of added.reverse()) this.#copyStars(one);
      return imported;
    } catch (error) {
      for (const { id } of added) this.#imported.delete(id);
      throw error;
    }
  }

  #declare(imported: Imported): void {
    const { id, source, namespace, dependencies } = imported;
    if (source?.format !== 'module') return;
    const urlOf = (other: string): string => (other.startsWith('/') ? pathToUrl(other) : other);
    const resolve = (specifier: string): string => urlOf(this.#runtime.call('resolve', specifier, id, 'import'));
    const meta = { url: urlOf(id), resolve, ...(isRemote(id) ? {} : { filename: id, dirname: dirname(id) }) };
    const link = (getters: Getter[]): Namespace[] => {
      for (const getter of getters.sort(([a], [b]) => (a < b ? -1 : 1))) expose(namespace, getter);
      return dependencies.map((dependency) => dependency.namespace);
    };
    const locals = this.localsOf(id);
    Object.assign(locals[LOADER] as object, { meta, link });
    const code = `${source.awaits ? 'async ' : ''}function*(){${source.code}\n}`;
    imported.body = this.#runtime.enclose<Generator>(code, id, locals).call(undefined);
    void imported.body.next();
  }

  #copyStars({ source, namespace, dependencies }: Imported): void {
    if (source?.format !== 'module') return;
    for (const { namespace: from } of dependencies.filter((_, index) => source.requests[index].star)) {
      for (const name of Object.keys(from)) if (name !== 'default') expose(namespace, [name, () => from[name]]);
    }
  }

  /** Gives a promise only if the module, or one that it imports, awaits. */
  #evaluate(imported: Imported): Promise<void> | undefined {
    if (imported.outcome?.failure) throw imported.outcome.failure.error;
    if (imported.outcome) return imported.outcome.pending;
    const outcome: Imported['outcome'] = (imported.outcome = {});
    try {
      const waits = imported.dependencies.flatMap((dependency) => this.#evaluate(dependency) ?? []);
      const running = waits.length > 0 ? Promise.all(waits).then(() => this.#run(imported)) : this.#run(imported);
      return (outcome.pending = running?.then(() => (outcome.pending = undefined)));
    } catch (error) {
      outcome.failure = { error };
      throw error;
    }
  }

  #run(imported: Imported): Promise<unknown> | undefined {
    const { id, source, namespace, body } = imported;
    if (!body) {
      const common = id.startsWith('node:')
        ? { exports: this.#require(id) }
        : (this.#cache[id] ?? this.#runCommon(id, undefined));
      if (!common) return this.#runAfterAll(imported);
      const { exports } = common as { exports: Namespace };
      const names = Object(exports) === exports && source?.format !== 'json' ? Object.keys(exports) : [];
      for (const name of [...names, 'default'].sort())
        expose(namespace, [name, () => (name === 'default' ? exports : exports[name])]);
      return undefined;
    }
    this.#copyStars(imported);
    this.#checkNames(imported);
    const step = body.next();
    return step instanceof Promise ? step : undefined;
  }

  /** For what was linked as CommonJS, and turned out to be a module that awaits. It has no imports. */
  #runAfterAll(imported: Imported): Promise<unknown> | undefined {
    imported.source = this.#source(imported.id);
    this.#declare(imported);
    return this.#run(imported);
  }

  // Our built-ins are smaller than Node's, and an import of a missing name may never be used, so they are exempt.
  #checkNames({ id, source, dependencies }: Imported): void {
    if (source?.format !== 'module') return;
    source.requests.forEach(({ specifier, names }, index) => {
      const { id: other, namespace } = dependencies[index];
      const missing = other.startsWith('node:') ? undefined : names.find((name) => !(name in namespace));
      if (missing === undefined) return;
      throw new SyntaxError(`${id}: the module '${specifier}' does not provide an export named '${missing}'`);
    });
  }
}
