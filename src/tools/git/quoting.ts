// File names in git's output: in double quotes with C escapes, where they hold anything unusual.
import { decode, encode } from '../../text/bytes.js';

const LETTERS: Record<string, string> = {
  '\x07': 'a',
  '\b': 'b',
  '\t': 't',
  '\n': 'n',
  '\v': 'v',
  '\f': 'f',
  '\r': 'r',
  '"': '"',
  '\\': '\\',
};

export function quotePath(path: string, escapesNonAscii: boolean): string {
  const unusual = escapesNonAscii ? /[^ -~]|["\\]/gu : /[\0-\x1f\x7f"\\]/g;
  const escaped = path.replace(unusual, (character) =>
    LETTERS[character]
      ? `\\${LETTERS[character]}`
      : Array.from(encode(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join(''),
  );
  return escaped === path ? path : `"${escaped}"`;
}

export function unquotePath(text: string): string {
  if (!text.startsWith('"')) return text;
  const unescaped = text
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, escape: string) =>
      escape.length === 3
        ? decode(Uint8Array.of(parseInt(escape, 8)))
        : (Object.keys(LETTERS).find((key) => LETTERS[key] === escape) ?? escape),
    );
  return decode(encode(unescaped));
}

/** `1 file`, `2 files`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
