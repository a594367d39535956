// The working tree and its index: what a file holds now, and putting a version in its place.
import { OverlayMount } from '../../../kernel/mounts/overlay-mount.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import { decode, encode } from '../../../text/bytes.js';
import { childPath } from '../../../text/path.js';
import {
  EXECUTABLE,
  FILE,
  hashObject,
  isRegular,
  parentsOf,
  sameVersion,
  type Snapshot,
  SUBMODULE,
  SYMLINK,
  type Version,
} from '../store/formats.js';
import { Index, type IndexEntry, isSafePath } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import { Attributes } from './attributes.js';
import { nestedHead } from './nested.js';
import type { Pathspec } from './pathspec.js';

const [MTIME, SIZE] = [2, 9];

function statNumbers({ ctime, mtime, mtimeNanoseconds, dev, ino, uid, gid, size }: Stat): number[] {
  const nanoseconds = (ms: number): number => Math.floor((ms % 1000) * 1e6);
  return [
    ctime / 1000,
    nanoseconds(ctime),
    mtime / 1000,
    mtimeNanoseconds ?? nanoseconds(mtime),
    dev,
    ino,
    0,
    uid,
    gid,
    size,
  ].map((number) => number >>> 0);
}

/** Devices and inodes are left out, since a mount numbers them in its own way. */
function sameStat(known: number[] | undefined, stat: Stat): boolean {
  if (!known || known[SIZE] !== stat.size >>> 0 || stat.size === 0) return false;
  const isSameTime = (field: number, ms: number): boolean =>
    Math.abs(known[field] * 1000 + known[field + 1] / 1e6 - ms) < 1;
  return isSameTime(0, stat.ctime) && isSameTime(MTIME, stat.mtime);
}

export class Worktree {
  readonly attributes: Attributes;
  readonly indexFile: string;
  /** How many files were read only to find them unchanged. Saving the index spares the next command that. */
  refreshed = 0;
  readonly #repo: Repository;
  readonly #root: string;
  readonly #trustsModes: boolean;
  /** False in a browser's folder, where a missing execute bit says nothing. */
  readonly #showsModes: boolean;
  readonly #hasSymlinks: boolean;
  /** Entries whose content this run has seen for itself. */
  readonly #verified = new WeakSet<IndexEntry>();
  /** Directories that are known to be no symlinks. */
  readonly #directories = new Set<string>();
  #index: Index | undefined;

  constructor(repo: Repository, root: string) {
    const { git, config, gitDir } = repo;
    this.#repo = repo;
    this.#root = root;
    this.attributes = new Attributes(repo);
    this.indexFile = git.env.GIT_INDEX_FILE ? git.absolute(git.env.GIT_INDEX_FILE) : `${gitDir}/index`;
    this.#trustsModes = config.boolean('core.fileMode') ?? true;
    const mount = git.vfs.volume.mountOf(git.vfs.probe(root) ?? git.vfs.volume.root);
    this.#showsModes = !(mount instanceof OverlayMount && mount.lower.lacksModes);
    this.#hasSymlinks = config.boolean('core.symlinks') ?? true;
  }

