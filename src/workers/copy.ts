const WORD_BYTES = 8;
const SHORT_BYTES = 512;
// Small enough to stay in the processor's cache between the two steps.
const STAGE_BYTES = 16 * 1024;
const stage = new Uint8Array(STAGE_BYTES + WORD_BYTES);
const nodeBuffer = globalThis.process?.getBuiltinModule?.('node:buffer').Buffer;

/**
 * `target.set(source)`, where one side may be shared memory. V8 copies that a byte at a time, five times slower,
 * unless both sides are aligned alike, so the bytes go by way of a private buffer that is.
 */
export function copyBytes(target: Uint8Array, source: Uint8Array): void {
  const shared = [source, target].find(({ buffer }) => !(buffer instanceof ArrayBuffer));
  if (!shared || source.length < SHORT_BYTES) return target.set(source);
  // Node's `fill` is a plain memcpy, which is faster still.
  if (nodeBuffer) return void nodeBuffer.from(target.buffer, target.byteOffset, source.length).fill(source);
  if ((target.byteOffset - source.byteOffset) % WORD_BYTES === 0) return target.set(source);
  const shift = shared.byteOffset % WORD_BYTES;
  for (let at = 0; at < source.length; at += STAGE_BYTES) {
    const piece = source.subarray(at, at + STAGE_BYTES);
    stage.set(piece, shift);
    target.set(stage.subarray(shift, shift + piece.length), at);
  }
}
