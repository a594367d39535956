import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScriptReader } from '../../src/shell/syntax/reader.js';
import { run } from '../support/sandbox.js';

const many = (count, make, between) => Array.from({ length: count }, (_, index) => make(index)).join(between);
const COMMANDS = [
  'echo a "b $c" >f',
  'cat <<END; :\nbody $x\nEND',
  'x=$(echo a\n) y=1 z',
  'if a; then b\nelse c; fi',
  'a | b && c',
  '((x++))',
  '((a; b) )',
  'ls -l',
  'f() { g \\\n h; }',
];
const SHAPES = [
  (body) => `{\n${body}\n}`,
  (body) => `for x in ${many(8000, (at) => `w${at}`, ' ')}; do ${body}\ndone`,
  (body) => `x=$(${body}\n)`,
  (body) => `cat <<END $(${body}\n)\ntext\nEND`,
  (body) => `case x in\n${many(1500, (at) => `p${at}|q) echo ${at};;`, '\n')}\n*) ${body}\nesac`,
  (body) => `echo ${many(4000, (at) => `w${at}`, ' ')} $(${body}\n) >f ${many(4000, () => '"$x"', ' \\\n')}`,
  (body) => `a=(${many(2500, (at) => `[${at}]=v`, '\n')} "$(${body}\n)" ${many(3000, () => 'word', ' ')})`,
  (body) => `${many(3000, (at) => `x=${at}`, '; ')}; { ${body}\n}`,
];

function readAll(text, aliases, mustPause) {
  const reader = new ScriptReader(text, { maxDepth: 200, extglob: () => false, alias: (name) => aliases[name] });
  const lines = [];
  let pauses = 0;
  for (let command; (command = reader.next(mustPause)) || reader.isPaused; ) {
    if (command) lines.push(JSON.stringify(command), reader.lastText);
    else pauses++;
  }
  return { lines, pauses };
}

test('a long command reads the same whether or not the parser pauses in it', () => {
  const commands = fc.array(fc.constantFrom(...COMMANDS), { minLength: 1, maxLength: 5 });
  const shapes = fc.array(fc.constantFrom(...SHAPES), { minLength: 1, maxLength: 2 });
  let pauses = 0;
  const readsTheSame = fc.property(commands, shapes, fc.boolean(), (some, wrappers, hasAlias) => {
    const body = many(hasAlias ? 200 : 1500, (at) => some[at % some.length], '\n');
    const text = `${wrappers.reduce((inner, wrap) => wrap(inner), body)}\necho end\n`;
    const aliases = hasAlias ? { ls: 'ls -a' } : {};
    const [whole, paused] = [undefined, () => true].map((mustPause) => readAll(text, aliases, mustPause));
    pauses += paused.pauses;
    return whole.lines.length === 4 && whole.lines.every((line, index) => line === paused.lines[index]);
  });
  fc.assert(readsTheSame, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.ROUNDS ?? 20) });
  expect(pauses).toBeGreaterThan(20);
});

test.for([
  ['words', `set -- ${many(60_000, (at) => `w${at}`, ' ')}; echo $# \${60000}`, '60000 w59999\n'],
  ['elements', `a=(${many(40_000, (at) => `"w ${at}"`, ' ')}); echo \${#a[@]} \${a[-1]}`, '40000 w 39999\n'],
  ['commands', `{\n${many(20_000, (at) => `x=${at}`, '\n')}\necho $LINENO $x; }`, '20002 19999\n'],
  ['clauses', `case 9999 in\n${many(10_000, (at) => `${at}) echo ${at};;`, '\n')}\nesac`, '9999\n'],
])('a command with very many %s runs whole, from a file and from stdin', async ([, script, printed]) => {
  expect((await run('bash s; bash < s', { files: { s: script } })).stdout).toBe(printed + printed);
});
