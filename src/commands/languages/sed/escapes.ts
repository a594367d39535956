import { byteToChar, recompose, toBytes } from '../../../text/bytes.js';
import type { ReplacementPart } from '../../text/lib/replacement.js';
import type { LineFormat } from './streams.js';

const CONTROLS: Record<string, string | undefined> = { a: '\x07', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const ESCAPE = /\\(x[\da-fA-F]{1,2}|o[0-7]{1,3}|d\d{1,3}|c\\\\|c[ -~]|[^]|$)/gu;
const REPLACEMENT_PIECE = new RegExp(`${ESCAPE.source}|&|[^\\\\&]+`, 'gu');
const RADIXES: Record<string, number> = { x: 16, o: 8, d: 10 };

function characterOf(escape: string): string {
  if ([...escape].length <= 1) return CONTROLS[escape] ?? escape;
  if (escape[0] === 'c') return String.fromCharCode(escape[1].toUpperCase().charCodeAt(0) ^ 0x40);
  return byteToChar(parseInt(escape.slice(1), RADIXES[escape[0]]) & 0xff);
}

/** The text of `a`, `i`, `c` or `y`. */
export function unescapeText(text: string): string {
  return recompose(text.replace(ESCAPE, (_, escape: string) => characterOf(escape)));
}

/** Whether a script names part of a character, as in `s/\xe2//`, and has nothing that needs whole ones, such as `.`. */
export function worksOnBytes(script: string): boolean {
  return !unescapeText(script).isWellFormed() && !/[.[]|\\[wWbBsSuUlL<>]|[^\0-\x7f]/.test(script);
}

export function parseReplacement(text: string): ReplacementPart[] {
  const parts: ReplacementPart[] = [];
  for (const [piece, escape] of text.matchAll(REPLACEMENT_PIECE)) {
    if (piece === '&') parts.push(0);
    else if (/^\\\d$/.test(piece)) parts.push(Number(escape));
    else if (/^\\[ULEul]$/.test(piece)) parts.push({ conversion: escape });
    else {
      const literal = escape ? characterOf(escape) : piece;
      parts.push(typeof parts.at(-1) === 'string' ? (parts.pop() as string) + literal : literal);
    }
  }
  return parts.map((part) => (typeof part === 'string' ? recompose(part) : part));
}

const VISIBLE_BYTES = Array.from({ length: 256 }, (_, byte) => {
  const named = byte === 0x5c ? '\\' : 'abtnvfr'[byte - 7];
  return byte >= 0x20 && byte < 0x7f && !named ? byteToChar(byte) : `\\${named ?? byte.toString(8).padStart(3, '0')}`;
});

/** What `l` prints for each part of a line in turn: every byte made visible, in rows of at most `width`. */
export function lister(width: number, { delimiter, coding }: LineFormat): (part: string) => string {
  let column = 0;
  return (part) => {
    const pieces: string[] = [];
    for (const byte of toBytes(coding.toOutput(part))) {
      const shown = VISIBLE_BYTES[byte];
      if (width > 0 && column + shown.length > width - 1) {
        pieces.push('\\', delimiter);
        column = 0;
      }
      pieces.push(shown);
      column += shown.length;
    }
    return pieces.join('');
  };
}
