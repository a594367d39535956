import { defineCommand } from '../define.js';
import { blake2Algorithms, LENGTH_OPTION } from './lib/blake2.js';
import { DIGEST_OPTIONS, runDigest } from './lib/digest-command.js';

export default defineCommand({
  name: 'b2sum',
  summary: 'print or verify BLAKE2b checksums',
  usage: '[OPTION]... [FILE]...',
  options: { ...LENGTH_OPTION, ...DIGEST_OPTIONS },
  run: (ctx, { options, operands }) => runDigest(ctx, blake2Algorithms(options.length), options, operands),
});
