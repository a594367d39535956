// The same scripts on native bash, defersh and just-bash. defersh must print what native bash prints.
import assert from 'node:assert/strict';
import { geometricMean, median, printRow, verdict } from './measure.mjs';
import { defersh, inChromium, justBash, native } from './shells.mjs';
import { workloadsOf } from './workloads/index.mjs';

const WARM_UPS = 3;
const ROUNDS = 7;
// A contender stops early once it has used this much time on one workload.
const PATIENCE_MS = 6000;
const TARGETS = { programs: 0.5, script: 0.3, files: 0.3, text: 1, 'text-c': 1, codecs: 1.5 };
const WORST_ALLOWED = 4;

async function runOnce(shell, { setup, script, check }) {
  if (setup) await shell.run(setup);
  const result = await shell.run(script);
  return check && !result.gaveUp ? { ...result, stdout: (await shell.run(check)).stdout } : result;
}

/** Median times. The contenders take turns, so that a busy machine slows them alike. */
async function race(contenders, workload) {
  const shells = [];
  for (const open of Object.values(contenders)) shells.push(await open(workload));
  if (workload.prepare) for (const shell of shells) await shell.run(workload.prepare);
  const times = shells.map(() => []);
  const notes = new Set();
  let expected;
  for (let round = 0; round < WARM_UPS + ROUNDS; round++) {
    for (const [index, shell] of shells.entries()) {
      if (times[index].reduce((sum, ms) => sum + ms, 0) > PATIENCE_MS) continue;
      const name = Object.keys(contenders)[index];
      const { ms, stdout, gaveUp } = await runOnce(shell, workload);
      expected ??= stdout;
      if (gaveUp) notes.add(`${name} was stopped, so its time is a lower bound`);
      else if (name === 'just-bash' && stdout !== expected) notes.add(`${name} printed something else`);
      else assert.ok(stdout !== '' && stdout === expected, `${name} printed ${stdout.slice(0, 200)}`);
      times[index].push(ms);
    }
  }
  for (const shell of shells) await shell.close();
  return { notes, times: times.map((all) => median(all.slice(Math.min(WARM_UPS, all.length - 1)))) };
}

export async function compare(groups, { chromium, peer }) {
  const browser = chromium ? await inChromium() : undefined;
  const contenders = {
    native,
    defersh,
    ...(browser && { Chromium: browser.open }),
    ...(peer && { 'just-bash': justBash }),
  };
  try {
    for (const group of groups) {
      printRow([`\n${group}`.padEnd(21), ...Object.keys(contenders)]);
      const ratios = [];
      for (const [name, make] of workloadsOf(group)) {
        const { times, notes } = await race(contenders, make(1));
        ratios.push(times.map((ms) => ms / times[0]));
        printRow([
          name,
          ...times.map((ms, index) => `${ms.toFixed(1)} ms${index ? ` ${(ms / times[0]).toFixed(2)}x` : ''}`),
        ]);
        for (const note of notes) console.log(`  ${note}`);
      }
      if (ratios.length === 0) continue;
      const means = ratios[0].map((_, index) => geometricMean(ratios.map((row) => row[index])));
      printRow(['geometric mean', ...means.map((mean) => `${mean.toFixed(3)}x`)]);
      const worst = Math.max(...ratios.map((row) => row[1]));
      if (TARGETS[group]) console.log(`a mean of at most ${TARGETS[group]}x: ${verdict(means[1] <= TARGETS[group])}`);
      console.log(`none over ${WORST_ALLOWED}x: ${verdict(worst <= WORST_ALLOWED)}`);
    }
  } finally {
    await browser?.stop();
  }
}
