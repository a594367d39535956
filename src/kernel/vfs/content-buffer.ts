/**
 * The part of Node's Buffer that memfs needs to write and truncate a file. The builds give memfs this in place of a
 * whole Buffer, which would add 8 kB gzipped to every first load: see scripts/memfs-plugin.mjs.
 */
export class ContentBuffer extends Uint8Array<ArrayBufferLike> {
  copy(target: Uint8Array, at: number, from: number, to: number): void {
    target.set(new Uint8Array(this.buffer, this.byteOffset + from, to - from), at);
  }
}

export function bufferAllocUnsafe(length: number): ContentBuffer {
  return new ContentBuffer(new ArrayBuffer(length));
}
