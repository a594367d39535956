import { BZIP2 } from '../lib/formats/compressions.js';
import { defineCompressor, type Family } from './define-compressor.js';
import { EXTRA_OPTIONS, SHARED_OPTIONS } from './options.js';

const { compress, fast, best } = EXTRA_OPTIONS;

const FAMILY: Family = {
  compression: BZIP2,
  description: 'It expands and checks, but cannot compress. A file with an unknown suffix expands to FILE.out.',
  options: { ...SHARED_OPTIONS, compress, fast, best, small: { short: 's', help: 'no effect' } },
  refused: '-L --license',
  levels: [1, 9],
  statuses: { skipped: 1, exists: 1, damaged: 2, garbage: 0 },
  fallbackSuffix: '.out',
};

export const bzip2 = defineCompressor(FAMILY, 'bzip2', 'expand or check bzip2 files, with -d or -t');
export const bunzip2 = defineCompressor(FAMILY, 'bunzip2', 'expand bzip2 files', { decompress: true });
export const bzcat = defineCompressor(FAMILY, 'bzcat', 'print the content of bzip2 files', {
  decompress: true,
  stdout: true,
});
