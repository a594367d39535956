// wasi:filesystem
import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import {
  type DirectoryEntry,
  type FileKind,
  type OpenedFile,
  type Place,
  POSITION,
  type Times,
} from '../../../workers/protocol.js';
import { Failure, kernel, listAll, type Task, writeAll } from '../../../workers/channel.js';
import { checkRelative, placeIn, targetOf, wallTime } from '../system.js';
import { APPEND, InputStream, OutputStream } from './io.js';
import { DROP, type Result, type Session } from './session.js';

type Outcome<T = void> = MaybeAsync<Result<T>>;
type Flags = Partial<Record<string, boolean>>;
type Datetime = { seconds: bigint; nanoseconds: number };
type NewTime = { tag: 'no-change' | 'now' } | { tag: 'timestamp'; val: Datetime };
type Identity = { lower: bigint; upper: bigint };

const SECOND = 1_000_000_000n;
const TYPES: Record<FileKind, string> = {
  file: 'regular-file',
  directory: 'directory',
  symlink: 'symbolic-link',
  character: 'character-device',
  terminal: 'character-device',
  fifo: 'fifo',
};

export function toDatetime(nanoseconds: bigint): Datetime {
  return { seconds: nanoseconds / SECOND, nanoseconds: Number(nanoseconds % SECOND) };
}

function toTimes(atime: NewTime, mtime: NewTime): Times {
  const times: Times = {};
  for (const [name, time] of [['atime', atime] as const, ['mtime', mtime] as const]) {
    if (time.tag === 'now') times[name] = String(wallTime());
    if (time.tag === 'timestamp') times[name] = String(time.val.seconds * SECOND + BigInt(time.val.nanoseconds));
  }
  return times;
}

function* status(target: number | Place, follow = false): Task<object> {
  const { kind, nlink, size, atime, mtime, ctime } = yield* kernel('stat', target, follow);
  return {
    type: TYPES[kind],
    linkCount: BigInt(nlink),
    size: BigInt(size),
    dataAccessTimestamp: toDatetime(BigInt(atime)),
    dataModificationTimestamp: toDatetime(BigInt(mtime)),
    statusChangeTimestamp: toDatetime(BigInt(ctime)),
  };
}

function* identity(target: number | Place, follow = false): Task<Identity> {
  const { ino, dev } = yield* kernel('stat', target, follow);
  return { lower: BigInt(ino), upper: BigInt(dev) };
}

export class DirectoryEntryStream {
  readonly #entries: Iterator<DirectoryEntry, undefined>;

  constructor(entries: DirectoryEntry[]) {
    this.#entries = entries.filter(([name]) => name !== '.' && name !== '..').values();
  }

  readDirectoryEntry(): { type: string; name: string } | undefined {
    const entry = this.#entries.next().value;
    return entry && { name: entry[0], type: TYPES[entry[1]] };
  }
}

export class Descriptor {
  readonly #session: Session;
  readonly #file: OpenedFile;
  readonly #fd: number;
  readonly #access: Flags;

  constructor(session: Session, file: OpenedFile, access: Flags = {}) {
    this.#access = access;
    this.#session = session;
    this.#file = file;
    this.#fd = file.fd;
    session.retain(file.fd);
  }

  [DROP](): void {
    this.#session.release(this.#fd);
  }

  readViaStream(offset: bigint): Result<InputStream> {
    return this.#stream(() => new InputStream(this.#session, this.#fd, this.#offset(offset)));
  }

  writeViaStream(offset: bigint): Result<OutputStream> {
    return this.#stream(() => new OutputStream(this.#session, this.#fd, this.#offset(offset)));
  }

  appendViaStream(): Result<OutputStream> {
    return this.#stream(() => new OutputStream(this.#session, this.#fd, APPEND));
  }

  advise(): void {}

  sync(): void {}

  syncData(): void {}

