import { leadLength, sequenceLength } from '../../../text/bytes.js';
import type { ByteBuilder } from '../lib/byte-builder.js';

export const [ILLEGAL, INCOMPLETE] = [-1, -2];
const BYTE_ORDER_MARK = 0xfeff;

/** One direction of one stream, since it may remember a byte order. */
export interface Charset {
  /** The character at `at`, or `ILLEGAL` or `INCOMPLETE`, and the bytes that it takes. A byte-order mark is none. */
  read(bytes: Uint8Array, at: number): [code: number | undefined, length: number];
  /** Gives false, and writes nothing, for a character that it lacks. */
  write(code: number, out: ByteBuilder): boolean;
}

const UTF_8: Charset = {
  read(bytes, at) {
    const length = sequenceLength(bytes, at);
    if (length === 0) {
      const isCut =
        at + leadLength(bytes[at]) > bytes.length && bytes.subarray(at + 1).every((byte) => byte >> 6 === 2);
      return [isCut ? INCOMPLETE : ILLEGAL, 1];
    }
    let code = length === 1 ? bytes[at] : bytes[at] & (0x7f >> length);
    for (let next = at + 1; next < at + length; next++) code = (code << 6) | (bytes[next] & 0x3f);
    return [code, length];
  },
  write(code, out) {
    const extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    out.byte(extra === 0 ? code : (0xff80 >> extra) | (code >> (6 * extra)));
    for (let left = extra - 1; left >= 0; left--) out.byte(0x80 | ((code >> (6 * left)) & 0x3f));
    return true;
  },
};

/** UTF-16 or UTF-32. With no `order`, a byte-order mark is read and written. */
function wide(size: number, order: string): Charset {
  let [isBig, awaitsMark] = [order === 'BE', order === ''];
  const shift = (index: number): number => 8 * (isBig ? size - 1 - index : index);
  const unitAt = (bytes: Uint8Array, at: number): number =>
    bytes.subarray(at, at + size).reduce((unit, byte, index) => unit + byte * 2 ** shift(index), 0);
  const put = (unit: number, out: ByteBuilder): void => {
    for (let index = 0; index < size; index++) out.byte(unit >> shift(index));
  };
  return {
    read(bytes, at) {
      if (at + size > bytes.length) return [INCOMPLETE, size];
      const unit = unitAt(bytes, at);
      if (awaitsMark) {
        awaitsMark = false;
        isBig = unit === 0xfffe * 256 ** (size - 2);
        if (isBig || unit === BYTE_ORDER_MARK) return [undefined, size];
      }
      if (unit < 0xd800 || unit > 0xdfff) return [unit > 0x10ffff ? ILLEGAL : unit, size];
      if (size === 4 || unit >= 0xdc00) return [ILLEGAL, size];
      if (at + 4 > bytes.length) return [INCOMPLETE, size];
      const low = unitAt(bytes, at + 2);
      return low >> 10 === 0x37 ? [((unit - 0xd7c0) << 10) | (low & 0x3ff), 4] : [ILLEGAL, size];
    },
    write(code, out) {
      if (awaitsMark) put(BYTE_ORDER_MARK, out);
      awaitsMark = false;
      const isPair = size === 2 && code > 0xffff;
      if (isPair) put(0xd7c0 + (code >> 10), out);
      put(isPair ? 0xdc00 | (code & 0x3ff) : code, out);
      return true;
    },
  };
}

function singleByte(codeOf: (byte: number) => number): Charset {
  const codes = Array.from({ length: 256 }, (_, byte) => (byte < 0x80 ? byte : codeOf(byte)));
  const byCode = new Map(codes.map((code, byte) => [code, byte]));
  return {
    read: (bytes, at) => [codes[bytes[at]], 1],
    write(code, out) {
      const byte = byCode.get(code);
      if (byte !== undefined) out.byte(byte);
      return byte !== undefined;
    },
  };
}

/** From the platform's table. The web fills the gaps of Windows code pages with controls, which iconv does not. */
function fromPlatform(name: string): Charset {
  const decoder = new TextDecoder(name);
  const isIso = name.startsWith('ISO');
  return singleByte((byte) => {
    if (isIso && byte < 0xa0) return byte;
    // Without `stream`, some versions of Node read windows-1252 as Latin-1.
    const code = decoder.decode(Uint8Array.of(byte), { stream: true }).charCodeAt(0);
    return code < 0xa0 || code === 0xfffd ? ILLEGAL : code;
  });
}

const TABLES = [
  ...[2, 3, 4, 5, 7, 9, 10, 13, 14, 15].map((part) => `ISO-8859-${part}`),
  ...[0, 1, 2, 4, 6, 7].map((page) => `WINDOWS-125${page}`),
  'KOI8-R',
];
const MAKERS = new Map<string, () => Charset>([
  ['UTF-8', () => UTF_8],
  ...[16, 32].flatMap((bits) =>
    ['', 'BE', 'LE'].map((order) => [`UTF-${bits}${order}`, () => wide(bits / 8, order)] as const),
  ),
  ['ASCII', () => singleByte(() => ILLEGAL)],
  ['ISO-8859-1', () => singleByte((byte) => byte)],
  ...TABLES.map((name) => [name, () => fromPlatform(name)] as const),
]);
const ALIASES = new Map([
  ['USASCII', 'ASCII'],
  ['LATIN1', 'ISO88591'],
  ['LATIN2', 'ISO88592'],
  ['LATIN9', 'ISO885915'],
]);

export const CHARSET_NAMES: readonly string[] = [...MAKERS.keys()];

export function charsetNamed(name: string): Charset | undefined {
  const keyOf = (spelling: string): string => spelling.toUpperCase().replace(/[-_]/g, '').replace(/^CP/, 'WINDOWS');
  const key = ALIASES.get(keyOf(name)) ?? keyOf(name);
  return [...MAKERS].find(([known]) => keyOf(known) === key)?.[1]();
}
