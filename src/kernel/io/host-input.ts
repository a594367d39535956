// What a host may give a script as its standard input.
import { encode } from '../../text/bytes.js';
import { type Content, contentBytes, isContent, wrongArgument } from '../arguments.js';
import { describeError, fsError } from '../errors.js';
import { nextSlice } from '../process/scheduler.js';
import { BytesFile } from './bytes-file.js';
import { CHUNK_BYTES, OpenFile, Waiters } from './open-file.js';

/** As much of a `ReadableStream` as is used, so that the types compile without the DOM's. */
interface Stream {
  readonly locked: boolean;
  getReader(): {
    read(): Promise<{ done: boolean; value?: unknown }>;
    cancel(): Promise<unknown>;
  };
}

/** A `Blob`, a `ReadableStream` or an async iterable is read only as the script asks for it. */
export type Stdin = Content | { stream(): Stream } | Stream | AsyncIterable<Content>;

interface Chunks {
  next(): PromiseLike<{ done?: boolean; value?: unknown }>;
  return?(): unknown;
}

/** @internal `onFailure` is told if the source fails, since a script may take a failed read for the end. */
export function openHostInput(what: string, stdin: Stdin, onFailure: (error: unknown) => void): OpenFile {
  if (isContent(stdin)) return new BytesFile(contentBytes(what, stdin));
  return new StreamFile(chunkSource(what, stdin), onFailure);
}

function chunkSource(what: string, stdin: Exclude<Stdin, Content>): () => Chunks {
  if (hasMethod(stdin, 'getReader')) {
    if ((stdin as Stream).locked) throw new TypeError(`${what} is a stream that already has a reader; give a new one`);
    return () => readerOf(stdin as Stream);
  }
  if (hasMethod(stdin, Symbol.asyncIterator)) return () => (stdin as AsyncIterable<Content>)[Symbol.asyncIterator]();
  if (hasMethod(stdin, 'stream')) return () => readerOf((stdin as { stream(): Stream }).stream());
  throw wrongArgument(what, 'a string, bytes, a Blob, a ReadableStream or an async iterable', stdin);
}

function hasMethod(value: unknown, name: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown>)[name] === 'function';
}

// Safari's streams are not iterable.
function readerOf(stream: Stream): Chunks {
  const reader = stream.getReader();
  return { next: () => reader.read(), return: () => reader.cancel() };
}

/** Takes a chunk from its source only when a reader has used up the one before. */
class StreamFile extends OpenFile {
  readonly #start: () => Chunks;
  readonly #onFailure: (error: unknown) => void;
  readonly #readers = new Waiters();
  #chunks: Chunks | undefined;
  #unread: Uint8Array = new Uint8Array(0);
  /** The first half of a surrogate pair that ended a chunk of text. */
  #halfCharacter = '';
  #pulling = false;
  #ended = false;
  #failure: Error | undefined;

  constructor(start: () => Chunks, onFailure: (error: unknown) => void) {
    super('pipe:', true, false);
    this.#start = start;
    this.#onFailure = onFailure;
  }

  override peek(): Uint8Array | null | undefined {
    if (this.#unread.length > 0) return this.#unread.subarray(0, CHUNK_BYTES);
    if (this.#failure) throw this.#failure;
    if (this.#ended) return null;
    if (!this.#pulling) void this.#pull();
    return undefined;
  }

  override consume(count: number): void {
    this.#unread = this.#unread.subarray(count);
  }

  override onChange(wake: () => void): () => void {
    return this.#readers.add(wake);
  }

  protected override close(): void {
    if (this.#ended) return;
    this.#ended = true;
    // As when a `for await` loop is left early. A source that is stuck must not hold up the end of the run.
    Promise.resolve()
      .then(() => this.#chunks?.return?.())
      .catch(() => {});
  }

  async #pull(): Promise<void> {
    this.#pulling = true;
    try {
      // Through a promise, so that even a source that throws at once does so after the reader has begun to wait.
      const { done, value } = await Promise.resolve().then(() => (this.#chunks ??= this.#start()).next());
      this.#ended ||= !!done;
      this.#unread = done ? encode(this.#halfCharacter) : this.#bytesOf(value);
      // Endless empty chunks would otherwise starve the timers.
      if (!done && this.#unread.length === 0) await new Promise<void>(nextSlice);
    } catch (error) {
      this.#failure = fsError('EIO', undefined, describeError(error));
      if (!this.#ended) this.#onFailure(error);
    }
    this.#pulling = false;
    this.#readers.wakeAll();
  }

  #bytesOf(chunk: unknown): Uint8Array {
    if (typeof chunk !== 'string') return contentBytes('each chunk', chunk);
    const text = this.#halfCharacter + chunk;
    this.#halfCharacter = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    return encode(text.slice(0, text.length - this.#halfCharacter.length));
  }
}
