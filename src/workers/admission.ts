import { Waiters } from '../kernel/io/open-file.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Process } from '../kernel/process/process.js';

/** A Worker costs megabytes that no limit counts, so a loop of background jobs must not start one for each. */
export const MOST_RUNNING_TOOLS = 32;

const sandboxes = new WeakMap<Kernel, { running: number; waiters: Waiters }>();

/** Runs `work` once the process's sandbox has room for another tool. */
export async function whenAdmitted<T>(process: Process, work: () => Promise<T>): Promise<T> {
  const tools = sandboxes.get(process.kernel) ?? { running: 0, waiters: new Waiters() };
  sandboxes.set(process.kernel, tools);
  while (tools.running >= MOST_RUNNING_TOOLS) await process.wait<void>((wake) => tools.waiters.add(wake));
  tools.running++;
  try {
    return await work();
  } finally {
    tools.running--;
    tools.waiters.wakeAll();
  }
}
