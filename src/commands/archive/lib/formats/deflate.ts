// Raw DEFLATE streams, with the length and CRC-32 that gzip and zip both record.
import { Deflate, type DeflateOptions, deflateSync, Inflate, inflateSync } from 'fflate';
import { ArchiveError, type ByteReader, type Chunks } from './byte-reader.js';

// A slice expands at most about a thousandfold, which bounds the memory and time of one step.
const INFLATE_SLICE = 8 * 1024;
const DEFLATE_SLICE = 64 * 1024;
// A stream allocates hundreds of kilobytes to start, which would be most of the work for a small file.
export const SMALL_BYTES = 8 * 1024;

const FORMAT_VIOLATED = 'invalid compressed data--format violated';

// Four tables, so that a turn of the loop takes four bytes.
const CRC_TABLES = new Int32Array(1024);
for (let index = 0; index < CRC_TABLES.length; index++) {
  let crc = index < 256 ? index : CRC_TABLES[index - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  CRC_TABLES[index] = crc;
}

/** One step of the bare CRC-32 register. */
export function crcStep(crc: number, byte: number): number {
  return CRC_TABLES[(crc ^ byte) & 255] ^ (crc >>> 8);
}

export class Checksum {
  crc = 0;
  size = 0;

  add(bytes: Uint8Array): void {
    const table = CRC_TABLES;
    let crc = ~this.crc;
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      crc ^= bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      crc =
        table[768 + (crc & 255)] ^
        table[512 + ((crc >>> 8) & 255)] ^
        table[256 + ((crc >>> 16) & 255)] ^
        table[crc >>> 24];
    }
    for (; at < bytes.length; at++) crc = crcStep(crc, bytes[at]);
    this.crc = ~crc >>> 0;
    this.size += bytes.length;
  }
}

/** `bytes` in pieces that are quick to work on. */
export function* slicesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += DEFLATE_SLICE) yield bytes.subarray(at, at + DEFLATE_SLICE);
}

/** As `slicesOf`, with each added to `checksum` as it is taken. */
export function* checkedSlices(bytes: Uint8Array, checksum: Checksum): Generator<Uint8Array> {
  for (const slice of slicesOf(bytes)) {
    checksum.add(slice);
    yield slice;
  }
}

/** It yields after every slice of input, if only an empty chunk, so that its consumer can pause. */
export async function* deflate(source: Chunks, level: number, checksum: Checksum): AsyncGenerator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  const stream = new Deflate({ level: level as DeflateOptions['level'] }, (chunk) => ready.push(chunk));
  for await (const chunk of source) {
    for (const slice of checkedSlices(chunk, checksum)) {
      stream.push(slice);
      yield* ready.length > 0 ? ready.splice(0) : [slice.subarray(0, 0)];
    }
  }
  stream.push(new Uint8Array(0), true);
  yield* ready;
}

export function deflateSmall(bytes: Uint8Array, level: number): Uint8Array {
  return deflateSync(bytes, { level: level as DeflateOptions['level'], mem: 2 });
}

/** What goes beyond `most` bytes is dropped. */
export function inflateSmall(bytes: Uint8Array, most: number): Uint8Array {
  try {
    return inflateSync(bytes, { out: new Uint8Array(most) });
  } catch {
    throw new ArchiveError(FORMAT_VIOLATED);
  }
}

/** fflate does not say where a stream ended, so this reads its state. Its version is pinned, and tests cover this. */
export interface InflateState {
  /** `f`: the block is the last. `l`: its code table, while within it. `p`: bits used of the first unread byte. */
  s: { f?: number; l?: unknown; p: number };
  /** The unread input. */
  p: Uint8Array;
}

/** Expands one stream, and leaves `reader` just past it. */
export async function* inflate(reader: ByteReader, checksum: Checksum): AsyncGenerator<Uint8Array, void> {
  let output: Uint8Array = new Uint8Array(0);
  const stream = new Inflate((chunk) => (output = chunk));
  const state = stream as unknown as InflateState;
  while (!state.s.f || state.s.l) {
    const slice = await reader.some(INFLATE_SLICE);
    if (slice.length === 0) throw new ArchiveError('unexpected end of file');
    try {
      stream.push(slice);
    } catch {
      throw new ArchiveError(FORMAT_VIOLATED);
    }
    checksum.add(output);
    yield output;
  }
  reader.putBack(state.p.subarray(state.s.p > 0 ? 1 : 0));
}
