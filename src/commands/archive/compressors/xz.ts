import { XZ } from '../lib/formats/compressions.js';
import { defineCompressor, type Family } from './define-compressor.js';
import { EXTRA_OPTIONS, SHARED_OPTIONS } from './options.js';

const { compress, suffix, threads, fast, best } = EXTRA_OPTIONS;

const FAMILY: Family = {
  compression: XZ,
  description: 'It expands and checks, but cannot compress. It reads neither .lzma files nor filters other than LZMA2.',
  options: { ...SHARED_OPTIONS, compress, suffix, threads, fast, best },
  refused: `-l --list -e --extreme -F --format -C --check --ignore-check --single-stream --no-sparse --files --files0
    --block-size --block-list --flush-timeout -M --memlimit --memlimit-compress --memlimit-decompress --no-adjust --lzma1
    --lzma2 --x86 --arm --armthumb --arm64 --powerpc --ia64 --sparc --delta -Q --no-warn --robot --info-memory -H --long-help`,
  levels: [0, 9],
  statuses: { skipped: 2, exists: 1, damaged: 1, garbage: 1 },
};

export const xz = defineCompressor(FAMILY, 'xz', 'expand or check xz files, with -d or -t');
export const unxz = defineCompressor(FAMILY, 'unxz', 'expand xz files', { decompress: true });
export const xzcat = defineCompressor(FAMILY, 'xzcat', 'print the content of xz files', {
  decompress: true,
  stdout: true,
});
