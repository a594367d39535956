import { eachInput } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';

interface ShortSum {
  extend(sum: number, bytes: Uint8Array): number;
  show(sum: number, size: number): string;
}

// POSIX's CRC takes the bits in the opposite order to gzip's. With eight tables, a turn of the loop takes eight bytes.
const CRC_TABLES = new Int32Array(8 * 256);
for (let index = 0; index < CRC_TABLES.length; index++) {
  let crc = index < 256 ? index << 24 : CRC_TABLES[index - 256];
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  CRC_TABLES[index] = crc;
}

/** What four bytes add, with `at` the start of the table for the last of them. */
const spread = (word: number, at: number): number =>
  CRC_TABLES[at + 768 + (word >>> 24)] ^
  CRC_TABLES[at + 512 + ((word >>> 16) & 255)] ^
  CRC_TABLES[at + 256 + ((word >>> 8) & 255)] ^
  CRC_TABLES[at + (word & 255)];

function extendCrc(start: number, bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = start;
  let at = 0;
  for (const last = bytes.length - 8; at <= last; at += 8)
    crc = spread(crc ^ words.getInt32(at), 1024) ^ spread(words.getInt32(at + 4), 0);
  for (; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLES[(crc >>> 24) ^ bytes[at]];
  return crc;
}

function extendBsd(start: number, bytes: Uint8Array): number {
  let sum = start;
  for (let at = 0; at < bytes.length; at++) sum = ((sum >> 1) + ((sum & 1) << 15) + bytes[at]) & 0xffff;
  return sum;
}

function extendSysv(start: number, bytes: Uint8Array): number {
  let sum = start | 0;
  for (let at = 0; at < bytes.length; at++) sum = (sum + bytes[at]) | 0;
  return sum >>> 0;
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
    extend: extendBsd,
    show: (sum, size) => `${`${sum}`.padStart(5, '0')} ${`${Math.ceil(size / 1024)}`.padStart(5)}`,
  },
  sysv: {
    extend: extendSysv,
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
