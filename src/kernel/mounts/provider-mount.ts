import { isThenable } from '../../defer/disposable.js';
import { concatBytes, encode, NO_BYTES, sameBytes, toBytes } from '../../text/bytes.js';
import { childPath } from '../../text/path.js';
import { checkKeys, wrongArgument } from '../arguments.js';
import { fsError } from '../errors.js';
import { describeLimit, type Limits } from '../limits.js';
import { Blocks, NO_CONTENT, type Readable } from '../vfs/content.js';
import { Inode } from '../vfs/inode.js';
import { type Found, type Location, linkTarget } from '../vfs/resolve.js';
import type { Attributes, Mount, MountMaker, Target } from '../vfs/store.js';
import { type Actor, type MountProvider, type OpenOptions, type Stat, USER_ID, WRITE } from '../vfs/types.js';
import { deviceOf, fromHostError } from './host-fs.js';

const REQUIRED = ['readFile', 'exists', 'stat', 'readdir'] as const;
const METHODS = [
  ...REQUIRED,
  ...(['writeFile', 'unlink', 'mkdir', 'rmdir', 'rename', 'readlink', 'symlink', 'chmod', 'utimes'] as const),
];
const MUST_BE_SYNCHRONOUS = "a provider's methods must be synchronous; mount an asynchronous one as a `source`";

type Reported = Pick<Stat, 'type'> & Partial<Stat>;
/** A provider that may show the same file at several paths says which file each is. */
type Provider = MountProvider & { identify?(path: string): string };

/** The inode numbers that were handed out, for each owner of files, however often that is mounted. */
const numbers = new WeakMap<object, Map<string, number>>();

/** `owner` is what holds the files, where several providers may show the same ones. */
export function providerMount(provider: MountProvider, owner: object = provider): MountMaker {
  checkKeys('a provider', provider, METHODS);
  for (const name of METHODS) {
    const method: unknown = Reflect.get(provider, name);
    const isNeeded = method || (REQUIRED as readonly string[]).includes(name);
    if (isNeeded && typeof method !== 'function') throw wrongArgument(`provider.${name}`, 'a function', method);
    if (method?.constructor.name === 'AsyncFunction') throw new TypeError(`provider.${name}: ${MUST_BE_SYNCHRONOUS}`);
  }
  const answer: unknown = provider.exists('/');
  if (isThenable(answer)) {
    answer.then(undefined, () => {});
    throw new TypeError(`provider.exists: ${MUST_BE_SYNCHRONOUS}`);
  }
  return (dev, { limits }) => new ProviderMount(dev, limits, provider, owner);
}

/** A provider's file as it was when looked up. Its content is loaded while it is open. */
class ProvidedInode extends Inode {
  readonly #mount: ProviderMount;
  /** Undefined once the file has been removed. */
  subpath: string | undefined;
  reported: Reported;
  /** What the provider held when the content was last read or written. */
  base: Readable = NO_CONTENT;
  /** Whether all that was done to `base` is to add to its end, by descriptors that append. */
  onlyAppended = true;
  /** The mode of a new file that its owner may not write, to set once it has been written. */
  finalMode: number | undefined;

  constructor(mount: ProviderMount, subpath: string, reported: Reported) {
    super(reported.type, (reported.mode ?? (reported.type === 'file' ? 0o644 : 0o755)) & 0o7777, USER_ID, USER_ID);
    this.#mount = mount;
    this.reported = reported;
    this.subpath = subpath;
    this.dev = mount.dev;
    this.ino = mount.inoOf(subpath);
    this.nlink = reported.nlink ?? 1;
    if (reported.mtime !== undefined) this.atime = this.mtime = Number(reported.mtime);
    if (reported.ctime !== undefined) this.birthtime = this.ctime = Number(reported.ctime);
  }

  get isDirty(): boolean {
    return this.type === 'file' && this.content !== this.base;
  }

  override lookup(name: string): Inode | undefined {
    return this.#mount.find(childPath(this.subpath ?? '', name));
  }

  override names(): string[] {
    return this.#mount.list(this.subpath ?? '');
  }

  override peek(position: number): Uint8Array {
    if (position >= this.content.size) this.#mount.catchUp(this);
    return super.peek(position);
  }

