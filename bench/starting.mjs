// What the first use costs, in a process that has just started.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { geometricMean, median, printRow, timed, verdict } from './measure.mjs';
import { probe } from './probe.mjs';
import { workloadsOf } from './workloads/index.mjs';

const PROCESSES = 3;
const STARTS = 41;

/** The first run of each workload beside the same process's later ones. It includes loading the commands. */
export function first() {
  const all = [];
  for (const group of ['programs', 'script', 'files', 'text', 'codecs']) {
    printRow([`\nfirst runs: ${group}`.padEnd(21), 'first', 'warm', 'ratio']);
    const ratios = workloadsOf(group).map(([name, make]) => {
      const runs = Array.from({ length: PROCESSES }, () => probe({ ...make(1), rounds: 6 }).times);
      const [cold, warm] = [median(runs.map(([ms]) => ms)), median(runs.flatMap((times) => times.slice(3)))];
      printRow([name, `${cold.toFixed(1)} ms`, `${warm.toFixed(1)} ms`, `${(cold / warm).toFixed(2)}x`]);
      return cold / warm;
    });
    printRow(['geometric mean', '', '', `${geometricMean(ratios).toFixed(2)}x`]);
    all.push(...ratios);
  }
  console.log(`\nOver all, ${geometricMean(all).toFixed(2)}x (at most 2: ${verdict(geometricMean(all) <= 2)})`);
}

export async function startup() {
  const root = join(import.meta.dirname, '..');
  const command = join(root, JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).bin.defersh);
  const lines = [
    ['-e', '0'],
    [command, '-c', 'true'],
  ];
  const times = lines.map(() => []);
  for (let round = 0; round < STARTS; round++) {
    for (const [index, args] of lines.entries())
      times[index].push((await timed(() => execFileSync(process.execPath, args))).ms);
  }
  const [bare, ours] = times.map(median);
  const ratio = `${(ours / bare).toFixed(2)}x (at most 1.5: ${verdict(ours <= 1.5 * bare)})`;
  console.log(`\ndefersh -c true: ${ours.toFixed(1)} ms, node -e 0: ${bare.toFixed(1)} ms, ${ratio}`);
}
