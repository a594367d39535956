import type { Process } from '../../../kernel/process/process.js';

/** Of the processes that nice started. The scheduler knows nothing of it. */
export const NICENESS: WeakMap<Process, number> = new WeakMap();

export function nicenessOf(process: Process | undefined): number {
  while (process && !NICENESS.has(process)) process = process.parent;
  return (process && NICENESS.get(process)) ?? 0;
}
