import { describe, expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu, SAMPLES, testAsGnu } from '../text/gnu-comparison.js';

const people = JSON.stringify([
  { name: 'Åsa', age: 41, tags: ['x', 'y'], home: { city: 'Umeå' } },
  { name: 'Bo', age: 7, tags: [], home: null },
  { name: 'Cy "the" 😀', age: 41, tags: ['y'], home: { city: 'Graz', zip: 8010 } },
]);

async function jq(args, stdin = '') {
  return createMachine().exec(['jq', ...args], { stdin });
}

// Only what has been the same since jq 1.6, so that any installed version can be the reference.
describe('as the real jq', () => {
  test.each([
    '.[0].name, .[-1].home.zip, .[1:], .[9], .[1].home.city, (.[0].tags[]?), (.[0].age.x?)',
    'map(select(.age > 10) | {name, first: .tags[0], (.home.city): 1})',
    'group_by(.age) | map({age: .[0].age, names: map(.name) | join("+")})',
    'sort_by(-.age, .name), unique_by(.age), min_by(.age), max_by(.age)',
    '[paths], [paths(type == "number")]',
    '.[0] | to_entries, keys, keys_unsorted, has("age"), with_entries(.key |= ascii_upcase)',
    'reduce .[] as {age: $a, tags: [$t]} ({}; .[$t // "none"] += $a)',
    '[foreach .[] as $p (0; . + $p.age; [$p.name, .])]',
    'map(.age += 1 | .tags |= length | del(.home) | .new.deep[1] = true)',
    '.[] | [.name, .age, null] | @csv, @tsv, @sh, @html, @json, @base64, "<\\(.[0])>"',
    '.[].name | explode, length, utf8bytelength, ltrimstr("B"), test("^[a-c]"; "i"), split(" "), .[1:3]',
    '"a1b22" | [scan("[0-9]+")], gsub("(?<n>[0-9]+)"; "<\\(.n)>"), capture("(?<x>b)(?<y>z)?"), [match("2"; "g").offset]',
    'try error("no") catch ., (try error({a: 1}) catch .a), (null // false // 3), [.[] | .age | if . > 9 then 1 else 0 end]',
    'def fact: if . < 2 then 1 else . * (. - 1 | fact) end; def twice(f): f | f; 3 | twice(fact)',
    '[limit(3; range(1; 100; 7))], first(.[].age), [1 | until(. > 50; . * 2)], [label $out | 1, break $out, 2]',
    '[tostream] | length, fromstream(.[])',
    'walk(if type == "string" then length else . end), [.. | numbers], getpath([2, "home", "zip"])',
    '{a: {b: 1}} * {a: {c: 2}}, [1, 2, 1] - [1], "a,b" / ",", 7 % -4, 1 / 3, ([null, true, {}, "a", 1, []] | sort)',
    '[[1, 2], [3]] | transpose, flatten, add, [combinations], contains([[1]]), any(length > 1), index([[3]])',
    '1700000000 | todate, gmtime, (todate | fromdate), strftime("%A %j")',
  ])('%s', (filter) => expectAsGnu(['jq', '-c', filter], { stdin: people }));

  testAsGnu(
    { people, values: '1 "two"\n[3,{"b":1,"a":[]}]\nnull\n', filter: '.[1].name # a comment\n' },
    `jq . people
    jq -S --tab . values
    jq --indent 1 -a . <people
    jq -r .[].name people
    jq -j .[].age people
    jq -sc . values people
    jq -Rc . values
    jq -Rs . values
    jq -nc [inputs] values
    jq -c --stream . values
    jq -f filter people
    jq -nc --arg a 1 --argjson b [2] --slurpfile c values --rawfile d filter [$a,$b,$c,$d]
    jq -nc $ARGS.positional --args a b
    jq -e . values
    ~ jq .a.b.c people
    ~ jq .[ people
    ~ jq . missing`,
  );
});

test.each([
  ['{a: {b: 1, c: 2}, d: 3} | pick(.a.b)', '{"a":{"b":1}}'],
  ['[-2, 3] | map(abs), add(.[] * 2)', '[2,3]\n2'],
  ['" a " | trim, ltrim, ("xax" | trimstr("x"))', '"a"\n"a "\n"a"'],
  ['[skip(2; range(4))], ("true" | toboolean), (1 | if . > 1 then 0 end)', '[2,3]\ntrue\n1'],
  ['100000000000000000001, 1.10, (1.10 + 0)', '100000000000000000001\n1.10\n1.1'],
  ['[1, 2, 3, 4] | (.[] | select(. % 2 == 0)) |= empty', '[1,3]'],
  ['"é b" | @uri, (@uri | @urid), [scan("\\\\w")]', '"%C3%A9%20b"\n"é b"\n["é","b"]'],
  ['def f($a): [$a, a]; f(1, 2)', '[1,1,2]\n[2,1,2]'],
  ['def count: if . < 1e5 then . + 1 | count else . end; 0 | count', '100000'],
])('as in jq 1.8: %s', async (filter, expected) => {
  expect(await jq(['-nc', filter])).toEqual({ stdout: `${expected}\n`, stderr: '', exitCode: 0 });
});

test.each([
  '., keys, .__proto__, .a, has("__proto__"), has("constructor"), .toString',
  '.__proto__.a = 2 | ., ({} | .a)',
  '{__proto__: 1, ("constructor"): 2} + . | ., del(.__proto__), (to_entries | from_entries)',
  '. * {__proto__: {b: 2}}, ({} | setpath(["__proto__", "x"]; 1)), (tojson | fromjson)',
  '. as {$__proto__} | $__proto__, ("x" | capture("(?<__proto__>x)"))',
])('__proto__ is an ordinary key: %s', async (filter) => {
  await expectAsGnu(['jq', '-c', filter], { stdin: '{"__proto__":{"a":1}}' });
  expect(Object.keys(Object.prototype)).toEqual([]);
});

test.each([
  ['def f: f; f'],
  ['last(repeat(1))'],
  ['reduce range(infinite) as $n (0; . + 1)'],
  ['0 | until(false; .)'],
  ['try (def f: try f catch f; f) catch 1, last(range(infinite))'],
])('an abort stops %s', async (filter) => {
  const { exitCode } = await createMachine({ limits: { callDepth: 1e6 } }).exec(['jq', '-n', filter], { timeout: 50 });
  expect(exitCode).toBe(124);
});

test.each(['vast == vast', 'vast | contains(vast)'])('%s ends, though the value has 2^60 parts', async (filter) => {
  const { stderr, exitCode } = await jq(['-n', `def vast: reduce range(60) as $n ([]; [., .]); ${filter}`]);
  expect([exitCode, stderr]).toEqual([5, 'jq: error: one operation may visit at most 10000000 values\n']);
});

test('a long text goes to JSON and back in steps', () =>
  expectAsGnu(['jq', '-n', '[range(30000) | {a: "é😀\\n\\(.)", b: (. / 4)}] | (tojson | fromjson) == .']));

test.each([
  ['def f: 1 + f; f', 'callDepth'],
  ['[range(infinite)]', 'arrayLength'],
  ['.[1e7] = 1', 'arrayLength'],
  ['"x" | last(recurse(. + .))', 'stringLength'],
])('%s meets a limit', async (filter, limit) => {
  const { exec } = createMachine({ limits: { callDepth: 50, arrayLength: 1000, stringLength: 1e5 } });
  expect((await exec(['jq', '-n', filter])).stderr).toContain(`limits.${limit}`);
});

testAsGnu(SAMPLES, String.raw`jq -Rc '[match("h\\b").offset]' wide`);
