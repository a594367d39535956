// The gzip format of RFC 1952, as streams.
import { concatBytes, decode, encode } from '../../../../text/bytes.js';
import { ArchiveError, ByteReader, type Chunks, viewOf } from './byte-reader.js';
import { Checksum, deflate, inflate } from './deflate.js';

export interface GzipHeader {
  name?: string;
  /** Milliseconds. */
  mtime?: number;
}

export interface GunzipOptions {
  /** Told the size of each piece of output before it is yielded. It may throw: see `expansionMeter`. */
  meter?: (bytes: number) => void;
  onHeader?: (header: GzipHeader) => void;
  /** Something other than zeros follows the last member. Without this, that is an error. */
  onGarbage?: () => void;
}

const DEFLATE = 8;
const UNIX = 3;
const FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
const LONGEST_NAME = 4096;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export async function* gzip(
  source: Chunks,
  { level = 6, name, mtime = 0 }: GzipHeader & { level?: number } = {},
): AsyncGenerator<Uint8Array, void> {
  const header = Uint8Array.of(
    0x1f,
    0x8b,
    DEFLATE,
    name ? FLAGS.name : 0,
    0,
    0,
    0,
    0,
    level === 9 ? 2 : level === 1 ? 4 : 0,
    UNIX,
  );
  viewOf(header).setUint32(4, Math.max(0, mtime / 1000), true);
  yield name ? concatBytes([header, encode(`${name}\0`)]) : header;
  const checksum = new Checksum();
  yield* deflate(source, level, checksum);
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, checksum.crc, true);
  viewOf(trailer).setUint32(4, checksum.size, true);
  yield trailer;
}

async function terminatedText(reader: ByteReader): Promise<string> {
  const bytes: number[] = [];
  for (let byte; (byte = (await reader.field(1)).getUint8(0)) !== 0; )
    if (bytes.length < LONGEST_NAME) bytes.push(byte);
  return decode(Uint8Array.from(bytes));
}

async function readHeader(reader: ByteReader): Promise<GzipHeader> {
  const fixed = await reader.field(10);
  const flags = fixed.getUint8(3);
  if (fixed.getUint8(2) !== DEFLATE) throw new ArchiveError(`unknown method ${fixed.getUint8(2)} -- not supported`);
  if (flags & FLAGS.reserved) throw new ArchiveError(`has flags 0x${flags.toString(16)} -- not supported`);
  if (flags & FLAGS.extra) await reader.field((await reader.field(2)).getUint16(0, true));
  const name = flags & FLAGS.name ? await terminatedText(reader) : undefined;
  if (flags & FLAGS.comment) await terminatedText(reader);
  if (flags & FLAGS.headerCrc) await reader.field(2);
  return { name, mtime: fixed.getUint32(4, true) * 1000 || undefined };
}

/** Expands every member. A wrong checksum throws only after that member's data, so read to the end before trusting it. */
export async function* gunzip(
  source: Chunks,
  { meter, onHeader, onGarbage }: GunzipOptions = {},
): AsyncGenerator<Uint8Array, void> {
  const reader = new ByteReader(source);
  const head = await reader.peek(2);
  if (!isGzip(head)) throw new ArchiveError(head.length < 2 ? 'unexpected end of file' : 'not in gzip format');
  do {
    const header = await readHeader(reader);
    onHeader?.(header);
    const checksum = new Checksum();
    for await (const chunk of inflate(reader, checksum)) {
      meter?.(chunk.length);
      yield chunk;
    }
    const trailer = await reader.field(8);
    if (trailer.getUint32(0, true) !== checksum.crc) throw new ArchiveError('invalid compressed data--crc error');
    if (trailer.getUint32(4, true) !== checksum.size >>> 0)
      throw new ArchiveError('invalid compressed data--length error');
  } while (isGzip(await reader.peek(2)));
  for await (const chunk of reader.rest()) {
    if (chunk.every((byte) => byte === 0)) continue;
    if (!onGarbage || (chunk.length === 1 && chunk[0] === 0x1f)) throw new ArchiveError('unexpected end of file');
    return onGarbage();
  }
}
