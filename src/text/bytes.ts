// src/text holds pure functions on text: regular expressions, globs, printf, dates and quoting. They all rest on this
// file, which converts between bytes and strings without losing a byte.
// Strings carry bytes that are not UTF-8 as the lone surrogates U+DC80..U+DCFF, so `encode(decode(b))` is always `b`.
import { nodeBuffers, plainView } from './node-buffer.js';

const ESCAPE_BASE = 0xdc00;
// Below this length a loop beats the fixed cost of calling the platform's codec.
const SHORT = 48;
// From this length on, Node's converters are worth the buffers that they go through.
const LONG = 4096;
// A longer string from one of Node's buffers would live outside the heap, where the collector is slow to free it.
const LONGEST_IN_HEAP = 1_000_000;
const UNITS_PER_CALL = 4096;

const encoder = new TextEncoder();
const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const escapedByte = /([\udc80-\udcff])/u;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** The character that stands for one raw byte. */
export function byteToChar(byte: number): string {
  return String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte);
}

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

export function encode(text: string): Uint8Array {
  const { length } = text;
  if (length < SHORT) {
    const bytes = new Uint8Array(length);
    let index = 0;
    for (let code = 0; index < length && (code = text.charCodeAt(index)) < 0x80; index++) bytes[index] = code;
    if (index === length) return bytes;
  }
  if (text.isWellFormed()) return encodeWellFormed(text);
  const bytes = new Uint8Array(length * 3);
  let size = 0;
  text.split(escapedByte).forEach((piece, index) => {
    if (index % 2 === 1) bytes[size++] = piece.charCodeAt(0) - ESCAPE_BASE;
    else if (piece) size += encoder.encodeInto(piece, bytes.subarray(size)).written;
  });
  return bytes.slice(0, size);
}

function encodeWellFormed(text: string): Uint8Array {
  if (!nodeBuffers || text.length < LONG || text.length > LONGEST_IN_HEAP) return encoder.encode(text);
  const { Buffer, transcode } = nodeBuffers;
  // The first test is immediate for a string that the engine holds as one byte a character.
  const narrow = /[^\0-\xff]/.test(text) ? undefined : Buffer.from(text, 'latin1');
  const isPlain = narrow && nodeBuffers.isAscii(narrow);
  return plainView(isPlain ? narrow : transcode(Buffer.from(text, 'utf16le'), 'utf16le', 'utf8'));
}

export function toBytes(data: string | Uint8Array): Uint8Array {
  return typeof data === 'string' ? encode(data) : data;
}

export function decode(bytes: Uint8Array): string {
  if (nodeBuffers && bytes.length >= LONG && bytes.length <= LONGEST_IN_HEAP && !nodeBuffers.isAscii(bytes)) {
    if (!nodeBuffers.isUtf8(bytes)) return decodeWithEscapes(bytes);
    return nodeBuffers.transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
  }
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return decodeWithEscapes(bytes);
  }
}

/** The length of the valid UTF-8 sequence at `at`, or 0. */
export function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const second = bytes[at + 1];
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (!(second >= lowest && second <= highest)) return 0;
  const length = leadLength(lead);
  for (let offset = 2; offset < length; offset++) if ((bytes[at + offset] & 0xc0) !== 0x80) return 0;
  return length;
}

/** How many bytes a sequence that starts with `lead` claims to have. */
export function leadLength(lead: number): number {
  return lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

function decodeWithEscapes(bytes: Uint8Array): string {
  let text = '';
  const units = new Uint16Array(Math.min(bytes.length, UNITS_PER_CALL) + 2);
  let size = 0;
  for (let at = 0; at < bytes.length; ) {
    while (size < UNITS_PER_CALL - 1 && at < bytes.length - 1 && bytes[at] < 0x80) units[size++] = bytes[at++];
    const length = sequenceLength(bytes, at);
    let code = bytes[at++];
    if (length === 0) code += ESCAPE_BASE;
    else if (length > 1) code &= 0xff >> (length + 1);
    for (let offset = 1; offset < length; offset++) code = (code << 6) | (bytes[at++] & 0x3f);
    if (code > 0xffff) units[size++] = 0xd7c0 + (code >> 10);
    units[size++] = code > 0xffff ? 0xdc00 + (code & 0x3ff) : code;
    if (size < UNITS_PER_CALL && at < bytes.length) continue;
    text +=
      nodeBuffers?.Buffer.from(units.buffer, 0, 2 * size).toString('utf16le') ??
      (Reflect.apply(String.fromCharCode, undefined, units.subarray(0, size)) as string);
    size = 0;
  }
  return text;
}

/** Joins raw bytes that spell UTF-8 into characters, as after `\xc3\xa9`. */
export function recompose(text: string): string {
  return text.isWellFormed() ? text : decode(encode(text));
}

export function byteLength(text: string): number {
  return isAscii(text) ? text.length : encode(text).length;
}

export function sameBytes(left: Uint8Array, right: Uint8Array): boolean {
  const { length } = left;
  if (length !== right.length) return false;
  if (nodeBuffers) return nodeBuffers.Buffer.compare(left, right) === 0;
  const [leftWords, rightWords] = [left, right].map((bytes) => new DataView(bytes.buffer, bytes.byteOffset, length));
  let at = 0;
  for (; at + 4 <= length; at += 4) if (leftWords.getInt32(at, true) !== rightWords.getInt32(at, true)) return false;
  for (; at < length; at++) if (left[at] !== right[at]) return false;
  return true;
}

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0];
  const joined = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}

/** Orders strings by their UTF-8 bytes, as the C and C.UTF-8 locales do. */
export function compareBytewise(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const a = left.charCodeAt(index);
    const b = right.charCodeAt(index);
    if (a === b) continue;
    if (a < 0x80 || b < 0x80 || (a < 0xd800 && b < 0xd800)) return a - b;
    const [leftBytes, rightBytes] = [encode(left), encode(right)];
    const differing = leftBytes.findIndex((byte, at) => byte !== rightBytes[at]);
    return differing < 0 ? leftBytes.length - rightBytes.length : leftBytes[differing] - (rightBytes[differing] ?? -1);
  }
  return left.length - right.length;
}

/** Decodes a stream, holding back a character that a chunk boundary has split. */
export class StreamDecoder {
  #held = NO_BYTES;

  push(chunk: Uint8Array): string {
    const bytes = this.#held.length > 0 ? concatBytes([this.#held, chunk]) : chunk;
    let lead = bytes.length - 1;
    while (lead > 0 && lead > bytes.length - 4 && (bytes[lead] & 0xc0) === 0x80) lead--;
    const end = lead >= 0 && lead + leadLength(bytes[lead]) > bytes.length ? lead : bytes.length;
    this.#held = end === bytes.length ? NO_BYTES : new Uint8Array(bytes.subarray(end));
    return decode(end === bytes.length ? bytes : bytes.subarray(0, end));
  }

  flush(): string {
    const held = this.#held;
    this.#held = NO_BYTES;
    return held.length > 0 ? decode(held) : '';
  }
}
