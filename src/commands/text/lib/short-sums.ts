import { eachInput } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';

interface ShortSum {
  extend(sum: number, bytes: Uint8Array): number;
  show(sum: number, size: number): string;
}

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

const foldHalves = (sum: number): number => (sum & 0xffff) + (sum >>> 16);

export const SHORT_SUMS: Record<string, ShortSum> = {
  crc: {
    extend: extendCrc,
    show(sum, size) {
      let crc = sum;
      for (let rest = size; rest > 0; rest = Math.floor(rest / 256)) crc = extendCrc(crc, Uint8Array.of(rest % 256));
      return `${~crc >>> 0} ${size}`;
    },
  },
  bsd: {
    extend: (start, bytes) => bytes.reduce((sum, byte) => ((sum >> 1) + ((sum & 1) << 15) + byte) & 0xffff, start),
    show: (sum, size) => `${`${sum}`.padStart(5, '0')} ${`${Math.ceil(size / 1024)}`.padStart(5)}`,
  },
  sysv: {
    extend: (start, bytes) => bytes.reduce((sum, byte) => (sum + byte) >>> 0, start),
    show: (sum, size) => `${foldHalves(foldHalves(sum))} ${Math.ceil(size / 512)}`,
  },
};

/** Prints the checksum and size of each input. */
export function runShortSum(ctx: ToolContext, name: string, operands: string[], ending = '\n'): Promise<number> {
  return eachInput(ctx, operands, async (input, path) => {
    let [sum, size] = [0, 0];
    for (let chunk; (chunk = await input.readBytes()); size += chunk.length) sum = SHORT_SUMS[name].extend(sum, chunk);
    ctx.stdout.write(`${SHORT_SUMS[name].show(sum, size)}${operands.length > 0 ? ` ${path}` : ''}${ending}`);
  });
}
