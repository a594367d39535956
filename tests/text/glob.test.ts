import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileGlob } from '../../src/text/glob.js';
import { runReal } from '../support/real-directory.js';
import { recorded } from '../support/recorded.js';
import { run } from '../support/sandbox.js';

function settled(answer) {
  for (let step; typeof answer === 'object'; ) if ((step = answer.next()).done) return step.value;
  return answer;
}

test('random patterns match and strip as in bash', async () => {
  const piece = fc.constantFrom('a', 'b', 'é', '*', '?', '[ab]', '[!a]', '[[:alpha:]]', '\\*', '+(a|bb)', '@(a|b*)');
  const pattern = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'é', '*'), minLength: 1, maxLength: 5 });
  const cases = fc.sample(fc.tuple(pattern, text), { seed: 3, numRuns: 2000 });
  const lines = cases.map(
    ([p, t]) => `p='${p}' t='${t}'; [[ $t == $p ]]; echo "$p on $t: $? \${t#$p} \${t##$p} \${t%$p} \${t%%$p}"`,
  );
  const bash = await recorded(() => runReal(['bash', '-O', 'extglob'], { input: lines.join('\n') }).stdout);
  const ours = cases.map(([p, t]) => {
    const glob = compileGlob(p, { extglob: true });
    const prefixes = [false, true].map((longest) => t.slice(Math.max(0, settled(glob.prefixEnd(t, longest)))));
    const suffixes = [false, true]
      .map((longest) => settled(glob.suffixStart(t, longest)))
      .map((at) => (at < 0 ? t : t.slice(0, at)));
    return [`${p} on ${t}:`, glob.test(t) ? 0 : 1, ...prefixes, ...suffixes].join(' ');
  });
  expect(ours).toEqual(bash.split('\n', cases.length));
});

test('patterns that make a backtracking matcher explode still answer', () => {
  const text = 'a'.repeat(200);
  expect(compileGlob(`${'*a'.repeat(30)}b`).test(text)).toBe(false);
  expect(compileGlob('*(*(*(a)))b', { extglob: true }).test(text)).toBe(false);
});

test('random patterns replace as in bash', async () => {
  const piece = fc.constantFrom('a', 'b', 'ab', '😀', '*', '?', '[!a]', '+(a|bb)', '@(a|b*a)');
  const pattern = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c', '😀'), minLength: 1, maxLength: 9 });
  const lines = fc
    .sample(fc.tuple(pattern, text), { seed: 5, numRuns: 1500 })
    .map(([p, t]) => `p='${p}' t='${t}'; echo "$p on $t: \${t//$p/-} \${t/$p/-} \${t/#$p/-} \${t/%$p/-}"`);
  const script = ['shopt -s extglob', ...lines].join('\n');
  const bash = await recorded(() => runReal(['bash'], { input: script }).stdout);
  expect((await run(script)).stdout.split('\n')).toEqual(bash.split('\n'));
});

// At this length quadratic time would never end.
test.each([
  ['${x//line*ERROR/}', 1_000_000],
  ['${x//l?ne*ERROR/}', 1_000_000],
  ['${x//@(l|l*ERROR)/}', 800_000],
  ['${x%%+([a-z ])ERROR}', 1_000_000],
  ['${x%[a-z]*[0-9]}', 1_000_000],
  ['${x##!(*ERROR*)n}', 2],
  ['$(case $x in *(*e|?)X) ;; *[e]?) echo "$x" ;; esac)', 1_000_000],
])('%s takes a text of a million characters', async (expansion, length) => {
  const script = `shopt -s extglob\nx=$(yes line | head -200000 | tr '\\n' ' '); y=${expansion}; echo \${#y}`;
  expect((await run(script)).stdout).toBe(`${length}\n`);
});
