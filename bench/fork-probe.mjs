// Forks a sandbox of 10,000 files and 200 MB. It prints the first fork's time, and the memory that it keeps.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Sandbox } from 'defersh';
import { timed } from './measure.mjs';

const file = (_, index) => [`d${index % 100}/f${index}`, randomBytes(20_000)];
const sandbox = await Sandbox.create({ files: Object.fromEntries(Array.from({ length: 10_000 }, file)) });

async function held() {
  // Buffers are freed a moment after the collection that finds them.
  for (let round = 0; round < 3; round++) await new Promise((resolve) => setTimeout(resolve, 50, globalThis.gc()));
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const before = await held();
const { ms, result: copy } = await timed(() => sandbox.fork());
const extraBytes = (await held()) - before;
assert.equal((await copy.commands.run('cat d*/* | wc -c')).stdout, '200000000\n');
console.log(JSON.stringify({ ms, extraBytes }));
await Promise.all([sandbox.destroy(), copy.destroy()]);
