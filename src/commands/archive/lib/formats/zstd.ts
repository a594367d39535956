// Zstandard, RFC 8878. The libraries neither check nor write a frame's checksum, so the frames are handled here.
import { Decompress } from 'fzstd';
import loadXxhash from 'xxhash-wasm';
import { concatBytes } from '../../../../text/bytes.js';
import { ArchiveError, ByteReader, type Chunks, viewOf } from './byte-reader.js';
import { type CompressOptions, type ExpandOptions, ZSTD } from './compressions.js';

const MAGIC = 0xfd2fb528;
const FLAGS = { checksum: 4, singleSegment: 32 };
const RUN_BLOCK = 1;
const LARGEST_BLOCK = 128 * 1024;
/** What the real zstd allows unless it is told otherwise. */
const LARGEST_WINDOW = 128 * 1024 * 1024;
/** The library packs a frame in one call, so this bounds the time and memory of a step. */
const FRAME_BYTES = 1024 * 1024;

let xxhash: ReturnType<typeof loadXxhash> | undefined;

const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((sum, byte) => 256 * sum + byte, 0);
const checksumOf = (hash: bigint): number => Number(BigInt.asUintN(32, hash));

function damaged(): never {
  throw new ArchiveError('data corruption detected');
}

async function readHeader(reader: ByteReader): Promise<{ bytes: Uint8Array; window: number; size?: number }> {
  const start = await reader.exactly(5);
  const flags = start[4];
  const isSingle = (flags & FLAGS.singleSegment) !== 0;
  const window = await reader.exactly(isSingle ? 0 : 1);
  const dictionary = await reader.exactly([0, 1, 2, 4][flags & 3]);
  const content = await reader.exactly([Number(isSingle), 2, 4, 8][flags >> 6]);
  if (littleEndian(dictionary) !== 0) throw new ArchiveError('it needs a dictionary, which is not supported');
  const size = content.length > 0 ? littleEndian(content) + (content.length === 2 ? 256 : 0) : undefined;
  return {
    bytes: concatBytes([start, window, dictionary, content]),
    window: isSingle ? (size as number) : 2 ** (7 + (window[0] >> 3)) * (8 + (window[0] & 7)),
    size,
  };
}

async function* expandFrame(reader: ByteReader, { meter, hold }: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  const header = await readHeader(reader);
  if (header.window > LARGEST_WINDOW) throw new ArchiveError('Frame requires too much memory for decoding');
  hold(header.window);
  const hash = (await (xxhash ??= loadXxhash())).create64();
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => void blocks.push(block));
  let [size, checksum] = [0, new Uint8Array(0) as Uint8Array];
  for (let isLast = false, before = [header.bytes]; !isLast; before = []) {
    const head = await reader.exactly(3);
    const length = littleEndian(head) >> 3;
    if (length > LARGEST_BLOCK) damaged();
    const body = await reader.exactly(((head[0] >> 1) & 3) === RUN_BLOCK ? 1 : length);
    isLast = (head[0] & 1) === 1;
    if (isLast && header.bytes[4] & FLAGS.checksum) checksum = await reader.exactly(4);
    try {
      decoder.push(concatBytes([...before, head, body, checksum]), isLast);
    } catch {
      damaged();
    }
    for (const block of blocks.splice(0)) {
      meter(block.length);
      hash.update(block);
      size += block.length;
      yield block;
    }
  }
  if (size !== (header.size ?? size)) damaged();
  if (checksum.length > 0 && littleEndian(checksum) !== checksumOf(hash.digest()))
    throw new ArchiveError("Restored data doesn't match checksum");
}

export async function* expand(source: Chunks, options: ExpandOptions): AsyncGenerator<Uint8Array, void> {
  const reader = new ByteReader(source);
  do {
    if (!(await ZSTD.comesNext(reader))) throw new ArchiveError('unsupported format');
    if (littleEndian(await reader.peek(4)) === MAGIC) yield* expandFrame(reader, options);
    // Any other frame holds only notes for some program.
    else if (!(await reader.skip((await reader.field(8)).getUint32(4, true)))) damaged();
  } while ((await reader.peek(1)).length > 0);
}

export async function* compress(source: Chunks, { level }: CompressOptions): AsyncGenerator<Uint8Array, void> {
  const [{ Zstd }, hashes] = await Promise.all([import('@hpcc-js/wasm-zstd'), (xxhash ??= loadXxhash())]);
  const [zstd, reader] = [await Zstd.load(), new ByteReader(source)];
  do {
    const content = await reader.take(FRAME_BYTES);
    const frame = concatBytes([zstd.compress(content, level), new Uint8Array(4)]);
    frame[4] |= FLAGS.checksum;
    viewOf(frame).setUint32(frame.length - 4, checksumOf(hashes.h64Raw(content)), true);
    yield frame;
  } while ((await reader.peek(1)).length > 0);
}
