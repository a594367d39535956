/** A 64-bit signed integer: a number while that is exact, and a bigint only beyond. */
export type Integer = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;

export function wrap(value: bigint): Integer {
  const wrapped = BigInt.asIntN(64, value);
  return wrapped >= -SAFE && wrapped <= SAFE ? Number(wrapped) : wrapped;
}

const isExact = (value: number): boolean => value <= SAFE && value >= -SAFE;
const isInt32 = (value: Integer): value is number => typeof value === 'number' && (value | 0) === value;

export function add(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isExact(a + b) ? a + b : wrap(BigInt(a) + BigInt(b));
}

export function subtract(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isExact(a - b) ? a - b : wrap(BigInt(a) - BigInt(b));
}

function multiply(a: Integer, b: Integer): Integer {
  return typeof a === 'number' && typeof b === 'number' && isExact(a * b) ? a * b + 0 : wrap(BigInt(a) * BigInt(b));
}

function remainder(a: Integer, b: Integer): Integer {
  // An engine that sees only 32-bit operands here divides them as integers, which is many times faster.
  if (isInt32(a) && isInt32(b) && a >= 0) return ((a | 0) % (b | 0)) | 0;
  return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : wrap(BigInt(a) % BigInt(b));
}

function power(base: Integer, exponent: Integer): Integer {
  let result: Integer = 1;
  for (let bits = BigInt(exponent), square = base; bits > 0n; bits >>= 1n, square = multiply(square, square)) {
    if (bits & 1n) result = multiply(result, square);
  }
  return result;
}

const shiftCount = (count: Integer): bigint => BigInt(count) & 63n;

/** Division by zero and negative exponents are the caller's to rule out. Adding 0 turns -0 into 0. */
export const BINARY_OPERATIONS: Readonly<Record<string, (a: Integer, b: Integer) => Integer>> = {
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': (a, b) => (typeof a === 'number' && typeof b === 'number' ? (a - (a % b)) / b + 0 : wrap(BigInt(a) / BigInt(b))),
  '%': remainder,
  '**': power,
  '<<': (a, b) => (isInt32(b) && b >= 0 && b < 53 ? multiply(a, 2 ** b) : wrap(BigInt(a) << shiftCount(b))),
  '>>': (a, b) =>
    typeof a === 'number' && isInt32(b) && b >= 0 && b < 53 ? Math.floor(a / 2 ** b) : wrap(BigInt(a) >> shiftCount(b)),
  '&': (a, b) => (isInt32(a) && isInt32(b) ? a & b : wrap(BigInt(a) & BigInt(b))),
  '|': (a, b) => (isInt32(a) && isInt32(b) ? a | b : wrap(BigInt(a) | BigInt(b))),
  '^': (a, b) => (isInt32(a) && isInt32(b) ? a ^ b : wrap(BigInt(a) ^ BigInt(b))),
  '<': (a, b) => (a < b ? 1 : 0),
  '>': (a, b) => (a > b ? 1 : 0),
  '<=': (a, b) => (a <= b ? 1 : 0),
  '>=': (a, b) => (a >= b ? 1 : 0),
  '==': (a, b) => (a === b ? 1 : 0),
  '!=': (a, b) => (a === b ? 0 : 1),
};

const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ@_';

/** Reads `10`, `010`, `0x10` or `base#digits`. A string result says what is wrong. */
export function parseNumeral(text: string): Integer | string {
  const [, explicitBase, prefix, digits] = /^(?:([1-9]\d*)#|(0[xX]?))?(.*)$/s.exec(text) as string[];
  const base = explicitBase ? Number(explicitBase) : prefix === '0' ? 8 : prefix ? 16 : 10;
  if (base < 2 || base > 64) return 'invalid arithmetic base';
  if (explicitBase && digits === '') return 'invalid integer constant';
  let value = 0n;
  for (const char of base <= 36 ? digits.toLowerCase() : digits) {
    const digit = DIGITS.indexOf(char);
    if (digit < 0) return 'invalid number';
    if (digit >= base) return 'value too great for base';
    value = BigInt.asIntN(64, value * BigInt(base) + BigInt(digit));
  }
  return wrap(value);
}
