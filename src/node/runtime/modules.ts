// Links and runs modules. Finding, reading and rewriting them is the host's work: see ../system/modules.ts.
import { dirname } from '../../text/path.js';
import { CommonJs, type CommonModule } from './commonjs.js';
import { LATE_IMPORT, LOADER, type ModuleSource } from './contract.js';
import { isHttp, isRemote, pathToUrl } from './file-url.js';
import { nodeError } from './node-error.js';
import type { Runtime } from './runtime.js';

type Namespace = Record<string, unknown>;
type Getter = [name: string, read: () => unknown];

/** What an import gives. CommonJS, JSON and built-ins have one too, which is filled once they have run. */
interface Imported {
  readonly id: string;
  readonly namespace: Namespace;
  readonly owner: Modules;
  /** The end of the command that linked it. */
  readonly linkerEnded: Promise<void> | undefined;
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

function isEvaluated(imported: Imported | undefined): boolean {
  return imported?.outcome !== undefined && !imported.outcome.pending && !imported.outcome.failure;
}

export class Modules {
  readonly common: CommonJs;
  /** Where the modules that come over HTTP live, if they outlast this command. */
  keeper: Modules | undefined;
  /** What serves an `import()` in one of these modules. A keeper leaves it to the command that is calling. */
  importer = (): Modules => this;
  readonly #runtime: Runtime;
  readonly #imported = new Map<string, Imported>();
  readonly #sources = new Map<string, ModuleSource>();
  readonly #lateParents: string[] = [];
  readonly #fetches = new Map<string, Promise<ModuleSource>>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.common = new CommonJs(runtime);
  }

  get #cache(): Record<string, CommonModule | undefined> {
    return this.common.Module._cache;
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

  /** What a script at `id` has besides the globals. */
  localsOf(id: string, module?: CommonModule): Record<string, unknown> {
    const loader = {
      import: (specifier: unknown) => this.importer().import(specifier, id),
      code: (text: string) => this.lateCode(text, id),
    };
    if (isRemote(id)) return { [LOADER]: loader, require: undefined };
    const require = this.common.createRequire(module?.filename === id ? module : { filename: id });
    return { [LOADER]: loader, require, __filename: id, __dirname: dirname(id) };
  }

  /** Readies code that `id` makes as it runs. QuickJS has no `import()` of its own for it, as the host's engine has. */
  lateCode(text: string, id: string): string {
    if (!this.#runtime.platform.blocks) return text;
    return text.replace(/(?<![\w$.'"`])import\s*\(/g, () => `${LATE_IMPORT}(${this.#lateParents.push(id) - 1},`);
  }

  importLate(parent: number, specifier: unknown): Promise<Namespace> {
    return this.import(specifier, this.#lateParents[parent]);
  }

  #source(id: string): ModuleSource {
    const source = this.#sources.get(id) ?? this.#runtime.call('load', id, false);
    this.#sources.set(id, source);
    return source;
  }

  /** The main module's parent is `null`. */
  require(id: string, parent?: CommonModule | null): unknown {
    if (id.startsWith('node:')) return this.#runtime.builtin(id.slice('node:'.length));
    const module = (parent !== null && this.#cache[id]) || this.#runCommon(id, parent);
    if (module) return module.exports;
    const imported = this.#link(id);
    const pending = this.#evaluate(imported);
    if (!pending) return imported.namespace;
    pending.catch(() => {});
    throw nodeError('ERR_REQUIRE_ASYNC_MODULE', `${id} uses top-level await, so it needs import() and not require()`);
  }

  /** Gives nothing for an ES module. The main module's parent is `null`. */
  #runCommon(id: string, parent: CommonModule | null | undefined): CommonModule | undefined {
    const { common } = this;
    const module = common.create(id, parent);
    const hook = common.hookFor(id);
    if (hook) return common.run(module, parent, () => hook(module, id));
    const source = this.#source(id);
    const body = source.format === 'module' ? undefined : this.#compileCommon(source, module);
    if (!body) return undefined;
    // A module that is dropped from the cache is read again.
    if (!isRemote(id)) this.#sources.delete(id);
    return common.run(module, parent, body);
  }

  #compileCommon(source: ModuleSource, module: CommonModule): (() => unknown) | undefined {
    const { id, format } = source;
    try {
      return this.common.enclose(module, source);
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
    for (let isBusy = true; isBusy; ) {
      const graph = new Set<string>();
      await this.#fetchGraph(id, graph);
      const wait = this.keeper && this.keeper.#whenFree(graph, this.#runtime.platform.ended);
      if ((isBusy = wait !== undefined)) await wait;
    }
    const imported = this.#link(id);
    await this.#evaluate(imported);
    return imported.namespace;
  }

  /**
   * Forgets those of `ids` that another command failed to evaluate, so that they are tried again. If one is still being
   * evaluated, it gives a promise for when that is over, or for when that command is.
   */
  #whenFree(ids: Set<string>, ended: Promise<void> | undefined): Promise<unknown> | undefined {
    for (const id of ids) {
      const imported = this.#imported.get(id);
      if (!imported || imported.linkerEnded === ended || isEvaluated(imported)) continue;
      const forget = (): unknown =>
        !isEvaluated(imported) && this.#imported.get(id) === imported && this.#imported.delete(id);
      const pending = imported.outcome?.pending;
      if (pending) return Promise.race([pending, imported.linkerEnded]).then(forget, forget);
      forget();
    }
    return undefined;
  }

  /** Downloads what linking will need, side by side. */
  async #fetchGraph(id: string, seen: Set<string>): Promise<void> {
    if (seen.has(id) || id.startsWith('node:') || this.#imported.has(id) || this.#cache[id]) return;
    if (this.keeper && isHttp(id) && isEvaluated(this.keeper.#imported.get(id))) return;
    seen.add(id);
    if (isRemote(id)) {
      if (!this.#fetches.has(id)) this.#fetches.set(id, this.#runtime.request('load', id, true));
      try {
        const fetched = await (this.#fetches.get(id) as Promise<ModuleSource>);
        this.#sources.set(id, fetched).set(fetched.id, fetched);
        seen.add(fetched.id);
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
  #link(root: string, fetched = this.#sources): Imported {
    const added: Imported[] = [];
    const linkerEnded = this.#runtime.platform.ended;
    const visit = (address: string): Imported => {
      const known = this.#imported.get(address);
      if (known) return known;
      if (this.keeper && isHttp(address)) return this.keeper.#link(address, fetched);
      if (fetched.has(address)) this.#sources.set(address, fetched.get(address) as ModuleSource);
      const source = address.startsWith('node:') || this.#cache[address] ? undefined : this.#source(address);
      if (source && source.id !== address) return visit(source.id);
      const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as Namespace;
      const imported: Imported = { id: address, namespace, owner: this, linkerEnded, source, dependencies: [] };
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
    if (imported.owner !== this) return imported.owner.#evaluate(imported);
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
        ? { exports: this.require(id) }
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
