import { checkValue, FUNCTION, STRING } from '../kernel/arguments.js';
import { markHostCommand } from '../kernel/process/host-code.js';
import type { Command } from '../kernel/process/command.js';
import type { OptionHint } from '../kernel/kernel.js';

export type CommandLoader = () => Promise<{ default: Command }>;
export type CommandTable = Readonly<Record<string, CommandLoader>>;

// Shared by all registries, so that a second sandbox runs its first `ls` without waiting.
const loadedCommands = new WeakMap<CommandLoader, Command>();
const builtInLoaders = new WeakSet<CommandLoader>();

async function load(name: string, loader: CommandLoader): Promise<Command> {
  const command = (await loader()).default;
  if (typeof command !== 'function') throw new TypeError(`the module of '${name}' has no default export to run`);
  loadedCommands.set(loader, command);
  if (!builtInLoaders.has(loader)) markHostCommand(command);
  return command;
}

export class CommandRegistry {
  /** @internal What else `preload` loads, by name: the shell's lazy builtins. */
  preloads: readonly (readonly [string, () => Promise<unknown>])[] = [];
  /** @internal */
  advice: Map<string, string> = new Map();
  readonly #loaders = new Map<string, CommandLoader>();
  readonly #loading = new Map<CommandLoader, Promise<Command>>();

  register(name: string, command: Command): void {
    if (typeof command !== 'function') throw new TypeError(`the command '${name}' must be a function`);
    const loader: CommandLoader = () => Promise.resolve({ default: command });
    loadedCommands.set(loader, command);
    markHostCommand(command);
    this.registerLazy(name, loader);
  }

  /** The loader runs when the command is first used or named in a cleanup, and again after a failure. */
  registerLazy(name: string, loader: CommandLoader): void {
    checkValue("a command's name", name, STRING);
    checkValue(`the loader of '${name}'`, loader, FUNCTION);
    if (name === '' || name.includes('/')) throw new TypeError(`'${name}' cannot be the name of a command`);
    this.#loaders.set(name, loader);
  }

  /** @internal */
  addBuiltIns(table: CommandTable): void {
    for (const name in table) {
      builtInLoaders.add(table[name]);
      this.#loaders.set(name, table[name]);
    }
  }

  /** @internal */
  copy(): CommandRegistry {
    const copy = new CommandRegistry();
    copy.preloads = this.preloads;
    copy.advice = this.advice;
    for (const [name, loader] of this.#loaders) copy.#loaders.set(name, loader);
    return copy;
  }

  unregister(name: string): void {
    this.#loaders.delete(name);
  }

  has(name: string): boolean {
    return this.#loaders.has(name);
  }

  /** @internal */
  loaded(name: string): Command | undefined {
    const loader = this.#loaders.get(name);
    return loader && loadedCommands.get(loader);
  }

  async resolve(name: string): Promise<Command | undefined> {
    const loader = this.#loaders.get(name);
    if (!loader) return undefined;
    if (!loadedCommands.has(loader) && !this.#loading.has(loader)) {
      const loaded = load(name, loader).finally(() => this.#loading.delete(loader));
      this.#loading.set(loader, loaded);
    }
    return loadedCommands.get(loader) ?? this.#loading.get(loader);
  }

  /** Loads every lazy command now, so that none needs the network later. If some fail, it rejects and names them. */
  async preload(): Promise<void> {
    const failures = new Map<string, unknown>();
    const loads = [...this.list().map((name) => [name, () => this.resolve(name)] as const), ...this.preloads];
    await Promise.all(loads.map(([name, load]) => load().catch((error: unknown) => failures.set(name, error))));
    if (failures.size > 0)
      throw new AggregateError(failures.values(), `could not load ${[...failures.keys()].sort().join(', ')}`);
  }

  /** @internal */
  async optionHints(name: string): Promise<OptionHint[]> {
    const [{ optionHints }, command] = await Promise.all([import('./option-hints.js'), this.resolve(name)]);
    return optionHints(command);
  }

  list(): string[] {
    return [...this.#loaders.keys()].sort();
  }
}
