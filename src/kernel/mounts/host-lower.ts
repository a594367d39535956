import { encode } from '../../text/bytes.js';
import { fsError, hasCode } from '../errors.js';
import { sameContent } from '../history/changes.js';
import type { Limits } from '../limits.js';
import { Blocks } from '../vfs/content.js';
import type { RegularFile } from '../vfs/regular-file.js';
import type { MountMaker } from '../vfs/store.js';
import { type Actor, HOST, type Stat } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import { Volume } from '../vfs/volume.js';
import { commitToHost } from './host-commit.js';
import { type Commit, type CommitOptions, type Lower, type LowerEntry, newPass } from './lower.js';

const ROOT = '/host';

// Without the time of change, which a commit that fails and is put back would alter.
const stampOf = ({ type, ino, size, mode, mtime, mtimeNanoseconds }: Stat): string =>
  type === 'directory' ? `${mode}` : `${ino}:${size}:${mode}:${mtime}:${mtimeNanoseconds}`;

/** A directory of the host below an overlay. It is mounted in a filesystem of its own, and so has a mount's guard. */
export class HostLower implements Lower {
  readonly #vfs: VFS;
  readonly #actor: Actor & { family: object | undefined } = { ...HOST, umask: 0, family: undefined };

  constructor(make: MountMaker, limits: Limits) {
    this.#vfs = new VFS(new Volume(limits), this.#actor);
    this.#vfs.mountStore(ROOT, make);
  }

  stat(path: string, actor?: Actor): LowerEntry | undefined {
    const stat = this.#as(actor).tryLstat(ROOT + path);
    if (!stat) return undefined;
    const { type, special, size, mode, mtime, nlink } = stat;
    const target = type === 'symlink' ? encode(this.#vfs.readlink(ROOT + path)) : undefined;
    return { type, special, size, mode, mtime, nlink, target, stamp: stampOf(stat) };
  }

  names(path: string, actor?: Actor): string[] {
    return this.#as(actor)
      .readdir(ROOT + path)
      .map(({ name }) => name);
  }

  read(path: string, from: number, to: number, stamp?: string): Uint8Array {
    let file: RegularFile | undefined;
    try {
      file = this.#vfs.open(ROOT + path, { read: true, noFollow: true }) as RegularFile;
      if (stamp === undefined || stampOf(file.stat()) === stamp) return file.readAt(from, to - from);
    } catch (error) {
      if (!hasCode(error, 'ENOENT')) throw error;
    } finally {
      file?.release();
    }
    throw fsError('EIO', path, 'the host has changed it');
  }

  conflicts(changes: Commit[]): Promise<string[]> {
    return Promise.resolve(this.#conflicts(changes));
  }

  commit(changes: Commit[], { along }: CommitOptions): Promise<void> {
    return commitToHost(this.#as(newPass()), ROOT, changes, () => this.#conflicts(changes), along);
  }

  release(): void {
    this.#vfs.volume.mounts.get(ROOT)?.mount.release?.();
  }

  /** With no actor, it is whoever looked the file up a moment ago. */
  #as(actor?: Actor): VFS {
    if (actor) this.#actor.family = actor.family;
    return this.#vfs;
  }

  #conflicts(changes: Commit[]): string[] {
    const byPath = new Map(changes.map((change) => [change.path, change]));
    const pass = newPass();
    return changes.filter((change) => !this.#isAsFound(change, byPath, pass)).map(({ path }) => path);
  }

  #isAsFound({ path, before, after, basis }: Commit, all: Map<string, Commit>, pass: Actor): boolean {
    const vfs = this.#as(pass);
    const parent = path.slice(0, Math.max(0, path.lastIndexOf('/')));
    const parentChange = path === '' ? undefined : all.get(parent);
    // Its directory is yet to be made, where there is a file or nothing now.
    if (parentChange && parentChange.before?.type !== 'directory' && this.stat(parent, pass)?.type !== 'directory')
      return true;
    if (this.stat(parent, pass)?.type !== 'directory' || vfs.realpath(ROOT + parent) !== ROOT + parent) return false;
    const now = this.stat(path, pass);
    if (!before) return !now || (now.type === 'directory' && after?.type === 'directory');
    if (now?.type !== before.type || !basis) return false;
    if (now.type === 'directory') {
      const known = (name: string): boolean => !!all.get(`${path}/${name}`)?.before;
      return after?.type === 'directory' ? now.stamp === basis.entry.stamp : this.names(path, pass).every(known);
    }
    if (!basis.bytes || now.type === 'symlink') return now.stamp === basis.entry.stamp;
    // The content is known, so a mere `touch` is no conflict, and a change within one tick of the clock is one.
    const isLike = now.mode === basis.entry.mode && now.size === basis.size && !!now.special === !!basis.entry.special;
    return isLike && (!!now.special || sameContent(basis, Blocks.of(this.read(path, 0, now.size))));
  }
}
