// Tells what a file is from its first bytes.
import { decode, StreamDecoder } from '../../../text/bytes.js';
import { strftime } from '../../../text/strftime.js';

export interface Identity {
  description: string;
  mime: string;
  charset: string;
}

/** `head` has one character for each byte. */
type Describe = (view: DataView, head: string) => string;

const PNG_COLORS: Record<number, string> = {
  0: ' grayscale',
  2: '/color RGB',
  3: ' colormap',
  4: ' gray+alpha',
  6: '/color RGBA',
};

const png: Describe = (view) =>
  `PNG image data, ${view.getUint32(16)} x ${view.getUint32(20)}, ${view.getUint8(24)}-bit${PNG_COLORS[view.getUint8(25)] ?? ''}, ${view.getUint8(28) ? '' : 'non-'}interlaced`;

const gzip: Describe = (view, head) => {
  const seconds = view.getUint32(4, true);
  const facts = [
    (view.getUint8(3) & 0xc) === 8 && `was "${head.slice(10, head.indexOf('\0', 10))}"`,
    seconds && strftime('last modified: %c', seconds * 1000),
    { 2: 'max compression', 4: 'max speed' }[view.getUint8(8)],
    view.getUint8(9) === 3 && 'from Unix',
  ];
  return ['gzip compressed data', ...facts.filter(Boolean)].join(', ');
};

const zip: Describe = (view) =>
  `Zip archive data, at least v${(view.getUint8(4) / 10).toFixed(1)} to extract, compression method=${view.getUint8(8) ? 'deflate' : 'store'}`;

const SIGNATURES: [RegExp, mime: string, string | Describe][] = [
  [/^\x89PNG\r\n\x1a\n.{21}/s, 'image/png', png],
  [
    /^GIF8[79]a.{4}/s,
    'image/gif',
    (view, head) =>
      `GIF image data, version ${head.slice(3, 6)}, ${view.getUint16(6, true)} x ${view.getUint16(8, true)}`,
  ],
  [/^\xff\xd8\xff/, 'image/jpeg', 'JPEG image data'],
  [/^RIFF.{4}WEBP/s, 'image/webp', 'RIFF (little-endian) data, Web/P image'],
  [/^RIFF.{4}WAVE/s, 'audio/x-wav', 'RIFF (little-endian) data, WAVE audio'],
  [/^BM.{4}\0{4}/s, 'image/bmp', 'PC bitmap'],
  [/^(II\*\0|MM\0\*)/, 'image/tiff', 'TIFF image data'],
  [/^%PDF-\d\.\d/, 'application/pdf', (_view, head) => `PDF document, version ${head.slice(5, 8)}`],
  [/^\x1f\x8b.{8}/s, 'application/gzip', gzip],
  [/^PK\x03\x04.{5}/s, 'application/zip', zip],
  [/^PK\x05\x06/, 'application/zip', 'Zip archive data (empty)'],
  [/^BZh[1-9]/, 'application/x-bzip2', (_view, head) => `bzip2 compressed data, block size = ${head[3]}00k`],
  [/^\xfd7zXZ\0/, 'application/x-xz', 'XZ compressed data'],
  [/^\x28\xb5\x2f\xfd/, 'application/zstd', 'Zstandard compressed data'],
  [/^7z\xbc\xaf\x27\x1c/, 'application/x-7z-compressed', '7-zip archive data'],
  [/^.{257}ustar {2}\0/s, 'application/x-tar', 'POSIX tar archive (GNU)'],
  [/^.{257}ustar\0/s, 'application/x-tar', 'POSIX tar archive'],
  [/^\0asm\x01\0\0\0/, 'application/wasm', 'WebAssembly (wasm) binary module version 0x1 (MVP)'],
  [/^\0asm.\0\x01\0/s, 'application/wasm', 'WebAssembly (wasm) component'],
  [
    /^\x7fELF../s,
    'application/x-executable',
    (view) => `ELF ${view.getUint8(4) * 32}-bit ${view.getUint8(5) === 1 ? 'LSB' : 'MSB'}`,
  ],
  [/^SQLite format 3\0/, 'application/vnd.sqlite3', 'SQLite 3.x database'],
  [/^ID3[\x02-\x04]/, 'audio/mpeg', 'Audio file with ID3'],
  [/^OggS\0/, 'audio/ogg', 'Ogg data'],
  [/^\0...ftyp/s, 'video/mp4', 'ISO Media'],
  [/^wOF2/, 'font/woff2', 'Web Open Font Format (Version 2)'],
  [/^\xff\xfe/, 'text/plain', 'Unicode text, UTF-16, little-endian text'],
  [/^\xfe\xff/, 'text/plain', 'Unicode text, UTF-16, big-endian text'],
];

const shebang = (interpreter: string): RegExp => new RegExp(`^#! ?(/[\\w/]*/)(env +)?${interpreter}\\b`);

