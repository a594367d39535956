import type { Process } from '../process/process.js';
import type { Inode } from '../vfs/inode.js';
import type { VFS } from '../vfs/vfs.js';

/** What `mktemp` has made in /tmp for work that is still going on. A tab that closes now must not leave it behind. */
export class Scratch {
  /** The processes that each run one line or run. */
  readonly lines: WeakSet<Process> = new WeakSet();
  readonly #made = new Map<Inode, string>();
  readonly #vfs: VFS;
  readonly #onChange: () => void;

  constructor(vfs: VFS, onChange: () => void) {
    this.#vfs = vfs;
    this.#onChange = onChange;
  }

  /** One that has been renamed is the user's own. */
  get paths(): string[] {
    return [...this.#made].flatMap(([inode, path]) => (this.#vfs.probe(path, 'never') === inode ? path : []));
  }

  /** Lists `path` until the line of `maker` has ended, and the job of that line which `maker` is part of. */
  add(maker: Process, path: string): void {
    const inode = this.#vfs.probe(path, 'never');
    if (!inode || !path.startsWith('/tmp/')) return;
    this.#made.set(inode, path);
    const owners = [maker];
    for (let at = maker; at.parent && !this.lines.has(at); ) owners.push((at = at.parent));
    let running = owners.length;
    for (const owner of owners) {
      owner.onExit(() => {
        if (--running > 0) return;
        // A terminal that closes while the sandbox lives on has no next start to wait for.
        const cutOff = owner.aborted && owner.tty?.hungUp;
        if (cutOff && this.#vfs.probe(path, 'never') === inode) removeScratch(this.#vfs, path);
        this.#made.delete(inode);
        this.#onChange();
      });
    }
  }
}

/** Gives whether it did. */
export function removeScratch(vfs: VFS, path: string): boolean {
  try {
    vfs.rmdirRecursive(path);
    return true;
  } catch {
    // A cleanup has removed it already, or something is mounted in it.
    return false;
  }
}
