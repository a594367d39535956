import { Emitter, type Subscribe } from '../../defer/emitter.js';
import { describeError } from '../errors.js';
import type { Kernel } from '../kernel.js';
import { VFS } from '../vfs/vfs.js';
import { CommittedView } from './committed-view.js';
import { databaseName, openCurrent, openExisting, read, readState, settled, write } from './database.js';
import { FORMAT_VERSION, type StateRecord, type Stored, TURNS } from './format.js';
import { load } from './load.js';
import { acquireLock, type Unlock } from './lock.js';
import { Mirror } from './mirror.js';
import { Scratch } from './scratch.js';
import type { Persistence } from './types.js';

// Long enough to gather a burst of changes, and short enough that each is stored well within a second.
const SAVE_DELAY_MS = 200;
const LONGEST_RETRY_MS = 10_000;

/** The store is now another's, so trying again would overwrite their work. */
class Overtaken extends Error {}

function describeStoreError(error: unknown): string {
  const { name } = error as Error;
  if (name === 'QuotaExceededError') return "the browser's storage quota is full";
  return name === 'VersionError' ? 'a newer release wrote it' : describeError(error);
}

/** Keeps a kernel's filesystem, and its shell's pending defers, in IndexedDB. */
export class Saver implements Persistence {
  state: Persistence['state'] = 'off';
  readonly scratch: Scratch;
  /** What an earlier page left undone. Each stays stored until it is taken off its list. */
  leftovers: Pick<StateRecord, 'recoveries' | 'scratch'> = { recoveries: [], scratch: [] };
  readonly #changes = new Emitter<void>();
  readonly onChange: Subscribe<void> = this.#changes.event;
  readonly #kernel: Kernel;
  readonly #name: string;
  #unlock: Unlock | undefined;
  /** Unset after a failure, and once the browser has closed it. The next save opens it again. */
  #database: IDBDatabase | undefined;
  #mirror: Mirror;
  /** Of the latest save that was begun, and the latest that is known to be on disk. */
  #generation = 0;
  #confirmed = 0;
  readonly #underWay = new Set<Promise<void>>();
  /** Those who wait for the next save to begin, each to be given its outcome. */
  readonly #waiting: ((saved: Promise<void>) => void)[] = [];
  #changed = false;
  #hurried = false;
  #delay = SAVE_DELAY_MS;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #failure: unknown;
  /** Why saving is off. */
  #problem = '';

  private constructor(kernel: Kernel, name: string) {
    this.#kernel = kernel;
    this.#name = name;
    this.#mirror = new Mirror(kernel.volume.root);
    this.scratch = new Scratch(new VFS(kernel.volume), () => this.changed());
  }

