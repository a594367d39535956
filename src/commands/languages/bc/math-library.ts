// The functions of `bc -l`. Each works with guard digits, shrinks its argument so that a series converges
// quickly, and cuts the result to the caller's scale.
export const MATH_LIBRARY = `
scale = 20

define e(x) {
  auto wanted, halvings, term, sum, n
  wanted = scale
  scale = 0
  if (x < -3 * (wanted + 1)) { scale = wanted; return 0 / 1; }
  if (x > 0) scale = x / 2
  scale += wanted + 30
  for (; x > .01 || x < -.01; halvings++) x /= 2
  for (term = 1; term != 0; term = term * x / ++n) sum += term
  while (halvings--) sum *= sum
  scale = wanted
  return sum / 1
}

define l(x) {
  auto wanted, factor, square, term, sum, n
  if (x <= 0) return (1 - 10 ^ scale) / 1
  wanted = scale
  scale += 30
  for (factor = 2; x > 1.01 || x < .99; factor *= 2) x = sqrt(x)
  term = (x - 1) / (x + 1)
  square = term * term
  for (n = 1; term != 0; n += 2) { sum += term / n; term *= square; }
  sum *= factor
  scale = wanted
  return sum / 1
}

define a(x) {
  auto wanted, factor, square, term, sum, n
  wanted = scale
  scale += 30
  for (factor = 1; x > .01 || x < -.01; factor *= 2) x /= 1 + sqrt(1 + x * x)
  term = x
  square = -x * x
  for (n = 1; term != 0; n += 2) { sum += term / n; term *= square; }
  sum *= factor
  scale = wanted
  return sum / 1
}

define trig_series(x, n) {
  auto wanted, turn, turns, term, sum
  wanted = scale
  scale += 30 + length(x) - scale(x)
  if (x > 7 || x < -7) {
    turn = 8 * a(1)
    scale = 0
    turns = x / turn
    scale = wanted + 30
    x -= turns * turn
  }
  for (term = x ^ n; term != 0; n += 2) { sum += term; term = -term * x * x / (n + 1) / (n + 2); }
  scale = wanted
  return sum / 1
}

define s(x) { return trig_series(x, 1); }
define c(x) { return trig_series(x, 0); }

define j(n, x) {
  auto wanted, term, sum, k
  wanted = scale
  scale = 0
  n /= 1
  if (n < 0) { n = -n; x = -x; }
  scale = wanted + 30 + sqrt(x * x) / 2
  term = 1
  for (k = 1; k <= n; k++) term = term * x / 2 / k
  for (k = 1; term != 0; k++) { sum += term; term = -term * x * x / 4 / k / (k + n); }
  scale = wanted
  return sum / 1
}
`;
