// What a sandbox's packages keep from one run to the next: downloads, the CDN's modules, and what they `lifo.keep`.
import type { Kernel } from '../../kernel/kernel.js';
import type { ModuleSource } from '../../node/runtime/contract.js';
import type { Modules } from '../../node/runtime/modules.js';
import { Lasting } from './lasting.js';
import { type Run, Runs } from './runs.js';

interface Kept {
  lasting: Lasting;
  loading: Promise<Record<string, unknown>>;
  /** The run that is loading it, until that is done. */
  loader: Run | undefined;
}

// These do nothing on a run's behalf. With one copy, `instanceof` holds between a package and the modules that last.
const SHARED_BUILTINS = ['buffer', 'events'];

export class SharedState {
  static readonly #all = new WeakMap<Kernel, SharedState>();

  // Only what has arrived whole is kept, so one command's Ctrl-C or failure never reaches another.
  readonly sources: Map<string, ModuleSource> = new Map();
  readonly wasm: Map<string, WebAssembly.Module> = new Map();
  readonly runs: Runs = new Runs();
  /** The exports of every module that was kept, the oldest first. */
  readonly loaded: Record<string, unknown>[] = [];
  readonly builtins: [string, unknown][];
  readonly #kept = new Map<string, Kept>();
  #remote = new Lasting(this.runs, []);

  static of(kernel: Kernel): SharedState {
    if (!SharedState.#all.has(kernel)) SharedState.#all.set(kernel, new SharedState());
    return SharedState.#all.get(kernel) as SharedState;
  }

  private constructor() {
    this.builtins = SHARED_BUILTINS.map((name) => [name, this.#remote.runtime.builtin(name)]);
  }

  /** Holds the modules that came over HTTP. */
  get keeper(): Modules {
    const { modules } = this.#remote.runtime;
    modules.importer = () => this.runs.current.runtime.modules;
    return modules;
  }

  /** A module that the run left waiting for ever starts anew in the next. */
  endRun(pid: number, run: Run): void {
    this.runs.remove(pid);
    if (this.#remote.isStrandedBy(run)) this.#remote = new Lasting(this.runs, this.builtins);
    for (const [key, { lasting, loader }] of this.#kept) {
      if (loader === run || lasting.isStrandedBy(run)) this.#kept.delete(key);
    }
  }

  /** The module `id`, evaluated once for each `key`. If the run that is loading it ends first, `run` starts again. */
  async keep(run: Run, key: string, id: string): Promise<unknown> {
    for (;;) {
      const kept = this.#kept.get(key) ?? this.#load(run, key, id);
      if (kept.loader && kept.loader !== run) await Promise.race([kept.loading, kept.loader.ended]).catch(() => {});
      else return kept.loading;
    }
  }

  #load(run: Run, key: string, id: string): Kept {
    const lasting = new Lasting(this.runs, this.builtins);
    const { modules } = lasting.runtime;
    modules.keeper = this.keeper;
    const load = async (): Promise<Record<string, unknown>> => {
      try {
        const exports = await modules.import(id, id);
        this.loaded.push(exports);
        kept.loader = undefined;
        return exports;
      } catch (error) {
        if (this.#kept.get(key) === kept) this.#kept.delete(key);
        throw error;
      }
    };
    const kept: Kept = { lasting, loader: run, loading: load() };
    this.#kept.set(key, kept);
    return kept;
  }
}
