// Runs the job on stdin, and prints its best time and how far it raised this process's peak memory.
import { readFileSync } from 'node:fs';
import { Sandbox } from 'defersh';
import { timed } from './measure.mjs';

const { files, setup, script, rounds = 1 } = JSON.parse(readFileSync(0, 'utf8'));
const sandbox = await Sandbox.create({ files });
const before = process.memoryUsage.rss();
// The system's own figure for the peak includes the parent's, from before `exec`.
let peak = before;
const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
setInterval(sample, 10).unref();
let best;
for (let round = 0; round < rounds; round++) {
  if (setup) await sandbox.commands.run(setup);
  const run = await timed(() => sandbox.commands.run(script));
  if (!best || run.ms < best.ms) best = run;
}
const extraBytes = sample() - before;
const { stdout, stderr } = best.result;
console.log(JSON.stringify({ ms: best.ms, extraBytes, stdout: stdout.slice(0, 200), stderr: stderr.slice(0, 200) }));
await sandbox.destroy();
