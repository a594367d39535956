import { GZIP } from '../lib/formats/compressions.js';
import { defineCompressor, type Family } from './define-compressor.js';
import { EXTRA_OPTIONS, SHARED_OPTIONS } from './options.js';

const { list, noName, name, recursive, suffix, fast, best } = EXTRA_OPTIONS;

const FAMILY: Family = {
  compression: GZIP,
  description: "The compressed bytes differ from GNU gzip's, though each reads the other's.",
  options: {
    ...SHARED_OPTIONS,
    list,
    noName,
    name,
    recursive,
    suffix,
    fast,
    best,
    tuning: { long: ['rsyncable', 'synchronous'], help: 'no effect' },
  },
  refused: '-L --license',
  levels: [1, 9],
  statuses: { skipped: 2, exists: 2, damaged: 1, garbage: 2 },
};

export const gzip = defineCompressor(FAMILY, 'gzip', 'compress or expand files');
export const gunzip = defineCompressor(FAMILY, 'gunzip', 'expand gzip files', { decompress: true });
export const zcat = defineCompressor(FAMILY, 'zcat', 'print the content of gzip files', {
  decompress: true,
  stdout: true,
});
