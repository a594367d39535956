// The numbers and layouts of WASI preview 1.
import type { FileKind, FileStatus, Times } from '../../../workers/protocol.js';
import { Failure, type FailureCode, type Task } from '../../../workers/channel.js';
import type { GuestMemory } from '../memory.js';
import { wallTime } from '../system.js';

/** Each gives nothing on success, and throws a `Failure` otherwise. An i32 argument arrives unsigned. */
export type Calls = Record<string, (...args: never[]) => Task<void> | void>;

export const ERRNO: Record<FailureCode, number> = {
  EACCES: 2,
  EAGAIN: 6,
  EBADF: 8,
  EBUSY: 10,
  EDEADLK: 16,
  EEXIST: 20,
  EFAULT: 21,
  EINVAL: 28,
  EIO: 29,
  EISDIR: 31,
  ELOOP: 32,
  EMFILE: 33,
  ENAMETOOLONG: 37,
  ENOENT: 44,
  ENOEXEC: 45,
  ENOSPC: 51,
  ENOTDIR: 54,
  ENOTEMPTY: 55,
  ENOTSOCK: 57,
  ENOTSUP: 58,
  ENXIO: 60,
  EPERM: 63,
  EPIPE: 64,
  EROFS: 69,
  ESPIPE: 70,
  ESRCH: 71,
  ETIMEDOUT: 73,
  EXDEV: 75,
  ENOTCAPABLE: 76,
};

export const FILE_TYPES: Record<FileKind, number> = {
  fifo: 0,
  character: 2,
  terminal: 2,
  directory: 3,
  file: 4,
  symlink: 7,
};

export const FD_FLAGS = { append: 1, nonblock: 4, all: 31 };

export const RIGHTS = {
  datasync: 1 << 0,
  read: 1 << 1,
  seek: 1 << 2,
  setFlags: 1 << 3,
  sync: 1 << 4,
  tell: 1 << 5,
  write: 1 << 6,
  advise: 1 << 7,
  allocate: 1 << 8,
  createDirectory: 1 << 9,
  createFile: 1 << 10,
  linkSource: 1 << 11,
  linkTarget: 1 << 12,
  open: 1 << 13,
  readdir: 1 << 14,
  readlink: 1 << 15,
  renameSource: 1 << 16,
  renameTarget: 1 << 17,
  pathStat: 1 << 18,
  pathSetSize: 1 << 19,
  pathSetTimes: 1 << 20,
  stat: 1 << 21,
  setSize: 1 << 22,
  setTimes: 1 << 23,
  symlink: 1 << 24,
  removeDirectory: 1 << 25,
  unlink: 1 << 26,
  poll: 1 << 27,
  all: (1 << 28) - 1,
};

export const SEEKING_RIGHTS: number = RIGHTS.seek | RIGHTS.tell;
/** Those that have no meaning for a directory. */
export const CONTENT_RIGHTS: number = RIGHTS.read | RIGHTS.write | SEEKING_RIGHTS | RIGHTS.allocate | RIGHTS.setSize;

export function toRights(mask: bigint): number {
  return Number(mask & BigInt(RIGHTS.all));
}

/** An offset or a size, which is unsigned. */
export function toSize(value: bigint): number {
  if (value < 0n || value > Number.MAX_SAFE_INTEGER) throw new Failure('EINVAL');
  return Number(value);
}

/** Two bits for each time: set it to the value, or to now. */
export function toTimes(atime: bigint, mtime: bigint, flags: number): Times {
  const times: Times = {};
  for (const [name, value, bits] of [['atime', atime, flags & 3] as const, ['mtime', mtime, flags >> 2] as const]) {
    if (bits > 2) throw new Failure('EINVAL');
    if (bits > 0) times[name] = String(bits === 1 ? BigInt.asUintN(64, value) : wallTime());
  }
  return times;
}

/** In `wasi_unstable` the link count has 32 bits, and what follows it sits 8 bytes lower. */
export function putFileStatus(memory: GuestMemory, pointer: number, status: FileStatus, unstable: boolean): void {
  const sizeAt = unstable ? 24 : 32;
  const view = memory.view(pointer, sizeAt + 32);
  const put = (offset: number, value: number | string): void => view.setBigUint64(offset, BigInt(value), true);
  put(0, status.dev);
  put(8, status.ino);
  put(16, FILE_TYPES[status.kind]);
  if (unstable) view.setUint32(20, status.nlink, true);
  else put(24, status.nlink);
  [status.size, status.atime, status.mtime, status.ctime].forEach((value, index) => put(sizeAt + 8 * index, value));
}
