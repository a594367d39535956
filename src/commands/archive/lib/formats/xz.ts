// Reads the xz container. It is the project's own because the small library for it stops silently after the first of
// several streams, lacks SHA-256, and lets only one file be open at a time, which would hang a pipeline.
import { sha256 } from '@noble/hashes/sha2.js';
import { ArchiveError, ByteReader, type Chunks, viewOf } from './byte-reader.js';
import { type ExpandOptions, XZ } from './compressions.js';
import { Checksum } from './deflate.js';
import { corrupt, expandLzma2 } from './lzma2.js';

interface Check {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

const LZMA2 = 0x21;

function littleEndian(...words: number[]): Uint8Array {
  const bytes = new Uint8Array(4 * words.length);
  words.forEach((word, index) => viewOf(bytes).setInt32(4 * index, word, true));
  return bytes;
}

function crc32(): Check {
  const checksum = new Checksum();
  return { update: (bytes) => checksum.add(bytes), digest: () => littleEndian(checksum.crc) };
}

// For each byte, the low and then the high half of its 64-bit entry.
const CRC64_TABLE = new Int32Array(512);
for (let byte = 0; byte < 256; byte++) {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
  CRC64_TABLE.set([Number(crc & 0xffffffffn), Number(crc >> 32n)], 2 * byte);
}

function crc64(): Check {
  const register = Int32Array.of(-1, -1);
  function update(bytes: Uint8Array): void {
    let [low, high] = register;
    for (let at = 0; at < bytes.length; at++) {
      const entry = 2 * ((low ^ bytes[at]) & 255);
      low = ((low >>> 8) | (high << 24)) ^ CRC64_TABLE[entry];
      high = (high >>> 8) ^ CRC64_TABLE[entry + 1];
    }
    register.set([low, high]);
  }
  return { update, digest: () => littleEndian(~register[0], ~register[1]) };
}

const CHECKS: Record<number, (() => Check) | undefined> = {
  0: () => ({ update() {}, digest: () => littleEndian() }),
  1: crc32,
  4: crc64,
  10: () => sha256.create(),
};

function withCrc(bytes: ArrayLike<number>): number[] {
  const check = crc32();
  check.update(Uint8Array.from(bytes));
  return [...Array.from(bytes), ...check.digest()];
}

async function expect(reader: ByteReader, bytes: ArrayLike<number>): Promise<void> {
  if ((await reader.exactly(bytes.length)).some((byte, index) => byte !== bytes[index])) corrupt();
}

/** Bytes that are followed by their CRC-32. */
async function checked(reader: ByteReader, count: number): Promise<Uint8Array> {
  const bytes = await reader.peek(count);
  await expect(reader, withCrc(bytes));
  return bytes;
}

const padding = (size: number): number[] => Array<number>(-size & 3).fill(0);

/** Seven bits to a byte, lowest first. */
function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

/** The size of the dictionary that a block's header asks for. */
function dictionarySize(header: Uint8Array): number {
  let at = 2;
  for (const hasSize of [header[1] & 0x40, header[1] & 0x80]) if (hasSize) while (header[at++] & 0x80);
  if ((header[1] & 0x3f) !== 0 || header[at] !== LZMA2)
    throw new ArchiveError('filters other than LZMA2, such as --x86 and --delta, are not supported');
  const bits = header[at + 2];
  return header[at + 1] === 1 && bits <= 40 ? (2 + (bits & 1)) * 2 ** ((bits >> 1) + 11) : corrupt();
}

async function* expandStream(reader: ByteReader, { meter, hold }: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  await reader.skip(6);
  const flags = await checked(reader, 2);
  const newCheck = flags[0] === 0 && CHECKS[flags[1]];
  if (!newCheck) throw new ArchiveError('Unsupported type of integrity check');
  const records: number[][] = [];
  for (let words; (words = (await reader.peek(1))[0]) > 0; ) {
    const start = reader.position;
    const check = newCheck();
    let size = 0;
    for await (const chunk of expandLzma2(reader, dictionarySize(await checked(reader, 4 * words)), hold)) {
      meter(chunk.length);
      check.update(chunk);
      size += chunk.length;
      yield chunk;
    }
    const [packedSize, digest] = [reader.position - start, check.digest()];
    await expect(reader, [...padding(packedSize), ...digest]);
    records.push([...varint(packedSize + digest.length), ...varint(size)]);
  }
  // The index and the footer only repeat what has been read, so there is one way that they can be right.
  const index = [0, ...varint(records.length), ...records.flat()];
  await expect(reader, withCrc([...index, ...padding(index.length)]));
  const footer = withCrc([...littleEndian(Math.ceil(index.length / 4)), ...flags]);
  await expect(reader, [...footer.slice(-4), ...footer.slice(0, -4), 0x59, 0x5a]);
}

export async function* expand(source: Chunks, options: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  const reader = new ByteReader(source);
  if (!(await XZ.comesNext(reader))) throw new ArchiveError('File format not recognized');
  do {
    yield* expandStream(reader, options);
    while (String(await reader.peek(4)) === '0,0,0,0') await reader.skip(4);
  } while (await XZ.comesNext(reader));
  if ((await reader.peek(1)).length > 0) corrupt();
}
