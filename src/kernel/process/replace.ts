import { describeError } from '../errors.js';
import { Descriptors } from '../io/descriptors.js';
import { andThen } from '../maybe-async.js';
import { runProgram } from './exec.js';
import type { Process } from './process.js';

export interface Replacement {
  path: string;
  argv: readonly string[];
  env: Record<string, string>;
  /** What a failure to start it is reported after. */
  prefix: string;
}

/**
 * What `execve` does. Once the running body has returned, the program carries on in the same process, with the
 * descriptors and the directory that it has now.
 */
export function replaceProgram(process: Process, { path, argv, env, prefix }: Replacement): void {
  const { cwd } = process;
  // The body may undo its redirections as it returns.
  const fds = new Descriptors(process.kernel.limits, process.fds);
  process.successor = {
    fds,
    start() {
      process.fds.exchange(fds);
      fds.closeAll((error) => process.warn(`${prefix}: write error: ${describeError(error)}\n`));
      process.argv = argv;
      process.cwd = cwd;
      process.cooperative = false;
      process.signals.dropHandlers();
      // Programs may replace each other for ever.
      return andThen(process.tick(), () => runProgram(process, path, env, prefix));
    },
  };
}
