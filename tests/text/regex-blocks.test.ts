// The short cuts of a matcher must give what the plainest engine gives, one line at a time.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Backtracker } from '../../src/text/regex/backtracker.js';
import { compileRegex } from '../../src/text/regex/index.js';
import { finish } from '../../src/text/regex/matcher.js';
import { PosixParser } from '../../src/text/regex/posix-parser.js';
import { compileProgram } from '../../src/text/regex/program.js';

const atom = fc.constantFrom('a', 'b', 'abz', 'é', '.', '[^a]', '\\w', '\\s', '(a|ab)', '(b)');
const piece = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(atom, fc.constantFrom('', '', '', '*', '+', '?', '{2,3}')) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('^', '$', '\\b', '\\<', '\\>')) },
);
const regular = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.flat().join(''));
const referring = fc
  .tuple(regular, fc.constantFrom('', '', '?'), regular)
  .map(([a, optional, b]) => `(${a})${optional}${b}\\1`);
const options = fc.record({ syntax: fc.constant('extended'), bytes: fc.boolean(), ignoreCase: fc.boolean() });
const line = fc.string({ unit: fc.constantFrom('a', 'b', 'abz', 'A', 'é', 'É', ' '), maxLength: 5 });

/** Holds `check` for random patterns and blocks. It is given the spans of each line's matches. */
function forBlocks(check) {
  const lines = fc.array(line, { minLength: 6, maxLength: 6 });
  const property = fc.property(fc.oneof(regular, regular, referring), options, lines, (source, settings, all) => {
    const parser = new PosixParser(settings);
    const program = compileProgram(parser.parse(source), parser.groupCount);
    const spansOf = (text) => {
      const spans = [];
      for (
        let from = 0, slots;
        from <= text.length && (slots = finish(new Backtracker(program, text).search(from, true)));
      ) {
        spans.push(slots.slice(0, 2));
        from = Math.max(slots[1], slots[0] + 1);
      }
      return spans;
    };
    const regex = compileRegex(source, { ...settings, withinLines: true });
    check(
      regex,
      `${all.join('\n')}\n`,
      all.map((text) => ({ text, spans: spansOf(text) })),
    );
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.ROUNDS ?? 600) });
}

test('a scanner finds the lines that match', () => {
  forBlocks((regex, block, lines) => {
    const find = regex.scanner(block);
    const found = [];
    for (let at = 0, hit; at < block.length && (hit = find(at)) >= 0 && hit < block.length; ) {
      found.push(block.slice(0, hit).split('\n').length - 1);
      at = block.indexOf('\n', hit) + 1;
    }
    expect(found).toEqual([...lines.keys()].filter((index) => lines[index].spans.length > 0));
  });
});

test('all the matches of a block are those of its lines', () => {
  let tried = 0;
  forBlocks((regex, block, lines) => {
    const matches = regex.tryMatchInLines(block);
    if (!matches) return;
    tried++;
    const wanted = lines.flatMap(({ text, spans }) => spans.map((span) => text.slice(...span)));
    expect(matches.filter(Boolean)).toEqual(wanted.filter(Boolean));
  });
  expect(tried).toBeGreaterThan(100);
});

test.each([true, false])('replacing in a block is replacing in each line (global: %s)', (global) => {
  let tried = 0;
  forBlocks((regex, block, lines) => {
    const replaced = regex.tryReplaceInLines(block, '<$$&$&>', global);
    if (replaced === undefined) return;
    tried++;
    const edit = ({ text, spans }) =>
      spans
        .slice(0, global ? Infinity : 1)
        .reduceRight(
          (rest, [start, end]) => `${rest.slice(0, start)}<$&${text.slice(start, end)}>${rest.slice(end)}`,
          text,
        );
    expect(replaced).toBe(`${lines.map(edit).join('\n')}\n`);
  });
  expect(tried).toBeGreaterThan(100);
});

test('plain text is found in a text that is too long for the native engine', () => {
  const text = `ab ${'a'.repeat(2e7)}`;
  const regex = compileRegex('ab', { syntax: 'basic' });
  expect([regex.exec(text).end, regex.exec(text, 1)]).toEqual([2, null]);
});
