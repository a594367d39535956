import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { seededRandom } from '../text/gnu-comparison.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1500);
const INPUT = '{"a":[1,[2,null],{"b":"x"}],"b":"héllo 1","__proto__":-0.5}';
const ATOMS =
  `. .. .a .b .[] .[0] .[-1] .[1:] .a[] $x $ENV $__loc__ 0 1 -1 2.5 1e9 1e400 nan null true "" "a" "(" "%Y" "é😀"
  [] {} [1,2] [[0]] ["a",0] {"a":1} {"start":1} @base64d @uri @urid @csv @sh @base32d`.split(/\s+/);
const FORMS = `_|_ _,_ _+_ _-_ _*_ _/_ _%_ _<_ _//_ _=_ _|=_ _+=_ _//=_ [_] {a:_} {(_):_} _[_] _[_:_] _? -_ "x\\(_)"`
  .split(' ')
  .concat(
    'if _ then _ else _ end',
    'try _ catch _',
    '_ as [$x] ?// {a: $x} | _',
    'reduce _ as $x (_; _)',
    'foreach _ as $x (_; _; _)',
    'label $out | _, break $out',
    'def f(g; $x): _ | g; f(_; _)',
  );
const SCRAPS = ['', ...String.raw`( ) [ ] { } " \( \u | : ; . $ @ # ? e as def end import`.split(' ')];
// jq's own complaints. Anything else would be an exception of JavaScript's that got out.
const COMPLAINT = /^jq: (error|parse error|limits\.)/;

const { exec } = createMachine({ limits: { callDepth: 10, arrayLength: 2000, stringLength: 20_000 } });
const builtins = JSON.parse((await exec(['jq', '-n', 'builtins'])).stdout).filter(
  (name) => !/^(halt|debug|stderr)/.test(name),
);

function program(random, depth) {
  const pick = (list) => list[random(list.length)];
  const inner = () => `(${program(random, depth - 1)})`;
  if (depth === 0 || random(8) === 0) return pick(ATOMS);
  if (random(2) === 0) return pick(FORMS).replace(/_/g, inner);
  const [name, count] = pick(builtins).split('/');
  return `${inner()} | ${name}${count === '0' ? '' : `(${Array.from({ length: Number(count) }, inner).join('; ')})`}`;
}

function damaged(random, text) {
  const at = random(text.length);
  return text.slice(0, at) + SCRAPS[random(SCRAPS.length)] + text.slice(at + random(3));
}

// A program may be endless, and then the timeout has to end it.
async function expectNoCrash(args, stdin) {
  const { stderr, exitCode } = await exec(['jq', '-c', '--argjson', 'x', '1', ...args], { stdin, timeout: 40 });
  const isOrderly = [0, 124].includes(exitCode) || COMPLAINT.test(stderr);
  expect.soft(isOrderly, `${args.join(' ')} < ${stdin}: ${stderr}`).toBe(true);
  return exitCode;
}

test('random programs give a result or a message', async () => {
  const random = seededRandom(1);
  const statuses = [];
  for (let round = 0; round < ROUNDS; round++)
    statuses.push(await expectNoCrash([` limit(50; ${program(random, 1 + (round % 3))})`], INPUT));
  expect(statuses.filter((status) => status === 0).length).toBeGreaterThan(ROUNDS / 5);
  expect(statuses).not.toContain(3);
});

test('so do damaged programs', async () => {
  const random = seededRandom(2);
  for (let round = 0; round < ROUNDS; round++) await expectNoCrash([` ${damaged(random, program(random, 2))}`], INPUT);
});

test('and damaged input', async () => {
  const random = seededRandom(3);
  for (let round = 0; round < ROUNDS / 3; round++)
    await expectNoCrash([['-M', '--stream', '--seq'][round % 3], '.'], damaged(random, damaged(random, INPUT)));
});
