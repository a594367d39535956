// The filesystem. `VFS` is one user's view of it: it resolves paths and applies Linux's rules. Each change then goes
// through the shared `Volume` to the `Store` that holds the file, which is memory or a mount.
import { type Subscription, toDisposable } from '../../defer/disposable.js';
import { compareBytewise, concatBytes, decode, encode } from '../../text/bytes.js';
import { childPath, dirname, resolve } from '../../text/path.js';
import {
  checkOptions,
  checkValue,
  type Content,
  contentBytes,
  FLAG,
  FUNCTION,
  type Kind,
  MODE,
  WHOLE,
} from '../arguments.js';
import { fsError, hasCode } from '../errors.js';
import type { OpenFile } from '../io/open-file.js';
import { describeLimit, resolveLimits } from '../limits.js';
import { providerMount } from '../mounts/provider-mount.js';
import { callListener } from '../process/host-code.js';
import type { Readable } from './content.js';
import { FetchedFile } from './fetched-file.js';
import { FifoInode } from './fifo.js';
import { StockFile } from './generated.js';
import { Inode, MEMORY_DEVICE, SETGID } from './inode.js';
import { whenLoaded } from './loading.js';
import { toUtf8Options } from './node-options.js';
import { RegularFile } from './regular-file.js';
import { absence, type Follow, type Found, type Location, linkTarget, requireFound, walk } from './resolve.js';
import { checkCreate, checkRemove, checkRemoveDirectory, checkRename, isDotOrRoot, owns } from './rules.js';
import type { MountMaker } from './store.js';
import {
  type Actor,
  type Dirent,
  EXECUTE,
  type FileType,
  HOST,
  type MountProvider,
  type OpenOptions,
  READ,
  type Stat,
  type TypedEntry,
  type WatchEvent,
  WRITE,
} from './types.js';
import { Volume } from './volume.js';

type WatchListener = (event: WatchEvent) => void;
type LinkOptions = { noFollow?: boolean };
type ExactTime = { mtimeNanoseconds?: number };

const TIME: Kind = ['a Date or milliseconds', (time) => typeof time?.valueOf() === 'number'];

const OPEN_TRIES = 4;
const LOADS_AT_ONCE = 8;

const byName = (left: Dirent, right: Dirent): number => compareBytewise(left.name, right.name);

/**
 * A synchronous filesystem with Linux's semantics. A command's `ctx.vfs` is a view with that command's
 * user, umask and directory. `new VFS()` and `sandbox.vfs` are exempt from permission bits.
 */
export class VFS {
  /** @internal */
  readonly volume: Volume;
  /** @internal */
  readonly actor: Actor;
  #onChange: { listener: () => void; subscription: Subscription } | undefined;

  constructor();
  /** @internal */
  constructor(volume: Volume, actor?: Actor);
  constructor(volume: Volume = new Volume(resolveLimits()), actor: Actor = HOST) {
    this.volume = volume;
    this.actor = actor;
  }

  /** @internal The same filesystem, exempt from permission bits. */
  get hostView(): VFS {
    return new VFS(this.volume, { ...HOST, journal: this.actor.journal });
  }

  readFile(path: string): Uint8Array;
  readFile(path: string, options?: unknown): Uint8Array {
    if (toUtf8Options('readFile', options, ['r']).encoding) {
      throw new TypeError('vfs.readFile gives bytes and takes no encoding; for text, use readFileString');
    }
    return this.#readWhole(path, (bytes) => bytes.slice());
  }

  readFileString(path: string): string;
  readFileString(path: string, options?: unknown): string {
    toUtf8Options('readFileString', options, ['r']);
    return this.#readWhole(path, decode);
  }

