import type { CommandContext } from '../kernel/process/command.js';
import { type ErrorCode, fsError } from '../kernel/errors.js';
import { drained, peekOrWait, writeTo } from '../kernel/io/blocking.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import type { MaybeAsync } from '../kernel/maybe-async.js';
import type { Process } from '../kernel/process/process.js';
import { startTimer } from '../kernel/process/scheduler.js';
import { RegularFile } from '../kernel/vfs/regular-file.js';
import type { VFS } from '../kernel/vfs/vfs.js';
import { NO_BYTES } from '../text/bytes.js';
import { childPath } from '../text/path.js';
import { describeFile, describeStatus, kindOf, rememberTimes, toMilliseconds } from './file-status.js';
import { type Guess, PathGuesser } from './path-guesser.js';
import {
  CWD,
  type DirectoryEntry,
  type FileStatus,
  type Interest,
  type KernelCalls,
  MESSAGE_BYTES,
  type OpenedFile,
  type Opening,
  type Place,
  POSITION,
  type Preview,
  type Readiness,
  ROOT,
  type Times,
} from '../workers/protocol.js';

type Served = {
  [Name in keyof KernelCalls]: (...args: Parameters<KernelCalls[Name]>) => MaybeAsync<ReturnType<KernelCalls[Name]>>;
};

// The longest names, with every byte escaped in JSON, still fit one message.
const ENTRIES_PER_MESSAGE = 640;

/** Carries out a tool's calls as its process, with that process's descriptors, user and signals. */
export class Syscalls implements Served {
  readonly #process: Process;
  readonly #vfs: VFS;
  readonly #ctx: CommandContext;
  readonly #opened = new Set<number>();
  /** A terminal shows its end of input only once, so a read must still get the one that a poll saw. */
  readonly #ended = new Set<OpenFile>();
  /** For descriptors that were opened by a guess, why it is one. It holds for whatever is reached through them. */
  readonly #doubts = new Map<number, string>();
  #hasRefused = false;
  #guesser: PathGuesser | undefined;
  #unlisted: DirectoryEntry[] = [];

  constructor(process: Process, ctx: CommandContext) {
    this.#process = process;
    this.#vfs = process.vfs;
    this.#ctx = ctx;
  }

  open(place: Place, options: Opening): OpenedFile {
    const { path, doubt } = this.#locate(place);
    if (options.write || options.create) this.#refuseIf(doubt);
    const file = this.#vfs.open(path, options);
    const fd = this.#process.fds.add(file);
    this.#opened.add(fd);
    if (doubt) this.#doubts.set(fd, doubt);
    const opened = describeFile(fd, file);
    if (!options.directory || opened.kind === 'directory') return opened;
    this.close(fd);
    throw fsError('ENOTDIR', path);
  }

