// Workers run code that may spin or block, off the kernel's thread: `.wasm` tools and `node`. This folder has the pool
// that keeps them warm, and the channel over which they call the kernel, by shared memory or JSPI.
import type { Worker as NodeWorker } from 'node:worker_threads';
import type { MaybeAsync } from '../kernel/maybe-async.js';
import { Mailbox } from './mailbox.js';
import { detach, type Ending, type FromHost, type FromWorker, type Launch, type Message } from './protocol.js';
import { nodeThreads } from './threads.js';

// Enough for the stages of a long pipeline to start warm again.
const MOST_IDLE = 4;
// An idle Worker collects no garbage, so one whose tool grew beyond this is replaced.
const RETAINED_MEMORY_BYTES = 128 * 1024 * 1024;
const NO_WAY_TO_BLOCK =
  'this browser has no JSPI, so WebAssembly tools need a cross-origin-isolated page: serve it over HTTPS or from ' +
  "localhost, with the headers 'Cross-Origin-Opener-Policy: same-origin' and " +
  "'Cross-Origin-Embedder-Policy: require-corp'";
const NO_SHARED_MEMORY =
  'this browser has neither JSPI nor SharedArrayBuffer, though the page is isolated, so it cannot run WebAssembly tools';

/** A Worker's script, and the Workers that are waiting to run it again. */
export class WorkerPool {
  readonly source: string;
  /** The size of a Worker's stack in Node. A browser chooses its own. */
  readonly stackSizeMb: number | undefined;
  readonly idle: ToolWorker[] = [];
  url: string | undefined;

  constructor(source: string, stackSizeMb?: number) {
    this.source = source;
    this.stackSizeMb = stackSizeMb;
  }
}

export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer === 'function' && (nodeThreads !== undefined || globalThis.crossOriginIsolated);
}

export function whyWorkersCannotBlock(): string | undefined {
  if (canShareMemory() || 'Suspending' in WebAssembly) return undefined;
  return globalThis.crossOriginIsolated ? NO_SHARED_MEMORY : NO_WAY_TO_BLOCK;
}

/** A Worker that runs one tool at a time. All sandboxes share the idle ones, which never keep Node alive. */
export class ToolWorker {
  readonly #pool: WorkerPool;
  readonly #thread: Worker | NodeWorker;
  readonly #mailbox = canShareMemory() ? new Mailbox() : undefined;
  #listener: { resolve(message: Message<FromWorker>): void; reject(error: Error): void } | undefined;
  #failure: Error | undefined;

  /** The caller must `release` or `discard` it. */
  static acquire(pool: WorkerPool): ToolWorker {
    const worker = pool.idle.pop() ?? new ToolWorker(pool);
    if ('ref' in worker.#thread) worker.#thread.ref();
    return worker;
  }

  private constructor(pool: WorkerPool) {
    const { source, stackSizeMb } = (this.#pool = pool);
    if (nodeThreads) {
      // The host's own flags and environment, such as a loader to import, are not for this Worker.
      this.#thread = new nodeThreads.Worker(source, {
        eval: true,
        execArgv: [],
        env: {},
        resourceLimits: { stackSizeMb },
      })
        .on('message', (message: Message<FromWorker> | null) => this.#receive(message))
        .on('error', (error) => this.#fail(error.message))
        .on('exit', () => this.#fail('it stopped'));
    } else {
      pool.url ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
      this.#thread = new Worker(pool.url, { name: 'defersh tool' });
      this.#thread.onmessage = ({ data }: MessageEvent<Message<FromWorker> | null>) => this.#receive(data);
      this.#thread.onerror = ({ message }) =>
        this.#fail(message || "a Content-Security-Policy must allow 'worker-src blob:'");
    }
  }

  /** Gives the Worker's first message. */
  launch(launch: Omit<Launch, 'shared'>): Promise<Message<FromWorker>> {
    this.#thread.postMessage({ ...launch, shared: this.#mailbox?.buffer } satisfies Launch);
    return this.#next();
  }

  /** Replies to the Worker's latest message, and gives its next. */
  exchange(reply: Message<FromHost>): MaybeAsync<Message<FromWorker>> {
    if (this.#mailbox) return this.#mailbox.reply(reply) ? this.#mailbox.take() : this.#next();
    (this.#thread as Worker).postMessage(...detach(reply));
    return this.#next();
  }

  /** For a Worker with no tool running. */
  release(): void {
    const { idle } = this.#pool;
    if (this.#failure || idle.length >= MOST_IDLE) return this.#terminate();
    if ('unref' in this.#thread) this.#thread.unref();
    idle.push(this);
  }

  /** With no `ending`, the tool was interrupted. */
  finish(ending: Ending | undefined): void {
    if (ending && ending.memoryBytes <= RETAINED_MEMORY_BYTES) this.release();
    else this.discard();
  }

  /** Stops the Worker, whatever it is doing, and warms up another in its place. */
  discard(): void {
    if (!this.#failure && this.#pool.idle.length === 0) new ToolWorker(this.#pool).release();
    this.#terminate();
  }

  // Chromium lets a spinning Worker run on for seconds, so it is cut off first and never waited for.
  #terminate(): void {
    this.#listener = undefined;
    this.#failure ??= new Error('the tool has ended');
    void this.#thread.terminate();
  }

  #next(): Promise<Message<FromWorker>> {
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      else this.#listener = { resolve, reject };
    });
  }

  /** `null` is a ring: the message is in the mailbox. */
  #receive(message: Message<FromWorker> | null): void {
    this.#listener?.resolve(message ?? (this.#mailbox as Mailbox).take());
  }

  #fail(reason: string): void {
    this.#failure ??= new Error(`the Worker failed: ${reason}`);
    const { idle } = this.#pool;
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    this.#listener?.reject(this.#failure);
  }
}
