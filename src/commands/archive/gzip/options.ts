import type { OptionValues } from '../../options.js';

export const GZIP_OPTIONS = {
  stdout: { short: 'c', long: ['stdout', 'to-stdout'], help: 'write to stdout, and keep the files' },
  decompress: { short: 'd', long: ['decompress', 'uncompress'], help: 'expand instead of compressing' },
  force: { short: 'f', help: 'overwrite files, follow links, and with -dc copy data that is not compressed' },
  keep: { short: 'k', help: 'keep the files that are read' },
  list: { short: 'l', help: 'print the sizes before and after expanding' },
  noName: { short: 'n', help: 'do not record the name and time' },
  name: { short: 'N', help: 'restore the recorded name and time' },
  quiet: { short: 'q', help: 'print no warnings' },
  recursive: { short: 'r', help: 'work on every file in directories' },
  rsyncable: { help: 'no effect' },
  suffix: { short: 'S', value: 'SUFFIX', default: '.gz', help: 'use SUFFIX instead of .gz' },
  test: { short: 't', help: 'only check the data' },
  verbose: { short: 'v', help: 'print how much each file shrinks' },
  fast: { help: 'the same as -1' },
  best: { help: 'the same as -9' },
  level: { value: 'N', help: 'from 1, fastest, to 9, smallest; also written -1 to -9' },
} as const;

export type GzipOptions = OptionValues<typeof GZIP_OPTIONS>;
