// The built library, in a process of its own whose heap is capped, since the fault to catch is that the process dies.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const SEED = Number(process.env.SEED ?? 1);
const PATIENCE = 200_000 * ROUNDS;
const INTERNAL_ERROR =
  /Invalid (string|array|typed array) length|call stack|Cannot read prop|is not a function|allocation failed/;

function runCapped(program, megabytes, job) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [`--max-old-space-size=${megabytes}`, program], {
    input: JSON.stringify(job),
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: PATIENCE,
  });
  const lines = stdout.trim().split('\n');
  expect(status, `it died or hung after ${lines.at(-1)}\n${stderr.slice(0, 1000)}`).toBe(0);
  return lines.map((line) => JSON.parse(line));
}

test('every command and builtin finishes, names a limit or stops, under any load', { timeout: PATIENCE }, () => {
  // A long run also has larger loads, longer to fill the heap, and from its second round a random switch.
  const loads =
    ROUNDS > 1 ? { lineBytes: 8e6, words: 200_000, timeout: 1000 } : { lineBytes: 1e6, words: 130_000, timeout: 20 };
  const cases = runCapped('bench/strain.mjs', 256, { seed: SEED, rounds: ROUNDS, ...loads }).filter(({ name }) => name);
  expect(cases.map(({ name }) => name)).toEqual(expect.arrayContaining(['mapfile', 'sort', 'shell']));
  expect(cases.filter(({ intact, stderr }) => !intact || INTERNAL_ERROR.test(stderr))).toEqual([]);
});

test.each([
  'yes $(printf %0200d 1) | sort',
  'while :; do a+=("$(seq 100000)"); done',
  `for i in {1..20}; do yes $(printf %0200d 1) | awk '{ a[NR] = $0 }' & done; wait`,
  'mapfile < <(yes $(printf %0200d 1))',
  `yes $(printf %0200d 1) | awk '{ a[NR] = $0 }'`,
  `jq -n '[range(1e9) | {n: ., text: "\\(.) and more"}]'`,
])('on the default limits, %s names memoryBytes', (script) => {
  expect(runCapped('bench/script-probe.mjs', 128, { script })[0].stderr).toContain('limits.memoryBytes');
});

test.each([
  ['seq 300000 > f; for i in {1..100}; do c=$(<f); first[i]=${c:0:40}; done; echo ${#first[@]}', '100'],
  [`yes $(printf %0999d 1) | head -200000 | awk 'NR % 50 == 0 { a[NR] = $0 } END { print length(a) }'`, '4000'],
  [`seq -f %0999g 200000 | awk 'NR % 50 == 0 { a[$0]; s = s $0 } END { print length(a) }'`, '4000'],
  [`yes $(printf %0999d 1) | head -200000 | jq -Rn '[inputs | select(input_line_number % 50 == 0)] | length'`, '4000'],
])('a piece does not keep its source alive: %s', (script, count) => {
  expect(runCapped('bench/script-probe.mjs', 128, { script })[0]).toMatchObject({ stdout: `${count}\n`, stderr: '' });
});
