import { NO_BYTES } from '../../text/bytes.js';

/** The unit in which a file grows, and in which shared content is copied when one of its sharers writes. */
const BLOCK_BYTES = 1024 * 1024;
const SMALLEST_BLOCK = 64;

/** A file's bytes, to read. Views are valid until the next change. */
export interface Readable {
  readonly size: number;
  /** `from` and `to` lie within the size. */
  view(from: number, to: number): Uint8Array;
  /** It has yet to be fetched, and until `load` has done that, `view` throws. */
  readonly isMissing?: boolean;
  load?(signal?: AbortSignal): Promise<void> | undefined;
}

/**
 * A file's bytes in memory, in blocks. So a growing file is never copied whole, a hole takes no room, and journals and
 * forks share whatever has not changed.
 */
export class Blocks implements Readable {
  size = 0;
  /** Set once something besides its file refers to it. The file then writes to a `copy`. */
  shared = false;
  /** What a block lacks of the full length, or all of one that is missing, reads as zeros. */
  #blocks: (Uint8Array | undefined)[] = [];
  /** Which blocks are this one's alone. Undefined means all. */
  #owned: boolean[] | undefined;

  /** Takes `bytes` over, with no copy. */
  static of(bytes: Uint8Array): Blocks {
    const content = new Blocks();
    // A plain view, since `slice` of Node's Buffer does not copy.
    content.#adopt(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), 0);
    content.size = bytes.length;
    return content;
  }

  /** The most that can be viewed from `position` with no copy. */
  static runFrom(position: number): number {
    return BLOCK_BYTES - (position % BLOCK_BYTES);
  }

  copy(): Blocks {
    const copy = new Blocks();
    copy.size = this.size;
    copy.#blocks = this.#blocks.slice();
    copy.#owned = [];
    return copy;
  }

  /** How much memory it holds that `other` does not. */
  bytesApart(other: Readable | undefined): number {
    const theirs = other instanceof Blocks ? other.#blocks : [];
    return this.#blocks.reduce((sum, block, index) => sum + (block === theirs[index] ? 0 : (block?.length ?? 0)), 0);
  }

  view(from: number, to: number): Uint8Array {
    if (to <= from) return NO_BYTES;
    const index = Math.floor(from / BLOCK_BYTES);
    const first = this.#blocks[index];
    const offset = from - index * BLOCK_BYTES;
    if (first && offset + to - from <= first.length) return first.subarray(offset, offset + to - from);
    if (first && this.#areAdjacent(index, to))
      return new Uint8Array(first.buffer, first.byteOffset + offset, to - from);
    const bytes = new Uint8Array(to - from);
    for (let at = from; at < to; at += Blocks.runFrom(at)) {
      const start = at % BLOCK_BYTES;
      const block = this.#blocks[Math.floor(at / BLOCK_BYTES)];
      if (block) bytes.set(block.subarray(start, start + to - at), at - from);
    }
    return bytes;
  }

  write(bytes: Uint8Array, position: number): void {
    const end = position + bytes.length;
    if (position % BLOCK_BYTES === 0 && position >= this.size) this.#adopt(new Uint8Array(bytes), position);
    else {
      for (let at = position; at < end; at += Blocks.runFrom(at)) {
        const start = at % BLOCK_BYTES;
        const count = Math.min(end - at, BLOCK_BYTES - start);
        const piece = count === bytes.length ? bytes : bytes.subarray(at - position, at - position + count);
        this.#writable(Math.floor(at / BLOCK_BYTES), start + count).set(piece, start);
      }
    }
    this.size = Math.max(this.size, end);
  }

  resize(size: number): void {
    if (size < this.size) {
      const last = Math.floor(size / BLOCK_BYTES);
      this.#blocks.length = Math.min(this.#blocks.length, Math.ceil(size / BLOCK_BYTES));
      if (this.#blocks[last]) this.#blocks[last] = this.#blocks[last].subarray(0, size % BLOCK_BYTES);
    }
    this.size = size;
  }

  #adopt(bytes: Uint8Array, position: number): void {
    for (let at = 0, index = position / BLOCK_BYTES; at < bytes.length; at += BLOCK_BYTES, index++) {
      this.#blocks[index] = bytes.length <= BLOCK_BYTES ? bytes : bytes.subarray(at, at + BLOCK_BYTES);
      if (this.#owned) this.#owned[index] = true;
    }
  }

  #writable(index: number, length: number): Uint8Array {
    const old = this.#blocks[index] ?? NO_BYTES;
    if (old.length >= length && (!this.#owned || this.#owned[index])) return old;
    const grown = index > 0 ? BLOCK_BYTES : Math.min(BLOCK_BYTES, Math.max(length, 2 * old.length, SMALLEST_BLOCK));
    const block = new Uint8Array(old.length >= length ? old.length : grown);
    block.set(old);
    if (this.#owned) this.#owned[index] = true;
    return (this.#blocks[index] = block);
  }

  /** Whether the blocks from `first` up to the byte `to` follow each other in one buffer, as after one large write. */
  #areAdjacent(first: number, to: number): boolean {
    const { buffer, byteOffset } = this.#blocks[first] as Uint8Array;
    for (let index = first; index * BLOCK_BYTES < to; index++) {
      const block = this.#blocks[index];
      if (block?.buffer !== buffer || block.byteOffset !== byteOffset + (index - first) * BLOCK_BYTES) return false;
      if (block.length < Math.min(BLOCK_BYTES, to - index * BLOCK_BYTES)) return false;
    }
    return true;
  }
}

export const NO_CONTENT: Blocks = new Blocks();
NO_CONTENT.shared = true;
