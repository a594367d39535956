import { Buffer } from 'buffer/index.js';

type Method = (this: Buffer, ...args: unknown[]) => unknown;

// Below this, the library's own loops are quicker than a call of the platform's codec.
const NATIVE_FROM = 64;

const isUtf8 = (encoding: unknown): boolean => encoding === undefined || encoding === 'utf8' || encoding === 'utf-8';
// The library lacks this encoding, though it reads its alphabet.
const known = (encoding: unknown): unknown => (encoding === 'base64url' ? 'base64' : encoding);

const statics = Buffer as unknown as Record<string, Method>;
const prototype = Buffer.prototype as unknown as { toString: Method; write: Method };
const { from, byteLength, isEncoding } = statics;
const { toString, write } = prototype;

statics.from = function (value, encoding, length) {
  if (typeof value !== 'string' || !isUtf8(encoding) || value.length < NATIVE_FROM) {
    return from.call(this, value, known(encoding), length);
  }
  return Object.setPrototypeOf(new TextEncoder().encode(value), prototype);
};
statics.byteLength = function (value, encoding) {
  return byteLength.call(this, value, known(encoding));
};
statics.isEncoding = function (encoding) {
  return isEncoding.call(this, known(encoding));
};
prototype.write = function (this: Buffer, text, ...rest) {
  return write.call(this, text, ...rest.map(known));
};
prototype.toString = function (this: Buffer, encoding, start, end) {
  if (isUtf8(encoding) && this.length >= NATIVE_FROM) {
    const part = this.subarray(Math.max(Number(start) || 0, 0), end === undefined ? end : Math.max(Number(end), 0));
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(part);
  }
  const text = toString.call(this, known(encoding), start, end) as string;
  return encoding === 'base64url' ? text.replaceAll('+', '-').replaceAll('/', '_').replace(/=+$/, '') : text;
};

const MAX_LENGTH = 2 ** 31 - 1;

export default {
  Buffer,
  SlowBuffer: (size: number): Buffer => Buffer.alloc(size),
  kMaxLength: MAX_LENGTH,
  constants: { MAX_LENGTH, MAX_STRING_LENGTH: 2 ** 29 - 24 },
  INSPECT_MAX_BYTES: 50,
  atob: (text: string): string => atob(text),
  btoa: (text: string): string => btoa(text),
  Blob: globalThis.Blob,
};
