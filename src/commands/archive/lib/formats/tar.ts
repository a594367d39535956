// Reads and writes GNU tar's format, ustar and pax. Names keep their bytes, whether or not they are UTF-8.
import { byteLength, concatBytes, decode, encode, NO_BYTES } from '../../../../text/bytes.js';
import { ArchiveError, ByteReader, type Chunks } from './byte-reader.js';

const TYPE_FLAGS = { file: '0', link: '1', symlink: '2', character: '3', block: '4', directory: '5', fifo: '6' };

export interface TarHeader {
  /** A directory's ends in a slash. */
  name: string;
  type: keyof typeof TYPE_FLAGS;
  mode: number;
  /** Milliseconds, of which whole seconds are written. */
  mtime: number;
  uid: number;
  gid: number;
  user?: string;
  group?: string;
  /** What a link or symlink points to. */
  target?: string;
}

export interface TarEntry extends TarHeader {
  size: number;
  /** Call it at most once, before asking for the next entry. Content that is not asked for is skipped. */
  read(): Promise<Uint8Array>;
  /** As `read`, a piece at a time. */
  chunks(): AsyncIterable<Uint8Array>;
}

type Span = readonly [offset: number, length: number];

const BLOCK = 512;
const BATCH_BYTES = 64 * 1024;
const LONGEST_EXTENSION = 1024 * 1024;
const FIELDS = {
  name: [0, 100],
  mode: [100, 8],
  uid: [108, 8],
  gid: [116, 8],
  size: [124, 12],
  mtime: [136, 12],
  checksum: [148, 8],
  flag: [156, 1],
  target: [157, 100],
  magic: [257, 8],
  user: [265, 32],
  group: [297, 32],
  major: [329, 8],
  minor: [337, 8],
  prefix: [345, 155],
} as const;
const TYPES = new Map(Object.entries(TYPE_FLAGS).map(([type, flag]) => [flag, type as TarHeader['type']]));
const LONG_TEXT_FLAGS = { L: 'path', K: 'linkpath' };

const paddingAfter = (size: number, unit = BLOCK): number => (unit - (size % unit)) % unit;

function checksumOf(block: Uint8Array): number {
  const [start, length] = FIELDS.checksum;
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= start && at < start + length ? 0x20 : block[at];
  return sum;
}

export type TarFormat = 'gnu' | 'ustar' | 'pax';

/** With a `prefix`, even an empty one, the header is ustar's. */
function headerBlock(header: Omit<TarHeader, 'type'> & { prefix?: string }, flag: string, size: number): Uint8Array {
  const block = new Uint8Array(BLOCK);
  const putText = ([offset, length]: Span, text = ''): void => block.set(encode(text).subarray(0, length), offset);
  const putNumber = (span: Span, value: number): void => {
    const [offset, length] = span;
    if (value >= 0 && value < 8 ** (length - 1)) return putText(span, value.toString(8).padStart(length - 1, '0'));
    // What octal cannot hold is written in base 256, marked by the top bit.
    for (let at = length - 1, left = value; at >= 0; at--, left = Math.floor(left / 256)) block[offset + at] = left;
    block[offset] |= 0x80;
  };
  for (const key of ['name', 'target', 'user', 'group'] as const) putText(FIELDS[key], header[key]);
  for (const key of ['mode', 'uid', 'gid'] as const) putNumber(FIELDS[key], header[key]);
  putNumber(FIELDS.size, size);
  putNumber(FIELDS.mtime, Math.floor(header.mtime / 1000));
  putText(FIELDS.flag, flag);
  putText(FIELDS.magic, header.prefix === undefined ? 'ustar  ' : 'ustar\x0000');
  putText(FIELDS.prefix, header.prefix);
  if (header.prefix !== undefined) for (const field of [FIELDS.major, FIELDS.minor]) putNumber(field, 0);
  putText(FIELDS.checksum, `${checksumOf(block).toString(8).padStart(6, '0')}\0 `);
  return block;
}

const fitsName = (text = ''): boolean => byteLength(text) <= FIELDS.name[1];

/** A member that carries what the next one's header cannot hold. */
function extension(flag: string, text: string): Uint8Array[] {
  const bytes = encode(text);
  const naming = flag === 'x' ? { name: './PaxHeaders/member', prefix: '' } : { name: '././@LongLink' };
  const carrier = { ...naming, mode: 0o644, mtime: 0, uid: 0, gid: 0, user: 'root', group: 'root' };
  return [headerBlock(carrier, flag, bytes.length), bytes, new Uint8Array(paddingAfter(bytes.length))];
}

