import { expect, test } from 'vitest';
import { createSandbox } from '../support/sandbox.js';

const limits = { memoryBytes: 4_000_000 };
const BIG = 'big=$(printf %050000d 1)';
const LINES = 'yes $(printf %0200d 1)';

test.each([
  `${LINES} | sort`,
  `${LINES} | tac`,
  `${LINES} | tail -n 999999999`,
  `${LINES} | fmt`,
  'seq inf | tsort',
  `${BIG}; while :; do defer : $big$((i++)); done`,
  `${BIG}; while :; do history -s $big$((i++)); done`,
  'f() { for i in {1..9999}; do f; done; }; f',
  `${LINES} | grep -B 999999999 x`,
  `${LINES} | zip -q a.zip -`,
  'join <(yes) <(echo y)',
  `yes '' | head -200000 > f; diff f /dev/null`,
  'eval ": $(seq -s " " 20000)"',
  `mapfile < <(${LINES})`,
  `x=$(${LINES})`,
  `${BIG}; while :; do a+=("$big"); done`,
  `${BIG}; declare -A a; while :; do a[$((i++))$big]=; done`,
  `${BIG}; while :; do declare v$((i++))=$big; done`,
  `${BIG}; f() { local v=$big; f; }; f`,
  `${BIG}; f() { f "$big"; }; f`,
  `${BIG}; while :; do set -- "$@" "$big"; done`,
  `${BIG}; while :; do eval "f$((i++))() { : $big; }"; done`,
  `${BIG}; while :; do alias a$((i++))=$big; done`,
  `${LINES} | awk '{ a[NR] = $0 }'`,
  `awk 'BEGIN { while (1) a[n++][1] }'`,
  `awk 'function f(s) { f(toupper(s)) } BEGIN { f(sprintf("%9999s", "x")) }'`,
  `jq -n '[range(1e9) | {a: .}]'`,
  `jq -n 'reduce range(1e9) as $n ([]; . + ["x" * 999])'`,
  `jq -n 'foreach range(1e9) as $n ({}; .["\\($n)"] = [$n]; empty)'`,
  `jq -n 'def f: [., "x" * 999] | f; f'`,
  `yes '{"a": 1}' | jq -s length`,
  `{ echo [; yes '{"a": 1},'; } | jq length`,
  `echo 'x = 7^9999; while (1) a[i++] = x + i' | bc`,
])('%s names the limit, unwinds and leaves the session usable', async (script) => {
  const { commands } = await createSandbox({ limits });
  const result = await commands.run(`trap 'dir=$(mktemp -d); echo cleaned' EXIT; ${script}`);
  expect(result.stderr).toContain('limits.memoryBytes of 4000000 exceeded');
  expect(result.exitCode).not.toBe(0);
  expect(result.stdout).toBe('cleaned\n');
  expect((await commands.run('word=alive; echo $word | sort')).stdout).toBe('alive\n');
});

test.each([
  `${BIG}; for i in {1..500}; do x=$big$i; a[0]=$x; done`,
  `${BIG}; f() { local v=$1; }; for i in {1..500}; do f "$big"; y=$(echo "$big"); done`,
  'seq 20000 > f; for i in {1..100}; do c=$(<f); done; tac $(yes f | head -50) > /dev/null',
  `yes ': a b c' | head -20000 > f; . ./f`,
  'seq 20000 > f; for i in {1..10}; do sort f > g; done',
  `a=({1..30000}); for i in {1..10}; do (b=$i; sleep 0.05; c=$i) & done; for i in {1..999}; do x=$i$PATH; done; wait`,
  `seq 200000 | awk '{ a[NR] = $0; delete a[NR - 9]; split($0, b, "") }'`,
  `seq 100000 | jq -n 'reduce inputs as $n (0; . + ([$n, {$n}] | length))'`,
  `jq -n '[range(5000)] as $shared | [range(5000) | $shared] | length'`,
])('%s gives back what it drops', async (script) => {
  const { commands } = await createSandbox({ limits });
  expect(await commands.run(script)).toMatchObject({ stderr: '', exitCode: 0 });
});

test('adding to two long variables in turn keeps each whole', async () => {
  const { commands } = await createSandbox();
  const script = `for i in {1..30000}; do a+=$i,; b+=$i,; ((i == 20000)) && (a+=x) && b=$a; done
    [[ $a == "$(seq -s , 30000)," && $a == "$b" ]]`;
  expect((await commands.run(script)).exitCode).toBe(0);
});

test('the limit is on the sum, and unset makes room', async () => {
  const { commands } = await createSandbox({ limits });
  const sort = 'seq 80000 | sort | wc -l';
  await commands.run('a=({1..40000})');
  expect((await commands.run(sort)).stderr).toContain('limits.memoryBytes');
  expect(await commands.run(`unset a; ${sort}`)).toMatchObject({ stdout: '80000\n', stderr: '' });
});