  override stat(): Stat {
    const size = this.openCount > 0 && this.type === 'file' ? this.getSize() : (this.reported.size ?? 0);
    return { ...super.stat(), size, dev: this.#mount.device };
  }
}

const subpathOf = ({ parent, name }: Location): string => childPath((parent as ProvidedInode).subpath ?? '', name);

/**
 * Presents a provider as inodes. A file that is written to goes back to the provider whole, when it is closed. If the
 * provider's copy has changed meanwhile, what was appended is added to that, and any other change is refused.
 */
class ProviderMount implements Mount {
  readonly kind = 'provider';
  readonly dev: number;
  /** What `stat` reports, which is the same in each mount of the same files. */
  readonly device: number;
  readonly root: Inode;
  readonly readOnly: boolean;
  readonly #provider: Provider;
  readonly #limits: Limits;
  readonly #open = new Map<string, ProvidedInode>();
  readonly #inos: Map<string, number>;

  constructor(dev: number, limits: Limits, provider: Provider, owner: object) {
    this.dev = dev;
    this.device = deviceOf(owner, -1);
    this.readOnly = !provider.writeFile;
    this.#provider = provider;
    this.#limits = limits;
    numbers.set(owner, (this.#inos = numbers.get(owner) ?? new Map()));
    this.root = new ProvidedInode(this, '/', { type: 'directory' });
  }

  inoOf(subpath: string): number {
    const identity = this.#provider.identify ? this.#call('identify', subpath) : subpath;
    if (!this.#inos.has(identity)) this.#inos.set(identity, this.#inos.size + 1);
    return this.#inos.get(identity) as number;
  }

  find(subpath: string): Inode | undefined {
    const open = this.#open.get(subpath);
    if (open?.isDirty) return open;
    if (!this.#call('exists', subpath)) return undefined;
    if (open) return this.catchUp(open);
    const inode = new ProvidedInode(this, subpath, this.#call('stat', subpath));
    if (inode.type === 'symlink') inode.content = Blocks.of(encode(this.#call('readlink', subpath)));
    return inode;
  }

  list(subpath: string): string[] {
    return this.#call('readdir', subpath).map(({ name }) => name);
  }

  /** Reads an open file again if the provider says that it has changed, as `tail -f` needs. */
  catchUp(file: ProvidedInode): ProvidedInode {
    const { subpath, reported } = file;
    if (subpath === undefined || file.isDirty || !this.#call('exists', subpath)) return file;
    const now = this.#call('stat', subpath);
    if (now.type !== 'file' || now.size === reported.size) return file;
    file.reported = now;
    this.#load(file, subpath);
    return file;
  }

  attach(_actor: Actor, at: Location, inode: Inode): Inode {
    const subpath = subpathOf(at);
    if (inode instanceof ProvidedInode) throw fsError('EPERM', at.path, 'this mount has no hard links');
    if (inode.type === 'directory') this.#call('mkdir', subpath);
    else if (inode.type === 'symlink') this.#call('symlink', linkTarget(inode), subpath);
    else this.#call('writeFile', subpath, NO_BYTES);
    const mode = inode.type === 'file' ? inode.mode | 0o600 : inode.mode;
    if (inode.type !== 'symlink' && this.#provider.chmod) this.#call('chmod', subpath, mode);
    const made = (this.find(subpath) as ProvidedInode | undefined) ?? new ProvidedInode(this, subpath, inode.stat());
    if (mode !== inode.mode && this.#provider.chmod) made.mode = made.finalMode = inode.mode;
    return made;
  }

  detach(_actor: Actor, at: Found): void {
    this.#call(at.inode.type === 'directory' ? 'rmdir' : 'unlink', subpathOf(at));
    this.#relocate(subpathOf(at), undefined);
  }

  move(_actor: Actor, from: Found, to: Location): void {
    this.#call('rename', subpathOf(from), subpathOf(to));
    this.#relocate(subpathOf(to), undefined);
    this.#relocate(subpathOf(from), subpathOf(to));
  }

  write(_actor: Actor, target: Target, bytes: Uint8Array, position: number): void {
    this.#edit(target, position + bytes.length).writeAt(bytes, position);
  }

  resize(_actor: Actor, target: Target, size: number): void {
    const file = this.#edit(target, size);
    file.onlyAppended = false;
    file.truncate(size);
  }

  setAttributes(_actor: Actor, { inode, path }: Target, { mode, uid, gid, atime, mtime }: Attributes): void {
    const file = inode as ProvidedInode;
    const { subpath } = file;
    if (this.readOnly) throw fsError('EROFS', path);
    if ((uid ?? USER_ID) !== USER_ID || (gid ?? USER_ID) !== USER_ID) throw fsError('EPERM', path);
    // A provider's calls would follow a symlink.
    if (subpath === undefined || file.type === 'symlink') return;
    this.#flush(file);
    // A provider with no modes or times keeps its own, as FAT does, so that `touch` and `cp -p` work on it.
    if (mode !== undefined && this.#provider.chmod) {
      this.#call('chmod', subpath, (file.mode = mode));
      file.finalMode = undefined;
    }
    if ((atime ?? mtime) !== undefined && this.#provider.utimes) {
      this.#call('utimes', subpath, atime ?? file.atime, mtime ?? file.mtime);
    }
  }

  opened(inode: Inode, { write, append }: OpenOptions): Inode {
    const file = inode as ProvidedInode;
    if (write && this.readOnly) throw fsError('EROFS', file.subpath);
    if (file.type === 'file' && file.subpath !== undefined) {
      if (!file.isDirty) this.#load(file, file.subpath);
      this.#open.set(file.subpath, file);
    }
    if (write && !append) file.onlyAppended = false;
    file.openCount++;
    return file;
  }

  closed(inode: Inode): void {
    const file = inode as ProvidedInode;
    const isLast = --file.openCount === 0;
    if (isLast && file.subpath !== undefined) this.#open.delete(file.subpath);
    this.#flush(file);
    if (isLast && file.finalMode !== undefined && file.subpath !== undefined) {
      this.#call('chmod', file.subpath, file.finalMode);
    }
  }

  allows(_inode: Inode, access: number): boolean {
    return !(access & WRITE && this.readOnly);
  }

  *sync(): Generator<void> {
    for (const file of [...this.#open.values()]) yield this.#flush(file);
  }

  #load(file: ProvidedInode, subpath: string): void {
    file.content = Blocks.of(new Uint8Array(toBytes(this.#call('readFile', subpath))));
    file.base = file.shareContent();
  }

  #edit({ inode, path }: Target, size: number): ProvidedInode {
    if (size > this.#limits.fileSystemBytes) {
      throw fsError('ENOSPC', path, describeLimit(this.#limits, 'fileSystemBytes'));
    }
    inode.mtime = Date.now();
    return inode as ProvidedInode;
  }

  #flush(file: ProvidedInode): void {
    const { subpath, base } = file;
    if (!file.isDirty || subpath === undefined) return;
    let bytes: Uint8Array = file.view().slice();
    // Whatever happens, it is not tried again at the next close.
    file.base = file.shareContent();
    const theirs = this.#call('exists', subpath) ? toBytes(this.#call('readFile', subpath)) : NO_BYTES;
    if (!sameBytes(theirs, base.view(0, base.size))) {
      if (!file.onlyAppended) throw fsError('EIO', subpath, 'it was changed by another writer while it was open');
      bytes = concatBytes([theirs, bytes.subarray(base.size)]);
    }
    this.#call('writeFile', subpath, bytes);
    if (file.openCount > 0) this.#load(file, subpath);
  }

  /** Keeps open files with their new names, or with none. */
  #relocate(from: string, to: string | undefined): void {
    for (const [subpath, file] of new Map(this.#open)) {
      if (subpath !== from && !subpath.startsWith(`${from}/`)) continue;
      this.#open.delete(subpath);
      file.subpath = to === undefined ? undefined : to + subpath.slice(from.length);
      if (file.subpath !== undefined) this.#open.set(file.subpath, file);
    }
  }

  #call<Name extends keyof Provider>(
    name: Name,
    ...args: Parameters<Required<Provider>[Name]>
  ): ReturnType<Required<Provider>[Name]> {
    const method = this.#provider[name];
    if (!method) throw fsError(this.readOnly ? 'EROFS' : 'ENOTSUP', args[0]);
    try {
      const result: unknown = Reflect.apply(method, this.#provider, args);
      if (!isThenable(result)) return result as ReturnType<Required<Provider>[Name]>;
      result.then(undefined, () => {});
      throw new TypeError(`${name}: ${MUST_BE_SYNCHRONOUS}`);
    } catch (error) {
      throw fromHostError(error, args[0]);
    }
  }
}
