// Node's own routines for bytes. They use vector instructions, and convert text several times as fast as TextDecoder
// and TextEncoder. Every use has a portable way beside it, for browsers.

const buffers = globalThis.process?.getBuiltinModule?.('node:buffer');

/** A Node that was built without ICU has no `transcode`, and counts as having none of this. */
export const nodeBuffers: typeof buffers | undefined = buffers?.transcode === undefined ? undefined : buffers;

/**
 * The same memory as a plain array, whose `slice` copies as callers expect; a Buffer's does not. A short Buffer is
 * part of a pool that others share, and is copied out of it.
 */
export function plainView(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
}
