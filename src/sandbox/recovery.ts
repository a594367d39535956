import type { Recovery } from '../kernel/process/cleanups.js';
import { execute } from '../kernel/process/exec.js';
import type { Kernel } from '../kernel/kernel.js';
import { Saver } from '../kernel/persistence/saver.js';
import { removeScratch } from '../kernel/persistence/scratch.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { beginTransaction } from '../kernel/history/transaction.js';

async function recoverOne(
  kernel: Kernel,
  { script, cwd, uid, gid, undone }: Recovery,
  env: Record<string, string>,
): Promise<string> {
  let output = '';
  const onOutput = (text: string): void => void (output += text);
  const options = { cwd, stdin: '', onStdout: onOutput, onStderr: onOutput, timeout: kernel.limits.cleanupMs };
  const process = kernel.spawn(undefined, { argv: ['defer'] });
  Object.assign(process, { uid, gid });
  const heading = `ran a cleanup that was left from last time: ${script}`;
  if (process.vfs.tryStat(cwd)?.type !== 'directory') output = `skipped, because ${cwd} is gone`;
  const status = await process.run(() => {
    if (output) return 0;
    if (undone) beginTransaction(process, () => false);
    return execute(process, script, env, options);
  });
  // The files that it was to clean up were never stored, so its complaints about them mean nothing.
  if (undone) return heading;
  return [status === 0 ? heading : `${heading} (status ${status})`, output.trimEnd()].filter(Boolean).join('\n');
}

/** Loads the stored filesystem, and cleans up after what a closed or crashed page was running. */
export async function restore(kernel: Kernel, name: string, env: Record<string, string>): Promise<Saver> {
  const saver = await Saver.open(kernel, name);
  kernel.persistence = saver;
  const { recoveries, scratch } = saver.leftovers;
  while (recoveries.length > 0) {
    kernel.notify(await recoverOne(kernel, recoveries[0], env));
    recoveries.shift();
    saver.changed();
  }
  // Last, because those cleanups may have work to do in it.
  for (const path of scratch.splice(0)) {
    if (removeScratch(new VFS(kernel.volume), path))
      kernel.notify(`removed ${path}, which mktemp made for a command that never finished`);
    saver.changed();
  }
  saver.hurry();
  return saver;
}
