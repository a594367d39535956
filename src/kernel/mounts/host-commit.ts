// Writes an overlay's changes to the host, all or nothing. New content is first written under other names. Then only
// names change, each in one step and each with its way back. So whenever the process dies, every file is whole.
import { decode } from '../../text/bytes.js';
import { randomName } from '../../text/random-name.js';
import { describeError, fsError, VFSError } from '../errors.js';
import type { Version } from '../history/changes.js';
import type { Inode } from '../vfs/inode.js';
import type { RegularFile } from '../vfs/regular-file.js';
import { WRITE } from '../vfs/types.js';
import type { VFS } from '../vfs/vfs.js';
import type { HostMount } from './host-mount.js';
import { type Commit, ConflictError, LowerFile } from './lower.js';

const PIECE_BYTES = 1024 * 1024;

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));
const isDirectory = (version?: Version): boolean => version?.type === 'directory';

class HostCommit {
  readonly #vfs: VFS;
  readonly #root: string;
  readonly #changes: Commit[];
  /** The directories that are made or removed, in which nothing can be put aside. */
  readonly #unsteady: Set<string>;
  readonly #drafts = new Map<Commit, string>();
  readonly #backups: string[] = [];
  /** The modes to give directories at the end. Until then they must let their owner write. */
  readonly #modes = new Map<string, number>();
  readonly #undo: (() => void)[] = [];

  constructor(vfs: VFS, root: string, changes: Commit[]) {
    this.#vfs = vfs;
    this.#root = root;
    this.#changes = changes;
    const unsteady = changes.filter(({ before, after }) => isDirectory(before) !== isDirectory(after));
    this.#unsteady = new Set(unsteady.map(({ path }) => path));
  }

