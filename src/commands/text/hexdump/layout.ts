// hexdump's format language. A layout is a list of units, each `COUNT/SIZE "FORMAT"`. All text is byte strings.
import { expandEscapes } from '../../../text/escapes.js';
import { type FormatSpec, formatFloat, formatInteger, pad, parseFormat } from '../../../text/format.js';
import { CommandError } from '../../failure.js';
import { CONTROL_NAMES, showEscaped } from '../od/formats.js';
import { textToByteString, toByteString } from '../lib/byte-strings.js';

interface Field {
  spec: FormatSpec;
  size: number;
  show(view: DataView, at: number, offset: number): string;
}

export interface Unit {
  count: number | undefined;
  /** The bytes that one turn takes. */
  size: number;
  pieces: (string | Field)[];
  /** It is printed once, after all the input. */
  isFinal: boolean;
}

const UNIT = /\s*(\d+)?\s*(?:\/\s*(\d+))?\s*"((?:[^"\\]|\\.)*)"\s*/gy;

const CHARACTER_FORMS: Record<string, ((byte: number, view: DataView, at: number) => string) | undefined> = {
  c: (byte) => String.fromCharCode(byte),
  _c: (_, view, at) => showEscaped(view, at),
  _p: (byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.'),
  _u(byte) {
    if (byte < 32) return byte === 10 ? 'lf' : CONTROL_NAMES[byte];
    return byte < 127 ? String.fromCharCode(byte) : byte === 127 ? 'del' : byte.toString(16);
  },
};

function fieldFor(spec: FormatSpec, kind: string, given: number | undefined): Field {
  const sized = (usual: number, ...others: number[]): number => {
    if (given === undefined || given === usual || others.includes(given)) return given ?? usual;
    throw new CommandError(`bad byte count for conversion character ${kind}`);
  };
  const character = CHARACTER_FORMS[kind];
  if (character) return { spec, size: sized(1), show: (view, at) => pad(spec, character(view.getUint8(at), view, at)) };
  if (/^_[aA][dox]$/.test(kind)) {
    const address = { ...spec, conversion: kind[2] };
    return { spec, size: 0, show: (_view, _at, offset) => formatInteger(address, offset) };
  }
  if (/^[diouxX]$/.test(kind)) {
    const size = sized(4, 1, 2, 8);
    const narrow = 'di'.includes(kind) ? BigInt.asIntN.bind(BigInt) : BigInt.asUintN.bind(BigInt);
    const read = (view: DataView, at: number): bigint => narrow(8 * size, view.getBigUint64(at, true));
    return { spec, size, show: (view, at) => formatInteger(spec, read(view, at)) };
  }
  if (/^[eEfgG]$/.test(kind)) {
    const size = sized(8, 4);
    return {
      spec,
      size,
      show: (view, at) => formatFloat(spec, view[size === 4 ? 'getFloat32' : 'getFloat64'](at, true)),
    };
  }
  if (kind !== 's') throw new CommandError(`bad conversion character %${kind}`);
  const size = given ?? spec.precision;
  if (size === undefined) throw new CommandError('%s requires a precision or a byte count');
  const show: Field['show'] = (view, at) =>
    pad(
      spec,
      toByteString(new Uint8Array(view.buffer, at, size))
        .split('\0')[0]
        .slice(0, spec.precision),
    );
  return { spec, size, show };
}

function parseUnit(count: string | undefined, size: string | undefined, format: string): Unit {
  const parts = parseFormat(textToByteString(expandEscapes(format, 'format').text));
  const pieces = parts.map((part, index) => {
    if (typeof part === 'string') return part;
    // To printf's parser, the rest of a name such as `_ax` is text.
    const next = parts[index + 1];
    const tail = part.conversion === '_' && typeof next === 'string' ? next.slice(0, /^a/i.test(next) ? 2 : 1) : '';
    if (tail) parts[index + 1] = (next as string).slice(tail.length);
    return fieldFor(part, part.conversion + tail, size === undefined ? undefined : Number(size));
  });
  const sizes = pieces.flatMap((piece) => (typeof piece === 'string' || piece.size === 0 ? [] : piece.size));
  if (size !== undefined && sizes.length > 1) throw new CommandError('byte count with multiple conversion characters');
  return {
    count: count === undefined ? undefined : Number(count),
    size: sizes.reduce((sum, each) => sum + each, 0),
    pieces,
    isFinal: /%[-+ #\d.]*_A/.test(format),
  };
}

export function parseLayout(text: string): Unit[] {
  if (text.replace(UNIT, '') !== '') throw new CommandError(`bad format {${text}}`);
  return Array.from(text.matchAll(UNIT), ([, count, size, format]) => parseUnit(count, size, format));
}

export const bytesOf = (layout: Unit[]): number => layout.reduce((sum, { count = 1, size }) => sum + count * size, 0);

/** Fields past `length` are left blank. The view must reach eight bytes beyond the block. */
export function render(layout: Unit[], view: DataView, length: number, offset: number): string {
  let [text, at] = ['', 0];
  for (const { count = 1, pieces } of layout) {
    for (let turn = 1; turn <= count; turn++) {
      for (const [index, piece] of pieces.entries()) {
        if (typeof piece === 'string') {
          text += turn === count && count > 1 && index === pieces.length - 1 ? piece.replace(/\s$/, '') : piece;
          continue;
        }
        text += at < length ? piece.show(view, at, offset + at) : pad(piece.spec, '');
        at += piece.size;
      }
    }
  }
  return text;
}
