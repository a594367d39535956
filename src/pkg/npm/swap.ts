// Changes a project all at once. A transaction cannot, since a project is often a directory of the host. So what is
// new is written aside first, and then moved into place with no pause in which a signal could come.
import { removeAtExit } from '../../kernel/process/context.js';
import type { Process } from '../../kernel/process/process.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { childPath, dirname } from '../../text/path.js';
import { randomName } from '../../text/random-name.js';

export class Swap {
  readonly #vfs: VFS;
  readonly #aside: string;
  readonly #undoing: (() => void)[] = [];
  #names = 0;

  constructor(process: Process, directory: string) {
    this.#vfs = process.vfs;
    this.#aside = childPath(directory, `.npm-staging.${randomName(8)}`);
    process.vfs.mkdir(this.#aside);
    removeAtExit(process, this.#aside);
  }

  /** An unused path, where something can be got ready. Whatever stays there is removed at exit. */
  spare(): string {
    return childPath(this.#aside, String(this.#names++));
  }

  /** Runs `work`, which makes its changes by the methods below. If it throws, they are undone. */
  commit(work: () => void): void {
    try {
      work();
    } catch (error) {
      for (const undo of this.#undoing.reverse()) undo();
      throw error;
    }
  }

  remove(path: string): void {
    if (this.#vfs.tryLstat(path)) this.#move(path, this.spare());
  }

  /** Replaces `path` with what is at `ready`. */
  put(ready: string, path: string): void {
    this.create(path, () => this.#vfs.rename(ready, path));
  }

  /** Replaces `path` with what `make` makes there. */
  create(path: string, make: () => void): void {
    const vfs = this.#vfs;
    this.remove(path);
    let first = path;
    while (!vfs.exists(dirname(first))) first = dirname(first);
    this.#undoing.push(() => vfs.tryLstat(first) && vfs.rmdirRecursive(first));
    vfs.mkdir(dirname(path), { recursive: true });
    make();
  }

  /** Gives how to replace the file with `text`. Its mode stays, as does a symlink to it. */
  prepareText(path: string, text: string): () => void {
    const vfs = this.#vfs;
    const ready = this.spare();
    const old = vfs.tryStat(path);
    if (old && vfs.readFileString(path) === text) return () => {};
    if (old) vfs.open(path, { write: true }).release();
    vfs.writeFile(ready, text);
    if (old) vfs.chmod(ready, old.mode);
    return () => this.put(ready, old ? vfs.realpath(path) : path);
  }

  #move(from: string, to: string): void {
    this.#vfs.rename(from, to);
    this.#undoing.push(() => this.#vfs.rename(to, from));
  }
}
