import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFloat, parseFormat, parseLongDouble } from '../../src/text/format.js';
import { runReal } from '../support/real-directory.js';
import { recorded } from '../support/recorded.js';

const directive = fc
  .tuple(
    fc.constantFrom('', '-', '0', '+', '#', ' 0'),
    fc.constantFrom('', '12'),
    fc.nat(22),
    fc.constantFrom(...'feg'),
  )
  .map(([flags, width, precision, conversion]) => `%${flags}${width}.${precision}${conversion}`);

/** Expects `format(directive, value)` to give what bash's printf does, where `write` gives the value as a numeral. */
async function expectAsPrintf(cases, write, format) {
  const input = cases.map(([spec, value]) => `printf '%s %s [${spec}]\\n' '${spec}' ${write(value)}{,}`).join('\n');
  const expected = await recorded(() => runReal(['bash'], { input }).stdout);
  const ours = cases.map(([spec, value]) => `${spec} ${write(value)} [${format(parseFormat(spec)[0], value)}]`);
  expect(ours).toEqual(expected.split('\n', cases.length));
}

test('doubles round as in C, ties included', async () => {
  // These are exact in both a double and a long double.
  const dyadic = fc.tuple(fc.integer(), fc.nat(14)).map(([integer, shift]) => integer / 2 ** shift);
  const cases = fc.sample(fc.tuple(directive, fc.oneof(dyadic, fc.constantFrom(0, 0.5, 2.5, 25, 1e15))), {
    seed: 1,
    numRuns: 3000,
  });
  await expectAsPrintf(cases, (value) => value.toFixed(14), formatFloat);
});

test('numerals keep the precision of a long double', async () => {
  const numeral = fc
    .tuple(fc.integer(), fc.nat(), fc.integer({ min: -30, max: 30 }))
    .map(([a, b, c]) => `${a}.${b}e${c}`);
  const cases = fc.sample(fc.tuple(fc.oneof(directive, fc.constant('%a')), numeral), { seed: 2, numRuns: 1000 });
  await expectAsPrintf(cases, String, (spec, value) => formatFloat(spec, parseLongDouble(value)));
});

test.each(['%.0f', '%.2f', '%.6f', '%g', '%.3g', '%.12g', '%.17g'])(
  '%s of a double rounds its exact value',
  (format) => {
    const [spec] = parseFormat(format);
    for (let step = 1; step < 3000; step++) {
      // A whole number of 2^-40ths can also be given exactly, which takes the way that has no short cut.
      const mantissa = Math.round((step % 2 ? step / 200 : 10 ** (step % 4) - step / 4e6) * 2 ** 40);
      const exact = { negative: false, mantissa: BigInt(mantissa), exponent: -40 };
      expect(formatFloat(spec, mantissa / 2 ** 40)).toBe(formatFloat(spec, exact));
    }
  },
);
