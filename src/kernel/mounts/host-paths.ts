// The guard of a mount. The VFS resolves symlinks and `..` by itself, so the host is never asked to follow one.
import { encode } from '../../text/bytes.js';
import { fsError } from '../errors.js';
import { hostActivity } from '../process/host-code.js';
import type { Actor } from '../vfs/types.js';
import { codeOf, type DescriptorFs, type HostStat, nodeFs } from './host-fs.js';

/** Linux's flag for a descriptor that only stands for a place. Node has no name for it. */
const O_PATH = 0o10000000;
const MOST_HELD = 64;
const NO_THROW = { throwIfNoEntry: false } as const;

/** Counts what any mount has done to a directory, since another may show the same one. */
let reshapings = 0;

interface Held<Known> {
  /** What to put before a name, to reach it in this very directory. */
  prefix: string;
  fd?: number;
  /** What the mount has looked up in it. */
  known: Map<string, Known>;
}

/** Refuses what the host would take for more than one name. */
export function checkName(name: string): void {
  const isWindows = globalThis.process?.platform === 'win32';
  if (name === '..' || (isWindows && /[\\:]|[. ]$/.test(name))) throw fsError('EINVAL', name);
}

/**
 * Reaches names below a host directory, one directory at a time. On Linux each directory is opened, and its names are
 * reached through /proc/self/fd, so the host cannot swap it for a link between the check and the use. Directories stay
 * held while one run goes on working, until the event loop turns, as a native `find` holds those that it is in.
 */
export class HostPaths<Known = never> {
  readonly fs: DescriptorFs;
  readonly isNodeFs: boolean;
  /** Whether directories are held by descriptor. Otherwise each is checked just before it is used. */
  readonly pins: boolean;
  /** Changes whenever what was held is let go. */
  generation = 0;
  readonly #root: string;
  readonly #held = new Map<string, Held<Known>>();
  #rootStat: HostStat;
  #run: object | undefined;
  #activity = Number.NaN;
  #reshapings = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(fs: DescriptorFs, hostPath: string) {
    this.fs = fs;
    this.isNodeFs = fs.openSync === nodeFs()?.openSync;
    this.#root = String(fs.realpathSync?.(hostPath) ?? hostPath);
    this.#rootStat = fs.statSync(this.#root);
    this.pins = this.isNodeFs && fs.lstatSync === nodeFs()?.lstatSync && this.#canPin();
  }

  /** Call it as a path starts to be resolved. Whatever the host's own code may have changed since is let go. */
  refresh({ family }: Pick<Actor, 'family'> = {}): void {
    const activity = hostActivity();
    const isSame = family && family === this.#run && activity === this.#activity && reshapings === this.#reshapings;
    if (isSame && this.pins && this.#held.size < MOST_HELD) return;
    this.release();
    this.#run = family;
    this.#activity = activity;
    this.#reshapings = reshapings;
  }

  /** Call it after moving or removing a directory, or changing its mode. */
  reshaped(): void {
    reshapings++;
    this.release();
  }

  release(): void {
    this.generation++;
    for (const { fd } of this.#held.values()) if (fd !== undefined) this.fs.closeSync(fd);
    this.#held.clear();
  }

  /** Lets go at the event loop's next turn. */
  releaseSoon(): void {
    if (this.#timer !== undefined) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.release();
    });
    this.#timer.unref?.();
  }

  /** The host's path of a directory. A subpath is rooted at `/`, and that of the root is empty. */
  directory(subpath: string): string {
    return this.#encoded(`${this.#enter(subpath).prefix}/`);
  }

  /** The host's path of a name, for a call that does not follow it. */
  name(subpath: string): string {
    if (subpath === '') return `${this.#enter('').prefix}/.`;
    const slash = subpath.lastIndexOf('/');
    return this.nameIn(subpath.slice(0, slash), subpath.slice(slash + 1));
  }

  nameIn(directory: string, name: string): string {
    checkName(name);
    return this.#encoded(`${this.#enter(directory).prefix}/${name}`);
  }

  /** Where the mount may note what it found in a directory, for as long as that is held. */
  knownIn(directory: string): Map<string, Known> {
    return this.#enter(directory).known;
  }

  lstat(hostPath: string): HostStat | undefined {
    try {
      return this.fs.lstatSync(hostPath, NO_THROW);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  /** Runs a call that would follow a symlink, such as `chmod`, on a name that is none. */
  onTarget(subpath: string, call: (hostPath: string) => void): void {
    const { fs } = this;
    const name = this.name(subpath);
    const fd = this.pins ? fs.openSync(name, O_PATH | fs.constants.O_NOFOLLOW) : undefined;
    try {
      if ((fd === undefined ? fs.lstatSync(name) : fs.fstatSync(fd)).isSymbolicLink()) throw fsError('ELOOP', subpath);
      call(fd === undefined ? name : `/proc/self/fd/${fd}`);
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }

  #enter(subpath: string): Held<Known> {
    let held = this.#held.get(subpath);
    if (held) return held;
    const { fs } = this;
    const path = subpath === '' ? this.#root : this.name(subpath);
    if (this.pins) {
      const fd = fs.openSync(path, O_PATH | fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW);
      held = { prefix: `/proc/self/fd/${fd}`, fd, known: new Map() };
    } else {
      if (!this.lstat(path)?.isDirectory()) throw fsError('ENOENT', subpath);
      const prefix = subpath === '' ? this.#root.replace(/\/$/, '') : this.#enter('').prefix + subpath;
      held = { prefix, known: new Map() };
    }
    this.#held.set(subpath, held);
    this.releaseSoon();
    if (subpath === '') this.#checkRoot(held);
    return held;
  }

  /** The host may make the directory anew, but a link among those above it must not lead the mount elsewhere. */
  #checkRoot({ fd }: Held<Known>): void {
    const { fs } = this;
    const stat = fd === undefined ? fs.statSync(this.#root) : fs.fstatSync(fd);
    if (stat.ino === this.#rootStat.ino && stat.dev === this.#rootStat.dev) return;
    const real = fd === undefined ? fs.realpathSync?.(this.#root) : fs.readlinkSync(`/proc/self/fd/${fd}`);
    if ((real ?? this.#root) === this.#root) this.#rootStat = stat;
    else {
      this.release();
      throw fsError('ENOENT');
    }
  }

  #canPin(): boolean {
    if (globalThis.process?.platform !== 'linux') return false;
    const fd = this.fs.openSync(this.#root, O_PATH | this.fs.constants.O_DIRECTORY);
    try {
      return this.fs.statSync(`/proc/self/fd/${fd}`).ino === this.#rootStat.ino;
    } catch {
      return false;
    } finally {
      this.fs.closeSync(fd);
    }
  }

  // Node takes bytes for a name that is not UTF-8.
  #encoded(path: string): string {
    return this.isNodeFs && !path.isWellFormed() ? (encode(path) as unknown as string) : path;
  }
}
