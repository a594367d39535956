import type { Platform } from './contract.js';
import { Modules } from './modules.js';

/** Unwinds the code that called `process.exit`, where the platform cannot simply stop it. */
export class ProcessExit extends Error {
  override name = 'ProcessExit';
}

const TIMER_GLOBALS = ['setTimeout', 'setInterval', 'setImmediate', 'clearTimeout', 'clearInterval', 'clearImmediate'];

// A command may make its calls through several runtimes, so they count together.
let lastId = 0;

/** One command's own Node: its modules, its built-ins and its globals. Built-ins import it as `builtin:runtime`. */
export class Runtime {
  readonly platform: Platform;
  readonly call: Platform['call'];
  readonly request: Platform['request'];
  readonly modules: Modules = new Modules(this);
  /** The globals that each module is given by name. */
  readonly scope: Record<string, unknown> = {};
  readonly #builtins = new Map<string, { exports: unknown }>([['runtime', { exports: { runtime: this } }]]);
  readonly #ticks: (() => void)[] = [];
  #ticking = false;
  #exiting = false;

  constructor(platform: Platform) {
    this.platform = platform;
    this.call = platform.call;
    this.request = platform.request;
  }

  get process(): NodeJS.Process {
    return this.builtin('process');
  }

  /** How to make each of Node's globals. None needs a later one while it loads. */
  globals(): [name: string, make: () => unknown][] {
    const member = (module: string, name: string): [string, () => unknown] => [
      name,
      () => this.builtin<Record<string, unknown>>(module)[name],
    ];
    return [
      ['console', () => this.builtin('console')],
      member('buffer', 'Buffer'),
      ...TIMER_GLOBALS.map((name) => member('timers', name)),
      ['queueMicrotask', () => (work: () => void) => void Promise.resolve().then(() => this.guard(work))],
      ['process', () => this.process],
    ];
  }

  /** A number that nothing else in this command has been given. */
  nextId(): number {
    return ++lastId;
  }

  provide(name: string, exports: unknown): void {
    this.#builtins.set(name, { exports });
  }

  /** Each is evaluated when it is first asked for. */
  builtin<Exports>(name: string): Exports {
    const [owner, property] = name.split('/');
    if (property) return this.builtin<Record<string, Exports>>(owner)[property];
    let module = this.#builtins.get(name);
    if (!module) {
      module = { exports: {} };
      const require = (other: string): unknown => this.builtin(other.replace(/^builtin:/, ''));
      const locals = { module, exports: module.exports, require };
      this.enclose(`function(){${this.platform.builtinSource(name)}\n}`, `node:${name}`, locals)();
      this.#builtins.set(name, module);
    }
    return module.exports as Exports;
  }

  /** Evaluates a function expression where it sees `locals` and the command's globals, and may declare its own. */
  enclose<Result>(code: string, filename: string, locals: Record<string, unknown>): () => Result {
    const visible = { ...this.scope, ...locals };
    const outer = this.platform.evaluate(`(function(${Object.keys(visible).join()}){return ${code}})`, filename);
    return (outer as (...values: unknown[]) => () => Result)(...Object.values(visible));
  }

  /** Runs the program's code from the event loop: then its ticks, and an exception ends the command and no more. */
  guard(work: () => void): void {
    for (let next: (() => void) | undefined = work; next; next = this.#ticks.shift()) {
      try {
        next();
      } catch (error) {
        this.uncaught(error);
      }
    }
  }

  nextTick(work: () => void): void {
    this.#ticks.push(work);
    if (this.#ticking) return;
    this.#ticking = true;
    void Promise.resolve().then(() => this.guard(() => (this.#ticking = false)));
  }

  /** Runs `work` in the next turn of the event loop. */
  later(work: () => void): void {
    this.platform.startTimer(undefined, () => this.guard(work));
  }

  /** `then`, for callbacks that lead into the program's code. */
  when<T>(promise: Promise<T>, onValue: (value: T) => void, onError: (error: Error) => void): void {
    promise.then(
      (value) => this.guard(() => onValue(value)),
      (error: Error) => this.guard(() => onError(error)),
    );
  }

  uncaught(error: unknown): void {
    try {
      if (!(error instanceof ProcessExit) && !this.process.emit('uncaughtException', error as Error)) this.#fail(error);
    } catch (another) {
      if (!(another instanceof ProcessExit)) this.#fail(another);
    }
  }

  /** Tells the listeners of `exit`, once. Gives the exit code, which they may have changed. */
  announceExit(code: number): number {
    const { process } = this;
    if (this.#exiting) return code;
    this.#exiting = true;
    process.exitCode = code;
    process.emit('exit', code);
    return Number(process.exitCode) || 0;
  }

  exit(code: number): never {
    const finalCode = this.announceExit(code);
    this.#ticks.length = 0;
    this.platform.exit(finalCode);
    throw new ProcessExit(`process.exit(${finalCode})`);
  }

  #fail(error: unknown): void {
    this.#ticks.length = 0;
    this.platform.fail(error);
  }
}
