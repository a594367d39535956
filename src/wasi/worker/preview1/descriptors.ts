import { encode } from '../../../text/bytes.js';
import { Failure, kernel, listAll } from '../../../workers/channel.js';
import type { GuestMemory } from '../memory.js';
import { targetOf } from '../system.js';
import { type Calls, FD_FLAGS, FILE_TYPES, putFileStatus, RIGHTS, toRights, toSize, toTimes } from './abi.js';
import type { DescriptorTable } from './table.js';

const LAST_ADVICE = 5;
const DIRENT_BYTES = 24;

/** The calls on a descriptor, apart from reading, writing and seeking. */
export function descriptorCalls(memory: GuestMemory, table: DescriptorTable, unstable: boolean): Calls {
  function preopenName(number: number): Uint8Array {
    const { preopen } = table.get(number);
    if (preopen === undefined) throw new Failure('EBADF');
    return encode(preopen);
  }

  // A preopened directory names a place and is not open, like Linux's O_PATH, for which the answer is EBADF too.
  function noSocket(number: number): never {
    throw new Failure(table.get(number).preopen ? 'EBADF' : 'ENOTSOCK');
  }

  return {
    fd_close: (number: number) => table.readAhead.close(table.replace(number, undefined)),
    *fd_renumber(from: number, to: number) {
      table.get(to);
      if (from !== to) yield* kernel('close', table.replace(to, table.replace(from, undefined)).fd);
    },
    fd_sync: (number: number) => void table.get(number, RIGHTS.sync),
    fd_datasync: (number: number) => void table.get(number, RIGHTS.datasync),
    fd_advise(number: number, _offset: bigint, _length: bigint, advice: number) {
      table.file(number, RIGHTS.advise);
      if (advice > LAST_ADVICE) throw new Failure('EINVAL');
    },
    fd_allocate: (number: number, offset: bigint, length: bigint) =>
      kernel('resize', table.file(number, RIGHTS.allocate).fd, toSize(offset) + toSize(length), true),
    fd_filestat_set_size: (number: number, size: bigint) =>
      kernel('resize', table.file(number, RIGHTS.setSize).fd, toSize(size), false),
    fd_filestat_set_times: (number: number, atime: bigint, mtime: bigint, flags: number) =>
      kernel('setTimes', targetOf(table.get(number, RIGHTS.setTimes).fd), true, toTimes(atime, mtime, flags)),
    *fd_filestat_get(number: number, result: number) {
      const { fd } = table.get(number, RIGHTS.stat);
      const status = table.readAhead.takeStatus(fd) ?? (yield* kernel('stat', targetOf(fd), true));
      putFileStatus(memory, result, status, unstable);
    },

    fd_fdstat_get(number: number, result: number) {
      const { kind, flags, rights, inheriting } = table.get(number);
      const view = memory.view(result, 24);
      view.setUint16(0, FILE_TYPES[kind], true);
      view.setUint16(2, flags, true);
      view.setBigUint64(8, BigInt(rights), true);
      view.setBigUint64(16, BigInt(inheriting), true);
    },
    *fd_fdstat_set_flags(number: number, flags: number) {
      const entry = table.get(number, RIGHTS.setFlags);
      if (flags > FD_FLAGS.all) throw new Failure('EINVAL');
      if ((flags ^ entry.flags) & FD_FLAGS.append) yield* kernel('setAppend', entry.fd, !!(flags & FD_FLAGS.append));
      entry.flags = flags;
    },
    fd_fdstat_set_rights(number: number, base: bigint, inherited: bigint) {
      const entry = table.get(number);
      const [rights, inheriting] = [toRights(base), toRights(inherited)];
      if (rights & ~entry.rights || inheriting & ~entry.inheriting) throw new Failure('ENOTCAPABLE');
      entry.dropped |= entry.rights & ~rights;
      entry.droppedInheriting |= entry.inheriting & ~inheriting;
      Object.assign(entry, { rights, inheriting });
    },

    fd_prestat_get(number: number, result: number) {
      const { length } = preopenName(number);
      memory.setUint32(result, 0);
      memory.setUint32(result + 4, length);
    },
    fd_prestat_dir_name(number: number, buffer: number, room: number) {
      const name = preopenName(number);
      if (name.length > room) throw new Failure('ENAMETOOLONG');
      memory.bytes(buffer, room).set(name);
    },

    // A cookie is an index into one snapshot, so a tool that deletes as it lists misses nothing.
    *fd_readdir(number: number, buffer: number, room: number, cookie: bigint, result: number) {
      const directory = table.directory(number, RIGHTS.readdir);
      if (cookie === 0n || !directory.listing) directory.listing = yield* listAll(directory.fd);
      const target = memory.bytes(buffer, room);
      let used = 0;
      for (let index = toSize(cookie); index < directory.listing.length && used < room; index++) {
        const [text, kind, ino] = directory.listing[index];
        const name = encode(text);
        const record = new Uint8Array(DIRENT_BYTES + name.length);
        const view = new DataView(record.buffer);
        view.setBigUint64(0, BigInt(index + 1), true);
        view.setBigUint64(8, BigInt(ino), true);
        view.setUint32(16, name.length, true);
        view.setUint8(20, FILE_TYPES[kind]);
        record.set(name, DIRENT_BYTES);
        target.set(record.subarray(0, room - used), used);
        used = Math.min(room, used + record.length);
      }
      memory.setUint32(result, used);
    },

    sock_accept: noSocket,
    sock_recv: noSocket,
    sock_send: noSocket,
    sock_shutdown: noSocket,
  };
}
