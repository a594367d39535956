// Names and values as SQL that reads back as the same.
import { TYPE } from '../engine/codes.js';
import type { Statement } from '../engine/connection.js';
import type { Library } from '../engine/library.js';

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const HEX_PIECE = 4096;

export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export function quoteNameIfNeeded(library: Library, name: string): string {
  const isKeyword = (): boolean =>
    library.withStored(name, (text) => library.api.keyword_check(text, name.length) !== 0);
  return /^[a-z_]\w*$/i.test(name) && !isKeyword() ? name : quoteName(name);
}

export function hex(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += HEX_PIECE)
    text += Array.from(bytes.subarray(at, at + HEX_PIECE), (byte) => HEX[byte]).join('');
  return text;
}

/** The fewest digits that read back exactly, laid out as SQLite does. */
export function exactReal(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? '1e999' : '-1e999';
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-4 || size >= 1e19) ? value.toExponential() : String(value);
  return text.replace(/^(-?\d+)(?=e|$)/, '$1.0').replace(/(e[-+])(\d)$/, '$10$2');
}

/** Text that stays on one line, so that no change of line endings can alter it. */
function quoteOnOneLine(text: string): string {
  let [quoted, before, after] = [quoteText(text), '', ''];
  for (const [char, ...marks] of [
    ['\r', '\\r', '\\015'],
    ['\n', '\\n', '\\012'],
  ]) {
    if (!text.includes(char)) continue;
    let mark = marks.find((other) => !text.includes(other));
    for (let count = 0; mark === undefined || text.includes(mark); count++) mark = `(${marks[0]}${count})`;
    quoted = quoted.replaceAll(char, mark);
    before += 'replace(';
    after += `,'${mark}',char(${char.charCodeAt(0)}))`;
  }
  return before + quoted + after;
}

export function literal(row: Statement, index: number, onOneLine = false): string {
  const type = row.type(index);
  if (type === TYPE.null) return 'NULL';
  if (type === TYPE.real) return exactReal(row.real(index));
  if (type === TYPE.blob) return `X'${hex(row.bytes(index))}'`;
  const text = row.wholeText(index);
  if (type === TYPE.integer) return text;
  // SQL text ends at a NUL.
  return text
    .split('\0')
    .map(onOneLine ? quoteOnOneLine : quoteText)
    .join('||char(0)||');
}
