import { engine } from 'builtin:engine';
import { runtime } from 'builtin:runtime';
import { nodeError } from '../../runtime/node-error.js';
import type { Decoding } from '../natives.js';

class TextEncoder {
  readonly encoding = 'utf-8';

  encode(text = ''): Uint8Array {
    return engine.encode(String(text).toWellFormed());
  }

  encodeInto(text: string, target: Uint8Array): { read: number; written: number } {
    const bytes = this.encode(text);
    let written = Math.min(bytes.length, target.length);
    while (written < bytes.length && (bytes[written] & 0xc0) === 0x80) written--;
    target.set(bytes.subarray(0, written));
    const read =
      written === bytes.length
        ? text.length
        : new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes.subarray(0, written)).length;
    return { read, written };
  }
}

class TextDecoder {
  readonly encoding: string;
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  readonly #id = runtime.nextId();

  constructor(label = 'utf-8', { fatal = false, ignoreBOM = false } = {}) {
    this.encoding = label.toLowerCase().replace(/^utf8$/, 'utf-8');
    this.fatal = fatal;
    this.ignoreBOM = ignoreBOM;
    if (this.encoding === 'utf-8' || engine.decode(JSON.stringify({ label }), new Uint8Array(0)) !== undefined) return;
    throw nodeError('ERR_ENCODING_NOT_SUPPORTED', `The "${label}" encoding is not supported`, RangeError);
  }

  decode(input: ArrayBufferView | ArrayBuffer = new ArrayBuffer(0), { stream = false } = {}): string {
    const bytes = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
    const how: Decoding = { label: this.encoding, fatal: this.fatal, ignoreBOM: this.ignoreBOM, id: this.#id, stream };
    const text = engine.decode(JSON.stringify(how), bytes);
    if (text !== undefined) return text;
    throw nodeError(
      'ERR_ENCODING_INVALID_ENCODED_DATA',
      `The encoded data was not valid for encoding ${this.encoding}`,
      TypeError,
    );
  }
}

export default { TextEncoder, TextDecoder };
