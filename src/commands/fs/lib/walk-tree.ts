import { hasCode, VFSError } from '../../../kernel/errors.js';
import { EXECUTE, type Stat, type TypedEntry } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { basename, childPath } from '../../../text/path.js';
import { sameFile } from './file-status.js';

/** Which symlinks stand for what they point to: none, those named as operands, or all. */
export type Dereference = 'never' | 'operands' | 'always';

export interface TreeEntry {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  /** Known without `stat`. */
  readonly kind: Pick<Stat, 'type' | 'special'>;
  /** With the option `lazily`, reading it may throw. */
  readonly stat: Stat;
  readonly parent: TreeEntry | undefined;
  /** A directory is visited twice, and this is true the second time, after its content. */
  leaving: boolean;
  /** Set it on the first visit to leave out a directory's content. */
  prune: boolean;
}

export interface WalkOptions {
  dereference?: Dereference;
  /** Leave a file's `stat` until it is read, where that saves a call to the host. */
  lazily?: boolean;
  /** Do not enter mounts. */
  oneFileSystem?: boolean;
  /** The walk carries on afterwards. `parent` is the directory that is now incomplete. */
  onError(path: string, error: VFSError, failed: 'access' | 'read directory', parent?: TreeEntry): void;
  /** A followed symlink led back to `ancestor`, and is left out. Without this it is visited but not entered. */
  onLoop?(path: string, ancestor: TreeEntry): void;
}

class LazyEntry implements TreeEntry {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  readonly kind: TypedEntry;
  readonly parent: TreeEntry;
  leaving = false;
  prune = false;
  readonly #vfs: VFS;
  #stat: Stat | undefined;

  constructor(vfs: VFS, path: string, listed: TypedEntry, parent: TreeEntry) {
    this.#vfs = vfs;
    this.path = path;
    this.name = listed.name;
    this.depth = parent.depth + 1;
    this.kind = listed;
    this.parent = parent;
  }

  get stat(): Stat {
    return (this.#stat ??= this.#vfs.lstat(this.path));
  }
}

/** A dangling symlink stands for itself even when it is followed. */
export function statOf(vfs: VFS, path: string, follow: boolean): Stat {
  try {
    return follow ? vfs.stat(path) : vfs.lstat(path);
  } catch (error) {
    if (follow && hasCode(error, 'ENOENT')) return vfs.lstat(path);
    throw error;
  }
}

/** Depth first, in byte order and without recursion. A directory is read after its first visit. */
export function* walkTree(vfs: VFS, root: string, options: WalkOptions): Generator<TreeEntry, void> {
  const { dereference = 'never' } = options;
  const fail = (path: string, error: unknown, failed: 'access' | 'read directory', parent?: TreeEntry): undefined => {
    if (!(error instanceof VFSError)) throw error;
    options.onError(path, error, failed, parent);
  };
  const enter = (path: string, name: string, parent?: TreeEntry, listed?: TypedEntry): TreeEntry | undefined => {
    const follow = dereference === 'always' || (dereference === 'operands' && !parent);
    if (options.lazily && parent && listed?.type === 'file' && !listed.stat)
      return new LazyEntry(vfs, path, listed, parent);
    let stat: Stat;
    try {
      stat = listed?.stat && !(follow && listed.type === 'symlink') ? listed.stat : statOf(vfs, path, follow);
    } catch (error) {
      return fail(path, error, 'access', parent);
    }
    let twin = dereference === 'always' && stat.type === 'directory' ? parent : undefined;
    while (twin && !sameFile(twin.stat, stat)) twin = twin.parent;
    if (twin && options.onLoop) {
      options.onLoop(path, twin);
      return undefined;
    }
    const prune = !!twin || (!!options.oneFileSystem && !!parent && parent.stat.dev !== stat.dev);
    return { path, name, depth: parent ? parent.depth + 1 : 0, kind: stat, stat, parent, leaving: false, prune };
  };
  const list = (directory: TreeEntry): TypedEntry[] => {
    try {
      return directory.prune ? [] : vfs.readdirTyped(directory.path).reverse();
    } catch (error) {
      return fail(directory.path, error, 'read directory', directory) ?? [];
    }
  };

  const open: { directory: TreeEntry; left: ReturnType<typeof list>; searchable: boolean }[] = [];
  for (let entry = enter(root, basename(root)); ; ) {
    if (entry) yield entry;
    if (entry?.kind.type === 'directory') {
      open.push({
        directory: entry,
        left: list(entry),
        searchable: !!vfs.probe(entry.path)?.permits(vfs.actor, EXECUTE),
      });
    }
    if (open.length === 0) return;
    const { directory, left, searchable } = open[open.length - 1];
    const child = left.pop();
    entry =
      child && enter(childPath(directory.path, child.name), child.name, directory, searchable ? child : undefined);
    if (child) continue;
    open.pop();
    directory.leaving = true;
    yield directory;
  }
}
