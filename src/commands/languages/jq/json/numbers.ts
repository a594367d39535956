/** A number as it was written, where printing the nearest double would not give that back. */
export class NumberLiteral {
  readonly value: number;
  readonly text: string;

  constructor(value: number, text: string) {
    this.value = value;
    this.text = text;
  }
}

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const SAFE_DIGITS = 15;

/** The digits with no leading zeros, and the power of ten of the last. */
function decompose(text: string): { sign: string; digits: string; exponent: number } | undefined {
  const [, sign, whole, fraction = '', power = '0'] = NUMERAL.exec(text) ?? [];
  if (whole === undefined) return undefined;
  return {
    sign: sign === '-' ? sign : '',
    digits: (whole + fraction).replace(/^0+(?=\d)/, ''),
    exponent: Number(power) - fraction.length,
  };
}

/** The standard spelling of a decimal, which keeps its trailing zeros. */
function spell(digits: string, exponent: number): string {
  const leading = exponent + digits.length - 1;
  if (exponent > 0 || leading < -6) {
    return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}E${leading < 0 ? '' : '+'}${leading}`;
  }
  const padded = digits.padStart(1 - exponent, '0');
  return exponent === 0 ? digits : `${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

export function parseNumber(text: string): number | NumberLiteral | undefined {
  const value = Number(text);
  if (text.length <= SAFE_DIGITS && Math.abs(value) >= 1e-4 && String(value) === text) return value;
  const parts = decompose(text);
  if (!parts) {
    if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
    return /^[+-]?nan$/i.test(text) ? NaN : undefined;
  }
  const canonical = parts.sign + spell(parts.digits, parts.exponent);
  // Long integers stay literals even when exact, so that they compare exactly with their neighbours.
  return parts.digits.length <= SAFE_DIGITS && canonical === formatDouble(value)
    ? value
    : new NumberLiteral(value, canonical);
}

export function negateLiteral({ value, text }: NumberLiteral): NumberLiteral {
  return new NumberLiteral(-value, text.startsWith('-') ? text.slice(1) : value === 0 ? text : `-${text}`);
}

/** Orders literals that round to the same double. */
export function compareLiterals(left: NumberLiteral, right: NumberLiteral): number {
  const [a, b] = [left, right].map(({ text }) => decompose(text) as NonNullable<ReturnType<typeof decompose>>);
  if (a.digits === '0' && b.digits === '0') return 0;
  const width = Math.max(a.digits.length, b.digits.length);
  const [x, y] = [a.digits.padEnd(width, '0'), b.digits.padEnd(width, '0')];
  const magnitude = a.digits.length + a.exponent - b.digits.length - b.exponent || (x === y ? 0 : x < y ? -1 : 1);
  return a.sign ? -magnitude : magnitude;
}

/** The shortest digits that read back the same. JSON has no NaN or infinity, so they become what is nearest. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e16) return String(value);
  if (size === 0) return Object.is(value, -0) ? '-0' : '0';
  if (Number.isNaN(value)) return 'null';
  const [mantissa, power] = Math.min(size, Number.MAX_VALUE).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const isPlain = Number(power) > 0 && Number(power) < digits.length + SAFE_DIGITS;
  const text = isPlain
    ? digits.padEnd(Number(power) + 1, '0')
    : `${mantissa}e${power[0]}${power.slice(1).padStart(2, '0')}`;
  return value < 0 ? `-${text}` : text;
}