const LANGUAGES: [RegExp, mime: string, string][] = [
  [shebang('bash'), 'text/x-shellscript', 'Bourne-Again shell script'],
  [shebang('zsh'), 'text/x-shellscript', "Paul Falstad's zsh script"],
  [/^#! ?\/[\w/]*\/sh\b/, 'text/x-shellscript', 'POSIX shell script'],
  [shebang('python[\\d.]*'), 'text/x-script.python', 'Python script'],
  [shebang('node'), 'application/javascript', 'Node.js script'],
  [shebang('perl'), 'text/x-perl', 'Perl script'],
  [shebang('ruby'), 'text/x-ruby', 'Ruby script'],
  [shebang('awk'), 'text/x-awk', 'awk script'],
  [/^(<\?xml[^>]*>\s*)?<svg\b/, 'image/svg+xml', 'SVG Scalable Vector Graphics image'],
  [/^<\?xml version=.1\.0/, 'text/xml', 'XML 1.0 document'],
  [/<(!doctype html|html|head|title)[\s>]/i, 'text/html', 'HTML document'],
  [/^<\?php/, 'text/x-php', 'PHP script'],
  [/^(diff .*\n(.*\n)?)?--- .*\n\+\+\+ .*\n@@/, 'text/x-diff', 'unified diff output'],
  [/^#include\s*[<"]/m, 'text/x-c', 'C source'],
  [/^(from [\w.]+ import .|(def|class) \w+\(.*\):$)/m, 'text/x-script.python', 'Python script'],
  [/^(all:|\.PHONY:|CFLAGS|LDFLAGS)/m, 'text/x-makefile', 'makefile script'],
];

const LONG_LINE = 300;

function isJson(text: string): boolean {
  try {
    return /^\s*[[{]/.test(text) && JSON.parse(text) !== null;
  } catch {
    return false;
  }
}

function isCsv(lines: string[]): boolean {
  const commas = lines.slice(0, 10).map((line) => line.replace(/"[^"]*"/g, '').split(',').length - 1);
  return commas.length > 2 && commas[0] > 0 && commas.every((count) => count === commas[0]);
}

function identifyText(text: string): Identity {
  const [encoding, charset] = !text.isWellFormed()
    ? ['ISO-8859', 'iso-8859-1']
    : /[^\0-\x7f]/.test(text)
      ? [`Unicode text, UTF-8${text[0] === '\ufeff' ? ' (with BOM)' : ''}`, 'utf-8']
      : ['ASCII', 'us-ascii'];
  const lines = text.split(/\r\n|\r|\n/);
  if (isJson(text)) return { description: 'JSON text data', mime: 'application/json', charset };
  if (isCsv(lines.slice(0, -1))) return { description: 'CSV text', mime: 'text/csv', charset };
  const start = text.slice(0, 4096);
  const interpreter = /^#! ?(?:\/usr\/bin\/env +)?(.+)/.exec(start)?.[1];
  const [, mime = 'text/plain', language = interpreter && `a ${interpreter} script`] =
    LANGUAGES.find(([sign]) => sign.test(start)) ?? [];
  const endings = [text.includes('\r\n') && 'CRLF', /\r(?!\n)/.test(text) && 'CR', /(?<!\r)\n/.test(text) && 'LF']
    .filter(Boolean)
    .join(', ');
  const longest = lines.reduce((most, line) => Math.max(most, line.length), 0);
  const facts = [
    language,
    `${encoding} text${interpreter || language === 'Python script' ? ' executable' : ''}`,
    longest > LONG_LINE && `with very long lines (${longest})`,
    endings !== 'LF' && `with ${endings || 'no'} line terminators`,
    text.includes('\x1b') && 'with escape sequences',
    text.includes('\b') && 'with overstriking',
  ];
  return { description: facts.filter(Boolean).join(', '), mime, charset };
}

export function identify(bytes: Uint8Array, isWhole: boolean): Identity {
  const binary = (description: string, mime = 'application/octet-stream'): Identity => ({
    description,
    mime,
    charset: 'binary',
  });
  if (bytes.length < 2)
    return bytes.length === 0 ? binary('empty', 'inode/x-empty') : binary('very short file (no magic)');
  const head = String.fromCharCode(...bytes.subarray(0, 512));
  const [, mime, describe] = SIGNATURES.find(([signature]) => signature.test(head)) ?? [];
  if (describe) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const hasTrailer = describe === gzip && isWhole;
    const size = hasTrailer ? `, original size modulo 2^32 ${view.getUint32(bytes.length - 4, true)}` : '';
    return binary(typeof describe === 'string' ? describe : describe(view, head) + size, mime);
  }
  const text = isWhole ? decode(bytes) : new StreamDecoder().push(bytes);
  return /[\0-\x06\x0e-\x19\x1c-\x1f\x7f]/.test(text) ? binary('data') : identifyText(text);
}
