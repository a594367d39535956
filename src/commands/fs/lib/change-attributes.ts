// What chmod, chown and chgrp share.
import { quoteName } from '../../../text/quote.js';
import type { OptionValues } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import { sameFile } from './file-status.js';
import { type Dereference, type TreeEntry, walkTree } from './walk-tree.js';

export const CHANGE_OPTIONS = {
  changes: { short: 'c', help: 'name each file that changes' },
  silent: { short: 'f', long: ['silent', 'quiet'], help: 'say nothing of files that cannot be changed' },
  verbose: { short: 'v', help: 'name every file' },
  noPreserveRoot: { help: 'allow -R on /, which is the default' },
  preserveRoot: { help: 'refuse -R on /' },
  reference: { value: 'FILE', help: 'copy from this file instead' },
  recursive: { short: 'R', help: 'change directories and all that they hold' },
} as const;

export interface Change {
  /** As in `changing permissions of`. */
  failure: string;
  /** What -v says after the name of a file that is out of reach. */
  unreachable?: string;
  dereference: Dereference;
  /** Changes one file, or returns nothing for one that it passes over. */
  apply(entry: TreeEntry): { changed: boolean; describe(): string } | undefined;
}

export async function changeAttributes(
  ctx: ToolContext,
  paths: readonly string[],
  options: OptionValues<typeof CHANGE_OPTIONS>,
  change: Change,
): Promise<number> {
  let status = 0;
  const fail = (what: string, path: string, error: unknown): void => {
    status = options.silent ? 1 : ctx.report(`${what} ${quoteName(path)}`, error);
  };
  const onError = (path: string, error: unknown, failed: string): void => {
    fail(`cannot ${failed}`, path, error);
    if (options.verbose && change.unreachable) ctx.stdout.write(`${quoteName(path)} ${change.unreachable}\n`);
  };
  for (const root of paths) {
    await ctx.tick();
    if (options.recursive && options.preserveRoot && sameFile(ctx.vfs.tryStat(root), ctx.vfs.stat('/'))) {
      ctx.warn(`it is dangerous to operate recursively on ${quoteName(root)}`);
      status = 1;
      continue;
    }
    for (const entry of walkTree(ctx.vfs, root, { dereference: change.dereference, onError })) {
      if (entry.leaving) continue;
      entry.prune ||= !options.recursive;
      try {
        const result = change.apply(entry);
        if (result && (options.verbose || (options.changes && result.changed)))
          ctx.stdout.write(`${result.describe()}\n`);
      } catch (error) {
        fail(change.failure, entry.path, error);
      }
      const pause = ctx.tick();
      if (pause) await pause;
    }
  }
  return status;
}
