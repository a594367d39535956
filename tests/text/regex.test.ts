import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Backtracker } from '../../src/text/regex/backtracker.js';
import { compileRegex, RegexError } from '../../src/text/regex/index.js';
import { finish } from '../../src/text/regex/matcher.js';
import { PikeVm } from '../../src/text/regex/pike.js';
import { PosixParser } from '../../src/text/regex/posix-parser.js';
import { compileProgram } from '../../src/text/regex/program.js';

function groups(pattern, text, options) {
  const regex = compileRegex(pattern, options);
  const match = regex.exec(text);
  expect(regex.test(text)).toBe(match !== null);
  return match && Array.from({ length: regex.groupCount + 1 }, (_, index) => match.group(index));
}

test.each([
  ['extended', 'a|ab|abc', 'xabcd', ['abc']],
  ['extended', '(a|ab)(c|bcd)?', 'abcd', ['abcd', 'a', 'bcd']],
  ['extended', 'a*(ab)?', 'aab', ['aab', 'ab']],
  ['extended', '(x)?[[:alpha:]]+', '1été2', ['été', undefined]],
  ['extended', '^.$', '😀', ['😀']],
  ['extended', '[]a-]+', 'x]-a', [']-a']],
  ['basic', '\\(a*\\)b\\1', 'aabaaa', ['aabaa', 'aa']],
  ['basic', '*a^$b+', '*a^$b+', ['*a^$b+']],
  ['basic', 'a\\{2,3\\}', 'aaaa', ['aaa']],
  ['basic', '\\<b\\w*', 'ab bé', ['bé']],
  ['awk', '[\\]\\t]\\y', 'a\tb', ['\t']],
  ['fixed', 'a.*', 'ab a.*', ['a.*']],
  ['perl', 'a|ab', 'ab', ['a']],
  ['perl', 'id=\\K\\d+', 'id=42', ['42']],
  ['perl', '(?<=")(.*?)(?=")', '"a" "b"', ['a', 'a']],
  ['perl', 'a(?i)b\\Q.\\E', 'Ab. aB.', ['aB.']],
  ['perl', 'a++a', 'aaa', null],
  ['perl', '(?<q>.)\\k<q>(?<!bb)', 'bbcc', ['cc', 'c']],
])('%s %s on %j', (syntax, pattern, text, expected) => {
  expect(groups(pattern, text, { syntax })).toEqual(expected);
});

test.each([
  ['basic', 'a\\(', 'Unmatched ( or \\('],
  ['basic', 'a\\)', 'Unmatched ) or \\)'],
  ['basic', 'a\\{1', 'Unmatched \\{'],
  ['basic', '\\1', 'Invalid back reference'],
  ['extended', '[a', 'Unmatched [, [^, [:, [., or [='],
  ['extended', '[z-a]', 'Invalid range end'],
  ['extended', '[[:nope:]]', 'Invalid character class name'],
  ['extended', 'a\\', 'Trailing backslash'],
  ['extended', '((a{999}){999}){999}', 'Regular expression too big'],
  ['extended', '('.repeat(9999), 'Regular expression too big'],
  ['perl', '(a', 'missing closing parenthesis'],
])('refuses bad pattern %#', (syntax, pattern, message) => {
  expect(() => compileRegex(pattern, { syntax })).toThrow(new RegexError(message));
});

describe('patterns that make a backtracking engine explode', () => {
  const text = `b${'a'.repeat(50_000)}!`;
  test.each(['(a+)+$', '(a|aa)*b', '(a*)*b', 'a*a*a*a*a*b', '(.*){9}[xy]'])('%s ends', (pattern) => {
    expect(groups(pattern, text.slice(1), { syntax: 'extended' })).toBeNull();
  });

  test.each([
    ['[ab]+!', 0],
    ['(a+)+!', 1],
    ['(a+c|!)', text.length - 1],
  ])('%s finds its match in a long text', (pattern, first) => {
    const { start, end } = compileRegex(pattern, { syntax: 'extended' }).exec(text);
    expect([start, end]).toEqual([first, text.length]);
  });

  test('a backreference ends in an error', () => {
    expect(() => groups('(a*)*\\1[xy]', text, { syntax: 'extended' })).toThrow(/too costly/);
  });
});

test('every engine finds the same match', () => {
  const { pattern } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', 'c', '.', '[ab]', '[^a]', 'ab'),
      tie('pattern').map((inner) => `(${String(inner)})`),
    ),
    piece: fc.oneof(
      { weight: 6, arbitrary: fc.tuple(tie('atom'), fc.constantFrom('', '', '*', '+', '?', '{1,2}')) },
      { weight: 1, arbitrary: fc.tuple(fc.constantFrom('^', '$', '\\b')) },
    ),
    branch: fc.array(tie('piece'), { maxLength: 3 }).map((pieces) => pieces.flat().join('')),
    pattern: fc.array(tie('branch'), { minLength: 1, maxLength: 2 }).map((branches) => branches.join('|')),
  }));
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c', ' '), maxLength: 6 });
  const property = fc.property(pattern, text, (source, subject) => {
    const parser = new PosixParser({ syntax: 'extended' });
    const program = compileProgram(parser.parse(source), parser.groupCount);
    const byPike = finish(new PikeVm(program, true).search(subject, 0))?.slice(0, 2);
    let expected = byPike;
    try {
      expected = finish(new Backtracker(program, subject).search(0, true))?.slice(0, 2);
    } catch (error) {
      // The backtracker tries every path, so it may run out of budget. The other engines must still agree.
      expect(error.message).toMatch(/too costly/);
    }
    const regex = compileRegex(source, { syntax: 'extended' });
    const match = regex.exec(subject);
    expect(match ? [match.start, match.end] : undefined).toEqual(expected);
    expect(byPike).toEqual(expected);
    expect(regex.test(subject)).toBe(expected !== undefined);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 4000 });
});

test('any pattern compiles and runs, or is refused with a RegexError', () => {
  const unit = fc.constantFrom(...'ab()[]{}|*+?.^$\\-,:=!<>12pKQx😀', '(?', '[:alpha:]', '\\(', '\\)');
  const syntax = fc.constantFrom('basic', 'extended', 'awk', 'perl');
  const property = fc.property(fc.string({ unit, maxLength: 14 }), syntax, fc.boolean(), (pattern, syntax, flag) => {
    try {
      groups(pattern, 'ab(a)1😀', { syntax, ignoreCase: flag, withinLines: flag, lenient: flag });
    } catch (error) {
      if (!(error instanceof RegexError)) throw error;
    }
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 6000 });
});
