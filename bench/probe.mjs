import { execFileSync } from 'node:child_process';

/** Runs one job in a process of its own, whose start and peak memory are then that job's alone. */
export function probe(job, nodeOptions = [], program = 'script-probe.mjs') {
  const args = [...nodeOptions, `${import.meta.dirname}/${program}`];
  return JSON.parse(execFileSync(process.execPath, args, { input: JSON.stringify(job), encoding: 'utf8' }));
}
