import { encode } from '../../text/bytes.js';
import { fsError } from '../errors.js';
import { LimitError, type Limits } from '../limits.js';
import type { Actor } from '../vfs/types.js';
import { CHUNK_BYTES, OpenFile, Waiters } from './open-file.js';

/** Bytes in order. Text stays text until it is read, so that many small writes are encoded once. */
export class ByteQueue {
  /** In bytes, with text that is not yet encoded counted by its length. */
  size = 0;
  #chunks: Uint8Array[] = [];
  #head = 0;
  #text = '';

  push(data: string | Uint8Array): void {
    if (data.length === 0) return;
    this.size += data.length;
    if (typeof data === 'string') {
      this.#text += data;
      if (this.#text.length >= CHUNK_BYTES) this.#encodeText();
    } else {
      this.#encodeText();
      this.#chunks.push(new Uint8Array(data));
    }
  }

  peek(): Uint8Array | undefined {
    if (this.#head === this.#chunks.length) this.#encodeText();
    return this.#chunks[this.#head];
  }

  consume(count: number): void {
    if (count === 0) return;
    this.size -= count;
    const chunk = this.#chunks[this.#head];
    if (count < chunk.length) this.#chunks[this.#head] = chunk.subarray(count);
    else if (++this.#head * 2 >= this.#chunks.length) {
      this.#chunks = this.#chunks.slice(this.#head);
      this.#head = 0;
    }
  }

  clear(): void {
    this.#chunks = [];
    this.#text = '';
    this.size = this.#head = 0;
  }

  #encodeText(): void {
    if (this.#text === '') return;
    const bytes = encode(this.#text);
    this.size += bytes.length - this.#text.length;
    this.#chunks.push(bytes);
    this.#text = '';
  }
}

class Channel {
  readonly queue = new ByteQueue();
  readonly readers = new Waiters();
  readonly writers = new Waiters();
  readerClosed = false;
  writerClosed = false;
}

class PipeReader extends OpenFile {
  readonly #channel: Channel;

  readonly #limits: Limits;

  constructor(channel: Channel, limits: Limits) {
    super('pipe:', true, false);
    this.#channel = channel;
    this.#limits = limits;
  }

  override reopen(bothWays: boolean): OpenFile {
    return bothWays ? new PipeLoop(this.retain(), new PipeWriter(this.#channel, this.#limits)) : this.retain();
  }

  override peek(): Uint8Array | null | undefined {
    return this.#channel.queue.peek() ?? (this.#channel.writerClosed ? null : undefined);
  }

  override consume(count: number): void {
    const { queue, writers } = this.#channel;
    queue.consume(count);
    if (queue.size <= CHUNK_BYTES) writers.wakeAll();
  }

  // The queue already owns a copy, which can be handed on as it is.
  override read(max: number = CHUNK_BYTES): Uint8Array | null | undefined {
    const available = this.peek();
    if (!available) return available;
    const bytes = available.length > max ? available.subarray(0, max) : available;
    this.consume(bytes.length);
    return bytes;
  }

  override onChange(wake: () => void): () => void {
    return this.#channel.readers.add(wake);
  }

  protected override close(): void {
    const channel = this.#channel;
    channel.readerClosed = true;
    channel.queue.clear();
    channel.writers.wakeAll();
  }
}

class PipeWriter extends OpenFile {
  readonly #channel: Channel;
  readonly #limits: Limits;

  constructor(channel: Channel, limits: Limits) {
    super('pipe:', false, true);
    this.#channel = channel;
    this.#limits = limits;
  }

  override write(data: string | Uint8Array): void {
    const { queue, readers, readerClosed } = this.#channel;
    if (data.length === 0) return;
    if (readerClosed) throw fsError('EPIPE');
    if (queue.size > this.#limits.pipeBytes) throw new LimitError(this.#limits, 'pipeBytes');
    queue.push(data);
    readers.wakeAll();
  }

  override get congested(): boolean {
    return this.#channel.queue.size > CHUNK_BYTES;
  }

  override get broken(): boolean {
    return this.#channel.readerClosed;
  }

  override onChange(wake: () => void): () => void {
    return this.#channel.writers.add(wake);
  }

  protected override close(): void {
    this.#channel.writerClosed = true;
    this.#channel.readers.wakeAll();
  }
}

/** A pipe that is open for reading and writing, as by `<> <(:)`. It is its own writer, so it never ends. */
class PipeLoop extends OpenFile {
  readonly #reader: OpenFile;
  readonly #writer: OpenFile;

  constructor(reader: OpenFile, writer: OpenFile) {
    super('pipe:', true, true);
    this.#reader = reader;
    this.#writer = writer;
  }

  override peek(): Uint8Array | undefined {
    return this.#reader.peek() ?? undefined;
  }

  override consume(count: number): void {
    this.#reader.consume(count);
  }

  override write(data: string | Uint8Array, actor: Actor): void {
    this.#writer.write(data, actor);
  }

  override onChange(wake: () => void): () => void {
    return this.#reader.onChange(wake);
  }

  protected override close(): void {
    this.#reader.release();
  }
}

/** The caller releases both ends. */
export function createPipe(limits: Limits): { reader: OpenFile; writer: OpenFile } {
  const channel = new Channel();
  return { reader: new PipeReader(channel, limits), writer: new PipeWriter(channel, limits) };
}
