import { decode } from '../text/bytes.js';

export const NOT_UTF8 = 'this is not UTF-8; save the file as UTF-8';

/** The text of a module or a package.json. Windows tools mark theirs with a byte-order mark, and may write UTF-16. */
export function sourceText(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  if (mark !== 0xfffe && mark !== 0xfeff) return decode(bytes).replace(/^\ufeff/, '');
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(bytes);
}
