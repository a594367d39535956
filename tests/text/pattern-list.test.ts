import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileRegex } from '../../src/text/regex/index.js';
import { finish } from '../../src/text/regex/matcher.js';
import { compilePatternList } from '../../src/text/regex/pattern-list.js';
import { run } from '../support/sandbox.js';

test('a long list of patterns finds what one pattern of them all does', () => {
  const letters = ['a', 'b', 'c', 'B', 'é', 'É', ' ', '😀'];
  const patternOf = (units) => fc.string({ unit: fc.constantFrom(...units), minLength: 2, maxLength: 6 });
  const patterns = fc.oneof(
    ...[letters, [...letters, '.', 'a*', '[bc]', 'b$', 'a.*', '[^a]']].map((units) =>
      fc.array(patternOf(units), { minLength: 33, maxLength: 60 }),
    ),
  );
  const options = fc.record({
    syntax: fc.constantFrom('fixed', 'basic', 'extended'),
    ignoreCase: fc.boolean(),
    whole: fc.constantFrom(undefined, 'word', 'line'),
    withinLines: fc.constant(true),
  });
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...letters), maxLength: 9 }), {
    minLength: 30,
    maxLength: 30,
  });
  const property = fc.property(patterns, options, texts, (all, settings, lines) => {
    const answers = (searcher) =>
      [...lines, all[0], `a ${all[1]} b`].map((line) => {
        const match = searcher.exec(line);
        const next = match && match.end > match.start && searcher.exec(line, match.end);
        return [line, searcher.test(line), match?.start, match?.end, next?.start, next?.end];
      });
    expect(answers(finish(compilePatternList(all, settings, () => {})))).toEqual(answers(compileRegex(all, settings)));
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.ROUNDS ?? 100) });
});

test.each([
  ['seq 2 2 100000 > list; seq 100000 | grep -cvxFf list', 50_000],
  [`seq -f 'id%g;' 50000 > list; seq -f 'an ID%g; here' 49001 60000 | grep -ciFf list`, 1000],
  [`seq -f '^k%g=[a-z]*$' 5000 > list; seq -f 'k%g=value' 4001 9000 | grep -cf list`, 1000],
  [`seq -f '%g.*x' 5000 > list; { seq -f '%g y' 999; echo 77 x; } | grep -cf list`, 1],
  [`seq -f '[ab].*%g.*[xy]' 5000 > list; { seq -f 'a %g z' 999; echo b 77 x; } | grep -cf list`, 1],
  [`{ seq -f 'a %g z' 300; echo a 77 x; } | grep -cE "$(seq -s '|' -f 'a.*%g.*x' 5000)"`, 1],
])('%s', async (script, count) => {
  expect(await run(script)).toMatchObject({ stdout: `${count}\n`, stderr: '' });
});
