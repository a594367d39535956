// The encodings of node:fs that `sandbox.fs` takes, beside UTF-8.

interface Codec {
  toText(bytes: Uint8Array): string;
  /** Gives nothing for text that is not in the encoding, where Node would drop or mangle a part of it. */
  toBytes(text: string): Uint8Array | undefined;
}

const CHARACTERS_PER_CALL = 8192;

const latin1: Codec = {
  toText(bytes) {
    let text = '';
    for (let at = 0; at < bytes.length; at += CHARACTERS_PER_CALL) {
      text += String.fromCharCode(...bytes.subarray(at, at + CHARACTERS_PER_CALL));
    }
    return text;
  },
  toBytes: (text) =>
    /[\u0100-\uffff]/.test(text) ? undefined : new Uint8Array(text.length).map((_, at) => text.charCodeAt(at)),
};

const base64: Codec = {
  toText: (bytes) => btoa(latin1.toText(bytes)),
  toBytes(text) {
    try {
      return latin1.toBytes(atob(text.replaceAll('-', '+').replaceAll('_', '/')));
    } catch {
      return undefined;
    }
  },
};

const base64url: Codec = {
  ...base64,
  toText: (bytes) => base64.toText(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
};

const hex: Codec = {
  toText: (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''),
  toBytes(text) {
    if (text.length % 2 === 1 || /[^\da-f]/i.test(text)) return undefined;
    return new Uint8Array(text.length / 2).map((_, at) => parseInt(text.slice(2 * at, 2 * at + 2), 16));
  },
};

const ascii: Codec = { ...latin1, toText: (bytes) => latin1.toText(bytes.map((byte) => byte & 0x7f)) };

const CODECS = new Map(Object.entries({ base64, base64url, hex, latin1, binary: latin1, ascii }));

function codecFor(call: string, encoding: string): Codec {
  const codec = CODECS.get(encoding.toLowerCase());
  if (codec) return codec;
  throw new TypeError(`${call}: unknown encoding '${encoding}'; use bytes, or utf8, ${[...CODECS.keys()].join(', ')}`);
}

export function bytesToText(call: string, bytes: Uint8Array, encoding: string): string {
  return codecFor(call, encoding).toText(bytes);
}

export function textToBytes(call: string, text: string, encoding: string): Uint8Array {
  const bytes = codecFor(call, encoding).toBytes(text);
  if (!bytes) throw new TypeError(`${call} is not valid ${encoding}`);
  return bytes;
}
