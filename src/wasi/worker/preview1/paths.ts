import { decode, encode } from '../../../text/bytes.js';
import { type Place, ROOT_OR_CWD } from '../../../workers/protocol.js';
import { Failure, kernel } from '../../../workers/channel.js';
import { checkLength, checkRelative, placeIn } from '../system.js';
import type { Tool } from '../tool.js';
import { type Calls, FD_FLAGS, putFileStatus, RIGHTS, toRights, toTimes } from './abi.js';
import { createEntry, type DescriptorTable } from './table.js';

const FOLLOW = 1;
const SLASH = 0x2f;
const [CREATE, DIRECTORY, EXCLUSIVE, TRUNCATE] = [1, 2, 4, 8];

/** The calls that take a directory and a path. */
export function pathCalls({ memory, libc }: Tool, table: DescriptorTable, unstable: boolean): Calls {
  function text(pointer: number, length: number): string {
    const bytes = memory.bytes(pointer, length);
    checkLength(length);
    return decode(bytes.slice());
  }

  function asGiven(directory: number, path: number, length: number, rights: number): Place {
    const [fd, name] = placeIn(table.directory(directory, rights).fd, text(path, length));
    return fd === ROOT_OR_CWD && path > 0 && memory.bytes(path - 1, 1)[0] === SLASH ? [fd, name, true] : [fd, name];
  }

  const place = (...given: Parameters<typeof asGiven>): Place => libc.settle(asGiven(...given));

  const onPath = (name: 'mkdir' | 'rmdir' | 'unlink', rights: number): Calls[string] => {
    return (directory: number, path: number, length: number) => kernel(name, place(directory, path, length, rights));
  };

  return {
    path_create_directory: onPath('mkdir', RIGHTS.createDirectory),
    path_remove_directory: onPath('rmdir', RIGHTS.removeDirectory),
    path_unlink_file: onPath('unlink', RIGHTS.unlink),

    *path_open(
      ...[directory, lookup, path, length, how, base, inherited, flags, result]: [
        ...[number, number, number, number, number],
        ...[bigint, bigint, number, number],
      ]
    ) {
      const needs = RIGHTS.open | (how & CREATE ? RIGHTS.createFile : 0) | (how & TRUNCATE ? RIGHTS.pathSetSize : 0);
      const { droppedInheriting } = table.directory(directory, needs);
      const rights = toRights(base);
      if (rights & droppedInheriting) throw new Failure('ENOTCAPABLE');
      if (how & CREATE && how & DIRECTORY) throw new Failure('EINVAL');
      memory.view(result, 4);
      const { file, bytes } = yield* table.readAhead.open(place(directory, path, length, needs), {
        read: !!(rights & (RIGHTS.read | RIGHTS.readdir)),
        write: !!(rights & RIGHTS.write || how & TRUNCATE),
        append: !!(flags & FD_FLAGS.append),
        create: !!(how & CREATE),
        directory: !!(how & DIRECTORY),
        exclusive: !!(how & EXCLUSIVE),
        truncate: !!(how & TRUNCATE),
        noFollow: !(lookup & FOLLOW),
      });
      const entry = createEntry(file);
      if (bytes) entry.position = 0;
      entry.flags |= flags & FD_FLAGS.all;
      entry.dropped = entry.droppedInheriting = droppedInheriting;
      entry.rights &= ~droppedInheriting & (rights | ~(RIGHTS.read | RIGHTS.write));
      entry.inheriting &= ~droppedInheriting & (toRights(inherited) || RIGHTS.all);
      memory.setUint32(result, table.add(entry));
    },

    *path_filestat_get(directory: number, lookup: number, path: number, length: number, result: number) {
      const status = yield* kernel('stat', place(directory, path, length, RIGHTS.pathStat), !!(lookup & FOLLOW));
      putFileStatus(memory, result, status, unstable);
    },
    path_filestat_set_times(directory: number, lookup: number, path: number, length: number, ...times: TimeArguments) {
      const target = place(directory, path, length, RIGHTS.pathSetTimes);
      return kernel('setTimes', target, !!(lookup & FOLLOW), toTimes(...times));
    },
    path_link(directory: number, lookup: number, path: number, length: number, ...to: PlaceArguments) {
      const existing = asGiven(directory, path, length, RIGHTS.linkSource);
      return kernel('link', ...libc.settleBoth(existing, asGiven(...to, RIGHTS.linkTarget)), !!(lookup & FOLLOW));
    },
    path_rename: (directory: number, path: number, length: number, ...to: PlaceArguments) =>
      kernel(
        'rename',
        ...libc.settleBoth(asGiven(directory, path, length, RIGHTS.renameSource), asGiven(...to, RIGHTS.renameTarget)),
      ),
    path_symlink: (target: number, length: number, ...at: PlaceArguments) =>
      kernel('symlink', checkRelative(text(target, length)), place(...at, RIGHTS.symlink)),
    *path_readlink(directory: number, path: number, length: number, buffer: number, room: number, result: number) {
      const target = encode(yield* kernel('readlink', place(directory, path, length, RIGHTS.readlink)));
      memory.bytes(buffer, room).set(target.subarray(0, room));
      memory.setUint32(result, Math.min(room, target.length));
    },
  };
}

type PlaceArguments = [directory: number, path: number, length: number];
type TimeArguments = Parameters<typeof toTimes>;
