import { Buffer } from 'builtin:buffer';
import type { Data } from '../../runtime/contract.js';
import { invalidType } from '../../runtime/node-error.js';

/** A Buffer over the same memory. */
export function asBuffer(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

export function toBuffer(data: unknown, encoding?: string | null): Buffer {
  if (typeof data === 'string') return Buffer.from(data, (encoding ?? undefined) as BufferEncoding);
  if (ArrayBuffer.isView(data)) return asBuffer(data);
  if (data instanceof ArrayBuffer) return Buffer.from(data);
  throw invalidType('data', 'of type string or an instance of Buffer, TypedArray, or DataView', data);
}

export function isUtf8(encoding: unknown): boolean {
  return encoding === 'utf8' || encoding === 'utf-8';
}

/** UTF-8 text is left for the host to encode, which it does far faster than QuickJS. */
export function toData(data: unknown, encoding?: string | null): Data {
  return typeof data === 'string' && isUtf8(encoding ?? 'utf8') ? data : toBuffer(data, encoding);
}

/** Text in the encoding, or with none a Buffer. */
export function present(data: Data, encoding?: string | null): string | Buffer {
  if (typeof data === 'string') return data;
  return encoding && encoding !== 'buffer' ? asBuffer(data).toString(encoding as BufferEncoding) : asBuffer(data);
}
