import {
  CWD,
  type DirectoryEntry,
  type FileKind,
  type OpenedFile,
  ROOT,
  ROOT_OR_CWD,
} from '../../../workers/protocol.js';
import { Failure } from '../../../workers/channel.js';
import { preopenedDirectory } from '../system.js';
import type { Tool } from '../tool.js';
import { CONTENT_RIGHTS, FD_FLAGS, RIGHTS, SEEKING_RIGHTS } from './abi.js';
import { ReadAhead } from './read-ahead.js';

export interface Entry {
  /** The kernel's number for it. */
  readonly fd: number;
  readonly kind: FileKind;
  flags: number;
  rights: number;
  inheriting: number;
  /** Rights that the guest gave up. Only these are enforced, since many tools ask for too few. */
  dropped: number;
  droppedInheriting: number;
  /** Kept here, and not by the kernel, for a file that is read ahead. */
  position?: number;
  preopen?: string;
  listing?: DirectoryEntry[];
}

export function createEntry({ fd, kind, readable, writable, append }: OpenedFile): Entry {
  let rights = RIGHTS.all;
  if (kind === 'directory') rights &= ~CONTENT_RIGHTS;
  // wasi-libc knows a terminal as a character device that cannot seek.
  if (kind === 'terminal' || kind === 'fifo') rights &= ~SEEKING_RIGHTS;
  if (!readable) rights &= ~RIGHTS.read;
  if (!writable) rights &= ~RIGHTS.write;
  const inheriting = kind === 'directory' ? RIGHTS.all : 0;
  return { fd, kind, flags: append ? FD_FLAGS.append : 0, rights, inheriting, dropped: 0, droppedInheriting: 0 };
}

/** The guest's descriptor numbers. They are its own, because the preopened directories must follow from 3. */
export class DescriptorTable {
  readonly readAhead: ReadAhead;
  readonly #entries: (Entry | undefined)[];

  constructor({ launch: { stdio, cwd }, channel }: Tool, unstable: boolean) {
    this.readAhead = new ReadAhead(channel);
    this.#entries = stdio.map((file) => file && createEntry(file));
    const preopen = (fd: number, name: string): void => {
      this.#entries.push({ ...createEntry(preopenedDirectory(fd)), preopen: name });
    };
    // Zig takes the first for its directory. Go, and the libc of `wasi_unstable`'s time, tell `.` from `/`.
    if (cwd !== '/' || unstable) preopen(CWD, '.');
    preopen(ROOT, '/');
    // Today's wasi-libc reads all three names as the same, and sends every path to the last.
    if (cwd !== '/' && !unstable) preopen(ROOT_OR_CWD, '.');
  }

  get(number: number, rights = 0): Entry {
    const entry = this.#entries[number];
    if (!entry) throw new Failure('EBADF');
    if (entry.dropped & rights) throw new Failure('ENOTCAPABLE');
    return entry;
  }

  /** Anything but a directory. */
  file(number: number, rights: number): Entry {
    if (this.get(number).kind === 'directory') throw new Failure('EBADF');
    return this.get(number, rights);
  }

  directory(number: number, rights: number): Entry {
    if (this.get(number).kind !== 'directory') throw new Failure('ENOTDIR');
    return this.get(number, rights);
  }

  add(entry: Entry): number {
    let number = 0;
    while (this.#entries[number]) number++;
    this.#entries[number] = entry;
    return number;
  }

  /** Gives the entry that was there, for the caller to close. */
  replace(number: number, entry: Entry | undefined): Entry {
    const previous = this.get(number);
    this.#entries[number] = entry;
    return previous;
  }
}