  stage(): void {
    const parents = new Set(this.#changes.flatMap(({ path }) => [parentOf(path), this.#steadyAbove(path)]));
    for (const parent of parents) this.#unlock(parent);
    const firstNames = new Map<Inode, string>();
    const stageFile = (change: Commit): void => {
      const { path, before, after } = change;
      if (!after || isDirectory(after)) return;
      if (before?.inode === after.inode) this.#checkWritable(path);
      const draft = this.#aside(path);
      this.#undo.push(() => this.#vfs.tryLstat(draft) && this.#vfs.unlink(draft));
      this.#drafts.set(change, draft);
      const twin = firstNames.get(after.inode) ?? this.#unchangedOriginal(after);
      if (twin === undefined || !this.#tryLink(twin, draft)) {
        this.#write(draft, after);
        if (before?.type === 'file' && after.type === 'file') this.#keepOwner(this.#root + path, draft);
      }
      firstNames.set(after.inode, draft);
    };
    const replacements = this.#changes.filter(({ before, after }) => before && after);
    this.#each(replacements, stageFile);
    // What is about to replace a file must be on the disk, or a loss of power could leave neither.
    if (replacements.length > 0) Array.from(this.#vfs.volume.mounts.get(this.#root)?.mount.sync?.() ?? []);
    this.#each(
      this.#changes.filter(({ before }) => !before),
      stageFile,
    );
  }

  swap(): void {
    const vfs = this.#vfs;
    this.#each(this.#changes.toReversed(), ({ path, before, after }) => {
      const at = this.#root + path;
      if (!before || (after && isDirectory(before) === isDirectory(after))) return;
      if (!isDirectory(before)) return this.#putAside(path, (backup) => vfs.rename(at, backup));
      const { mode } = vfs.stat(at);
      vfs.rmdir(at);
      this.#modes.delete(at);
      this.#undo.push(() => vfs.mkdir(at, { mode }));
    });
    this.#each(this.#changes, (change) => {
      const { path, after } = change;
      const [at, draft] = [this.#root + path, this.#drafts.get(change)];
      if (!after) return;
      const exists = vfs.tryLstat(at) !== undefined;
      if (draft === undefined) {
        if (!exists) vfs.mkdir(at, { mode: after.mode | 0o700 });
        if (!exists) this.#undo.push(() => vfs.rmdir(at));
        if (exists || (after.mode & 0o700) !== 0o700) this.#modes.set(at, after.mode);
        return;
      }
      // The old file keeps its name until the new one takes it, so that there is no moment with neither.
      if (exists) this.#putAside(path, (backup) => this.#tryLink(at, backup) || this.#copy(at, backup));
      vfs.rename(draft, at);
      if (!exists) this.#undo.push(() => vfs.unlink(at));
    });
  }

  /** Nothing here can lose data, so what fails is left. */
  finish(): void {
    const vfs = this.#vfs;
    // A rename between two names of one file leaves both.
    const leftovers = [...this.#backups, ...this.#drafts.values()];
    const steps = [
      ...leftovers.map((path) => () => vfs.tryLstat(path) && vfs.unlink(path)),
      ...[...this.#modes]
        .sort(([a], [b]) => b.length - a.length)
        .map(
          ([path, mode]) =>
            () =>
              vfs.chmod(path, mode),
        ),
    ];
    const failures = attemptAll(steps);
    if (failures.length > 0) throw new Error(`the changes were written, but tidying up failed: ${failures.join('; ')}`);
  }

  /** Gives the reasons why something could not be put back. */
  putBack(): string[] {
    return attemptAll(this.#undo.toReversed());
  }

  /** A failure names the file that was being changed, rather than its draft. */
  #each(changes: Commit[], make: (change: Commit) => void): void {
    for (const change of changes) {
      try {
        make(change);
      } catch (error) {
        if (!(error instanceof VFSError)) throw error;
        throw Object.assign(fsError(error.code), {
          description: error.description,
          message: `${error.code}: '${change.path.slice(1)}': ${error.description}`,
        });
      }
    }
  }

  #steadyAbove(path: string): string {
    const parent = parentOf(path);
    return this.#unsteady.has(parent) ? this.#steadyAbove(parent) : parent;
  }

  #aside(path: string): string {
    return `${this.#root}${this.#steadyAbove(path)}/.draft.${randomName(8)}`;
  }

  #putAside(path: string, keep: (backup: string) => unknown): void {
    const [vfs, backup] = [this.#vfs, this.#aside(path)];
    const tidy = (): unknown => vfs.tryLstat(backup) && vfs.unlink(backup);
    try {
      keep(backup);
    } catch (error) {
      tidy();
      throw error;
    }
    this.#backups.push(backup);
    this.#undo.push(() => {
      vfs.rename(backup, this.#root + path);
      tidy();
    });
  }

  #unlock(path: string): void {
    const at = this.#root + path;
    const stat = this.#vfs.tryLstat(at);
    if (stat?.type !== 'directory' || (stat.mode & 0o700) === 0o700) return;
    this.#vfs.chmod(at, stat.mode | 0o700);
    this.#modes.set(at, stat.mode);
    this.#undo.push(() => this.#vfs.chmod(at, stat.mode));
  }

  /** A rename needs no right to the file itself, and so would get past the host's refusal to let it be edited. */
  #checkWritable(path: string): void {
    const at = this.#root + path;
    const stat = this.#vfs.tryLstat(at);
    if (stat?.type === 'file' && stat.mode & 0o200 && !this.#vfs.permits(at, WRITE)) throw fsError('EACCES', at);
  }

  #keepOwner(original: string, draft: string): void {
    const mount = this.#vfs.volume.mounts.get(this.#root)?.mount;
    // Not `instanceof`, which would bring the class into the page's first load.
    (mount as Partial<HostMount> | undefined)?.copyOwner?.(
      original.slice(this.#root.length),
      draft.slice(this.#root.length),
    );
  }

  /** A file that was only moved needs no copy. */
  #unchangedOriginal({ content, mode }: Version): string | undefined {
    if (!(content instanceof LowerFile) || content.isLost || content.entry.mode !== mode) return undefined;
    return content.lower.stat(content.path)?.stamp === content.entry.stamp ? this.#root + content.path : undefined;
  }

  #tryLink(existing: string, path: string): boolean {
    try {
      this.#vfs.link(existing, path);
      return true;
    } catch {
      // The disk has no hard links, or allows none to this file.
      return false;
    }
  }

  #copy(from: string, to: string): void {
    const vfs = this.#vfs;
    const { type, mtime } = vfs.lstat(from);
    if (type === 'symlink') return vfs.symlink(vfs.readlink(from), to);
    vfs.copyFile(from, to);
    vfs.utimes(to, mtime, mtime);
  }

  #write(draft: string, { type, content, mode, mtime, inode }: Version): void {
    const vfs = this.#vfs;
    if (inode.stat().special) throw fsError('EPERM', draft, 'not a regular file');
    if (type === 'symlink') return vfs.symlink(decode(content.view(0, content.size)), draft);
    const file = vfs.open(draft, { write: true, create: true, exclusive: true, mode }) as RegularFile;
    try {
      for (let at = 0; at < content.size; at += PIECE_BYTES) {
        file.writeAt(content.view(at, Math.min(content.size, at + PIECE_BYTES)), at, vfs.actor);
      }
      file.setAttributes({ atime: mtime, mtime }, vfs.actor);
    } finally {
      file.release();
    }
  }
}

function attemptAll(steps: (() => unknown)[]): string[] {
  return steps.flatMap((step) => {
    try {
      step();
      return [];
    } catch (error) {
      return error instanceof Error ? error.message : String(error);
    }
  });
}

/** `vfs` has the host's directory at `root`. `conflicts` is asked again once the slow part is done. */
export async function commitToHost(
  vfs: VFS,
  root: string,
  changes: Commit[],
  conflicts: () => string[],
  along?: () => Promise<void>,
): Promise<void> {
  const commit = new HostCommit(vfs, root, changes);
  try {
    commit.stage();
    const changed = conflicts();
    if (changed.length > 0) throw new ConflictError(changed);
    commit.swap();
    if (along) await along();
  } catch (cause) {
    const failures = commit.putBack();
    if (failures.length === 0) throw cause;
    throw new Error(`${describeError(cause)}, and not all could be put back: ${failures.join('; ')}`, { cause });
  }
  commit.finish();
}