/** Its length counts the digits of that length too. */
function paxRecord(key: string, value: string): string {
  const rest = byteLength(` ${key}=${value}\n`);
  return `${rest + String(rest + String(rest).length).length} ${key}=${value}\n`;
}

function splitForUstar({ name, target }: TarHeader): { prefix: string; name: string } {
  if (!fitsName(target)) throw new ArchiveError(`${name}: link name is too long for the ustar format`);
  if (fitsName(name)) return { prefix: '', name };
  const cut = Array.from(name.matchAll(/\/(?=.)/gs), ({ index }) => index).findLast(
    (at) => byteLength(name.slice(0, at)) <= FIELDS.prefix[1],
  );
  if (!cut || !fitsName(name.slice(cut + 1)))
    throw new ArchiveError(`${name}: file name is too long for the ustar format`);
  return { prefix: name.slice(0, cut), name: name.slice(cut + 1) };
}

function* headerPieces(header: TarHeader, size: number, format: TarFormat): Generator<Uint8Array> {
  const texts = [
    ['K', header.target ?? ''],
    ['L', header.name],
  ] as const;
  const tooLong = texts.filter(([, text]) => !fitsName(text));
  if (format === 'gnu') for (const [flag, text] of tooLong) yield* extension(flag, `${text}\0`);
  if (format === 'pax' && tooLong.length > 0)
    yield* extension('x', tooLong.map(([flag, text]) => paxRecord(LONG_TEXT_FLAGS[flag], text)).join(''));
  const naming = format === 'ustar' ? splitForUstar(header) : format === 'pax' ? { prefix: '' } : {};
  yield headerBlock({ ...header, ...naming }, TYPE_FLAGS[header.type], size);
}

function* entryPieces(header: TarHeader, content: Uint8Array, format: TarFormat): Generator<Uint8Array> {
  yield* headerPieces(header, content.length, format);
  for (let at = 0; at < content.length; at += BATCH_BYTES) yield content.subarray(at, at + BATCH_BYTES);
  yield new Uint8Array(paddingAfter(content.length));
}

/** A large file comes as a `stream`, which must give exactly `size` bytes. */
export type TarMember = TarHeader & { content?: Uint8Array; stream?: { size: number; chunks: Chunks } };

export async function* writeTar(
  members: Iterable<TarMember> | AsyncIterable<TarMember>,
  { format = 'gnu', blocksPerRecord = 20 }: { format?: TarFormat; blocksPerRecord?: number } = {},
): AsyncGenerator<Uint8Array, void> {
  const batch: Uint8Array[] = [];
  let total = 0;
  let sent = 0;
  for await (const member of members) {
    if (member.stream) {
      const { size, chunks } = member.stream;
      const head = [...headerPieces(member, size, format)];
      yield concatBytes([...batch.splice(0), ...head]);
      yield* chunks;
      batch.push(new Uint8Array(paddingAfter(size)));
      sent = total += head.reduce((sum, piece) => sum + piece.length, size + paddingAfter(size));
      continue;
    }
    for (const piece of entryPieces(member, member.content ?? NO_BYTES, format)) {
      batch.push(piece);
      total += piece.length;
      if (total - sent < BATCH_BYTES) continue;
      sent = total;
      yield concatBytes(batch.splice(0));
    }
  }
  yield concatBytes([...batch, new Uint8Array(2 * BLOCK + paddingAfter(total + 2 * BLOCK, blocksPerRecord * BLOCK))]);
}

function textIn(bytes: Uint8Array, [offset, length]: Span): string {
  const field = bytes.subarray(offset, offset + length);
  const end = field.indexOf(0);
  return end === 0 ? '' : decode(end < 0 ? field : field.subarray(0, end));
}

function numberIn(block: Uint8Array, span: Span): number {
  const [offset, length] = span;
  if (block[offset] & 0x80)
    return block
      .subarray(offset + 1, offset + length)
      .reduce((sum, byte) => sum * 256 + byte, block[offset] === 0xff ? -1 : 0);
  return Number(`0o0${textIn(block, span).trim()}`);
}

