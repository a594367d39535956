// Reads bzip2. The library decodes one block and checks its CRC; going from block to block here makes it a stream.
import { decodeBlock } from '@openpgp/seek-bzip';
import { ArchiveError, ByteReader, type Chunks, cutOff } from './byte-reader.js';
import { BZIP2, type ExpandOptions } from './compressions.js';

const [BLOCK_MARK, END_MARK] = [0x314159265359, 0x177245385090];
const HEADER_BYTES = 4;
/** A mark and a CRC, which need not start at the edge of a byte. */
const MARK_BYTES = 11;
/** 900,000 symbols of 20 bits, and their tables. */
const LARGEST_BLOCK = 2_300_000;
const PIECE_BYTES = 64 * 1024;

function damaged(): never {
  throw new ArchiveError('data integrity error');
}

function bitsAt(bytes: Uint8Array, start: number, width: number): number {
  if (start + width > 8 * bytes.length) cutOff();
  let value = 0;
  for (let bit = start; bit < start + width; bit++) value = 2 * value + ((bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
  return value;
}

/** The content of the block that starts `bit` bits into `bytes`, and how many bytes it reaches into. */
function expandBlock(header: Uint8Array, bytes: Uint8Array, bit: number): { pieces: Uint8Array[]; used: number } {
  const pieces: Uint8Array[] = [];
  let [piece, filled, used] = [new Uint8Array(PIECE_BYTES), 0, 0];
  const input = {
    read: (into: Uint8Array) => (into.set(header), header.length),
    seek: (to: number) => (used = to),
    readByte: () => (used < bytes.length ? bytes[used++] : cutOff()),
  };
  function writeByte(byte: number): void {
    piece[filled++] = byte;
    if (filled < PIECE_BYTES) return;
    pieces.push(piece);
    [piece, filled] = [new Uint8Array(PIECE_BYTES), 0];
  }
  try {
    decodeBlock(input, bit, { writeByte });
  } catch (error) {
    throw error instanceof ArchiveError ? error : damaged();
  }
  return { pieces: [...pieces, piece.subarray(0, filled)], used };
}

async function* expandStream(reader: ByteReader, { meter }: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  const header = await reader.exactly(HEADER_BYTES);
  let [bit, combined] = [0, 0];
  for (let bytes; bitsAt((bytes = await reader.peek(MARK_BYTES)), bit, 48) === BLOCK_MARK; ) {
    combined = (((combined << 1) | (combined >>> 31)) ^ bitsAt(bytes, bit + 48, 32)) >>> 0;
    const window = await reader.peek(LARGEST_BLOCK);
    const { pieces, used } = expandBlock(header, window, bit);
    for (const piece of pieces) {
      meter(piece.length);
      yield piece;
    }
    // The library does not say at which bit of its last byte it stopped, but the next mark shows that.
    const isMark = (start: number): boolean => [BLOCK_MARK, END_MARK].includes(bitsAt(window, start, 48));
    const next = Array.from({ length: 8 }, (_, unused) => 8 * used - unused).find(isMark) ?? damaged();
    await reader.skip(next >> 3);
    bit = next & 7;
  }
  const trailer = await reader.take(bit === 0 ? MARK_BYTES - 1 : MARK_BYTES);
  if (bitsAt(trailer, bit, 48) !== END_MARK || bitsAt(trailer, bit + 48, 32) !== combined) damaged();
}

export async function* expand(source: Chunks, options: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  const reader = new ByteReader(source);
  if (!(await BZIP2.comesNext(reader))) throw new ArchiveError('not a bzip2 file');
  do yield* expandStream(reader, options);
  while (await BZIP2.comesNext(reader));
  if ((await reader.peek(1)).length > 0) (options.onGarbage ?? damaged)();
}
