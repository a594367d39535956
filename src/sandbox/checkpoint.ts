import { disposeKey, type Subscription } from '../defer/disposable.js';
import {
  type Change,
  type Changes,
  changesBelow,
  diffOf,
  type PathChange,
  summarize,
} from '../kernel/history/changes.js';
import type { Journal } from '../kernel/history/journal.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Session } from '../shell/session.js';
import { restoreSession, type SavedSession, saveSession } from '../shell/state/saved.js';
import { refusingDeadlock } from './nested-run.js';

/** A moment to go back to. Paths in `diff()` are relative to `/`. */
export interface Checkpoint extends Changes, Subscription {
  /** The mounts that have since been written to directly. `restore` cannot put those back. */
  readonly outside: string[];
  /** Puts back files, variables, functions, options and the directory, after any runs that are queued. It may be repeated. */
  restore(): Promise<void>;
}

/** @internal */
export class SessionCheckpoint implements Checkpoint {
  readonly #kernel: Kernel;
  readonly #session: Session;
  readonly #saved: SavedSession;
  #journal: Journal | undefined;

  constructor(kernel: Kernel, session: Session) {
    this.#kernel = kernel;
    this.#session = session;
    this.#saved = saveSession(session.shell);
    this.#journal = kernel.volume.begin('observer');
  }

  get outside(): string[] {
    return [...this.#open().outside];
  }

  changes(): Change[] {
    return summarize(this.#found());
  }

  async diff(): Promise<string> {
    return diffOf(this.#found(), true);
  }

  restore(): Promise<void> {
    return refusingDeadlock(this.#session, (withdrawal) =>
      this.#session.betweenTurns(() => (withdrawal?.aborted ? undefined : this.#restore())),
    );
  }

  dispose(): void {
    if (!this.#journal) return;
    this.#kernel.volume.end(this.#journal, true);
    this.#saved.variables.end();
    this.#journal = undefined;
  }

  [disposeKey](): void {
    this.dispose();
  }

  #restore(): void {
    const kernel = this.#kernel;
    const { outside } = this.#open();
    const left = kernel.volume.end(this.#open(), false);
    this.#journal = kernel.volume.begin('observer');
    kernel.packageChanges++;
    kernel.persistence?.hurry();
    if (!restoreSession(this.#session.shell, this.#saved)) kernel.notify(`restore: ${this.#saved.directory} is gone`);
    for (const path of outside) {
      this.#journal.outside.add(path);
      kernel.notify(`restore: what was written to ${path} went straight to the host, and stays`);
    }
    if (left.length > 0) kernel.notify(`restore: ${left.join(', ')} could not be put back`);
  }

  #found(): PathChange[] {
    return changesBelow(this.#kernel.volume.root, this.#open());
  }

  #open(): Journal {
    if (!this.#journal) throw new Error('the checkpoint has been disposed of');
    return this.#journal;
  }
}
