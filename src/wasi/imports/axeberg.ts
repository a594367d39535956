// axeberg's command ABI, version 1. Its `exit` and its entry points are the Worker's: see worker/core-module.ts.
import { type ErrorCode, fsError, VFSError } from '../../kernel/errors.js';
import { encode } from '../../text/bytes.js';
import type { Guest, ImportModules } from '../guest.js';
import { CWD, POSITION } from '../../workers/protocol.js';
import { BadPointer } from '../remote-guest.js';
import type { Syscalls } from '../syscalls.js';

const [WRITE, READ_WRITE, CREATE, TRUNCATE] = [1, 2, 4, 8];
const STAT_BYTES = 32;
const GENERIC_ERROR = -1;
const INVALID_ARGUMENT = -7;
const ERRORS: Partial<Record<ErrorCode, number>> = {
  ENOENT: -2,
  EACCES: -3,
  EPERM: -3,
  EROFS: -3,
  EEXIST: -4,
  ENOTDIR: -5,
  EISDIR: -6,
  EINVAL: INVALID_ARGUMENT,
  ENOSPC: -8,
  EIO: -9,
  EBADF: -10,
  ENOTEMPTY: -11,
};

type Call = (...args: number[]) => Promise<number | void>;

/** Each call under both of its spellings, `read` and `syscall_read`. */
export function axebergImports(guest: Guest, syscalls: Syscalls): ImportModules[string] {
  const { vfs, env, cwd } = guest.ctx;
  const text = (pointer: number, length: number): Promise<string> => guest.readString(pointer, length);

  /** What does not fit is an error, so that no tool acts on part of a name or a listing. */
  async function give(value: string, buffer: number, room: number): Promise<number> {
    const bytes = encode(value);
    if (bytes.length > room) throw fsError('EINVAL');
    await guest.write(buffer, bytes);
    return bytes.length;
  }

  const calls: Record<string, Call> = {
    async open(path, length, flags) {
      const write = (flags & (WRITE | READ_WRITE | TRUNCATE)) !== 0;
      const read = (flags & READ_WRITE) !== 0 || (flags & WRITE) === 0;
      const options = { read, write, create: (flags & CREATE) !== 0, truncate: (flags & TRUNCATE) !== 0 };
      return syscalls.open([CWD, await text(path, length)], options).fd;
    },
    async close(fd) {
      syscalls.stat(fd, true);
      syscalls.close(fd);
    },
    async read(fd, buffer, room) {
      if (room < 0) throw fsError('EINVAL');
      const bytes = (await syscalls.read(fd, POSITION, room, true)).slice();
      await guest.write(buffer, bytes);
      return bytes.length;
    },
    async write(fd, buffer, length) {
      await syscalls.write(fd, POSITION, await guest.read(buffer, length));
      return length;
    },
    async stat(path, length, buffer) {
      const { size, type, mtime, birthtime } = vfs.stat(await text(path, length));
      const view = new DataView(new ArrayBuffer(STAT_BYTES));
      view.setUint32(0, size, true);
      view.setUint32(4, Number(type === 'directory'), true);
      view.setBigUint64(8, BigInt(Math.floor(mtime / 1000)), true);
      view.setBigUint64(16, BigInt(Math.floor(birthtime / 1000)), true);
      await guest.write(buffer, new Uint8Array(view.buffer));
    },
    mkdir: async (path, length) => vfs.mkdir(await text(path, length)),
    rmdir: async (path, length) => vfs.rmdir(await text(path, length)),
    unlink: async (path, length) => vfs.unlink(await text(path, length)),
    rename: async (from, fromLength, to, toLength) =>
      vfs.rename(await text(from, fromLength), await text(to, toLength)),
    async readdir(path, length, buffer, room) {
      const entries = vfs.readdir(await text(path, length));
      return give(entries.map(({ name }) => `${name}\0`).join(''), buffer, room);
    },
    async getenv(pointer, length, buffer, room) {
      const name = await text(pointer, length);
      return give(Object.hasOwn(env, name) ? env[name] : '', buffer, room);
    },
    getcwd: (buffer, room) => give(cwd, buffer, room),
  };

  const module: ImportModules[string] = {};
  for (const [name, call] of Object.entries(calls)) {
    module[name] = module[`syscall_${name}`] = (...args: number[]) => call(...args).catch(toErrorNumber);
  }
  return module;
}

function toErrorNumber(error: unknown): number {
  if (error instanceof BadPointer) return INVALID_ARGUMENT;
  if (error instanceof VFSError) return ERRORS[error.code] ?? GENERIC_ERROR;
  throw error;
}
