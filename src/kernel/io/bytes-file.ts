import type { Stat } from '../vfs/types.js';
import { anonymousStat, CHUNK_BYTES, OpenFile } from './open-file.js';

/** Fixed content to read, such as a here-document or a run's `stdin`. */
export class BytesFile extends OpenFile {
  readonly #bytes: Uint8Array;
  readonly #stat: Stat | undefined;
  #offset = 0;

  constructor(bytes: Uint8Array, stat?: Stat) {
    super('pipe:', true, false);
    // A Buffer's `slice` shares memory, so keep a plain view.
    this.#bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#stat = stat;
  }

  override peek(): Uint8Array | null {
    return this.#offset < this.#bytes.length ? this.#bytes.subarray(this.#offset, this.#offset + CHUNK_BYTES) : null;
  }

  override consume(count: number): void {
    this.#offset += count;
  }

  override stat(): Stat {
    return this.#stat ?? anonymousStat('fifo');
  }
}
