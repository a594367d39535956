// Counts lines, or whatever else one byte ends.
import { toByteString } from './byte-strings.js';

/** How far apart the bytes must be for a search for each one to beat a look at every word. */
const SPARSE_GAP = 24;
const SAMPLE = 32;

export function occurrences(text: string, char: string): number {
  let count = 0;
  for (let at = 0; (at = text.indexOf(char, at) + 1) > 0; ) count++;
  return count;
}

export function countByte(bytes: Uint8Array, byte: number): number {
  // A string's search uses vector instructions, and a typed array's does not.
  const text = toByteString(bytes);
  const char = String.fromCharCode(byte);
  let count = 0;
  for (let at = 0; (at = text.indexOf(char, at) + 1) > 0; ) {
    if (++count === SAMPLE && at < SAMPLE * SPARSE_GAP) return count + countByWords(bytes.subarray(at), byte);
  }
  return count;
}

function countByWords(bytes: Uint8Array, byte: number): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const repeated = Math.imul(byte, 0x01010101);
  let count = 0;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    const difference = words.getInt32(at, true) ^ repeated;
    // The top bit of each byte is set where the difference is zero, and the product adds up those four bits.
    const zeros = ~(((difference & 0x7f7f7f7f) + 0x7f7f7f7f) | difference);
    count += Math.imul((zeros >>> 7) & 0x01010101, 0x01010101) >>> 24;
  }
  for (; at < bytes.length; at++) if (bytes[at] === byte) count++;
  return count;
}
