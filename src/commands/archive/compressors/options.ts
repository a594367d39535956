import type { OptionValues } from '../../options.js';

export const SHARED_OPTIONS = {
  stdout: { short: 'c', long: ['stdout', 'to-stdout'], help: 'write to stdout, and keep the files' },
  decompress: { short: 'd', long: ['decompress', 'uncompress'], help: 'expand instead of compressing' },
  force: { short: 'f', help: 'overwrite files, follow links, and with -dc copy data that is not compressed' },
  keep: { short: 'k', help: 'keep the files that are read' },
  quiet: { short: 'q', help: 'print no warnings' },
  test: { short: 't', help: 'only check the data' },
  verbose: { short: 'v', help: 'print how much each file shrinks' },
  level: { value: 'N', help: 'how hard to compress, also written -N; 1 is fastest' },
} as const;

/** Those that only some of the commands have. */
export const EXTRA_OPTIONS = {
  compress: { short: 'z', help: 'compress, whatever the name of the command' },
  list: { short: 'l', help: 'print the sizes before and after expanding' },
  noName: { short: 'n', help: 'do not record the name and time' },
  name: { short: 'N', help: 'restore the recorded name and time' },
  recursive: { short: 'r', help: 'work on every file in directories' },
  suffix: { short: 'S', value: 'SUFFIX', help: 'use SUFFIX instead of the usual one' },
  fast: { help: 'the same as -1' },
  best: { help: 'the same as -9' },
  output: { short: 'o', long: false, value: 'FILE', help: 'write the result to FILE' },
  threads: { short: 'T', value: 'N', help: 'no effect: there is one thread' },
} as const;

export type CompressorOptions = OptionValues<typeof SHARED_OPTIONS> &
  Partial<OptionValues<typeof EXTRA_OPTIONS>> & { suffix: string };
