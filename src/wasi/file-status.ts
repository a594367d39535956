import type { OpenFile } from '../kernel/io/open-file.js';
import { Tty } from '../kernel/io/tty.js';
import type { Inode } from '../kernel/vfs/inode.js';
import { RegularFile } from '../kernel/vfs/regular-file.js';
import type { Stat } from '../kernel/vfs/types.js';
import type { FileKind, FileStatus, Nanoseconds, OpenedFile, Times } from '../workers/protocol.js';

// The filesystem keeps milliseconds. A tool still reads back the very time that it set, until the time changes.
const exactTimes = new WeakMap<Inode, Times>();

export function toMilliseconds(time: Nanoseconds | undefined): number | undefined {
  return time === undefined ? undefined : Number(BigInt(time) / 1_000_000n);
}

export function rememberTimes(inode: Inode | undefined, times: Times): void {
  if (inode) exactTimes.set(inode, { ...exactTimes.get(inode), ...times });
}

export function kindOf(stat: Stat): FileKind {
  return stat.special ?? stat.type;
}

export function describeStatus(stat: Stat, inode: Inode | undefined): FileStatus {
  const exact = inode && exactTimes.get(inode);
  const time = (ms: number, set?: Nanoseconds): Nanoseconds =>
    set !== undefined && toMilliseconds(set) === ms ? set : `${Math.max(0, Math.floor(ms))}000000`;
  const { size, dev, ino, nlink, mode } = stat;
  const [atime, mtime] = [time(stat.atime, exact?.atime), time(stat.mtime, exact?.mtime)];
  return { kind: kindOf(stat), size, dev, ino, nlink, mode, atime, mtime, ctime: time(stat.ctime) };
}

export function describeFile(fd: number, file: OpenFile): OpenedFile {
  const { readable, writable } = file;
  if (file instanceof RegularFile) return { fd, kind: file.inode.type, readable, writable, append: file.append };
  // What is generated, as in /proc, can only be read from start to end.
  const kind = file instanceof Tty ? 'terminal' : (file.stat().special ?? 'fifo');
  return { fd, kind, readable, writable, append: false };
}