  openAndRead(place: Place, options: Opening, max: number, closeFirst: number | null): Preview {
    if (closeFirst !== null) this.close(closeFirst);
    const file = this.open(place, options);
    const { fd, kind, readable, writable } = file;
    if (kind !== 'file' || !readable || writable || this.#regular(fd, 'EINVAL').inode.content.isMissing)
      return { file };
    // Opening /dev/stdin or /dev/fd/N gives the very file that another descriptor has.
    const { fds } = this.#process;
    if (fds.numbers().some((other) => other !== fd && fds.get(other) === fds.get(fd))) return { file };
    return { file, status: this.stat(fd, true), bytes: this.#regular(fd, 'EINVAL').readAt(0, max) };
  }

  /** What the process inherited stays open, for its cleanups and for the report of a trap. */
  close(fd: number): void {
    this.#doubts.delete(fd);
    if (this.#opened.delete(fd)) this.#process.fds.set(fd, undefined);
  }

  closeAll(): void {
    for (const fd of this.#opened) this.close(fd);
  }

  read(fd: number, offset: number, max: number, wait: boolean): MaybeAsync<Uint8Array> {
    const file = offset === POSITION ? this.#file(fd) : this.#regular(fd, 'ESPIPE');
    const count = Math.min(max, MESSAGE_BYTES);
    if (file instanceof RegularFile) {
      const bytes = file.readAt(offset === POSITION ? (file.position as number) : offset, count);
      if (offset === POSITION) file.consume(bytes.length);
      return bytes;
    }
    if (count === 0 || this.#ended.delete(file)) return NO_BYTES;
    const ready = wait ? peekOrWait(this.#process, file) : file.peek();
    if (ready instanceof Promise) return ready.then(() => this.read(fd, offset, max, wait));
    if (ready === undefined) throw fsError('EAGAIN');
    return (ready && file.read(count)) ?? NO_BYTES;
  }

  write(fd: number, offset: number, bytes: Uint8Array): MaybeAsync<void> {
    if (offset !== POSITION) return this.#regular(fd, 'ESPIPE').writeAt(bytes, offset, this.#process);
    const file = this.#file(fd);
    writeTo(this.#process, file, bytes);
    return file.congested ? drained(this.#process, file) : undefined;
  }

  seek(fd: number, offset: number, from: 'start' | 'position' | 'end'): number {
    const file = this.#file(fd);
    if (!(file instanceof RegularFile)) {
      if (describeFile(fd, file).kind === 'character') return 0;
      throw fsError('ESPIPE');
    }
    const position = offset + (from === 'start' ? 0 : from === 'end' ? file.stat().size : (file.position as number));
    if (position < 0 || !Number.isSafeInteger(position)) throw fsError('EINVAL');
    return (file.position = position);
  }

  resize(fd: number, size: number, onlyGrow: boolean): void {
    const file = this.#regular(fd, 'EINVAL');
    if (!onlyGrow || size > file.stat().size) file.resize(size, this.#process);
  }

  setAppend(fd: number, append: boolean): void {
    const file = this.#file(fd);
    if (file instanceof RegularFile) file.append = append;
  }

  stat(target: number | Place, follow: boolean): FileStatus {
    if (typeof target === 'number') {
      const file = this.#file(target);
      return describeStatus(file.stat(), file instanceof RegularFile ? file.inode : undefined);
    }
    const path = this.pathOf(target);
    const inode = this.#vfs.probe(path, follow ? 'always' : 'slash');
    return describeStatus(inode?.stat() ?? (follow ? this.#vfs.stat(path) : this.#vfs.lstat(path)), inode);
  }

  setTimes(target: number | Place, follow: boolean, times: Times): void {
    const [atime, mtime] = [toMilliseconds(times.atime), toMilliseconds(times.mtime)];
    if (atime === undefined && mtime === undefined) return void this.stat(target, follow);
    if (typeof target === 'number') {
      this.#refuseIf(this.#doubts.get(target));
      const file = this.#regular(target, 'EINVAL');
      if (!this.#process.privileged && file.inode.uid !== this.#process.uid) throw fsError('EPERM');
      file.setAttributes({ atime, mtime }, this.#process);
      return rememberTimes(file.inode, times);
    }
    const path = this.#pathToChange(target);
    this.#vfs.utimes(path, atime, mtime, { noFollow: !follow });
    rememberTimes(this.#vfs.probe(path, follow ? 'always' : 'slash'), times);
  }

  list(directory: number): ReturnType<KernelCalls['list']> {
    const path = this.pathOf([directory, '.']);
    const dots = ['.', '..'].map((name) => ({ name, ...this.#vfs.stat(childPath(path, name)) }));
    const entries = [...dots, ...this.#vfs.readdirStat(path)];
    this.#unlisted = entries.map((entry): DirectoryEntry => [entry.name, kindOf(entry), entry.ino]).reverse();
    return this.listMore();
  }

  listMore(): ReturnType<KernelCalls['list']> {
    return { entries: this.#unlisted.splice(-ENTRIES_PER_MESSAGE).reverse(), more: this.#unlisted.length > 0 };
  }

  mkdir(place: Place): MaybeAsync<void> {
    this.#vfs.mkdir(this.#pathToChange(place));
  }

  rmdir(place: Place): void {
    this.#vfs.rmdir(this.#pathToChange(place));
  }

  unlink(place: Place): void {
    this.#vfs.unlink(this.#pathToChange(place));
  }

  rename(from: Place, to: Place): void {
    this.#vfs.rename(this.#pathToChange(from), this.#pathToChange(to));
  }

  link(existing: Place, place: Place, follow: boolean): void {
    const path = this.#pathToChange(existing);
    this.#vfs.link(follow ? this.#vfs.realpath(path) : path, this.#pathToChange(place));
  }

  symlink(target: string, place: Place): void {
    this.#vfs.symlink(target, this.#pathToChange(place));
  }

  readlink(place: Place): string {
    return this.#vfs.readlink(this.pathOf(place));
  }

  async poll(interests: Interest[], ms: number | null): Promise<Readiness[]> {
    const check = (): Readiness[] => interests.map(([fd, direction]) => this.#readiness(this.#file(fd), direction));
    const ready = check();
    if (ms === 0 || ready.some(Boolean)) return ready;
    const cancellers: (() => void)[] = [];
    try {
      await this.#process.wait<void>((wake) => {
        for (const [fd] of interests) cancellers.push(this.#file(fd).onChange(wake));
        // Even a wait for nothing keeps a timer, without which Node would think that it had finished.
        cancellers.push(startTimer(ms ?? Infinity, wake));
      });
    } finally {
      for (const cancel of cancellers) cancel();
    }
    return check();
  }

  raise(signal: number): void {
    this.#process.kill(signal);
  }

  #readiness(file: OpenFile, direction: Interest[1]): Readiness {
    if (direction === 'write') return file.congested ? null : { bytes: 0, closed: file.broken };
    if (file instanceof RegularFile) {
      return { bytes: Math.max(0, file.stat().size - (file.position as number)), closed: false };
    }
    const bytes = this.#ended.has(file) || !file.readable ? null : file.peek();
    if (bytes === null && file.readable) this.#ended.add(file);
    return bytes === undefined ? null : { bytes: bytes?.length ?? 0, closed: bytes === null };
  }

  #file(fd: number): OpenFile {
    return this.#process.fds.require(fd);
  }

  #regular(fd: number, otherwise: ErrorCode): RegularFile {
    const file = this.#file(fd);
    if (file instanceof RegularFile) return file;
    throw fsError(otherwise);
  }

  protected pathOf(place: Place): string {
    return this.#locate(place).path;
  }

  #pathToChange(place: Place): string {
    const { path, doubt } = this.#locate(place);
    this.#refuseIf(doubt);
    return path;
  }

  #locate([directory, path, afterSlash]: Place): Guess {
    if (directory === CWD || path === '') return { path };
    if (directory === ROOT) return { path: `/${path}` };
    if (directory >= 0)
      return { path: childPath(this.#file(directory).path, path), doubt: this.#doubts.get(directory) };
    this.#guesser ??= new PathGuesser(this.#vfs, this.#ctx.args, this.#ctx.env);
    return this.#guesser.resolve(path, afterSlash);
  }

  #refuseIf(doubt: string | undefined): void {
    if (doubt === undefined) return;
    const { name } = this.#process;
    // The tool gets only a number, so the reason has to come from here.
    const advice = `run it from / with absolute paths: (cd / && ${name} ...)`;
    if (!this.#hasRefused) this.#process.warn(`${name}: ${doubt}, so neither is changed; ${advice}\n`);
    this.#hasRefused = true;
    throw fsError('EACCES');
  }
}
