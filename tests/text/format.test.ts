import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFloat, parseFormat, parseLongDouble } from '../../src/text/format.js';

const directive = fc
  .tuple(
    fc.constantFrom('', '-', '0', '+', '#', ' 0'),
    fc.constantFrom('', '12'),
    fc.nat(22),
    fc.constantFrom(...'feg'),
  )
  .map(([flags, width, precision, conversion]) => `%${flags}${width}.${precision}${conversion}`);

const printf = (cases) =>
  execFileSync('bash', [], { input: cases.map(([format, value]) => `printf '${format}\\n' ${value}`).join('\n') })
    .toString()
    .split('\n', cases.length);

test('doubles round as in C, ties included', () => {
  // These are exact in both a double and a long double.
  const dyadic = fc.tuple(fc.integer(), fc.nat(14)).map(([integer, shift]) => integer / 2 ** shift);
  const cases = fc.sample(fc.tuple(directive, fc.oneof(dyadic, fc.constantFrom(0, 0.5, 2.5, 25, 1e15))), {
    seed: 1,
    numRuns: 3000,
  });
  const expected = printf(cases.map(([format, value]) => [format, value.toFixed(14)]));
  expect(cases.map(([format, value]) => formatFloat(parseFormat(format)[0], value))).toEqual(expected);
});

test('numerals keep the precision of a long double', () => {
  const numeral = fc
    .tuple(fc.integer(), fc.nat(), fc.integer({ min: -30, max: 30 }))
    .map(([a, b, c]) => `${a}.${b}e${c}`);
  const cases = fc.sample(fc.tuple(fc.oneof(directive, fc.constant('%a')), numeral), { seed: 2, numRuns: 1000 });
  expect(cases.map(([format, value]) => formatFloat(parseFormat(format)[0], parseLongDouble(value)))).toEqual(
    printf(cases),
  );
});
