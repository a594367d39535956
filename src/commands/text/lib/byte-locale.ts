import { byteToChar, encode, isAscii } from '../../../text/bytes.js';

/** Whether the locale asked for is C, where a character is one byte. */
export function isByteLocale(env: Record<string, string>): boolean {
  return /^(C|POSIX)$/.test(env.LC_ALL || env.LC_CTYPE || env.LANG);
}

/** Gives each byte a character of its own. The text still encodes to the same bytes. */
export function splitBytes(text: string): string {
  return isAscii(text) ? text : text.replace(/[^\0-\x7f]+/g, (run) => Array.from(encode(run), byteToChar).join(''));
}
