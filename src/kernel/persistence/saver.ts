import { deleteDB } from 'idb';
import { DeferStack } from '../../defer/stack.js';
import type { Recovery } from '../process/cleanups.js';
import { describeError } from '../errors.js';
import type { Kernel } from '../kernel.js';
import { CommittedView } from './committed-view.js';
import { acquireLock, Database, databaseName, Overtaken } from './database.js';
import { FORMAT_VERSION } from './format.js';
import { load } from './load.js';
import { Mirror } from './mirror.js';
import type { Persistence } from './types.js';

// Long enough to gather a burst of changes, and short enough that each is stored well within a second.
const SAVE_DELAY_MS = 200;

function describeStoreError(error: unknown): string {
  const { name } = error as Error;
  if (name === 'QuotaExceededError') return "the browser's storage quota is full";
  return name === 'VersionError' ? 'a newer release wrote it' : describeError(error);
}

/** Keeps a kernel's filesystem, and its shell's pending defers, in IndexedDB. */
export class Saver implements Persistence {
  state: Persistence['state'] = 'off';
  /** What an earlier page left undone, newest first. Each stays stored until it is taken off this list. */
  leftovers: Recovery[] = [];
  readonly #kernel: Kernel;
  readonly #name: string;
  readonly #resources = new DeferStack();
  #database: Database | undefined;
  #mirror: Mirror;
  /** The store no longer matches the mirror, so the next save writes everything. */
  #afresh = false;
  #generation = 0;
  #problem = '';
  #timer: ReturnType<typeof setTimeout> | undefined;
  #changed = false;
  #saving: Promise<void> = Promise.resolve();

  private constructor(kernel: Kernel, name: string) {
    this.#kernel = kernel;
    this.#name = name;
    this.#mirror = new Mirror(kernel.volume.root);
  }

  /** Loads the store into the kernel's new filesystem. A store that cannot be used is reported, and left as it is. */
  static async open(kernel: Kernel, name: string): Promise<Saver> {
    if (typeof indexedDB === 'undefined') throw new Error('persist needs IndexedDB, which this runtime does not have');
    const saver = new Saver(kernel, name);
    try {
      await saver.#start();
    } catch (error) {
      saver.#stop(`cannot be read (${describeStoreError(error)}) and has been left as it is`);
    }
    return saver;
  }

  async #start(): Promise<void> {
    const { volume, events } = this.#kernel;
    const { defer } = this.#resources;
    const unlock = await acquireLock(this.#name);
    if (unlock) defer(unlock);
    const database = await Database.open(this.#name);
    defer(() => database.close());
    const stored = await database.read();
    this.#mirror = load(volume, stored);
    if (!unlock) return this.#stop('is in use by another tab, so this is a copy');

    this.#database = database;
    this.#generation = stored.state?.generation ?? 0;
    this.leftovers = stored.state?.recoveries ?? [];
    this.state = 'saving';
    volume.onDirty = (inode, from, to) => {
      if (this.#mirror.mark(inode, from, to) || this.#afresh) this.changed();
    };
    defer(() => (volume.onDirty = undefined));
    defer(() => clearTimeout(this.#timer));
    defer(events.recoveriesChanged.event(() => this.changed()));
    if (!stored.state) this.changed();
  }

  changed(): void {
    this.#changed = true;
    if (this.state !== 'off') this.#timer ??= setTimeout(() => void this.flush().catch(() => {}), SAVE_DELAY_MS);
  }

  flush(): Promise<void> {
    const saved = this.#saving.then(() => this.#save());
    this.#saving = saved.catch(() => {});
    return saved;
  }

  async clear(): Promise<void> {
    await this.#saving;
    const unlock = this.#database ? () => {} : await acquireLock(this.#name);
    if (!unlock) throw new Error(this.#describe('is in use by another tab, and has not been cleared'));
    this.#problem = 'has been cleared';
    this.#release();
    await deleteDB(databaseName(this.#name)).finally(unlock);
  }

  /** Saves one last time. A failure has already been reported. */
  async close(): Promise<void> {
    await this.flush().catch(() => {});
    this.#problem ||= 'has been closed';
    this.#release();
  }

  async #save(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const database = this.#database;
    if (!database) throw new Error(this.#describe(this.#problem));
    if (!this.#changed) return;
    this.#changed = false;
    const kernel = this.#kernel;
    const pending = [...kernel.ledgers].flatMap(({ recoveries }) => recoveries).sort((a, b) => b.id - a.id);
    const recoveries = [...pending.map(({ recovery }) => recovery), ...this.leftovers];
    try {
      const state = { format: FORMAT_VERSION, generation: this.#generation + 1, recoveries };
      await database.write(this.#mirror.takeDelta(new CommittedView(kernel)), state, this.#afresh);
    } catch (error) {
      throw this.#failed(error);
    }
    this.#generation++;
    this.#afresh = false;
    if (this.state === 'failing') kernel.notify(this.#describe('is being saved to again'));
    if (this.#database) this.state = 'saving';
  }

  #failed(error: unknown): Error {
    const problem = `could not be saved (${describeStoreError(error)})`;
    if (error instanceof Overtaken) this.#stop(problem);
    else {
      if (this.state === 'saving') this.#kernel.notify(`${this.#describe(problem)}; it holds the last good save`);
      this.state = 'failing';
      this.#mirror = new Mirror(this.#kernel.volume.root);
      this.#afresh = this.#changed = true;
    }
    return new Error(this.#describe(problem), { cause: error });
  }

  #stop(problem: string): void {
    this.#problem = problem;
    this.#release();
    this.#kernel.notify(`${this.#describe(problem)}; changes made here will not be saved`);
  }

  #release(): void {
    this.state = 'off';
    this.#database = undefined;
    this.#resources.unwind();
  }

  #describe(problem: string): string {
    return `the stored filesystem '${this.#name}' ${problem}`;
  }
}