  getFlags(): Flags {
    const { readable, writable, kind } = this.#file;
    return { ...this.#access, read: readable, write: writable, mutateDirectory: kind === 'directory' };
  }

  getType(): string {
    return TYPES[this.#file.kind];
  }

  setSize(size: bigint): Outcome {
    return this.#session.attempt(() => kernel('resize', this.#fd, Number(size), false));
  }

  setTimes(atime: NewTime, mtime: NewTime): Outcome {
    return this.#session.attempt(() => kernel('setTimes', targetOf(this.#fd), true, toTimes(atime, mtime)));
  }

  setTimesAt({ symlinkFollow }: Flags, path: string, atime: NewTime, mtime: NewTime): Outcome {
    return this.#session.attempt(() => kernel('setTimes', this.#at(path), !!symlinkFollow, toTimes(atime, mtime)));
  }

  read(length: bigint, offset: bigint): Outcome<[Uint8Array, boolean]> {
    return this.#session.attempt(() => this.#read(Number(length), this.#offset(offset)));
  }

  write(bytes: Uint8Array, offset: bigint): Outcome<bigint> {
    return this.#session.attempt(() => this.#write(bytes, this.#offset(offset)));
  }

  readDirectory(): Outcome<DirectoryEntryStream> {
    return this.#session.attempt(() => this.#list());
  }

  stat(): Outcome<object> {
    return this.#session.attempt(() => status(targetOf(this.#fd)));
  }

  statAt({ symlinkFollow }: Flags, path: string): Outcome<object> {
    return this.#session.attempt(() => status(this.#at(path), symlinkFollow));
  }

  metadataHash(): Outcome<Identity> {
    return this.#session.attempt(() => identity(targetOf(this.#fd)));
  }

  metadataHashAt({ symlinkFollow }: Flags, path: string): Outcome<Identity> {
    return this.#session.attempt(() => identity(this.#at(path), symlinkFollow));
  }

  isSameObject(other: Descriptor): MaybeAsync<boolean> {
    return this.#session.run(this.#isSame(other));
  }

  openAt({ symlinkFollow }: Flags, path: string, how: Flags, access: Flags): Outcome<Descriptor> {
    const options = { ...how, read: access.read, write: access.write || how.truncate, noFollow: !symlinkFollow };
    return this.#session.attempt(() => this.#open(path, options, access));
  }

  createDirectoryAt(path: string): Outcome {
    return this.#session.attempt(() => kernel('mkdir', this.#at(path)));
  }

  removeDirectoryAt(path: string): Outcome {
    return this.#session.attempt(() => kernel('rmdir', this.#at(path)));
  }

  unlinkFileAt(path: string): Outcome {
    return this.#session.attempt(() => kernel('unlink', this.#at(path)));
  }

  renameAt(path: string, directory: Descriptor, newPath: string): Outcome {
    return this.#session.attempt(() => kernel('rename', ...this.#both(path, directory, newPath)));
  }

  linkAt({ symlinkFollow }: Flags, path: string, directory: Descriptor, newPath: string): Outcome {
    return this.#session.attempt(() => kernel('link', ...this.#both(path, directory, newPath), !!symlinkFollow));
  }

  symlinkAt(target: string, path: string): Outcome {
    return this.#session.attempt(() => kernel('symlink', checkRelative(target), this.#at(path)));
  }

  readlinkAt(path: string): Outcome<string> {
    return this.#session.attempt(() => kernel('readlink', this.#at(path)));
  }

  #at(path: string): Place {
    return this.#session.libc.settle(this.#place(path));
  }

  #both(path: string, directory: Descriptor, newPath: string): [Place, Place] {
    return this.#session.libc.settleBoth(this.#place(path), directory.#place(newPath));
  }

  #place(path: string): Place {
    if (this.#file.kind !== 'directory') throw new Failure('ENOTDIR');
    return placeIn(this.#fd, path);
  }

  /** A pipe or a device, opened by its name, has no offsets. */
  #offset(offset: bigint): number {
    return this.#file.kind === 'file' ? Number(offset) : POSITION;
  }

  #stream<T>(create: () => T): Result<T> {
    return this.#file.kind === 'directory' ? { tag: 'err', val: 'is-directory' } : { tag: 'ok', val: create() };
  }

  *#open(path: string, options: Flags, access: Flags): Task<Descriptor> {
    if (options.create && options.directory) throw new Failure('EINVAL');
    return new Descriptor(this.#session, yield* kernel('open', this.#at(path), options), access);
  }

  *#read(length: number, offset: number): Task<[Uint8Array, boolean]> {
    const bytes = yield* kernel('read', this.#fd, offset, length, true);
    return [bytes.slice(), bytes.length === 0 && length > 0];
  }

  *#write(bytes: Uint8Array, offset: number): Task<bigint> {
    yield* writeAll(this.#fd, offset, bytes);
    return BigInt(bytes.length);
  }

  *#list(): Task<DirectoryEntryStream> {
    return new DirectoryEntryStream(yield* listAll(this.#place('.')[0]));
  }

  *#isSame(other: Descriptor): Task<boolean> {
    const [own, theirs] = [yield* identity(targetOf(this.#fd)), yield* identity(targetOf(other.#fd))];
    return own.lower === theirs.lower && own.upper === theirs.upper;
  }
}
