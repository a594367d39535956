// Every change that git makes to a file goes through here, so that an interrupted command can be taken back.
// The kernel's transactions would not do, since they leave out plain mounts of the host.
import type { ToolContext } from '../../commands/tool-context.js';
import { hasCode } from '../../kernel/errors.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { dirname } from '../../text/path.js';

type Data = string | Uint8Array;

export function lockIsHeld(path: string): Error {
  return new Error(`Unable to create '${path}.lock': File exists.

Another git process seems to be running in this repository, e.g.
an editor opened by 'git commit'. Please make sure all processes
are terminated then try again. If it still fails, a git process
may have crashed in this repository earlier:
remove the file manually to continue.`);
}

export class Journal {
  readonly #ctx: ToolContext;
  readonly #vfs: VFS;
  #undoSteps: (() => void)[] = [];
  /** Files whose first state is already kept, where nothing has since changed the directories. */
  readonly #kept = new Set<string>();
  #heldBytes = 0;

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
    this.#vfs = ctx.vfs;
    ctx.defer(() => this.rollBack(), { label: 'undo the unfinished git command', essential: true });
  }

  /** Makes the changes so far final. */
  settle(): void {
    this.#undoSteps = [];
    this.#kept.clear();
    this.#ctx.memory.release(this.#heldBytes);
    this.#heldBytes = 0;
  }

  /** Undoes all that it can, and then throws the first error if there was one. */
  rollBack(): void {
    const errors: unknown[] = [];
    for (const undo of this.#undoSteps.toReversed()) {
      try {
        undo();
      } catch (error) {
        if (!hasCode(error, 'ENOTEMPTY')) errors.push(error);
      }
    }
    this.settle();
    if (errors.length > 0) throw errors[0];
  }

  #keep(path: string): void {
    this.#ctx.signal.throwIfAborted();
    if (this.#kept.has(path)) return;
    const vfs = this.#vfs;
    const stat = vfs.tryLstat(path);
    if (stat?.type === 'file') {
      this.#ctx.memory.take(stat.size);
      this.#heldBytes += stat.size;
    }
    const old = stat && (stat.type === 'symlink' ? vfs.readlink(path) : stat.special ? undefined : vfs.readFile(path));
    this.#kept.add(path);
    this.#undoSteps.push(() => {
      const now = vfs.tryLstat(path);
      if (stat && now?.ino === stat.ino && now.ctime === stat.ctime && !vfs.permits(dirname(path), 2)) return;
      if (now) vfs.unlink(path);
      if (typeof old === 'string') return vfs.symlink(old, path);
      if (!stat || !old) return;
      vfs.writeFile(path, old, { mode: stat.mode });
      if (vfs.lstat(path).mode !== stat.mode) vfs.chmod(path, stat.mode);
      whereSupported(() => vfs.utimes(path, stat.atime, stat.mtime));
    });
  }

  makeDirectory(path: string): void {
    if (this.#vfs.tryStat(path)?.type === 'directory') return;
    this.#ctx.signal.throwIfAborted();
    this.makeDirectory(dirname(path));
    this.#vfs.mkdir(path);
    this.#kept.delete(path);
    this.#undoSteps.push(() => this.#vfs.rmdir(path));
  }

  /** Removes a directory if it is empty, and says whether it did. */
  removeIfEmpty(path: string): boolean {
    const stat = this.#vfs.tryLstat(path);
    if (stat?.type !== 'directory') return false;
    try {
      this.#vfs.rmdir(path);
    } catch (error) {
      if ((['ENOTEMPTY', 'EBUSY', 'EACCES'] as const).some((code) => hasCode(error, code))) return false;
      throw error;
    }
    this.#undoSteps.push(() => this.#vfs.mkdir(path, { mode: stat.mode }));
    return true;
  }

  /** Replaces a file of the repository in one step, by way of the lock file that real git also respects. */
  replace(path: string, data: Data, mode?: number): void {
    const draft = `${path}.lock`;
    if (this.#vfs.tryLstat(draft)) throw lockIsHeld(path);
    this.makeDirectory(dirname(path));
    this.#keep(path);
    this.#vfs.writeFile(draft, data, { flag: 'wx', mode });
    try {
      this.#vfs.rename(draft, path);
    } catch (error) {
      this.#vfs.unlink(draft);
      throw error;
    }
  }

  /** Makes a new file in place of any other, so that nothing is written through a link. */
  write(path: string, data: Data, mode?: number): void {
    this.#vacate(path);
    this.#vfs.writeFile(path, data, { flag: 'wx', mode });
  }

  symlink(target: string, path: string): void {
    this.#vacate(path);
    this.#vfs.symlink(target, path);
  }

  #vacate(path: string): void {
    this.makeDirectory(dirname(path));
    this.#keep(path);
    if (this.#vfs.tryLstat(path)) this.#vfs.unlink(path);
  }

  append(path: string, data: Data): void {
    this.makeDirectory(dirname(path));
    this.#keep(path);
    this.#vfs.appendFile(path, data);
  }

  rename(from: string, to: string): void {
    if (this.#vfs.tryLstat(to)) this.remove(to);
    this.#vfs.rename(from, to);
    this.#kept.clear();
    this.#undoSteps.push(() => this.#vfs.rename(to, from));
  }

  /** Removes a file or a tree, if there is one. */
  remove(path: string): void {
    const stat = this.#vfs.tryLstat(path);
    if (stat?.type === 'directory') {
      for (const { name } of this.#vfs.readdir(path)) this.remove(`${path}/${name}`);
      this.removeIfEmpty(path);
    } else if (stat) {
      this.#keep(path);
      this.#vfs.unlink(path);
    }
  }
}

function whereSupported(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!hasCode(error, 'ENOTSUP') && !hasCode(error, 'EPERM')) throw error;
  }
}
