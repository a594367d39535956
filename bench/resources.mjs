// Start-up, memory, growth and how soon an abort lands.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Sandbox } from 'defersh';
import { median, printRow, timed, verdict } from './measure.mjs';
import { probe } from './probe.mjs';
import { GROUPS, workloadsOf } from './workloads/index.mjs';

const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;

export async function create() {
  const makers = [Sandbox, (await import('@lifo-sh/core')).Sandbox];
  const times = makers.map(() => []);
  for (let round = 0; round < 600; round++) {
    for (const [index, maker] of makers.entries()) {
      const { ms, result } = await timed(() => maker.create());
      times[index].push(ms);
      await result.destroy();
    }
  }
  const [ours, lifo] = times.map((all) => median(all.slice(100)));
  console.log(
    `\nSandbox.create: ${ours.toFixed(3)} ms, Lifo ${lifo.toFixed(3)} ms (within 2x: ${verdict(ours <= 2 * lifo)})`,
  );
}

export function fork() {
  const { ms, extraBytes } = probe({}, ['--expose-gc'], 'fork-probe.mjs');
  const met = verdict(ms < 50 && extraBytes < 20e6);
  console.log(
    `\nA fork of 10,000 files and 200 MB: ${ms.toFixed(1)} ms, ${megabytes(extraBytes)} (under 50 and 20: ${met})`,
  );
}

export function stream() {
  const { ms, extraBytes, stdout } = probe({
    script: `yes 'a line of ordinary text' | head -c 1000000000 | cat | tr a-z A-Z | wc -c`,
  });
  assert.equal(stdout, '1000000000\n');
  console.log(
    `\n1 GB through cat | tr | wc: ${(ms / 1000).toFixed(1)} s, ${megabytes(extraBytes)} more memory (under 100: ${verdict(extraBytes < 1e8)})`,
  );
}

export function growth() {
  printRow(['\ngrowth'.padEnd(21), 'time', 'at ten times', 'extra memory', 'at ten times']);
  for (const [name, make] of Object.keys(GROUPS)
    .filter((group) => group !== 'text-c')
    .flatMap(workloadsOf)) {
    const [one, ten] = [1, 10].map((n) => probe({ ...make(n), rounds: 3 }));
    assert.equal(one.stderr + ten.stderr, '', name);
    const later = `${ten.ms.toFixed(0)} ms ${(ten.ms / one.ms).toFixed(1)}x`;
    printRow([name, `${one.ms.toFixed(1)} ms`, later, megabytes(one.extraBytes), megabytes(ten.extraBytes)]);
  }
}

const RUNAWAYS = [
  'f() { f; }; f',
  ':(){ :|:& };:; sleep 60',
  's=x; while :; do s=$s$s; done',
  'while :; do s+=xxxx; done',
  'while :; do echo line; done',
  'echo {1..99999999999}',
  'cat /dev/zero > f',
  'yes $(printf %0200d 1) | sort',
  'while :; do a+=("$(seq 100000)"); done',
  `awk 'BEGIN { while (1) a[n++] = n "" }'`,
  `jq -n '[range(1e9) | {n: .}]'`,
];

export function runaways() {
  console.log('\nUnder the default limits and a 256 MB heap:');
  for (const script of RUNAWAYS) {
    const { ms, extraBytes, stderr } = probe({ script }, ['--max-old-space-size=256']);
    console.log(
      `${script.padEnd(42)} ${/limits\.\w+/.exec(stderr)[0]} after ${ms.toFixed(0)} ms, ${megabytes(extraBytes)}`,
    );
  }
}

const BUSY = [
  'while :; do :; done',
  `awk 'BEGIN { while (1) n++ }'`,
  `echo x | sed ':a; s/x/x/; ba'`,
  `jq -n 'reduce range(1e12) as $n (0; . + $n)'`,
  `echo 'while (1) n = 7^300' | bc`,
  `echo 'scale = 20000; a(1)' | bc -l`,
  'while :; do sort numbers numbers; done',
  `yes | grep -cE '(y|n)+x'`,
  'gzip < /dev/urandom',
];

export async function aborts() {
  console.log('\nFrom when an abort is due to the end of the run, the longest of 5:');
  const sandbox = await Sandbox.create();
  await sandbox.commands.run('seq 2000000 | rev > numbers');
  for (const script of BUSY) {
    const delays = [];
    for (const timeout of [100, 170, 260, 390, 500]) {
      const { ms, result } = await timed(() => sandbox.commands.run(`{ ${script}; } > /dev/null`, { timeout }));
      assert.equal(result.exitCode, 124, script);
      delays.push(ms - timeout);
    }
    const longest = Math.max(...delays);
    console.log(`${script.padEnd(48)} ${longest.toFixed(0)} ms (within 100: ${verdict(longest <= 100)})`);
  }
  await sandbox.destroy();
}

/** The longest that each command and builtin holds the thread, under the loads of strain.mjs. */
export function pauses() {
  const job = { seed: 1, rounds: 1, lineBytes: 8e6, words: 100_000, timeout: 1000, only: process.env.ONLY?.split('|') };
  const args = ['--max-old-space-size=512', `${import.meta.dirname}/strain.mjs`];
  const output = execFileSync(process.execPath, args, {
    input: JSON.stringify(job),
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  const cases = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ name }) => name);
  printRow(['\nlongest pause'.padEnd(21), 'endless input', 'a line of 8 MB', '100,000 arguments']);
  const longest = (some) => Math.max(...some.map(({ pause }) => pause));
  for (const name of new Set(cases.map((each) => each.name))) {
    const own = cases.filter((each) => each.name === name);
    if (name === 'shell')
      for (const { script, pause } of own) console.log(`${pause.toFixed(0).padStart(4)} ms  ${script}`);
    else {
      const cells = ['endless', 'line', 'arguments'].map((load) => longest(own.filter((each) => each.load === load)));
      printRow([name, ...cells.map((pause) => `${pause.toFixed(0)} ms`)]);
    }
  }
  console.log(
    `\nThe longest of all is ${longest(cases).toFixed(0)} ms (within 100: ${verdict(longest(cases) <= 100)})`,
  );
  for (const { script, pause } of cases) if (pause > 100) console.log(`${pause.toFixed(0).padStart(6)} ms  ${script}`);
}
