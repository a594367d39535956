import { PAGE_BYTES } from '../../workers/protocol.js';
import { Failure } from '../../workers/channel.js';

// What surrounds a block in dlmalloc, the allocator of wasi-libc: a header before it, and the next block's after.
const BLOCK_ALIGNMENT = 16;
const HEADER_BYTES = 4;
const IN_USE_FLAGS = 3;

/** A guest's linear memory. Every range is checked, and a bad one throws EFAULT. */
export class GuestMemory {
  wasm: WebAssembly.Memory | undefined;
  malloc: ((size: number) => number) | undefined;
  #free = 0;
  #freeEnd = 0;

  get size(): number {
    return this.wasm?.buffer.byteLength ?? 0;
  }

  /** A view, valid until the memory grows. */
  bytes(pointer: number, length: number): Uint8Array {
    return new Uint8Array(this.#holding(pointer, length), pointer, length);
  }

  view(pointer: number, length: number): DataView {
    return new DataView(this.#holding(pointer, length), pointer, length);
  }

  setUint32(pointer: number, value: number): void {
    this.view(pointer, 4).setUint32(0, value, true);
  }

  setUint64(pointer: number, value: number | bigint): void {
    this.view(pointer, 8).setBigUint64(0, BigInt(value), true);
  }

  /** The length of a string that ends in NUL. */
  measure(pointer: number): number {
    const length = this.bytes(pointer, Math.max(0, this.size - pointer)).indexOf(0);
    if (length < 0) throw new Failure('EFAULT');
    return length;
  }

  /** Lays out strings that end in NUL, and a table of their addresses. */
  putStrings(strings: Uint8Array[], table: number, start: number): void {
    let pointer = start;
    strings.forEach((string, index) => {
      this.setUint32(table + 4 * index, pointer);
      this.bytes(pointer, string.length).set(string);
      pointer += string.length;
    });
  }

  /** Gives 0 when there is no room. */
  allocate(size: number): number {
    if (!Number.isInteger(size) || size < 0 || size >= 2 ** 31) return 0;
    return this.malloc ? this.malloc(size) >>> 0 : this.#carve(size);
  }

  // A guest that keeps `malloc` to itself may still `free` what it is given, so this is shaped as one of its blocks.
  #carve(size: number): number {
    const block = Math.ceil((size + HEADER_BYTES) / BLOCK_ALIGNMENT) * BLOCK_ALIGNMENT;
    const needed = block + BLOCK_ALIGNMENT;
    if (this.#free + needed > this.#freeEnd) {
      try {
        this.#free = (this.wasm as WebAssembly.Memory).grow(Math.ceil(needed / PAGE_BYTES)) * PAGE_BYTES;
      } catch {
        return 0;
      }
      this.#freeEnd = this.size;
    }
    const pointer = this.#free + BLOCK_ALIGNMENT;
    this.setUint32(pointer - HEADER_BYTES, block | IN_USE_FLAGS);
    this.setUint32(pointer + block - HEADER_BYTES, BLOCK_ALIGNMENT | IN_USE_FLAGS);
    this.#free += needed;
    return pointer;
  }

  #holding(pointer: number, length: number): ArrayBuffer {
    const buffer = this.wasm?.buffer;
    if (!buffer || pointer + length > buffer.byteLength) throw new Failure('EFAULT');
    return buffer;
  }
}
