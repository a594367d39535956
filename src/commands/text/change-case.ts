import { isAscii } from '../../text/bytes.js';

/** Maps one character to one, as the C library does: `ß` stays `ß`. */
export function changeCase(text: string, toUpper: boolean): string {
  const convert = (part: string): string => (toUpper ? part.toUpperCase() : part.toLowerCase());
  if (isAscii(text)) return convert(text);
  return Array.from(text, (char) => (convert(char).length === char.length ? convert(char) : char)).join('');
}