/** Records of the form `LENGTH key=value\n`. */
function readPaxRecords(bytes: Uint8Array, into: Map<string, string>): void {
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const length = Number.parseInt(decode(bytes.subarray(at, at + 20)), 10);
    const record = length > 0 ? /^\d+ ([^=]+)=(.*)\n$/s.exec(decode(bytes.subarray(at, at + length))) : null;
    if (!record) throw new ArchiveError('Malformed extended header');
    into.set(record[1], record[2]);
    at += length;
  }
}

function parseHeader(
  block: Uint8Array,
  flag: string,
  extended: Map<string, string>,
): Omit<TarEntry, 'read' | 'chunks'> {
  const text = (key: string, span: Span): string => extended.get(key) ?? textIn(block, span);
  const number = (key: 'size' | 'mtime' | 'uid' | 'gid'): number =>
    Number(extended.get(key) ?? numberIn(block, FIELDS[key]));
  const prefix = textIn(block, FIELDS.magic) === 'ustar' && !extended.has('path') ? textIn(block, FIELDS.prefix) : '';
  const name = (prefix && `${prefix}/`) + text('path', FIELDS.name);
  const type = flag === '' || flag === '7' ? 'file' : TYPES.get(flag);
  if (!type || [...extended.keys()].some((key) => key.startsWith('GNU.sparse'))) {
    throw new ArchiveError(`${name}: sparse, incremental and multi-volume members are not supported`);
  }
  const [size, mtime, uid, gid] = [
    type === 'file' ? number('size') : 0,
    number('mtime') * 1000,
    number('uid'),
    number('gid'),
  ];
  if (!Number.isSafeInteger(size) || size < 0 || Number.isNaN(new Date(mtime).getTime() + uid + gid))
    throw new ArchiveError(`${name}: Malformed header`);
  return {
    name,
    type: type === 'file' && name.endsWith('/') ? 'directory' : type,
    mode: numberIn(block, FIELDS.mode) & 0o7777,
    size,
    mtime,
    uid,
    gid,
    user: text('uname', FIELDS.user),
    group: text('gname', FIELDS.group),
    target: text('linkpath', FIELDS.target),
  };
}

/**
 * Throws an `ArchiveError` for a wrong checksum or a missing end. It reads `source` to its end, so that a
 * decompressor gets to check its own. `meter` is told each entry's size before the entry is yielded.
 */
export async function* readTar(
  source: Chunks,
  meter?: (bytes: number) => void,
  { ignoreZeros = false } = {},
): AsyncGenerator<TarEntry, void> {
  const reader = new ByteReader(source);
  const cutOff = (): Error => new ArchiveError('Unexpected EOF in archive');
  const exactly = async (count: number): Promise<Uint8Array> => {
    const bytes = await reader.take(count);
    if (bytes.length < count) throw cutOff();
    return bytes;
  };
  const global = new Map<string, string>();
  let extended = new Map<string, string>();
  for (let isFirst = true; ; isFirst = false) {
    const block = await (isFirst ? reader.take(BLOCK) : exactly(BLOCK));
    if (block.length === BLOCK && block.every((byte) => byte === 0)) {
      if (ignoreZeros && (await reader.peek(1)).length > 0) continue;
      break;
    }
    if (block.length < BLOCK || numberIn(block, FIELDS.checksum) !== checksumOf(block)) {
      throw new ArchiveError(isFirst ? 'This does not look like a tar archive' : 'A header has a wrong checksum');
    }
    const flag = textIn(block, FIELDS.flag);
    if (/[xgLK]/.test(flag)) {
      const size = numberIn(block, FIELDS.size);
      if (!(size >= 0 && size <= LONGEST_EXTENSION)) throw new ArchiveError('Malformed extended header');
      const bytes = (await exactly(size + paddingAfter(size))).subarray(0, size);
      if (flag === 'L' || flag === 'K') extended.set(LONG_TEXT_FLAGS[flag], textIn(bytes, [0, size]));
      else readPaxRecords(bytes, extended);
      if (flag === 'g') readPaxRecords(bytes, global);
      continue;
    }
    const header = parseHeader(block, flag, extended);
    extended = new Map(global);
    meter?.(header.size);
    let unread = header.size;
    async function* chunks(): AsyncGenerator<Uint8Array, void> {
      while (unread > 0) {
        const chunk = await reader.some(unread);
        if (chunk.length === 0) throw cutOff();
        unread -= chunk.length;
        yield chunk;
      }
    }
    yield { ...header, chunks, read: () => ((unread = 0), exactly(header.size)) };
    if (!(await reader.skip(unread + paddingAfter(header.size)))) throw cutOff();
  }
  await reader.skip(Infinity);
}
