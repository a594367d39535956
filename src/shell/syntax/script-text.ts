import { decode } from '../../text/bytes.js';

/** A file that cannot be read as a script. */
export class UnreadableScript extends Error {}

const SNIFFED_BYTES = 80;

function wideEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? 'UTF-32LE' : 'UTF-16LE';
  if (first === 0xfe && second === 0xff) return 'UTF-16BE';
  if (first === 0 && second === 0 && third === 0xfe && fourth === 0xff) return 'UTF-32BE';
  if (first > 0 && second === 0 && third > 0 && fourth === 0) return 'UTF-16LE';
  return first === 0 && second > 0 && third === 0 && fourth > 0 ? 'UTF-16BE' : undefined;
}

/** Drops a byte-order mark, and the carriage returns of a text whose first line ends in CRLF. */
export function cleanScript(text: string): string {
  const unmarked = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  return unmarked[unmarked.indexOf('\n') - 1] === '\r' ? unmarked.replace(/\r(\n|$)/g, '$1') : unmarked;
}

export function decodeScript(bytes: Uint8Array): string {
  const encoding = wideEncoding(bytes);
  if (encoding) throw new UnreadableScript(`the file is encoded as ${encoding}; save it as UTF-8`);
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const nul = head.indexOf(0);
  if (nul >= 0 && !head.subarray(0, nul).includes(10)) throw new UnreadableScript('cannot execute binary file');
  const text = decode(bytes).replaceAll('\0', '');
  // With lines that end in CR alone, a shebang would make the whole script one comment.
  return cleanScript(text.endsWith('\r') && !text.includes('\n') ? text.replaceAll('\r', '\n') : text);
}
