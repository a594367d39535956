import { fsError, type VFSError } from '../../kernel/errors.js';
import { WRITE } from '../../kernel/vfs/types.js';
import { quoteName } from '../../text/quote.js';
import type { ToolContext } from '../tool-context.js';
import { confirm } from './confirm.js';
import { kindName } from './file-status.js';
import { type TreeEntry, walkTree } from './walk-tree.js';

export interface RemoveOptions {
  recursive?: boolean;
  /** Without `recursive`, remove a directory if it is empty. */
  emptyDirectories?: boolean;
  ignoreMissing?: boolean;
  ask?: 'always' | 'if-protected';
  oneFileSystem?: boolean;
  verbose?: boolean;
}

/** Removes a file or a tree, never through a symlink. It reports what it cannot remove and returns 1. */
export async function removeTree(ctx: ToolContext, root: string, options: RemoveOptions): Promise<number> {
  const { vfs } = ctx;
  let status = 0;
  // A directory that still holds something is left without a further complaint.
  const kept = new Set<TreeEntry>();
  const keep = (entry: TreeEntry | undefined): void => {
    for (; entry && !kept.has(entry); entry = entry.parent) kept.add(entry);
  };
  const fail = (path: string, error: unknown, entry: TreeEntry | undefined): void => {
    status = ctx.report(`cannot remove ${quoteName(path)}`, error);
    keep(entry);
  };
  const hasEntries = (path: string): boolean => (vfs.probe(path)?.names(vfs.actor).length ?? 0) > 0;
  const onError = (path: string, error: VFSError, failed: string, parent?: TreeEntry): void => {
    if (options.ignoreMissing && (error.code === 'ENOENT' || error.code === 'ENOTDIR')) return;
    if (failed === 'access' || hasEntries(path)) fail(path, error, parent);
  };
  const question = (verb: string, { path, stat }: TreeEntry): string | undefined => {
    const protectedFile = stat.type !== 'symlink' && !vfs.permits(path, WRITE);
    if (options.ask !== 'always' && !protectedFile) return undefined;
    return `${verb} ${protectedFile ? 'write-protected ' : ''}${kindName(stat)} ${quoteName(path)}`;
  };

  for (const entry of walkTree(vfs, root, { onError })) {
    const { path, stat, parent } = entry;
    const isDirectory = stat.type === 'directory';
    if (isDirectory && !entry.leaving) {
      if (!options.recursive && !options.emptyDirectories) fail(path, fsError('EISDIR'), entry);
      else if (options.oneFileSystem && parent && parent.stat.dev !== stat.dev) {
        ctx.warn(`skipping ${quoteName(path)}, since it's on a different device`);
        status = 1;
        keep(entry);
      } else if (options.recursive && options.ask && hasEntries(path)) {
        const descend = question('descend into', entry);
        if (descend && !(await confirm(ctx, descend))) keep(entry);
      }
      entry.prune = !options.recursive || kept.has(entry);
      continue;
    }
    if (kept.has(entry)) continue;
    const asked = options.ask && question('remove', entry);
    if (asked && !(await confirm(ctx, asked))) continue;
    try {
      if (isDirectory) vfs.rmdir(path);
      else vfs.unlink(path);
      if (options.verbose) ctx.stdout.write(`removed ${isDirectory ? 'directory ' : ''}${quoteName(path)}\n`);
    } catch (error) {
      fail(path, error, parent);
    }
    const pause = ctx.tick();
    if (pause) await pause;
  }
  return status;
}
