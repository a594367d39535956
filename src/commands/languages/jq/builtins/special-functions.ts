// The C library's functions that JavaScript lacks. They are good to about 13 digits.
import { raise } from '../engine/errors.js';

const { abs, cos, exp, log, PI, sin, sqrt } = Math;
// Stirling's series is accurate from here up.
const STIRLING_FROM = 15;
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];
const LARGEST_BESSEL_ARGUMENT = 1e4;

export function logGamma(x: number): number {
  if (x === Infinity || (x <= 0 && Number.isInteger(x))) return Infinity;
  if (x < 0) return log(PI / abs(sin(PI * x))) - logGamma(1 - x);
  if (x < STIRLING_FROM) return log(gamma(x));
  const series = STIRLING.reduce((sum, coefficient, term) => sum + coefficient / x ** (2 * term + 1), 0);
  return (x - 0.5) * log(x) - x + log(2 * PI) / 2 + series;
}

export function gamma(x: number): number {
  if (x <= 0 && Number.isInteger(x)) return x === 0 ? 1 / x : NaN;
  if (x < 0) return PI / (sin(PI * x) * gamma(1 - x));
  if (Number.isInteger(x) && x < 172) return x === 1 ? 1 : (x - 1) * gamma(x - 1);
  return x < STIRLING_FROM ? gamma(x + 1) / x : exp(logGamma(x));
}

export function erf(x: number): number {
  if (abs(x) >= 2) return Math.sign(x) * (1 - erfc(abs(x)));
  let sum = 0;
  for (let n = 0, term = x; n < 60; n++, term *= (2 * x * x) / (2 * n + 1)) sum += term;
  return (2 / sqrt(PI)) * exp(-x * x) * sum;
}

export function erfc(x: number): number {
  if (!(x >= 2)) return 1 - erf(x);
  let fraction = x;
  for (let n = 200; n > 0; n--) fraction = x + n / 2 / fraction;
  return exp(-x * x) / sqrt(PI) / fraction;
}

/** Tanh-sinh quadrature from 0 to `end`, finer for an integrand that swings `swings` times. */
function integrate(integrand: (t: number) => number, end: number, swings: number): number {
  if (swings > LARGEST_BESSEL_ARGUMENT) raise(`Bessel functions take arguments up to ${LARGEST_BESSEL_ARGUMENT}`);
  const count = 200 + Math.ceil(swings) * 6;
  const step = 3.5 / count;
  let sum = 0;
  for (let k = -count; k <= count; k++) {
    const stretched = (PI / 2) * Math.sinh(k * step);
    sum += (integrand(end / (1 + exp(-2 * stretched))) * Math.cosh(k * step)) / Math.cosh(stretched) ** 2;
  }
  return (sum * step * end * PI) / 4;
}

export function besselJ(order: number, x: number): number {
  const n = Math.trunc(order);
  return x === 0 ? Number(n === 0) : integrate((t) => cos(n * t - x * sin(t)), PI, abs(x) + abs(n)) / PI;
}

export function besselY(order: number, x: number): number {
  const n = Math.trunc(order);
  if (x <= 0) return x === 0 ? -Infinity : NaN;
  const wave = integrate((t) => sin(x * sin(t) - n * t), PI, x + abs(n));
  const decay = (t: number): number => exp(n * t - x * Math.sinh(t)) + (-1) ** n * exp(-n * t - x * Math.sinh(t));
  return (wave - integrate(decay, Math.asinh((50 + 30 * abs(n)) / x), abs(n))) / PI;
}
