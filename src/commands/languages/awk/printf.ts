import { byteToChar } from '../../../text/bytes.js';
import {
  type Directive,
  type FormatSpec,
  formatFloat,
  formatInteger,
  formatString,
  pad,
  parseFormat,
  withStars,
} from '../../../text/format.js';
import { Fatal, toNumber, type Value } from './values.js';

const CACHE_SIZE = 256;
const formats = new Map<string, (string | Directive)[]>();

export function notFinite(number: number): string {
  return Number.isNaN(number) ? '-nan' : number < 0 ? '-inf' : '+inf';
}

function character(value: Value, bytes: boolean): string {
  if (typeof value === 'string') return String.fromCodePoint(value.codePointAt(0) ?? 0);
  const code = Math.trunc(toNumber(value));
  if (bytes) return String.fromCharCode(code & 0xff);
  const isCharacter = code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return isCharacter ? String.fromCodePoint(code) : byteToChar(code & 0xff);
}

function formatNumber(spec: FormatSpec, number: number): string {
  const { conversion } = spec;
  if (!Number.isFinite(number)) {
    return pad(spec, conversion < 'a' ? notFinite(number).toUpperCase() : notFinite(number));
  }
  if (conversion === 'd' || conversion === 'i') return formatInteger(spec, number);
  if (!'ouxX'.includes(conversion)) return formatFloat(spec, number);
  const fits = number >= -(2 ** 63) && number < 2 ** 64;
  return fits ? formatInteger(spec, number) : formatFloat({ ...spec, conversion: 'g' }, number);
}

export function sprintf(
  format: string,
  values: readonly Value[],
  toText: (value: Value) => string,
  bytes = false,
): string {
  let pieces = formats.get(format);
  if (!pieces) {
    if (formats.size === CACHE_SIZE) formats.clear();
    formats.set(format, (pieces = parseFormat(format)));
  }
  let used = 0;
  const take = (index = used++): Value => {
    if (index >= values.length) throw new Fatal('not enough arguments to satisfy format string');
    return values[index];
  };
  let result = '';
  for (const piece of pieces) {
    if (typeof piece === 'string') result += piece;
    else if (piece.source === '%s') result += toText(take());
    else if (piece.conversion === '%') result += '%';
    else if (piece.conversion === '' || !'sdifcgexXouEGFaA'.includes(piece.conversion)) result += piece.source;
    else {
      const spec = withStars(piece, () => toNumber(take()));
      const value = take(piece.position && piece.position - 1);
      if (spec.conversion === 's') result += formatString(spec, toText(value));
      else if (spec.conversion === 'c') result += pad(spec, character(value, bytes), 1);
      else result += formatNumber(spec, toNumber(value));
    }
  }
  return result;
}
