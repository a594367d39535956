// C's printf conversions. Floats are rounded from their exact binary value, half to even, as glibc rounds them.

export interface FormatSpec {
  /** The directive as written. */
  source: string;
  /** Any of `-+ #0'`. */
  flags: string;
  width?: number;
  precision?: number;
  /** Empty when the format ends before one. */
  conversion: string;
}

export interface Directive extends FormatSpec {
  /** `*`: the value comes from the arguments. Apply it with `withStars`. */
  starWidth: boolean;
  starPrecision: boolean;
  /** The `N` of `%N$s`. */
  position?: number;
  /** The text in `%(...)T`. */
  timeFormat?: string;
}

/** `mantissa * 2 ** exponent`, for values with more precision than a double. */
export interface BinaryFloat {
  negative: boolean;
  mantissa: bigint;
  exponent: number;
}

const DIRECTIVE = /%(?:(\d+)\$)?([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?[hlLjzt]*(?:\(((?:[^()]|\([^()]*\))*)\))?(.?)/gsu;
// Beyond this a width or precision could only exhaust memory.
const MAX_FIELD = 64 * 1024 * 1024;

/** Splits a format into literal text and directives. `%%` becomes text. */
export function parseFormat(format: string): (string | Directive)[] {
  const pieces: (string | Directive)[] = [];
  let end = 0;
  for (const match of format.matchAll(DIRECTIVE)) {
    const [source, position, flags, width, precision, timeFormat, conversion] = match;
    if (match.index > end) pieces.push(format.slice(end, match.index));
    end = match.index + source.length;
    if (source === '%%') pieces.push('%');
    else {
      pieces.push({
        source,
        flags,
        width: width === '' || width === '*' ? undefined : Number(width),
        precision: precision === undefined || precision === '*' ? undefined : Number(precision),
        conversion,
        starWidth: width === '*',
        starPrecision: precision === '*',
        position: position === undefined ? undefined : Number(position),
        timeFormat,
      });
    }
  }
  if (end < format.length) pieces.push(format.slice(end));
  return pieces;
}

/** Fills in the directive's stars from `nextNumber`. */
export function withStars(directive: Directive, nextNumber: () => number): FormatSpec {
  if (!directive.starWidth && !directive.starPrecision) return directive;
  const spec = { ...directive };
  if (directive.starWidth) {
    const width = Math.trunc(nextNumber());
    spec.width = Math.abs(width);
    if (width < 0) spec.flags += '-';
  }
  if (directive.starPrecision) {
    const precision = Math.trunc(nextNumber());
    spec.precision = precision < 0 ? undefined : precision;
  }
  return spec;
}

function checkSize({ width = 0, precision = 0, source }: FormatSpec): void {
  if (width > MAX_FIELD || precision > MAX_FIELD) throw new RangeError(`${source}: width or precision is too large`);
}

/** Pads to the width. `length` is the text's length in the caller's unit: bytes, characters or columns. */
export function pad(spec: FormatSpec, text: string, length: number = text.length): string {
  const { width } = spec;
  if (width === undefined || width <= length) return text;
  checkSize(spec);
  const spaces = ' '.repeat(width - length);
  return spec.flags.includes('-') ? text + spaces : spaces + text;
}

/** `%s`, with width and precision counted in characters. */
export function formatString(spec: FormatSpec, text: string): string {
  if (spec.width === undefined && spec.precision === undefined) return text;
  if (!/[\ud800-\udbff]/.test(text)) return pad(spec, text.slice(0, spec.precision));
  const characters = Array.from(text).slice(0, spec.precision);
  return pad(spec, characters.join(''), characters.length);
}

function signOf({ flags }: FormatSpec, negative: boolean): string {
  return negative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function padNumber(spec: FormatSpec, prefix: string, digits: string, zerosAllowed: boolean): string {
  const { width, flags } = spec;
  if (width === undefined || !zerosAllowed || !flags.includes('0') || flags.includes('-')) {
    return pad(spec, prefix + digits);
  }
  return prefix + digits.padStart(width - prefix.length, '0');
}

/** `%d %i %u %o %x %X`. The unsigned ones take a negative value as 64-bit two's complement. */
export function formatInteger(spec: FormatSpec, value: number | bigint): string {
  checkSize(spec);
  const { conversion, precision, flags } = spec;
  const signed = conversion === 'd' || conversion === 'i';
  let integer = typeof value === 'number' ? Math.trunc(value) : value;
  if (typeof integer === 'number' && !Number.isSafeInteger(integer)) integer = BigInt(integer);
  if (!signed && integer < 0) integer = BigInt.asUintN(64, BigInt(integer));
  const radix = conversion === 'o' ? 8 : conversion === 'x' || conversion === 'X' ? 16 : 10;
  let digits = (integer < 0 ? -integer : integer).toString(radix);
  const isZero = digits === '0';
  if (precision !== undefined) digits = precision === 0 && isZero ? '' : digits.padStart(precision, '0');
  let prefix = signed ? signOf(spec, integer < 0) : '';
  if (flags.includes('#')) {
    if (radix === 8 && digits[0] !== '0') digits = `0${digits}`;
    if (radix === 16 && !isZero) prefix = '0x';
  }
  const text = padNumber(spec, prefix, digits, precision === undefined);
  return conversion === 'X' ? text.toUpperCase() : text;
}

function toBinaryFloat(value: number): BinaryFloat {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  const bits = view.getBigUint64(0);
  const biased = Number((bits >> 52n) & 0x7ffn);
  const fraction = BigInt.asUintN(52, bits);
  return {
    negative: bits >> 63n === 1n,
    mantissa: biased === 0 ? fraction : fraction | (1n << 52n),
    exponent: Math.max(biased, 1) - 1075,
  };
}

function divideHalfEven(numerator: bigint, denominator: bigint): bigint {
  const quotient = numerator / denominator;
  const twiceRest = (numerator % denominator) * 2n;
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** `value * 2 ** twos * 10 ** tens`, rounded. */
function scale(value: bigint, twos: number, tens: number): bigint {
  const factor = (sign: number): bigint =>
    (1n << BigInt(Math.max(0, sign * twos))) * 10n ** BigInt(Math.max(0, sign * tens));
  return divideHalfEven(value * factor(1), factor(-1));
}

/** The x87 long double nearest to a decimal numeral, which is what bash and coreutils compute with. */
export function parseLongDouble(numeral: string): BinaryFloat | number {
  const [, sign, whole, fraction = '', power = '0'] = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(numeral) ?? [];
  const digits = BigInt(`0${whole ?? ''}${fraction}`);
  const tens = Number(power) - fraction.length;
  if (digits === 0n || Math.abs(tens) > 4900) return Number(numeral);
  const estimate = digits.toString(2).length + Math.floor(tens * Math.log2(10)) - 66;
  const exponent = estimate + scale(digits, -estimate, tens).toString(2).length - 64;
  return { negative: sign === '-', mantissa: scale(digits, -exponent, tens), exponent };
}

// A binary fraction has no more decimal places than binary ones, so the rest are zeros.
function decimalDigits({ mantissa, exponent }: BinaryFloat, places: number): string {
  const exact = Math.min(places, Math.max(0, -exponent));
  return scale(mantissa, exponent, exact).toString() + '0'.repeat(places - exact);
}

// JavaScript rounds the exact value too, and differs only on a tie, which needs a short binary fraction.
function cannotTie(value: number, places: number): boolean {
  return Number.isInteger(value * 2 ** Math.max(0, places))
    ? places >= 0
    : !Number.isInteger(value * 2 ** Math.max(0, places + 1));
}

const POWERS_OF_TEN = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/** `value * 10 ** places`, rounded; or -1 if the error of that product could change the result. */
function roundedQuickly(value: number | BinaryFloat, places: number): number {
  if (typeof value !== 'number' || places < 0 || places >= POWERS_OF_TEN.length) return -1;
  const product = value * POWERS_OF_TEN[places];
  const rounded = Math.round(product);
  return product < 1e12 && Math.abs(product - rounded) < 0.499 ? rounded : -1;
}

function withPoint(digits: number, places: number): string {
  const unit = POWERS_OF_TEN[places];
  const whole = Math.floor(digits / unit);
  return places === 0 ? `${digits}` : `${whole}.${`${unit + digits - whole * unit}`.slice(1)}`;
}

function fixed(value: number | BinaryFloat, places: number): string {
  const rounded = roundedQuickly(value, places);
  if (rounded >= 0) return withPoint(rounded, places);
  if (typeof value === 'number' && value < 1e21 && places <= 100 && cannotTie(value, places)) {
    return value.toFixed(places);
  }
  const digits = decimalDigits(typeof value === 'number' ? toBinaryFloat(value) : value, places).padStart(
    places + 1,
    '0',
  );
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** The first `count` digits, and the power of ten of the first. */
function significant(value: number | BinaryFloat, count: number): [string, number] {
  if (typeof value === 'number' && count <= 100) {
    const [digits, power] = value.toExponential(count - 1).split('e');
    if (cannotTie(value, count - Number(power) - 1) && cannotTie(value, count - Number(power))) {
      return [digits.replace('.', ''), Number(power)];
    }
  }
  const exact = typeof value === 'number' ? toBinaryFloat(value) : value;
  if (exact.mantissa === 0n) return ['0'.repeat(count), 0];
  for (let power = Math.floor((exact.mantissa.toString(2).length - 1 + exact.exponent) * Math.log10(2)); ; power++) {
    const digits = decimalDigits(exact, count - 1 - power);
    if (digits.length <= count) return [digits, power];
  }
}

function exponential([digits, power]: [string, number]): string {
  const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
  return `${digits[0]}${fraction}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
}

function general(value: number | BinaryFloat, count: number, keepZeros: boolean): string {
  if (typeof value === 'number' && value >= 1 && !keepZeros) {
    let places = count - 1;
    while (places >= 0 && value >= POWERS_OF_TEN[count - places]) places--;
    let rounded = roundedQuickly(value, places);
    if (rounded >= 0 && rounded < POWERS_OF_TEN[count]) {
      for (; places > 0 && rounded % 10 === 0; places--) rounded /= 10;
      return withPoint(rounded, places);
    }
  }
  const [digits, power] = significant(value, count);
  let text: string;
  if (power < -4 || power >= count) text = exponential([digits, power]);
  else if (power < 0) text = `0.${'0'.repeat(-power - 1)}${digits}`;
  else text = power + 1 === count ? digits : `${digits.slice(0, power + 1)}.${digits.slice(power + 1)}`;
  return keepZeros || !text.includes('.') ? text : text.replace(/\.?0*(?=e|$)/, '');
}

function hexadecimal(value: number | BinaryFloat, precision: number | undefined): string {
  const { mantissa, exponent } = typeof value === 'number' ? toBinaryFloat(value) : value;
  // A double shows 52 bits after the point, and a long double 60.
  const places = typeof value === 'number' ? 13 : 15;
  const shown = precision ?? places;
  const digits = scale(mantissa, (shown - places) * 4, 0)
    .toString(16)
    .padStart(shown + 1, '0');
  const rest = digits.slice(digits.length - shown);
  const fraction = precision === undefined ? rest.replace(/0+$/, '') : rest;
  const power = mantissa === 0n ? 0 : exponent + places * 4;
  return `${digits.slice(0, digits.length - shown)}${fraction && '.'}${fraction}p${power < 0 ? '' : '+'}${power}`;
}

/** `%f %e %g %a`, and their capitals. */
export function formatFloat(spec: FormatSpec, value: number | BinaryFloat): string {
  checkSize(spec);
  const { precision = 6, flags } = spec;
  const conversion = spec.conversion.toLowerCase();
  const isNumber = typeof value === 'number';
  const sign = signOf(spec, isNumber ? value < 0 || Object.is(value, -0) : value.negative);
  let text: string;
  if (isNumber && !Number.isFinite(value)) text = pad(spec, sign + (Number.isNaN(value) ? 'nan' : 'inf'));
  else {
    const magnitude = isNumber ? Math.abs(value) : value;
    const alternate = flags.includes('#');
    if (conversion === 'f') text = fixed(magnitude, precision);
    else if (conversion === 'e') text = exponential(significant(magnitude, precision + 1));
    else if (conversion === 'g') text = general(magnitude, precision || 1, alternate);
    else text = hexadecimal(magnitude, spec.precision);
    if (alternate && !text.includes('.')) text = text.replace(conversion === 'a' ? /(?=p)/ : /(?=e)|$/, '.');
    text = padNumber(spec, conversion === 'a' ? `${sign}0x` : sign, text, true);
  }
  return conversion === spec.conversion ? text : text.toUpperCase();
}
