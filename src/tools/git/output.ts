// Where git's text goes: to the streams, or through a pager on a terminal.
import type { ToolContext } from '../../commands/tool-context.js';
import { toBytes } from '../../text/bytes.js';
import { GitError } from './errors.js';

const BATCH = 16 * 1024;

interface Pager {
  writer: WritableStreamDefaultWriter<Uint8Array>;
  ended: Promise<unknown>;
  hasEnded: boolean;
}

export class GitOutput {
  /** Set while a repository is being changed, when a closed pipe must not stop the command halfway. */
  isHeld = false;
  /** The command that pages stdout. It starts with the first text. */
  pagerCommand: string | undefined;
  readonly #ctx: ToolContext;
  #queue: { isError: boolean; data: string | Uint8Array }[] = [];
  #size = 0;
  #pager: Pager | undefined;

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
  }

  add(data: string | Uint8Array, isError: boolean): void {
    if (data.length === 0) return;
    const last = this.#queue.at(-1);
    if (last?.isError === isError && typeof last.data === 'string' && typeof data === 'string') last.data += data;
    else this.#queue.push({ isError, data });
    this.#size += data.length;
  }

  /** Forgets the reports of changes that have been undone. */
  dropHeld(): void {
    if (this.isHeld) this.#queue = [];
  }

  /** For a loop that prints: sends a batch if there is one, and gives way to Ctrl-C. */
  async drain(): Promise<void> {
    await (this.#size >= BATCH && !this.isHeld ? this.flush() : this.#ctx.checkpoint());
  }

  async flush(): Promise<void> {
    const { stdout, stderr, process } = this.#ctx;
    this.#size = 0;
    for (const { isError, data } of this.#queue.splice(0)) {
      if (isError && !this.#pager) await stderr.send(data);
      else if (!this.pagerCommand) await stdout.send(data);
      else {
        const pager = (this.#pager ??= this.#startPager(this.pagerCommand));
        const taken = pager.writer.write(toBytes(data)).catch(() => pager.ended);
        await process.waitFor(Promise.race([taken, pager.ended]));
        if (pager.hasEnded) throw new GitError('', 0);
      }
    }
  }

  #startPager(command: string): Pager {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    const running = this.#ctx.exec(command, { stdin: readable, env: { LESS: this.#ctx.env.LESS ?? 'FRX' } });
    const pager: Pager = {
      writer: writable.getWriter(),
      hasEnded: false,
      ended: running.catch(() => {}).then(() => (pager.hasEnded = true)),
    };
    return pager;
  }

  /** Sends the rest, and waits until the pager is left. */
  async close(): Promise<void> {
    try {
      await this.flush();
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
    }
    this.#pager?.writer.close().catch(() => {});
    await this.#pager?.ended;
  }
}
