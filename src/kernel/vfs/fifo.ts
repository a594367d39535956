import { fsError } from '../errors.js';
import { CHUNK_BYTES, OpenFile, Waiters } from '../io/open-file.js';
import { ByteQueue } from '../io/pipe.js';
import { LimitError, type Limits } from '../limits.js';
import { Inode } from './inode.js';
import type { Actor, OpenOptions, Stat } from './types.js';

/**
 * A named pipe. Opening cannot wait for the other end, so the wait moves: a reader sees no end of file until
 * a writer has come and gone, and what is written early is kept for the first reader.
 */
export class FifoInode extends Inode {
  readonly queue: ByteQueue = new ByteQueue();
  readonly waiters: Waiters = new Waiters();
  readonly ends: Set<FifoEnd> = new Set();
  readonly limits: Limits;
  /** A writer came while there was no reader, so the next reader has had its writer. */
  #writerWaited = false;

  constructor(permissions: number, { uid, gid }: Actor, limits: Limits) {
    super('file', permissions, uid, gid);
    this.limits = limits;
  }

  has(side: 'readable' | 'writable'): boolean {
    for (const end of this.ends) if (end[side]) return true;
    return false;
  }

  override openSpecial(options: OpenOptions, _actor: Actor, path = 'pipe:'): OpenFile {
    const opened = new FifoEnd(this, path, options);
    this.ends.add(opened);
    const hasReader = this.has('readable');
    const hasWriter = this.has('writable') || this.#writerWaited || this.queue.size > 0;
    if (hasReader && hasWriter) for (const end of this.ends) end.paired = true;
    this.#writerWaited = !hasReader;
    return opened;
  }

  override stat(): Stat {
    return { ...super.stat(), special: 'fifo' };
  }
}

class FifoEnd extends OpenFile {
  /** The other end has been open. */
  paired = false;
  readonly #fifo: FifoInode;

  constructor(fifo: FifoInode, path: string, { read = false, write = false }: OpenOptions) {
    super(path, read, write);
    this.#fifo = fifo;
  }

  override peek(): Uint8Array | null | undefined {
    if (!this.readable) throw fsError('EBADF');
    return this.#fifo.queue.peek() ?? (this.paired && !this.#fifo.has('writable') ? null : undefined);
  }

  override consume(count: number): void {
    this.#fifo.queue.consume(count);
    if (!this.congested) this.#fifo.waiters.wakeAll();
  }

  override write(data: string | Uint8Array): void {
    const { queue, limits, waiters } = this.#fifo;
    if (!this.writable) throw fsError('EBADF');
    if (this.broken) throw fsError('EPIPE');
    if (queue.size > limits.pipeBytes) throw new LimitError(limits, 'pipeBytes');
    queue.push(data);
    waiters.wakeAll();
  }

  override get congested(): boolean {
    return this.#fifo.queue.size > CHUNK_BYTES;
  }

  override get broken(): boolean {
    return this.paired && !this.#fifo.has('readable');
  }

  override onChange(wake: () => void): () => void {
    return this.#fifo.waiters.add(wake);
  }

  override stat(): Stat {
    return this.#fifo.stat();
  }

  protected override close(): void {
    const fifo = this.#fifo;
    fifo.ends.delete(this);
    if (this.readable && !fifo.has('readable') && (this.writable || fifo.has('writable'))) fifo.queue.clear();
    fifo.waiters.wakeAll();
  }
}
