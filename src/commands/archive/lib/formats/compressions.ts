// The kinds of compression, for tar and for the commands named after them. The code of each loads when it is used.
import type { ByteReader, Chunks } from './byte-reader.js';
import type { GunzipOptions, GzipHeader } from './gzip.js';

export interface ExpandOptions extends GunzipOptions {
  meter: (bytes: number) => void;
  /** Told how much memory the decoder is about to keep, in all. It may throw. */
  hold: (bytes: number) => void;
}

export type CompressOptions = GzipHeader & { level: number };

export interface Codec {
  /** A wrong checksum throws only after the data that it covers, so read to the end before trusting any. */
  expand: (source: Chunks, options: ExpandOptions) => Chunks;
  /** Absent where no well-kept library runs in a browser. */
  compress?: (source: Chunks, options: CompressOptions) => Chunks;
}

export interface Compression {
  readonly name: 'gzip' | 'bzip2' | 'xz' | 'zstd';
  /** The usual one first. Those that start with `.t` stand for `.tar` and the usual one. */
  readonly suffixes: readonly string[];
  readonly defaultLevel: number;
  readonly comesNext: (reader: ByteReader) => Promise<boolean>;
  readonly load: () => Promise<Codec>;
}

const LONGEST_MAGIC = 10;

/** `magic` is matched against the first bytes, in hexadecimal. */
function startsWith(magic: RegExp): Compression['comesNext'] {
  return async (reader) =>
    magic.test(Array.from(await reader.peek(LONGEST_MAGIC), (byte) => byte.toString(16).padStart(2, '0')).join(''));
}

export const GZIP: Compression = {
  name: 'gzip',
  suffixes: ['.gz', '.tgz', '.taz', '-gz', '.z', '-z', '_z'],
  defaultLevel: 6,
  comesNext: startsWith(/^1f8b/),
  load: () => import('./gzip.js').then(({ gunzip, gzip }) => ({ expand: gunzip, compress: gzip })),
};

export const BZIP2: Compression = {
  name: 'bzip2',
  suffixes: ['.bz2', '.bz', '.tbz2', '.tbz', '.tz2'],
  defaultLevel: 9,
  comesNext: startsWith(/^425a683[1-9](314159|177245)/),
  load: () => import('./bzip2.js'),
};

export const XZ: Compression = {
  name: 'xz',
  suffixes: ['.xz', '.txz'],
  defaultLevel: 6,
  comesNext: startsWith(/^fd377a585a00/),
  load: () => import('./xz.js'),
};

export const ZSTD: Compression = {
  name: 'zstd',
  suffixes: ['.zst', '.tzst'],
  defaultLevel: 3,
  comesNext: startsWith(/^(28b52ffd|5.2a4d18)/),
  load: () => import('./zstd.js'),
};

export const COMPRESSIONS: readonly Compression[] = [GZIP, BZIP2, XZ, ZSTD];
