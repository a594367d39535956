import { ZSTD } from '../lib/formats/compressions.js';
import { defineCompressor, type Family } from './define-compressor.js';
import { EXTRA_OPTIONS, SHARED_OPTIONS } from './options.js';

const { compress, recursive, output, threads } = EXTRA_OPTIONS;

const FAMILY: Family = {
  compression: ZSTD,
  description:
    'Levels go up to 19. Each MiB is packed as a frame of its own, with a checksum. There are no dictionaries.',
  options: {
    ...SHARED_OPTIONS,
    compress,
    recursive,
    output,
    threads,
    rm: { help: 'remove the files that are read, which stay by default' },
    fast: { value: 'N', implied: '1', help: 'the same as -1' },
    long: { value: 'N', implied: '27', help: 'no effect: windows of up to 128 MiB are always read' },
    tuning: { long: ['check', 'no-progress', 'single-thread', 'no-sparse', 'rsyncable'], help: 'no effect' },
  },
  refused: `-D -l --list -b -e -i -B -M --memory --ultra --adapt --patch-from --filelist --output-dir-flat
    --output-dir-mirror --no-check --format --sparse --progress --pass-through --no-pass-through --exclude-compressed
    --stream-size --size-hint --no-dictID --train --train-cover --train-fastcover --train-legacy --maxdict --dictID -H`,
  levels: [0, 19],
  keeps: true,
  statuses: { skipped: 1, exists: 1, damaged: 1, garbage: 1 },
};

export const zstd = defineCompressor(FAMILY, 'zstd', 'compress or expand files with Zstandard');
export const unzstd = defineCompressor(FAMILY, 'unzstd', 'expand zstd files', { decompress: true });
export const zstdcat = defineCompressor(FAMILY, 'zstdcat', 'print the content of zstd files', {
  decompress: true,
  stdout: true,
  force: true,
});
