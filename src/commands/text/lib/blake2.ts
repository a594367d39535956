import { blake2b } from '@noble/hashes/blake2.js';
import { CommandError } from '../../failure.js';
import { requireCount } from '../../sizes.js';
import type { Algorithm } from './digest-command.js';

const MOST_BYTES = 64;

export const LENGTH_OPTION = {
  length: { short: 'l', value: 'BITS', default: '0', help: 'make BLAKE2b sums this long, not 512' },
} as const;

/** BLAKE2b of the length asked for, and then of every length, by which sums may be verified. */
export function blake2Algorithms(length: string): Algorithm[] {
  const wanted = requireCount(length, 'length') / 8 || MOST_BYTES;
  if (!Number.isInteger(wanted) || wanted > MOST_BYTES) throw new CommandError(`invalid length: ‘${length}’`);
  return [wanted, ...Array.from({ length: MOST_BYTES }, (_, index) => index + 1)].map((dkLen) => ({
    tag: dkLen === MOST_BYTES ? 'BLAKE2b' : `BLAKE2b-${dkLen * 8}`,
    hash: { outputLen: dkLen, create: () => blake2b.create({ dkLen }) },
  }));
}
