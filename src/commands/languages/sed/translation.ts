// The `y` command.
import { fromByteString, toByteString } from '../../text/lib/byte-strings.js';
import type { Translation } from './script.js';

const BEYOND_BYTE = /[^\0-\xff]/;
/** On a shorter text, converting to bytes and back costs more than it saves. */
const TABLED_LENGTH = 256;

/** Each character of `from` becomes the one at the same place in `to`. Of two that are the same, the first counts. */
export function translationOf(from: string[], to: string[]): Translation {
  const images = new Map(from.map((char, index) => [char, to[index]] as const).reverse());
  const changed = new RegExp(`[${from.map((char) => `\\u{${char.codePointAt(0)?.toString(16)}}`).join('')}]`, 'gu');
  const all = from.join('') + to.join('');
  const imageOf = (code: number): number => images.get(String.fromCharCode(code))?.charCodeAt(0) ?? code;
  const table = BEYOND_BYTE.test(all) ? undefined : new Uint8Array(256).map((_, code) => imageOf(code));
  function apply(text: string): string {
    if (!table || text.length < TABLED_LENGTH || BEYOND_BYTE.test(text)) {
      return text.replace(changed, (char) => images.get(char) as string);
    }
    const codes = fromByteString(text);
    for (let at = 0; at < codes.length; at++) codes[at] = table[codes[at]];
    return toByteString(codes);
  }
  return { apply, hasNewline: all.includes('\n') };
}
