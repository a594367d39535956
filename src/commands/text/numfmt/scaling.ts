import { formatFloat } from '../../../text/format.js';

export const ROUNDINGS = ['up', 'down', 'from-zero', 'towards-zero', 'nearest'] as const;
type Rounding = (typeof ROUNDINGS)[number];

const PREFIXES = 'KMGTPEZY';
const LONGEST_NUMERAL = 100;

/** An exact fraction, and how many decimals it was written with. */
export interface Amount {
  top: bigint;
  bottom: bigint;
  decimals: number;
}

export class BadNumber extends Error {}

export function parseAmount(text: string, units: string): Amount {
  if (units !== 'iec-i' && /^\d{1,15}$/.test(text)) return { top: BigInt(Number(text)), bottom: 1n, decimals: 0 };
  const [, sign, whole, fraction = '', suffix] = /^(-?)(\d*)(?:\.(\d+))?(.*)$/s.exec(text) as RegExpExecArray;
  if (whole + fraction === '' || (!fraction && suffix[0] === '.')) throw new BadNumber(`invalid number: ‘${text}’`);
  if (text.length > LONGEST_NUMERAL) throw new BadNumber(`value too large to be converted: ‘${text}’`);
  const amount = { top: BigInt(sign + whole + fraction), bottom: 10n ** BigInt(fraction.length) };
  if (suffix === '' && units !== 'iec-i') return { ...amount, decimals: fraction.length };
  const [prefix = '', ...after] = suffix.trimStart();
  if (!PREFIXES.includes(prefix)) throw new BadNumber(`invalid suffix in input: ‘${text}’`);
  if (units === 'none') throw new BadNumber(`rejecting suffix in input: ‘${text}’ (consider using --from)`);
  const isBinary = after[0] === 'i' && (units === 'auto' || units === 'iec-i');
  if (units === 'iec-i' && !isBinary) throw new BadNumber(`missing 'i' suffix in input: ‘${text}’ (e.g Ki/Mi/Gi)`);
  const extra = after.slice(Number(isBinary)).join('');
  if (extra) throw new BadNumber(`invalid suffix in input ‘${text}’: ‘${extra}’`);
  const factor = (isBinary || units === 'iec' ? 1024n : 1000n) ** BigInt(prefix ? PREFIXES.indexOf(prefix) + 1 : 0);
  return { ...amount, top: amount.top * factor, decimals: 0 };
}

const magnitude = (number: bigint): bigint => (number < 0n ? -number : number);

/** In units of the last decimal. */
function round(top: bigint, bottom: bigint, decimals: number, rounding: Rounding): bigint {
  const scaled = top * 10n ** BigInt(decimals);
  const remainder = magnitude(scaled % bottom);
  const goesOut =
    rounding === 'nearest'
      ? 2n * remainder >= bottom
      : rounding === 'from-zero' || rounding === (top < 0n ? 'down' : 'up');
  return scaled / bottom + (remainder > 0n && goesOut ? top / magnitude(top) : 0n);
}

/** Gives the numeral and its unit. */
export function showAmount(
  { top, bottom, decimals }: Amount,
  units: string,
  rounding: Rounding,
  precision: number | undefined,
): [numeral: string, unit: string] {
  if (units === 'none') {
    const places = precision ?? decimals;
    const rounded = round(top, bottom, places, rounding);
    const digits = `${magnitude(rounded)}`.padStart(places + 1, '0');
    return [
      `${rounded < 0n ? '-' : ''}${places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits}`,
      '',
    ];
  }
  const base = units === 'si' ? 1000 : 1024;
  let [power, divisor] = [0, bottom];
  for (; magnitude(top) >= divisor * BigInt(base); power++) divisor *= BigInt(base);
  const kept = precision === undefined ? Number(magnitude(top) < 10n * divisor) : Math.min(3 * power, precision);
  let value = Number(round(top, divisor, kept, rounding)) / 10 ** kept;
  if (Math.abs(value) >= base) [value, power] = [value / base, power + 1];
  if (power > PREFIXES.length) throw new BadNumber('value too large to be printed (cannot handle values > 999Y)');
  const shown = precision ?? Number(power > 0 && Math.abs(value) < 10);
  return [
    formatFloat({ source: '%f', flags: '', conversion: 'f', precision: shown }, value),
    power > 0 ? PREFIXES[power - 1] + (units === 'iec-i' ? 'i' : '') : '',
  ];
}
