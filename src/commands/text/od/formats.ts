import { formatFloat } from '../../../text/format.js';
import { CommandError } from '../../failure.js';

export interface DumpFormat {
  /** Bytes in one field. */
  size: number;
  width: number;
  /** Whether the row ends with its printable characters. */
  withText: boolean;
  show: (view: DataView, at: number) => string;
}

export const CONTROL_NAMES: readonly string[] =
  'nul soh stx etx eot enq ack bel bs ht nl vt ff cr so si dle dc1 dc2 dc3 dc4 nak syn etb can em sub esc fs gs rs us sp'.split(
    ' ',
  );
const ESCAPES: Record<number, string> = {
  0: '\\0',
  7: '\\a',
  8: '\\b',
  9: '\\t',
  10: '\\n',
  11: '\\v',
  12: '\\f',
  13: '\\r',
};
const INTEGER_SIZES: Record<string, number> = { '': 4, C: 1, S: 2, I: 4, L: 8, 1: 1, 2: 2, 4: 4, 8: 8 };
const FLOAT_SIZES: Record<string, number> = { '': 8, F: 4, D: 8, 4: 4, 8: 8 };

function showNamed(view: DataView, at: number): string {
  const byte = view.getUint8(at) & 127;
  return CONTROL_NAMES[byte] ?? (byte === 127 ? 'del' : String.fromCharCode(byte));
}

export function showEscaped(view: DataView, at: number): string {
  const byte = view.getUint8(at);
  return ESCAPES[byte] ?? (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : byte.toString(8).padStart(3, '0'));
}

function integerFormat(letter: string, size: number, littleEndian: boolean): Pick<DumpFormat, 'width' | 'show'> {
  const radix = letter === 'o' ? 8 : letter === 'x' ? 16 : 10;
  const bits = BigInt(size * 8);
  const width = (letter === 'd' ? -(1n << (bits - 1n)) : (1n << bits) - 1n).toString(radix).length;
  const read = (view: DataView, at: number): number | bigint => {
    if (size === 8) return letter === 'd' ? view.getBigInt64(at, littleEndian) : view.getBigUint64(at, littleEndian);
    const value =
      size === 1 ? view.getUint8(at) : size === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
    return letter === 'd' ? (value << (32 - size * 8)) >> (32 - size * 8) : value;
  };
  return {
    width,
    show: (view, at) =>
      read(view, at)
        .toString(radix)
        .padStart(radix === 10 ? 0 : width, '0'),
  };
}

/** Prints the fewest digits that read back as the same value. */
function floatFormat(size: number, littleEndian: boolean): Pick<DumpFormat, 'width' | 'show'> {
  const [safeDigits, smallestNormal, round] = size === 4 ? [6, 2 ** -126, Math.fround] : [15, 2 ** -1022, Number];
  const show = (view: DataView, at: number): string => {
    const value = size === 4 ? view.getFloat32(at, littleEndian) : view.getFloat64(at, littleEndian);
    if (Number.isNaN(value)) return view.getInt8(littleEndian ? at + size - 1 : at) < 0 ? '-nan' : 'nan';
    for (let precision = Math.abs(value) < smallestNormal ? 1 : safeDigits; ; precision++) {
      const text = formatFloat({ source: '%g', flags: '', precision, conversion: 'g' }, value);
      if (!Number.isFinite(value) || round(Number(text)) === value) return text;
    }
  };
  return { width: size === 4 ? 15 : 24, show };
}

export function parseFormats(types: string, littleEndian: boolean): DumpFormat[] {
  return Array.from(types.matchAll(/(?:([doux])(\d+|[CSIL]?)|(f)(\d+|[FDL]?)|(.))(z?)/gs), (match) => {
    const [, integer, integerSize, float, floatSize, other, z] = match;
    const withText = z === 'z';
    if (other === 'a' || other === 'c')
      return { size: 1, width: 3, withText, show: other === 'a' ? showNamed : showEscaped };
    if (other) throw new CommandError(`invalid character '${other}' in type string ‘${types}’`);
    const size = float ? FLOAT_SIZES[floatSize] : INTEGER_SIZES[integerSize];
    if (!size) {
      const kind = float ? `${floatSize.replace('L', '16')}-byte floating point` : `${integerSize}-byte integral`;
      throw new CommandError(`invalid type string ‘${types}’;\nthis system doesn't provide a ${kind} type`);
    }
    return {
      size,
      withText,
      ...(float ? floatFormat(size, littleEndian) : integerFormat(integer, size, littleEndian)),
    };
  });
}
