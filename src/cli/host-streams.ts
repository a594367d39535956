// This process's own stdin, stdout and stderr, as files of the sandbox. Node takes milliseconds to load its streams,
// so each is set up when it is first used.
import { fstatSync, statSync } from 'node:fs';
import { fsError, isErrorCode } from '../kernel/errors.js';
import { anonymousStat, CHUNK_BYTES, OpenFile, Waiters } from '../kernel/io/open-file.js';
import { ByteQueue } from '../kernel/io/pipe.js';
import { LimitError, type Limits } from '../kernel/limits.js';
import type { Stat } from '../kernel/vfs/types.js';
import { toBytes } from '../text/bytes.js';

const asFsError = ({ code }: NodeJS.ErrnoException): Error => fsError(isErrorCode(code) ? code : 'EIO');

export function isTerminal(fd: number): boolean {
  if (process.platform !== 'win32') {
    const file = fstatSync(fd);
    if (!file.isCharacterDevice() || file.rdev === statSync('/dev/null', { throwIfNoEntry: false })?.rdev) return false;
  }
  return process.getBuiltinModule('node:tty').isatty(fd);
}

/** It touches stdin only once something reads, so that `defersh -c` in a `while read` loop leaves the loop its lines. */
export class HostInput extends OpenFile {
  readonly #queue = new ByteQueue();
  readonly #waiters = new Waiters();
  #stream: NodeJS.ReadStream | undefined;
  #ended = false;
  #error: Error | undefined;

  constructor() {
    super('pipe:', true, false);
  }

  override peek(): Uint8Array | null | undefined {
    const bytes = this.#queue.peek();
    if (bytes) return bytes;
    if (this.#error) throw asFsError(this.#error);
    if (this.#ended) return null;
    (this.#stream ??= this.#listen()).resume();
    return undefined;
  }

  override consume(count: number): void {
    this.#queue.consume(count);
  }

  override onChange(wake: () => void): () => void {
    return this.#waiters.add(wake);
  }

  /** `rg` searches a pipe, but the directory if its input is /dev/null. */
  override stat(): Stat {
    return anonymousStat(fstatSync(0).isCharacterDevice() ? 'character' : 'fifo');
  }

  protected override close(): void {
    this.#stream?.destroy();
  }

  #listen(): NodeJS.ReadStream {
    const { stdin } = process;
    const onEnd = (error?: Error): void => {
      this.#ended = true;
      this.#error = error;
      this.#waiters.wakeAll();
    };
    return stdin
      .on('end', onEnd)
      .on('error', onEnd)
      .on('data', (chunk: Uint8Array) => {
        this.#queue.push(chunk);
        if (this.#queue.size >= CHUNK_BYTES) stdin.pause();
        this.#waiters.wakeAll();
      });
  }
}

export class HostOutput extends OpenFile {
  readonly #name: 'stdout' | 'stderr';
  readonly #limits: Limits;
  /** What is written while the reader is behind. The stream's own queue has no bound, and an object for each write. */
  readonly #held = new ByteQueue();
  readonly #waiters = new Waiters();
  #opened: NodeJS.WriteStream | undefined;
  #error: Error | undefined;

  constructor(name: 'stdout' | 'stderr', limits: Limits) {
    super('pipe:', false, true);
    this.#name = name;
    this.#limits = limits;
  }

  get #stream(): NodeJS.WriteStream {
    return (this.#opened ??= this.#open());
  }

  #open(): NodeJS.WriteStream {
    const stream = process[this.#name];
    stream.on('drain', () => {
      for (let bytes; !this.#isBackedUp && (bytes = this.#held.peek()); this.#held.consume(bytes.length))
        stream.write(bytes);
      this.#waiters.wakeAll();
    });
    stream.on('error', (error) => {
      this.#error = error;
      this.#waiters.wakeAll();
    });
    return stream;
  }

  override write(data: string | Uint8Array): void {
    if (this.#error) throw asFsError(this.#error);
    if (this.#held.size > this.#limits.pipeBytes) throw new LimitError(this.#limits, 'pipeBytes');
    if (this.#held.size > 0 || this.#isBackedUp) return this.#held.push(data);
    // The stream may hold on to the bytes, and the caller may reuse them.
    this.#stream.write(typeof data === 'string' ? toBytes(data) : data.slice());
    this.#error ??= this.#stream.errored ?? undefined;
    if (this.#error) throw asFsError(this.#error);
  }

  get #isBackedUp(): boolean {
    return this.#stream.writableLength >= this.#stream.writableHighWaterMark;
  }

  override get congested(): boolean {
    return !this.#error && !!this.#opened?.writableNeedDrain;
  }

  override get broken(): boolean {
    return this.#error !== undefined;
  }

  override onChange(wake: () => void): () => void {
    return this.#waiters.add(wake);
  }
}
