// Runs the workload on stdin. It prints the first time, the best, and how far it raised this process's peak memory.
import { readFileSync } from 'node:fs';
import { Sandbox } from 'defersh';
import { timed } from './measure.mjs';

const { files, prepare, setup, script, locale, rounds = 1 } = JSON.parse(readFileSync(0, 'utf8'));
const sandbox = await Sandbox.create({ files, env: locale && { LC_ALL: locale } });
if (prepare) await sandbox.commands.run(prepare);
const before = process.memoryUsage.rss();
// The system's own figure for the peak includes the parent's, from before `exec`.
let peak = before;
const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
setInterval(sample, 10).unref();
const runs = [];
for (let round = 0; round < rounds; round++) {
  if (setup) await sandbox.commands.run(setup);
  const { ms, result } = await timed(() => sandbox.commands.run(script));
  runs.push({ ms, stdout: result.stdout.slice(0, 200), stderr: result.stderr.slice(0, 200) });
}
const best = runs.reduce((left, right) => (right.ms < left.ms ? right : left));
console.log(JSON.stringify({ ...best, times: runs.map(({ ms }) => ms), extraBytes: sample() - before }));
await sandbox.destroy();