  writeFile(path: string, content: Content, options?: { mode?: number; flag?: 'w' | 'a' | 'wx' }): void {
    const { mode, flag } = toUtf8Options('writeFile', options, ['w', 'a', 'wx']);
    this.#writeWhole(path, content, {
      write: true,
      create: true,
      mode,
      append: flag === 'a',
      exclusive: flag === 'wx',
    });
  }

  appendFile(path: string, content: Content, options?: { mode?: number }): void {
    const { mode } = toUtf8Options('appendFile', options, ['a']);
    this.#writeWhole(path, content, { write: true, create: true, mode, append: true });
  }

  copyFile(from: string, to: string): void {
    this.writeFile(to, this.readFile(from), { mode: this.stat(from).mode & 0o777 });
  }

  truncate(path: string, size = 0): void {
    if (typeof size !== 'number' || Number.isNaN(size)) checkValue('truncate: the size', size, WHOLE);
    const file = this.open(path, { write: true });
    try {
      if (!(file instanceof RegularFile)) throw fsError('EINVAL', path);
      file.resize(size, this.actor);
    } finally {
      file.release();
    }
  }

  /** Creates the file, or sets its times to now. */
  touch(path: string): void {
    if (this.exists(path)) this.utimes(path);
    else this.appendFile(path, '');
  }

  /** @internal The caller releases the result. */
  open(path: string, options: OpenOptions): OpenFile {
    for (let tries = 1; ; tries++) {
      try {
        return this.#open(path, options);
      } catch (error) {
        // On a mount, the host may have made or removed the file since it was looked up.
        const isRace = options.create && !options.exclusive && (hasCode(error, 'EEXIST') || hasCode(error, 'ENOENT'));
        if (!isRace || tries === OPEN_TRIES || this.volume.mounts.size === 0) throw error;
      }
    }
  }

  #open(path: string, options: OpenOptions): OpenFile {
    const { actor, volume } = this;
    const exclusive = options.create && options.exclusive;
    const follow = options.create
      ? exclusive || options.noFollow
        ? 'never'
        : 'bare'
      : options.noFollow
        ? 'slash'
        : 'always';
    const at = this.#locate(path, follow, options.read && !options.write && !options.create);
    if (options.create && at.wantsDirectory && !isDotOrRoot(at)) throw fsError('EISDIR', path);
    if (!at.inode && options.create) {
      const inode = this.#create(at, path, 'file', (options.mode ?? 0o666) & ~actor.umask, options);
      return new RegularFile(volume, { inode, path: at.path }, options);
    }
    const found = requireFound(at, path);
    const { inode } = found;
    if (exclusive) throw fsError('EEXIST', path);
    if (inode.type === 'symlink') throw fsError('ELOOP', path);
    if (inode.type === 'directory' && (options.write || options.create)) throw fsError('EISDIR', path);
    if (!inode.permits(actor, (options.read ? READ : 0) | (options.write ? WRITE : 0))) throw fsError('EACCES', path);
    if (inode.openSpecial) return inode.openSpecial(options, actor, found.path);
    if (options.write && inode instanceof StockFile) {
      this.#create({ ...at, inode: undefined }, path, 'file', 0o644, options);
      this.writeFile(path, inode.view());
      return this.#open(path, options);
    }
    const file = new (inode.content.load ? FetchedFile : RegularFile)(volume, found, options);
    try {
      if (options.truncate && options.write) file.resize(0, actor);
    } catch (error) {
      file.release();
      throw error;
    }
    return file;
  }

  /** Fetches a file of a `source` or `directory` mount, or all those in a tree, so that synchronous calls can read it. */
  async load(path: string): Promise<void> {
    const missing: Readable[] = [];
    const gather = (inode: Inode): void => {
      if (inode.content.isMissing) missing.push(inode.content);
      inode.loadEntries?.(this.actor);
      const isOpen = inode.permits(this.actor, READ | EXECUTE) && this.volume.mountOf(inode)?.kind !== 'host';
      if (isOpen) for (const child of inode.entries?.values() ?? []) gather(child.mounted ?? child);
    };
    gather(this.#find(path, 'always').inode);
    const loadInTurn = async (): Promise<void> => {
      for (let content; (content = missing.pop()); ) await whenLoaded(this.actor, content);
    };
    await Promise.all(Array.from({ length: LOADS_AT_ONCE }, loadInTurn));
  }

  /** @internal Gives a promise only if `path` is a file that has yet to be fetched. */
  whenLoaded(path: string): Promise<void> | undefined {
    const inode = this.volume.fetches ? this.probe(path) : undefined;
    return inode && whenLoaded(this.actor, inode.content);
  }

  exists(path: string): boolean {
    return this.probe(path) !== undefined;
  }

  /** @internal The inode at `path`, or nothing for any failure to reach it. */
  probe(path: string, follow: Follow = 'always'): Inode | undefined {
    try {
      const at = walk(this.volume.root, this.actor, path, follow);
      return typeof at === 'string' || absence(at) ? undefined : at.inode;
    } catch (error) {
      // A host may refuse where the permission bits do not. A disk that fails is not taken for a missing file.
      if (hasCode(error, 'EACCES') || hasCode(error, 'ENAMETOOLONG')) return undefined;
      throw error;
    }
  }

  /** Whether the file exists and allows `access`, a sum of 4 (read), 2 (write) and 1 (execute). */
  permits(path: string, access: number): boolean {
    const inode = this.probe(path);
    return !!inode?.permits(this.actor, access) && (this.volume.mountOf(inode)?.allows(inode, access) ?? true);
  }

  stat(path: string): Stat {
    return this.#find(path, 'always').inode.stat();
  }

  lstat(path: string): Stat {
    return this.#find(path, 'slash').inode.stat();
  }

  /** Like `stat`, but gives `undefined` where that throws. */
  tryStat(path: string): Stat | undefined {
    return this.probe(path)?.stat();
  }

  tryLstat(path: string): Stat | undefined {
    return this.probe(path, 'slash')?.stat();
  }

  realpath(path: string): string {
    return this.#find(path, 'always').path;
  }

  /** @internal As `realpath`, where the last name need not exist. */
  canonicalPath(path: string): string {
    return this.#locate(path, 'always').path;
  }

  readlink(path: string): string {
    const { inode } = this.#find(path, 'slash');
    if (inode.type !== 'symlink') throw fsError('EINVAL', path);
    return linkTarget(inode);
  }

  /** Entries in byte order, without `.` and `..`. */
  readdir(path: string): Dirent[] {
    const directory = this.#listable(path);
    const typed = directory.listTypes?.(this.actor).sort(byName);
    return (
      typed?.map(({ name, type }) => ({ name, type })) ?? this.#list(directory, (name, { type }) => ({ name, type }))
    );
  }

  /** @internal For walks, which on a mount should not pay for an `lstat` that they do not need. */
  readdirTyped(path: string): TypedEntry[] {
    const directory = this.#listable(path);
    const describe = (name: string, inode: Inode): TypedEntry => {
      const stat = inode.stat();
      return { name, type: stat.type, special: stat.special, stat };
    };
    return directory.listTypes?.(this.actor).sort(byName) ?? this.#list(directory, describe);
  }

  /** Entries with their `lstat`. */
  readdirStat(path: string): (Dirent & Stat)[] {
    return this.#list(this.#listable(path), (name, inode) => ({ name, ...inode.stat() }));
  }

  mkdir(path: string, options: { recursive?: boolean; mode?: number } = {}): void {
    checkOptions('mkdir: options', options, { recursive: FLAG, mode: MODE });
    if (options.recursive) {
      if (this.probe(path)?.type === 'directory') return;
      const parent = dirname(path);
      if (parent !== path && !this.probe(parent, 'never')) this.mkdir(parent, { recursive: true });
      if (this.probe(path)?.type === 'directory') return;
    }
    const at = this.#locate(path, 'never');
    if (at.inode) throw fsError('EEXIST', path);
    this.#create(
      at,
      path,
      'directory',
      ((options.mode ?? 0o777) & 0o1777 & ~this.actor.umask) | (at.parent.mode & SETGID),
    );
  }

  symlink(target: string, path: string): void {
    if (target === '') throw fsError('ENOENT', path);
    if (target.includes('\0')) throw fsError('EINVAL', path);
    this.#create(this.#vacancy(path), path, 'symlink', 0o777, undefined, encode(target));
  }

  /** @internal */
  mkfifo(path: string, mode = 0o666): void {
    const { actor, volume } = this;
    const at = this.#vacancy(path);
    checkCreate(actor, at, path);
    if (at.parent.dev !== MEMORY_DEVICE) throw fsError('EPERM', path);
    volume.attach(actor, at, new FifoInode(mode & 0o777 & ~actor.umask, actor, volume.limits));
  }

  link(existing: string, path: string): void {
    const { inode } = this.#find(existing, 'slash');
    const at = this.#vacancy(path);
    if (inode.dev !== at.parent.dev) throw fsError('EXDEV', path);
    checkCreate(this.actor, at, path);
    if (inode.type === 'directory') throw fsError('EPERM', existing);
    this.volume.attach(this.actor, at, inode);
  }

  unlink(path: string): void {
    const at = requireFound(this.#locate(path, 'never'), path);
    if (isDotOrRoot(at) || at.wantsDirectory) throw fsError('EISDIR', path);
    checkRemove(this.actor, at, path);
    if (at.inode.type === 'directory') throw fsError('EISDIR', path);
    this.volume.detach(this.actor, at);
  }

  rmdir(path: string): void {
    const at = this.#locate(path, 'never');
    if (isDotOrRoot(at)) throw fsError(at.name === '' ? 'EBUSY' : at.name === '.' ? 'EINVAL' : 'ENOTEMPTY', path);
    if (!at.inode) throw fsError('ENOENT', path);
    checkRemoveDirectory(this.actor, at as Found, path);
    this.volume.detach(this.actor, at as Found);
  }

  /** Removes a tree. A symlink is removed itself, never what it points to, and a mount is never entered. */
  rmdirRecursive(path: string): void {
    const at = requireFound(this.#locate(path, 'never'), path);
    if (at.inode.type !== 'directory') return this.unlink(path);
    if (!isDotOrRoot(at) && at.inode.dev === at.parent.dev) {
      for (const { name } of this.readdir(path)) this.rmdirRecursive(childPath(path, name));
    }
    this.rmdir(path);
  }

  rename(from: string, to: string): void {
    const source = this.#locate(from, 'never');
    const destination = this.#locate(to, 'never');
    if (!checkRename(this.actor, source, destination, from, to)) return;
    for (const mountPoint of this.volume.mounts.keys()) {
      if (mountPoint.startsWith(`${source.path}/`)) throw fsError('EBUSY', from);
    }
    this.volume.move(this.actor, source as Found, destination);
  }

  chmod(path: string, mode: number): void {
    checkValue('chmod: the mode', mode, MODE);
    const at = this.#find(path, 'always');
    if (!owns(this.actor, at.inode)) throw fsError('EPERM', path);
    this.volume.setAttributes(this.actor, at, { mode: mode & 0o7777 });
  }

  /** An `undefined` id stays as it is. */
  chown(path: string, uid: number | undefined, gid?: number, options?: LinkOptions): void {
    for (const id of [uid, gid]) if (id !== undefined) checkValue('chown: an id', id, WHOLE);
    checkOptions('chown: options', options, { noFollow: FLAG });
    const { actor } = this;
    const at = this.#find(path, options?.noFollow ? 'slash' : 'always');
    const keepsOwner = (uid ?? at.inode.uid) === at.inode.uid;
    const ownGroup = gid === undefined || gid === at.inode.gid || gid === actor.gid;
    if (!actor.privileged && !(owns(actor, at.inode) && keepsOwner && ownGroup)) throw fsError('EPERM', path);
    this.volume.setAttributes(actor, at, { uid, gid });
  }

  /** Times are dates or milliseconds. An `undefined` one stays as it is; with neither, both become now. */
  utimes(path: string, atime?: number | Date, mtime?: number | Date, options?: LinkOptions & ExactTime): void {
    for (const time of [atime, mtime]) if (time !== undefined) checkValue('utimes: a time', time, TIME);
    checkOptions('utimes: options', options, { noFollow: FLAG });
    const at = this.#find(path, options?.noFollow ? 'slash' : 'always');
    const now = atime === undefined && mtime === undefined ? Date.now() : undefined;
    if (!owns(this.actor, at.inode)) {
      if (now === undefined) throw fsError('EPERM', path);
      if (!at.inode.permits(this.actor, WRITE)) throw fsError('EACCES', path);
    }
    if (now !== undefined && at.inode.openSpecial && at.inode.dev !== MEMORY_DEVICE) return;
    const times = { atime: atime?.valueOf() ?? now, mtime: mtime?.valueOf() ?? now };
    if ([times.atime, times.mtime].some((time) => Number.isNaN(new Date(time ?? 0).getTime()))) {
      throw fsError('EINVAL', path);
    }
    this.volume.setAttributes(this.actor, at, { ...times, mtimeNanoseconds: options?.mtimeNanoseconds });
  }

  /** Reports changes, everywhere or at and below `path`. Call the result, or dispose of it, to stop. */
  watch(listener: WatchListener): (() => void) & Subscription;
  watch(path: string, listener: WatchListener): (() => void) & Subscription;
  watch(first: string | WatchListener, second?: WatchListener): (() => void) & Subscription {
    const [path, listener] = typeof first === 'string' ? [first, second] : ['/', first];
    checkValue('watch: the listener', listener, FUNCTION);
    const root = this.exists(path) ? this.realpath(path) : resolve(this.actor.cwd, path);
    const covers = (changed?: string): boolean => changed === root || !!changed?.startsWith(childPath(root, ''));
    const subscription = this.volume.changes.event((event) => {
      if (this.actor.revoked) return subscription.dispose();
      return (covers(event.path) || covers(event.oldPath)) && callListener(listener as WatchListener, event);
    });
    const stop = (): void => subscription.dispose();
    return Object.assign(stop, toDisposable(stop));
  }

  /** One callback for every change, as in Lifo. */
  get onChange(): (() => void) | undefined {
    return this.#onChange?.listener;
  }

  set onChange(listener: (() => void) | undefined) {
    this.#onChange?.subscription.dispose();
    this.#onChange = listener && { listener, subscription: this.watch(() => listener()) };
  }

  /** Covers the directory at `path`, which is created if need be. */
  mount(path: string, provider: MountProvider): void {
    this.mountStore(path, providerMount(provider));
  }

  /** @internal */
  mountStore(path: string, make: MountMaker): void {
    this.mkdir(path, { recursive: true });
    const at = this.#find(path, 'always');
    if (at.path === '/') throw fsError('EBUSY', path);
    if (at.parent.dev !== this.volume.root.dev) throw fsError('ENOTSUP', path, 'mounts do not nest');
    this.volume.mount(at, make);
  }

  /** Lifo's other name for `mount`. */
  registerProvider(path: string, provider: MountProvider): void {
    this.mount(path, provider);
  }

  unmount(path: string): void {
    this.volume.unmount(this.realpath(path));
  }

  #locate(path: string, follow: Follow, toRead?: boolean): Location {
    if (typeof path !== 'string') throw new TypeError(`a path must be a string, not ${typeof path}`);
    const at = walk(this.volume.root, this.actor, path, follow, toRead);
    if (typeof at === 'string') throw fsError(at, path);
    return at;
  }

  #find(path: string, follow: Follow): Found {
    return requireFound(this.#locate(path, follow), path);
  }

  #vacancy(path: string): Location {
    const at = this.#locate(path, 'never');
    if (at.inode) throw fsError('EEXIST', path);
    if (at.wantsDirectory) throw fsError('ENOENT', path);
    return at;
  }

  #create(
    at: Location,
    path: string,
    type: FileType,
    permissions: number,
    opening?: OpenOptions,
    content?: Uint8Array,
  ): Inode {
    const { actor } = this;
    checkCreate(actor, at, path);
    const inode = new Inode(type, permissions & 0o7777, actor.uid, at.parent.mode & SETGID ? at.parent.gid : actor.gid);
    if (content) inode.writeAt(content, 0);
    return this.volume.attach(actor, at, inode, opening);
  }

  #listable(path: string): Inode {
    const { inode: directory } = this.#find(path, 'always');
    if (directory.type !== 'directory') throw fsError('ENOTDIR', path);
    if (!directory.permits(this.actor, READ)) throw fsError('EACCES', path);
    return directory;
  }

  #list<T>(directory: Inode, describe: (name: string, inode: Inode) => T): T[] {
    const entries: T[] = [];
    for (const name of directory.names(this.actor).sort(compareBytewise)) {
      const inode = directory.lookup(name, this.actor);
      if (inode) entries.push(describe(name, inode.mounted ?? inode));
    }
    return entries;
  }

  /** @internal The real path of a directory that the caller may enter. */
  enter(path: string): string {
    const at = this.#find(path, 'always');
    if (at.inode.type !== 'directory') throw fsError('ENOTDIR', path);
    if (!at.inode.permits(this.actor, EXECUTE)) throw fsError('EACCES', path);
    return at.path;
  }

  #readWhole<T>(path: string, convert: (bytes: Uint8Array) => T): T {
    const file = this.open(path, { read: true });
    try {
      if (file instanceof RegularFile) return convert(file.readAt(0, Infinity));
      const chunks: Uint8Array[] = [];
      for (let size = 0, chunk = file.read(); chunk !== null; chunk = file.read()) {
        if (!chunk) throw fsError('EAGAIN', path, 'a pipe or terminal must be read as a stream');
        size += chunk.length;
        if (size > this.volume.limits.stringLength) {
          throw fsError('EIO', path, describeLimit(this.volume.limits, 'stringLength'));
        }
        chunks.push(chunk);
      }
      return convert(concatBytes(chunks));
    } finally {
      file.release();
    }
  }

  #writeWhole(path: string, content: Content, options: OpenOptions): void {
    const bytes = contentBytes(`the content of '${path}'`, content);
    const { actor, volume } = this;
    const isNew = !this.exists(path);
    const file = this.open(path, options);
    try {
      if (!(file instanceof RegularFile)) return file.write(bytes, actor);
      if (options.append) volume.write(actor, file, bytes, file.inode.getSize());
      else file.replaceContent(bytes, actor);
      if (!isNew || bytes.length > 0) volume.modified(file);
    } catch (error) {
      if (isNew && hasCode(error, 'ENOSPC')) this.unlink(file.path);
      throw error;
    } finally {
      file.release();
    }
  }
}
