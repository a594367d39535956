import { CommandError } from './failure.js';

const PREFIXES = 'KMGTPEZY';
const SIZE = /^\s*\+?(\d*)(?:(b)|([kKmMGTPEZY])(iB|B|D)?)?$/;

/**
 * A size as GNU tools take it: `10`, `10b` (512 each), `10K` or `10KiB` (1024 each), `10KB` (1000 each), or a
 * bare suffix for one of it. Sizes past 2^53 lose precision. Anything else gives `undefined`.
 */
export function parseSize(text: string): number | undefined {
  const [, digits, blocks, prefix, unit] = SIZE.exec(text) ?? [];
  if (!digits && !blocks && !prefix) return undefined;
  const count = digits ? Number(digits) : 1;
  if (!prefix) return blocks ? count * 512 : count;
  return count * (unit === 'B' || unit === 'D' ? 1000 : 1024) ** (PREFIXES.indexOf(prefix.toUpperCase()) + 1);
}

/** As `parseSize`, but a bad size ends the command with `invalid WHAT: ‘TEXT’`. */
export function requireSize(text: string, what: string): number {
  const size = parseSize(text);
  if (size === undefined) throw new CommandError(`invalid ${what}: ‘${text}’`);
  if (size > 2 ** 64) throw new CommandError(`invalid ${what}: ‘${text}’: Value too large for defined data type`);
  return size;
}

/** A plain decimal count of at least `min`. Anything else ends the command with `invalid WHAT: ‘TEXT’`. */
export function requireCount(text: string, what: string, min = 0): number {
  if (!/^\s*[+-]?\d+$/.test(text) || (min >= 0 && text.includes('-'))) {
    throw new CommandError(`invalid ${what}: ‘${text}’`);
  }
  if (Number(text) < min) throw new CommandError(`invalid ${what}: ‘${text}’: Numerical result out of range`);
  return Number(text);
}

/** As `ls -h` (or `--si`, with base 1000) prints a size: rounded up, with one decimal below 10. */
export function humanSize(bytes: number, base: 1000 | 1024 = 1024): string {
  if (bytes < base) return String(Math.ceil(bytes));
  let power = 1;
  while (Math.ceil(bytes / base ** power) >= base && power < PREFIXES.length) power++;
  const tenths = Math.ceil((bytes * 10) / base ** power);
  const amount = tenths < 100 ? (tenths / 10).toFixed(1) : Math.ceil(bytes / base ** power);
  return `${amount}${power === 1 && base === 1000 ? 'k' : PREFIXES[power - 1]}`;
}
