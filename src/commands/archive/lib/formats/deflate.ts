// Raw DEFLATE streams, with the length and CRC-32 that gzip and zip both record.
import { Deflate, type DeflateOptions, deflateSync, Inflate, inflateSync } from 'fflate';
import { nodeModule } from '../../../../kernel/node-module.js';
import { concatBytes, NO_BYTES } from '../../../../text/bytes.js';
import { ArchiveError, type ByteReader, type Chunks } from './byte-reader.js';
import { extendCrc32 } from './crc32.js';

// A slice expands at most about a thousandfold, which bounds the memory and time of one step.
const INFLATE_SLICE = 8 * 1024;
const DEFLATE_SLICE = 64 * 1024;
// A stream allocates hundreds of kilobytes to start, which would be most of the work for a small file.
export const SMALL_BYTES = 8 * 1024;

/** How far back a match may reach. */
const WINDOW_BYTES = 32 * 1024;
const SYNC_FLUSH = 2;

interface Zlib {
  crc32(bytes: Uint8Array, start: number): number;
  deflateRawSync(
    bytes: Uint8Array,
    options: { level: number; dictionary?: Uint8Array; finishFlush?: number },
  ): Uint8Array;
}
const { crc32 = extendCrc32, deflateRawSync } = nodeModule<Zlib>('node:zlib') ?? {};

const FORMAT_VIOLATED = 'invalid compressed data--format violated';

export class Checksum {
  crc = 0;
  size = 0;

  add(bytes: Uint8Array): void {
    this.size += bytes.length;
    // Node's starts afresh when it is given no bytes.
    if (bytes.length > 0) this.crc = crc32(bytes, this.crc);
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

/** Packs what it is given, and gives what is ready. With `isLast` it ends the stream. */
type Packer = (bytes: Uint8Array, isLast: boolean) => Uint8Array;

function portablePacker(level: number): Packer {
  const ready: Uint8Array[] = [];
  const stream = new Deflate({ level: level as DeflateOptions['level'] }, (chunk) => ready.push(chunk));
  return (bytes, isLast) => {
    stream.push(bytes, isLast);
    return concatBytes(ready.splice(0));
  };
}

/** Node's streams are not synchronous, so each block is packed by itself, with the end of the one before as its dictionary. */
function zlibPacker(level: number, pack: Zlib['deflateRawSync']): Packer {
  let block = new Uint8Array(DEFLATE_SLICE);
  let size = 0;
  let dictionary: Uint8Array | undefined;
  return (bytes, isLast) => {
    const ready: Uint8Array[] = [];
    for (let rest = bytes; rest.length > 0; ) {
      const taken = rest.subarray(0, block.length - size);
      block.set(taken, size);
      rest = rest.subarray(taken.length);
      if ((size += taken.length) < block.length) break;
      ready.push(pack(block, { level, dictionary, finishFlush: SYNC_FLUSH }));
      [dictionary, block, size] = [block.subarray(-WINDOW_BYTES), new Uint8Array(DEFLATE_SLICE), 0];
    }
    if (isLast) ready.push(pack(block.subarray(0, size), { level, dictionary }));
    // A Buffer's `slice` does not copy, which a Uint8Array's users count on.
    return new Uint8Array(concatBytes(ready));
  };
}

/** It yields after every slice of input, if only an empty chunk, so that its consumer can pause. */
export async function* deflate(source: Chunks, level: number, checksum: Checksum): AsyncGenerator<Uint8Array, void> {
  const pack = deflateRawSync ? zlibPacker(level, deflateRawSync) : portablePacker(level);
  for await (const chunk of source) for (const slice of checkedSlices(chunk, checksum)) yield pack(slice, false);
  yield pack(NO_BYTES, true);
}

export function deflateSmall(bytes: Uint8Array, level: number): Uint8Array {
  if (deflateRawSync) return new Uint8Array(deflateRawSync(bytes, { level }));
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
