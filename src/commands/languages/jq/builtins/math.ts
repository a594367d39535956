import { numberOf } from '../json/values.js';
import { type BuiltinTable, pure, requireNumber } from './kinds.js';
import { besselJ, besselY, erfc, erf, gamma, logGamma } from './special-functions.js';

const SMALLEST_NORMAL = 2 ** -1022;

function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return Math.abs(value % 1) === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

// In two steps, since the power alone may overflow where the product does not.
function scale(value: number, power: number): number {
  const half = Math.trunc(power / 2);
  return value * 2 ** half * 2 ** (Math.trunc(power) - half);
}

/** A fraction from 0.5 up to 1, and the power of two that scales it to `value`. */
function frexp(value: number): [number, number] {
  if (value === 0 || !Number.isFinite(value)) return [value, 0];
  const estimate = Math.floor(Math.log2(Math.abs(value))) + 1;
  const power = Math.abs(scale(value, -estimate)) < 0.5 ? estimate - 1 : estimate;
  return [scale(value, -power), power];
}

function nextAfter(value: number, toward: number): number {
  if (value === toward || Number.isNaN(value + toward)) return value === toward ? toward : NaN;
  if (value === 0) return Math.sign(toward) * Number.MIN_VALUE;
  const bits = new BigInt64Array(Float64Array.of(value).buffer);
  bits[0] += value < toward === value > 0 ? 1n : -1n;
  return new Float64Array(bits.buffer)[0];
}

const remainder = (value: number, divisor: number): number => value - divisor * roundHalfEven(value / divisor);
const ignoringNaN = (pick: typeof Math.min) => (a: number, b: number) =>
  Number.isNaN(a) ? b : Number.isNaN(b) ? a : pick(a, b);

const SAME_AS_JAVASCRIPT = [
  'acos',
  'acosh',
  'asin',
  'asinh',
  'atan',
  'atanh',
  'cbrt',
  'ceil',
  'cos',
  'cosh',
  'exp',
  'expm1',
  'floor',
  'log',
  'log10',
  'log1p',
  'log2',
  'sin',
  'sinh',
  'sqrt',
  'tan',
  'tanh',
  'trunc',
] as const;

const OF_INPUT: Record<string, (value: number) => number | number[]> = {
  ...Object.fromEntries(SAME_AS_JAVASCRIPT.map((name) => [name, Math[name]])),
  fabs: Math.abs,
  round: (value) => Math.sign(value) * Math.round(Math.abs(value)),
  rint: roundHalfEven,
  nearbyint: roundHalfEven,
  exp2: (value) => 2 ** value,
  exp10: (value) => (Number.isInteger(value) && Math.abs(value) < 400 ? Number(`1e${value}`) : 10 ** value),
  frexp,
  significand: (value) => frexp(value)[0] * 2,
  logb: (value) => (value === 0 || !Number.isFinite(value) ? Math.log(Math.abs(value)) : frexp(value)[1] - 1),
  modf: (value) => [Math.abs(value) === Infinity ? 0 : value % 1, Math.trunc(value)],
  tgamma: gamma,
  gamma: logGamma,
  lgamma: logGamma,
  lgamma_r: (value) => [logGamma(value), gamma(value) < 0 ? -1 : 1],
  erf,
  erfc,
  j0: (value) => besselJ(0, value),
  j1: (value) => besselJ(1, value),
  y0: (value) => besselY(0, value),
  y1: (value) => besselY(1, value),
};

const OF_ARGUMENTS: Record<string, (...values: number[]) => number> = {
  'atan2/2': Math.atan2,
  'hypot/2': Math.hypot,
  'pow/2': (base, power) => (base === 10 ? (OF_INPUT.exp10(power) as number) : base === 1 ? 1 : base ** power),
  'fmod/2': (value, divisor) => value % divisor,
  'drem/2': remainder,
  'remainder/2': remainder,
  'fmin/2': ignoringNaN(Math.min),
  'fmax/2': ignoringNaN(Math.max),
  'fdim/2': (a, b) => Math.max(0, a - b),
  'copysign/2': (size, sign) => (sign < 0 || Object.is(sign, -0) ? -Math.abs(size) : Math.abs(size)),
  'ldexp/2': scale,
  'scalb/2': scale,
  'scalbln/2': scale,
  'nextafter/2': nextAfter,
  'nexttoward/2': nextAfter,
  'jn/2': besselJ,
  'yn/2': besselY,
  'fma/3': (a, b, c) => a * b + c,
};

const TESTS: Record<string, (value: number) => boolean> = {
  isnan: Number.isNaN,
  isinfinite: (value) => Math.abs(value) === Infinity,
  isfinite: (value) => Math.abs(value) !== Infinity,
  isnormal: (value) => Number.isFinite(value) && Math.abs(value) >= SMALLEST_NORMAL,
};

export const MATH_BUILTINS: BuiltinTable = { 'infinite/0': pure(() => Infinity), 'nan/0': pure(() => NaN) };
for (const [name, compute] of Object.entries(OF_INPUT))
  MATH_BUILTINS[`${name}/0`] = pure((input) => compute(requireNumber(input)));
for (const [signature, compute] of Object.entries(OF_ARGUMENTS))
  MATH_BUILTINS[signature] = pure((_, args) => compute(...args.map(requireNumber)));
for (const [name, test] of Object.entries(TESTS))
  MATH_BUILTINS[`${name}/0`] = pure((input) => numberOf(input) !== undefined && test(requireNumber(input)));
