import { quoteNameIfNeeded } from '../../text/quote.js';
import { FileOutput } from '../io/output.js';
import type { KernelCleanupOptions } from '../process/cleanups.js';
import { andThen, type MaybeAsync } from '../maybe-async.js';
import type { Process } from '../process/process.js';
import { Interrupt, SIGTERM } from '../process/signals.js';
import type { Journal } from './journal.js';
import { RegularFile } from '../vfs/regular-file.js';
import { changesBelow, diffOf } from './changes.js';

/** Ends what the transaction left running, which could otherwise change files again after they were restored. */
function endStragglers(owner: Process, journal: Journal): MaybeAsync<unknown> {
  const stragglers = [...owner.kernel.processes.values()].filter(
    (other) => other !== owner && other.journal?.isWithin(journal),
  );
  if (stragglers.length === 0) return undefined;
  for (const straggler of stragglers) straggler.abort(new Interrupt(SIGTERM));
  return Promise.all(stragglers.map((straggler) => straggler.exited())).then(() => endStragglers(owner, journal));
}

/**
 * Makes all that `process` and its children do to files one transaction. It ends after the process's last
 * cleanup, and is undone unless the exit code is 0.
 */
export function beginTransaction(process: Process, keeps = (exitCode: number): boolean => exitCode === 0): void {
  const { volume } = process.kernel;
  const outputs = [process.fds.get(1), process.fds.get(2)].flatMap((file) =>
    file instanceof RegularFile ? [file.inode] : [],
  );
  const journal = volume.begin('transaction', process.journal);
  for (const output of outputs) journal.exempt.add(output);
  process.journal = journal;
  const undo = (): MaybeAsync<void> =>
    andThen(endStragglers(process, journal), () => {
      for (const path of volume.end(journal, false)) {
        process.warn(
          `transaction: conflict: ${quoteNameIfNeeded(path)} was also changed by another process, and is not restored\n`,
        );
      }
    });
  // A stack of its own has no time limit and cannot be skipped, and yet shows in `sandbox.events`.
  const stack = process.ledger.createStack({});
  const options: KernelCleanupOptions = { label: 'undo the changes to files', kind: 'transaction' };
  stack.defer.onFailure(undo, options);
  process.finalize = (exitCode) => {
    const kept = keeps(exitCode);
    process.committed = kept;
    if (kept) volume.end(journal, true);
    return stack.unwind({ status: kept ? 'success' : 'failure' });
  };
}

/** Runs `work` in a transaction that is always undone, prints the diff of what it changed, and gives its status. */
export async function dryRun(process: Process, work: () => MaybeAsync<number>): Promise<number> {
  beginTransaction(process, () => false);
  const status = await work();
  const journal = process.journal as Journal;
  await endStragglers(process, journal);
  const patch = await process.waitFor(diffOf(changesBelow(process.kernel.volume.root, journal)));
  await new FileOutput(process, process.fds.get(1)).send(patch);
  return status;
}
