import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { defineCommand } from '../define.js';
import { blake2Algorithms, LENGTH_OPTION } from './lib/blake2.js';
import { DIGEST_OPTIONS, runDigest } from './lib/digest-command.js';
import { runShortSum, SHORT_SUMS } from './lib/short-sums.js';

const ALGORITHMS = Object.entries({ md5, sha1, sha224, sha256, sha384, sha512 }).map(([name, hash]) => ({
  name,
  tag: name.toUpperCase(),
  hash,
}));
const NAMES = [...Object.keys(SHORT_SUMS), ...ALGORITHMS.map(({ name }) => name), 'blake2b'];

export default defineCommand({
  name: 'cksum',
  summary: 'print a CRC and the size of files, or another checksum',
  usage: '[OPTION]... [FILE]...',
  options: {
    algorithm: { short: 'a', value: 'NAME', choices: NAMES, default: 'crc', help: `use one of ${NAMES.join(', ')}` },
    untagged: { help: 'print the sum and then the name, as md5sum does' },
    ...LENGTH_OPTION,
    ...DIGEST_OPTIONS,
  },
  refused: '--debug',
  run(ctx, { options, operands }) {
    const { algorithm } = options;
    const isShort = algorithm in SHORT_SUMS;
    if (isShort && !options.check) return runShortSum(ctx, algorithm, operands, options.zero ? '\0' : '\n');
    const chosen = [
      ...ALGORITHMS.filter(({ name }) => isShort || name === algorithm),
      ...(isShort || algorithm === 'blake2b' ? blake2Algorithms(options.length) : []),
    ];
    return runDigest(ctx, chosen, { ...options, tag: !options.untagged }, operands);
  },
});
