import { cpus } from 'node:os';

export const median = (times) => times.toSorted((left, right) => left - right)[times.length >> 1];
export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
export const verdict = (met) => (met ? 'met' : 'MISSED');
export const MACHINE = `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`;

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

export function printRow(cells) {
  console.log(cells.map((cell, index) => (index === 0 ? cell.padEnd(20) : cell.padStart(20))).join(''));
}
