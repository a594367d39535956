import { toBytes } from '../../text/bytes.js';
import { Waiters } from '../io/open-file.js';
import { RegularFile } from './regular-file.js';
import { type Actor, HOST } from './types.js';

/** An open file whose content has yet to arrive. Until it has, readers and writers wait as they would for a pipe. */
export class FetchedFile extends RegularFile {
  readonly #waiters = new Waiters();
  #backlog: Uint8Array[] | undefined;
  #failure: { error: unknown } | undefined;

  override peek(): Uint8Array | null | undefined {
    if (!this.readable || !this.inode.content.isMissing) return super.peek();
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) throw failure.error;
    return undefined;
  }

  override write(data: string | Uint8Array, actor: Actor): void {
    const waits = this.#backlog ?? (this.writable && this.inode.content.isMissing && actor.beforeExit !== undefined);
    if (!waits) return super.write(data, actor);
    if (!this.#backlog) this.#writeOnceLoaded(actor);
    this.#backlog?.push(toBytes(data).slice());
  }

  override get congested(): boolean {
    return this.#backlog !== undefined;
  }

  override onChange(wake: () => void): () => void {
    if (this.#backlog) return this.#waiters.add(wake);
    const controller = new AbortController();
    Promise.resolve(this.inode.content.load?.(controller.signal)).then(wake, (error: unknown) => {
      if (!controller.signal.aborted) this.#failure = { error };
      wake();
    });
    return () => controller.abort();
  }

  #writeOnceLoaded(actor: Actor): void {
    const backlog: Uint8Array[] = (this.#backlog = []);
    const controller = new AbortController();
    this.retain();
    const written = Promise.resolve(this.inode.content.load?.(controller.signal))
      .then(() => {
        controller.signal.throwIfAborted();
        for (const bytes of backlog) super.write(bytes, { ...HOST, journal: actor.journal });
      })
      .finally(() => {
        this.#backlog = undefined;
        this.#waiters.wakeAll();
        this.release();
      });
    written.catch(() => {});
    actor.beforeExit?.(`write ${this.path}`, (isAborted) => (isAborted ? controller.abort() : written));
  }
}
