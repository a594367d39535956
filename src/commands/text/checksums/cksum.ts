import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { defineCommand } from '../../define.js';
import { eachInput } from '../../inputs.js';
import { DIGEST_OPTIONS, runDigest } from './digest-command.js';

const ALGORITHMS = Object.entries({ md5, sha1, sha224, sha256, sha384, sha512 }).map(([name, hash]) => ({
  name,
  tag: name.toUpperCase(),
  hash,
}));
const NAMES = ['crc', ...ALGORITHMS.map(({ name }) => name)];

// POSIX's CRC takes the bits in the opposite order to gzip's.
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
});

function extendCrc(start: number, bytes: Uint8Array): number {
  let crc = start;
  for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[at]];
  return crc;
}

export default defineCommand({
  name: 'cksum',
  summary: 'print a CRC and the size of files, or another checksum',
  usage: '[OPTION]... [FILE]...',
  options: {
    algorithm: { short: 'a', value: 'NAME', choices: NAMES, default: 'crc', help: `use one of ${NAMES.join(', ')}` },
    untagged: { help: 'print the sum and then the name, as md5sum does' },
    ...DIGEST_OPTIONS,
  },
  run(ctx, { options, operands }) {
    const chosen = ALGORITHMS.filter(({ name }) => name === options.algorithm);
    if (chosen.length > 0 || options.check) {
      return runDigest(ctx, chosen.length > 0 ? chosen : ALGORITHMS, { ...options, tag: !options.untagged }, operands);
    }
    return eachInput(ctx, operands, async (input, path) => {
      let crc = 0;
      let size = 0;
      for (let chunk; (chunk = await input.readBytes()); size += chunk.length) crc = extendCrc(crc, chunk);
      for (let rest = size; rest > 0; rest = Math.floor(rest / 256)) crc = extendCrc(crc, Uint8Array.of(rest % 256));
      ctx.stdout.write(`${~crc >>> 0} ${size}${operands.length > 0 ? ` ${path}` : ''}${options.zero ? '\0' : '\n'}`);
    });
  },
});
