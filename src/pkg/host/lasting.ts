// A Node that outlasts the runs of packages. It has no process of its own: whatever it does, the calling run does.
import sources from 'virtual:node-builtins';
import { CORE_LIBRARY } from '../../node/runtime/builtin-names.js';
import type { Platform } from '../../node/runtime/contract.js';
import { Runtime } from '../../node/runtime/runtime.js';
import { bindGlobals } from './globals.js';
import { evaluateInHost } from './platform.js';
import type { Run, Runs } from './runs.js';

type Members = Record<PropertyKey, unknown>;

/** Stands for whatever `find` gives at the time, as do its methods and its `nested` members, which code may hold on to. */
function following(find: () => Members, nested: PropertyKey[] = []): object {
  const inner = new Map(nested.map((name) => [name, following(() => find()[name] as Members)]));
  return new Proxy<Members>(
    {},
    {
      get(_, name) {
        if (inner.has(name)) return inner.get(name);
        const owner = find();
        const value = owner[name];
        if (typeof value !== 'function' || /^([A-Z]|constructor$)/.test(String(name))) return value;
        return new Proxy(value, {
          apply(method, _this, args) {
            const now = find();
            return Reflect.apply(now === owner ? method : (now[name] as typeof method), now, args) as unknown;
          },
        });
      },
      set: (_, name, value) => Reflect.set(find(), name, value),
      has: (_, name) => name in find(),
      deleteProperty: (_, name) => Reflect.deleteProperty(find(), name),
      defineProperty: (_, name, descriptor) => Reflect.defineProperty(find(), name, descriptor),
      getPrototypeOf: () => Reflect.getPrototypeOf(find()),
      ownKeys: () => Reflect.ownKeys(find()),
      getOwnPropertyDescriptor(_, name) {
        const descriptor = Reflect.getOwnPropertyDescriptor(find(), name);
        return descriptor && { ...descriptor, configurable: true };
      },
    },
  );
}

export class Lasting {
  readonly runtime: Runtime;
  readonly #runs: Runs;
  /** How many of its requests each run has under way. */
  readonly #underWay = new Map<Run, number>();

  /** `shared` are built-ins by name, which it takes in place of copies of its own. */
  constructor(runs: Runs, shared: [string, unknown][]) {
    this.#runs = runs;
    const platformOf = (): Platform => runs.current.runtime.platform;
    const runtime = (this.runtime = new Runtime({
      get info() {
        return platformOf().info;
      },
      get ended() {
        return runs.current.ended;
      },
      blocks: false,
      call: (name, ...args) => platformOf().call(name, ...args),
      request: (name, ...args) =>
        name === 'load' ? platformOf().request(name, ...args) : this.#track(platformOf().request(name, ...args)),
      startTimer: (ms, fire) => platformOf().startTimer(ms, fire),
      evaluate: evaluateInHost,
      builtinSource: (name) => sources[name],
      exit: (code) => platformOf().exit(code),
      fail: (error) => platformOf().fail(error),
    }));
    const follow = (name: string, nested?: string[]): void =>
      runtime.provide(
        name,
        following(() => runs.current.runtime.builtin(name), nested),
      );
    follow('process', ['stdin', 'stdout', 'stderr', 'env']);
    follow('console');
    follow(CORE_LIBRARY.slice('node:'.length));
    for (const [name, exports] of shared) runtime.provide(name, exports);
    bindGlobals(runtime, (...args) => this.#track((runs.current.runtime.scope.fetch as typeof fetch)(...args)).then());
  }

  /** Whether `run`, which has ended, took with it an answer that some module is waiting for and will never get. */
  isStrandedBy(run: Run): boolean {
    return this.#underWay.has(run);
  }

  #track<T extends Promise<unknown>>(request: T): T {
    const run = this.#runs.current;
    const count = (change: number): void => {
      const total = (this.#underWay.get(run) ?? 0) + change;
      if (total > 0) this.#underWay.set(run, total);
      else this.#underWay.delete(run);
    };
    count(1);
    request.then(
      () => count(-1),
      () => count(-1),
    );
    return request;
  }
}
