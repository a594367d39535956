/** `digits / 10 ** scale`. */
export interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

/** Abandons the line of the program that is running. */
export class RuntimeError extends Error {}

/** One operation cannot be interrupted, so numbers stay small enough for it to be quick. */
export const MOST_DIGITS = 100_000;
const LARGEST = 1n << BigInt(Math.ceil(MOST_DIGITS * Math.log2(10)));
const SMALLEST = -LARGEST;
const tooLarge = (): RuntimeError => new RuntimeError(`a number may have at most ${MOST_DIGITS} digits`);

export const integer = (value: number | bigint | boolean): Decimal => ({ digits: BigInt(value), scale: 0 });
export const [ZERO, ONE] = [integer(0), integer(1)];

const SMALL_POWERS = Array.from({ length: 128 }, (_, power) => 10n ** BigInt(power));
const tenTo = (power: number): bigint => SMALL_POWERS[power] ?? 10n ** BigInt(power);
const magnitude = (digits: bigint): bigint => (digits < 0n ? -digits : digits);

function checked(digits: bigint, scale: number): Decimal {
  if (digits > LARGEST || digits < SMALLEST) throw tooLarge();
  return { digits, scale };
}

/** The digits at another scale, cut off rather than rounded. */
export function digitsAt({ digits, scale }: Decimal, wanted: number): bigint {
  return wanted === scale ? digits : wanted > scale ? digits * tenTo(wanted - scale) : digits / tenTo(scale - wanted);
}

export const negate = ({ digits, scale }: Decimal): Decimal => ({ digits: -digits, scale });

export function add(left: Decimal, right: Decimal): Decimal {
  const scale = Math.max(left.scale, right.scale);
  return checked(digitsAt(left, scale) + digitsAt(right, scale), scale);
}

export function compare(left: Decimal, right: Decimal): number {
  const scale = Math.max(left.scale, right.scale);
  const a = digitsAt(left, scale);
  const b = digitsAt(right, scale);
  return a < b ? -1 : a > b ? 1 : 0;
}

export function multiply(left: Decimal, right: Decimal, scale: number): Decimal {
  const exact = { digits: left.digits * right.digits, scale: left.scale + right.scale };
  const kept = Math.min(exact.scale, Math.max(scale, left.scale, right.scale));
  return checked(digitsAt(exact, kept), kept);
}

export function divide(left: Decimal, right: Decimal, scale: number): Decimal {
  if (right.digits === 0n) throw new RuntimeError('Divide by zero');
  return checked(digitsAt(left, scale + right.scale) / right.digits, scale);
}

export function modulo(left: Decimal, right: Decimal, scale: number): Decimal {
  if (right.digits === 0n) throw new RuntimeError('Modulo by zero');
  return add(left, negate(multiply(divide(left, right, scale), right, Infinity)));
}

export function power(base: Decimal, exponent: bigint, scale: number): Decimal {
  const times = Number(magnitude(exponent));
  const size = Number(magnitude(base.digits));
  const length = Number.isFinite(size) ? Math.log10(size) : base.digits.toString(16).length * Math.log10(16);
  if (Math.max(length, base.scale) * times > 4 * MOST_DIGITS || times >= 2 ** 63) throw tooLarge();
  const exact = { digits: base.digits ** magnitude(exponent), scale: base.scale * times };
  if (exponent < 0n) return divide(ONE, exact, scale);
  const kept = Math.min(exact.scale, Math.max(scale, base.scale));
  return checked(digitsAt(exact, kept), kept);
}

function integerRoot(value: bigint): bigint {
  if (value < 1n << 52n) return BigInt(Math.floor(Math.sqrt(Number(value))));
  // The root of the top half is close enough for Newton's method to need only a step or two.
  const shift = BigInt(value.toString(16).length);
  let root = (integerRoot(value >> (2n * shift)) + 1n) << shift;
  for (let better; (better = (root + value / root) >> 1n) < root; ) root = better;
  return root;
}

export function squareRoot(value: Decimal, scale: number): Decimal {
  if (value.digits < 0n) throw new RuntimeError('Square root of a negative number');
  if (value.digits === 0n || compare(value, ONE) === 0) return integer(value.digits > 0n);
  const kept = Math.max(scale, value.scale);
  return checked(integerRoot(digitsAt(value, 2 * kept)), kept);
}

export function lengthOf({ digits, scale }: Decimal): number {
  return Math.max(magnitude(digits).toString().length, scale);
}

/** A lone digit keeps its value in any base. In a longer numeral, one that is too large counts as the largest. */
export function parseNumeral(text: string, base: number): Decimal {
  const [whole, fraction = ''] = text.split('.');
  if (text.length > MOST_DIGITS) throw tooLarge();
  if (text.length === 1 && whole !== '') return integer(parseInt(text, 36));
  const numeral = whole + fraction;
  if (base === 10) return { digits: BigInt(numeral.replace(/[A-Z]/g, '9')), scale: fraction.length };
  const value = [...numeral].reduce(
    (sum, digit) => sum * BigInt(base) + BigInt(Math.min(parseInt(digit, 36), base - 1)),
    0n,
  );
  return divide(integer(value), integer(BigInt(base) ** BigInt(fraction.length)), fraction.length);
}

/** At least `count` digits of `value`. Above base 16, each is written in decimal after a space. */
function digitsInBase(value: bigint, base: number, count: number): string {
  if (base <= 16) return (value === 0n ? '' : value.toString(base).toUpperCase()).padStart(count, '0');
  const radix = BigInt(base);
  if (value < radix && count <= 1)
    return value === 0n && count <= 0 ? '' : ` ${String(value).padStart(String(base - 1).length, '0')}`;
  const low = Math.max(1, Math.floor(Math.max(count, (value.toString(2).length - 1) / Math.log2(base)) / 2));
  const unit = radix ** BigInt(low);
  return digitsInBase(value / unit, base, count - low) + digitsInBase(value % unit, base, low);
}

export function formatDecimal({ digits, scale }: Decimal, base: number): string {
  if (digits === 0n) return '0';
  const [size, unit] = [magnitude(digits), tenTo(scale)];
  const whole = (digits < 0n ? '-' : '') + digitsInBase(size / unit, base, 0);
  if (scale === 0) return whole;
  const places = Math.ceil(scale / Math.log10(base));
  return `${whole}.${digitsInBase(((size % unit) * BigInt(base) ** BigInt(places)) / unit, base, places).trimStart()}`;
}