  /** Loads the store into the kernel's new filesystem. A store that cannot be used is reported, and left as it is. */
  static async open(kernel: Kernel, name: string): Promise<Saver> {
    if (typeof indexedDB === 'undefined') throw new Error('persist needs IndexedDB, which this runtime does not have');
    const saver = new Saver(kernel, name);
    try {
      await saver.#start();
    } catch (error) {
      saver.#stop(`cannot be opened (${describeStoreError(error)}) and has been left as it is`);
    }
    kernel.volume.onDirty = (inode, from, to) => {
      if (saver.#mirror.mark(inode, from, to) || saver.state === 'off') saver.changed();
    };
    kernel.events.recoveriesChanged.event(() => saver.changed());
    return saver;
  }

  async #start(): Promise<void> {
    this.#unlock = await acquireLock(this.#name);
    let database = (this.#database = await openExisting(this.#name));
    const old = database?.version === 1 ? await import('./format-1.js') : undefined;
    const stored: Stored = database ? await (old?.readFormat1 ?? read)(database) : { packs: [], chunks: [] };
    this.#mirror = await load(this.#kernel.volume, stored);
    if (!this.#unlock) return this.#stop('is in use by another tab, so this is a copy');
    if (old) {
      database?.close();
      database = await old.migrate(this.#name, stored);
    }
    this.#use(database ?? (await openCurrent(this.#name)));
    this.#generation = this.#confirmed = stored.state?.generation ?? 0;
    this.leftovers = stored.state ?? this.leftovers;
    this.state = 'saving';
    if (!stored.state) this.changed();
  }

  get unsaved(): boolean {
    return this.#changed || this.#underWay.size > 0;
  }

  changed(): void {
    if (this.#changed) return;
    this.#changed = true;
    this.#proceed();
    // Not from within the change, which is only half made.
    queueMicrotask(() => this.#changes.fire());
  }

  hurry(): void {
    // A save that is likely to fail again can wait for its retry, and need not slow every line.
    this.#hurried ||= this.#changed && this.state === 'saving';
    this.#proceed();
  }

  flush(): Promise<void> {
    // Even with nothing changed, for only a write shows that the store is still there.
    const saved = new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#proceed();
    return saved;
  }

  async clear(): Promise<void> {
    const unlock = this.#unlock ?? (await acquireLock(this.#name));
    if (!unlock) throw new Error(this.#describe('is in use by another tab, and has not been cleared'));
    this.#unlock = undefined;
    this.#release('has been cleared');
    await settled(indexedDB.deleteDatabase(databaseName(this.#name))).finally(unlock);
  }

  /** Saves one last time. A failure has already been reported. */
  async close(): Promise<void> {
    if (this.unsaved) await this.flush().catch(() => {});
    this.#release(this.#problem || 'has been closed');
  }

  /** Begins a save, or sets the timer for one, if it can. It is called again whenever one ends. */
  #proceed(): void {
    if (this.state === 'off') {
      for (const waiter of this.#waiting.splice(0)) waiter(Promise.reject(new Error(this.#describe(this.#problem))));
    } else if (this.#hurried || this.#waiting.length > 0) {
      if (this.#underWay.size < (this.#connection() ? TURNS - 1 : 1)) this.#begin();
    } else if (this.#changed && this.#underWay.size === 0) {
      this.#timer ??= setTimeout(() => this.#begin(), this.#delay);
    }
  }

  #begin(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#hurried = false;
    const saved = this.#save().then(
      () => this.#succeeded(),
      (error: unknown) => Promise.reject(this.#failed(error)),
    );
    const ended = saved
      .catch(() => {})
      .then(() => {
        this.#underWay.delete(ended);
        this.#proceed();
        this.#changes.fire();
      });
    this.#underWay.add(ended);
    for (const waiter of this.#waiting.splice(0)) waiter(ended.then(() => saved));
  }

  async #save(): Promise<void> {
    const database = this.#connection() ?? (await this.#reconnect());
    const kernel = this.#kernel;
    const pending = [...kernel.ledgers].flatMap(({ recoveries }) => recoveries).sort((a, b) => b.id - a.id);
    const state: StateRecord = {
      format: FORMAT_VERSION,
      generation: ++this.#generation,
      recoveries: [...pending.map(({ recovery }) => recovery), ...this.leftovers.recoveries],
      scratch: [...this.scratch.paths, ...this.leftovers.scratch],
    };
    this.#changed = false;
    const delta = this.#mirror.takeDelta(new CommittedView(kernel));
    try {
      await write(database, delta, state);
    } catch (error) {
      this.#mirror.putBack(delta);
      // The saves behind one that failed can only say that it was not their turn.
      if (state.generation === this.#confirmed + 1) this.#failure = error;
      throw this.#failure ?? error;
    }
    this.#confirmed = state.generation;
    this.#failure = undefined;
  }

  /** The database, unless it has been closed. A browser does not always say when it has. */
  #connection(): IDBDatabase | undefined {
    try {
      // This always throws, and so starts nothing. Which error it is tells the two cases apart.
      this.#database?.transaction([]);
    } catch (error) {
      if ((error as Error).name === 'InvalidStateError') this.#disconnect();
    }
    return this.#database;
  }

  async #reconnect(): Promise<IDBDatabase> {
    const database = await openCurrent(this.#name);
    try {
      const found = (await readState(database.transaction('state')))?.generation ?? 0;
      if (this.state === 'off') throw new Error(this.#problem);
      if (found === 0) this.#mirror = new Mirror(this.#kernel.volume.root);
      else if (found < this.#confirmed || found > this.#generation) throw new Overtaken('another tab has saved to it');
      this.#generation = this.#confirmed = found;
    } catch (error) {
      database.close();
      throw error;
    }
    return this.#use(database);
  }

  #use(database: IDBDatabase): IDBDatabase {
    // The browser has closed it, or someone wants to delete or upgrade it. The next save finds out which.
    database.onclose = database.onversionchange = () => {
      this.#disconnect();
      this.changed();
    };
    return (this.#database = database);
  }

  #disconnect(): void {
    this.#database?.close();
    this.#database = undefined;
  }

  #succeeded(): void {
    this.#delay = SAVE_DELAY_MS;
    if (this.state !== 'failing') return;
    this.state = 'saving';
    this.#kernel.notify(this.#describe('is being saved to again'));
  }

  #failed(error: unknown): Error {
    const problem = `could not be saved (${describeStoreError(error)})`;
    this.#changed = true;
    this.#delay = Math.min(this.#delay * 2, LONGEST_RETRY_MS);
    this.#disconnect();
    if (this.state !== 'off' && (error instanceof Overtaken || (error as Error).name === 'VersionError')) {
      this.#stop(problem);
    } else if (this.state === 'saving') {
      this.state = 'failing';
      this.#kernel.notify(`${this.#describe(problem)}; it holds the last good save`);
    }
    return new Error(this.#describe(problem), { cause: error });
  }

  #stop(problem: string): void {
    this.#release(problem);
    this.#kernel.notify(`${this.#describe(problem)}; changes made here will not be saved`);
  }

  #release(problem: string): void {
    this.state = 'off';
    this.#problem = problem;
    clearTimeout(this.#timer);
    this.#disconnect();
    this.#unlock?.();
    this.#unlock = undefined;
    this.#proceed();
    this.#changes.fire();
  }

  #describe(problem: string): string {
    return `the stored filesystem '${this.#name}' ${problem}`;
  }
}
