import { fsError, type VFSError } from '../../../kernel/errors.js';
import { WRITE } from '../../../kernel/vfs/types.js';
import { quoteName } from '../../../text/quote.js';
import type { ToolContext } from '../../tool-context.js';
import { confirm } from './confirm.js';
import { refuse } from './each-path.js';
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

class Removal {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #options: RemoveOptions;
  /** A directory that still holds something is left without a further complaint. */
  readonly #kept = new Set<TreeEntry>();

  constructor(ctx: ToolContext, options: RemoveOptions) {
    this.#ctx = ctx;
    this.#options = options;
  }

  async run(root: string): Promise<void> {
    const ctx = this.#ctx;
    const { ignoreMissing, ask } = this.#options;
    const onError = (path: string, error: VFSError, failed: string, parent?: TreeEntry): void => {
      if (ignoreMissing && (error.code === 'ENOENT' || error.code === 'ENOTDIR')) return;
      if (failed === 'access' || this.#hasEntries(path)) this.#fail(path, error, parent);
    };
    for (const entry of walkTree(ctx.vfs, root, { onError })) {
      if (entry.stat.type === 'directory' && !entry.leaving) await this.#enter(entry);
      else if (!this.#kept.has(entry) && (!ask || (await this.#isAllowed('remove', entry)))) this.#remove(entry);
      const pause = ctx.tick();
      if (pause) await pause;
    }
  }

  async #enter(entry: TreeEntry): Promise<void> {
    const { recursive, emptyDirectories, oneFileSystem, ask } = this.#options;
    const { path, stat, parent } = entry;
    if (!recursive && !emptyDirectories) this.#fail(path, fsError('EISDIR'), entry);
    else if (oneFileSystem && parent && parent.stat.dev !== stat.dev) {
      this.status = refuse(this.#ctx, `skipping ${quoteName(path)}, since it's on a different device`);
      this.#keep(entry);
    } else if (recursive && ask && this.#hasEntries(path) && !(await this.#isAllowed('descend into', entry)))
      this.#keep(entry);
    entry.prune = !recursive || this.#kept.has(entry);
  }

  #remove({ path, stat, parent }: TreeEntry): void {
    const { vfs, stdout } = this.#ctx;
    const isDirectory = stat.type === 'directory';
    try {
      vfs[isDirectory ? 'rmdir' : 'unlink'](path);
      if (this.#options.verbose) stdout.write(`removed ${isDirectory ? 'directory ' : ''}${quoteName(path)}\n`);
    } catch (error) {
      this.#fail(path, error, parent);
    }
  }

  async #isAllowed(verb: string, { path, stat }: TreeEntry): Promise<boolean> {
    const isProtected = stat.type !== 'symlink' && !this.#ctx.vfs.permits(path, WRITE);
    if (this.#options.ask !== 'always' && !isProtected) return true;
    return confirm(this.#ctx, `${verb} ${isProtected ? 'write-protected ' : ''}${kindName(stat)} ${quoteName(path)}`);
  }

  #hasEntries(path: string): boolean {
    const { vfs } = this.#ctx;
    return (vfs.probe(path)?.names(vfs.actor).length ?? 0) > 0;
  }

  #keep(entry: TreeEntry | undefined): void {
    for (; entry && !this.#kept.has(entry); entry = entry.parent) this.#kept.add(entry);
  }

  #fail(path: string, error: unknown, entry: TreeEntry | undefined): void {
    this.status = this.#ctx.report(`cannot remove ${quoteName(path)}`, error);
    this.#keep(entry);
  }
}

/** Removes a file or a tree, never through a symlink. It reports what it cannot remove and returns 1. */
export async function removeTree(ctx: ToolContext, root: string, options: RemoveOptions): Promise<number> {
  const removal = new Removal(ctx, options);
  await removal.run(root);
  return removal.status;
}