  async index(): Promise<Index> {
    if (this.#index) return this.#index;
    const { vfs } = this.#repo.git;
    const stat = vfs.tryStat(this.indexFile);
    const index = stat ? await Index.parse(vfs.readFile(this.indexFile)) : new Index();
    index.writtenAt = Math.floor((stat?.mtime ?? 0) / 1000);
    return (this.#index = index);
  }

  async saveIndex(file = this.indexFile): Promise<void> {
    const index = await this.index();
    // The new file's date would vouch for these statuses, so each must be checked or dropped first.
    for (const [path, entry] of index.entries) {
      if (!entry.stat || entry.stat[MTIME] < index.writtenAt || this.#verified.has(entry)) continue;
      if (!sameVersion(await this.current(path), entry)) entry.stat = undefined;
    }
    this.#repo.git.journal.replace(file, await index.serialize());
  }

  absolute(path: string): string {
    return childPath(this.#root, path);
  }

  /** The first of a path's directories that is a file or a symlink. */
  blockedAt(path: string): string | undefined {
    if (this.#directories.has(path.slice(0, path.lastIndexOf('/') + 1))) return undefined;
    for (const parent of parentsOf(path)) {
      if (this.#directories.has(`${parent}/`)) continue;
      const type = this.#repo.git.vfs.tryLstat(this.absolute(parent))?.type;
      if (type !== 'directory') return type && parent;
      this.#directories.add(`${parent}/`);
    }
    return undefined;
  }

  /** What is at a path. Nothing is, if the way there leads through a symlink. */
  stat(path: string): Stat | undefined {
    return this.blockedAt(path) ? undefined : this.#repo.git.vfs.tryLstat(this.absolute(path));
  }

  #modeOf(stat: Stat, known: Version | undefined): number {
    if (stat.type === 'symlink' || (!this.#hasSymlinks && known?.mode === SYMLINK)) return SYMLINK;
    if (this.#trustsModes && stat.mode & 0o100) return EXECUTABLE;
    if (this.#trustsModes && this.#showsModes) return FILE;
    return known && isRegular(known.mode) ? known.mode : FILE;
  }

  /** A file's bytes as git would store them. */
  async read(path: string, warns = false): Promise<Uint8Array> {
    const { vfs, ctx } = this.#repo.git;
    const file = this.absolute(path);
    const stat = vfs.lstat(file);
    if (stat.type === 'symlink') return encode(vfs.readlink(file));
    await vfs.whenLoaded(file);
    ctx.memory.ensureRoom(3 * stat.size);
    const staged = (await this.index()).entries.get(path);
    return this.attributes.toStored(
      path,
      vfs.readFile(file),
      staged && !staged.intentToAdd && isRegular(staged.mode) ? staged.oid : undefined,
      warns,
    );
  }

  /** The version that is in the working tree. With `stores`, its content becomes an object. */
  async current(path: string, stores = false): Promise<IndexEntry | undefined> {
    const { git, objects } = this.#repo;
    await git.ctx.checkpoint();
    const index = await this.index();
    const entry = index.entries.get(path);
    const stat = this.stat(path);
    if (!stat || stat.special) return undefined;
    if (stat.type === 'directory') {
      if (entry && entry.mode !== SUBMODULE) return undefined;
      const oid = (await nestedHead(git, this.absolute(path))) ?? entry?.oid;
      return oid ? { mode: SUBMODULE, oid } : undefined;
    }
    const mode = this.#modeOf(stat, entry ?? index.conflicts.get(path)?.[1]);
    const isKnown = entry?.mode === mode && !entry.intentToAdd && sameStat(entry.stat, stat);
    if (isKnown && (Math.floor(stat.mtime / 1000) < index.writtenAt || this.#verified.has(entry))) return entry;
    const content = await this.read(path, stores);
    const oid = await (stores ? objects.write('blob', content) : hashObject('blob', content));
    const found = { mode, oid, stat: statNumbers(stat) };
    const isSame = entry !== undefined && !entry.intentToAdd && sameVersion(entry, found);
    const result = isSame ? Object.assign(entry, found) : found;
    if (isSame) this.refreshed++;
    this.#verified.add(result);
    return result;
  }

  /** As `current`, but it takes the index's word for a file that is marked as not to be looked at. */
  async visible(path: string, stores = false): Promise<IndexEntry | undefined> {
    const entry = (await this.index()).entries.get(path);
    return entry?.assumeUnchanged || entry?.skipWorktree ? entry : this.current(path, stores);
  }

  /** The tracked files as they are now. */
  async snapshot(pathspec?: Pathspec, stores = false): Promise<Snapshot> {
    const files: Snapshot = new Map();
    for (const path of (await this.index()).paths) {
      const version = pathspec && !pathspec.matches(path) ? undefined : await this.visible(path, stores);
      if (version) files.set(path, version);
    }
    return files;
  }

  /** Makes the index say what the working tree has at a path. */
  async stage(path: string): Promise<void> {
    const [index, version] = [await this.index(), await this.visible(path, true)];
    if (version) index.set(path, version);
    else index.delete(path);
  }

  /** Removes whatever is at a path, a whole directory too. */
  async destroy(path: string): Promise<void> {
    const { vfs, journal, ctx } = this.#repo.git;
    const [file, stat] = [this.absolute(path), this.stat(path)];
    await ctx.checkpoint();
    if (stat?.type === 'directory') {
      for (const { name } of vfs.readdir(file)) await this.destroy(`${path}/${name}`);
      this.#directories.clear();
    } else if (stat?.type === 'file') await vfs.whenLoaded(file);
    if (stat) journal.remove(file);
  }

  /** Removes a tracked file, and the directories that this leaves empty. A directory in its place stays. */
  async remove(path: string): Promise<void> {
    const { journal, cwd } = this.#repo.git;
    if (!isSafePath(path)) throw new Error(`invalid path '${path}'`);
    if (this.blockedAt(path)) return;
    if (this.stat(path)?.type === 'directory') journal.removeIfEmpty(this.absolute(path));
    else await this.destroy(path);
    for (const parent of parentsOf(path).reverse()) {
      if (this.absolute(parent) === cwd || !journal.removeIfEmpty(this.absolute(parent))) break;
      this.#directories.clear();
    }
  }

  /** Puts stored content at a path, in place of whatever is in the way. */
  async write(path: string, mode: number, content: Uint8Array): Promise<void> {
    const { journal } = this.#repo.git;
    if (!isSafePath(path)) throw new Error(`invalid path '${path}'`);
    const file = this.absolute(path);
    const bytes = isRegular(mode) ? this.attributes.toWorking(path, content) : content;
    if (mode === SUBMODULE && this.stat(path)?.type === 'directory') return;
    await this.destroy(this.blockedAt(path) ?? path);
    if (mode === SUBMODULE) journal.makeDirectory(file);
    else if (mode === SYMLINK && this.#hasSymlinks) {
      journal.symlink(decode(bytes), file);
      // Where case does not matter, the link may have taken the place of a directory that is spelled otherwise.
      this.#directories.clear();
    } else journal.write(file, bytes, mode === EXECUTABLE ? 0o777 : 0o666);
  }

  /** Writes a version, and gives the index entry for it. */
  async checkOut(path: string, { mode, oid }: Version): Promise<IndexEntry> {
    await this.write(path, mode, mode === SUBMODULE ? new Uint8Array(0) : await this.#repo.objects.blob(oid));
    const entry = { mode, oid, stat: statNumbers(this.#repo.git.vfs.lstat(this.absolute(path))) };
    this.#verified.add(entry);
    return entry;
  }
}
