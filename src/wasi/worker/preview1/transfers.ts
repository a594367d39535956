import { concatBytes } from '../../../text/bytes.js';
import { copyBytes } from '../../../workers/copy.js';
import { MESSAGE_BYTES, POSITION } from '../../../workers/protocol.js';
import { Failure, kernel, type Task, writeAll } from '../../../workers/channel.js';
import type { GuestMemory } from '../memory.js';
import { type Calls, FD_FLAGS, RIGHTS, toSize } from './abi.js';
import type { ReadAhead } from './read-ahead.js';
import type { DescriptorTable, Entry } from './table.js';

const WHENCE = ['start', 'position', 'end'] as const;
const UNSTABLE_WHENCE = ['position', 'end', 'start'] as const;
// Linux's IOV_MAX, and the most that it moves in one call.
const MOST_BUFFERS = 1024;
const MOST_BYTES = 2 ** 31 - 1;

/** Reading, writing and seeking. */
export function transferCalls(memory: GuestMemory, table: DescriptorTable, unstable: boolean): Calls {
  /** The buffers of an array of iovecs. The result's place is checked too, before any data moves. */
  function buffersAt(vectors: number, count: number, result: number): { buffers: Uint8Array[]; size: number } {
    memory.view(result, 4);
    const view = memory.view(vectors, 8 * count);
    const buffers: Uint8Array[] = [];
    let size = 0;
    for (let at = 0; at < 8 * Math.min(count, MOST_BUFFERS); at += 8) {
      const length = view.getUint32(at + 4, true);
      if (length > 0) buffers.push(memory.bytes(view.getUint32(at, true), length));
      size += length;
    }
    if (size > MOST_BYTES) throw new Failure('EINVAL');
    return { buffers, size };
  }

  function* readPiece(entry: Entry, offset: number, wanted: number): ReturnType<ReadAhead['read']> {
    if (offset === POSITION && entry.position !== undefined) {
      const piece = yield* table.readAhead.read(entry.fd, entry.position, wanted);
      entry.position += piece.bytes.length;
      return piece;
    }
    const bytes = yield* kernel('read', entry.fd, offset, wanted, !(entry.flags & FD_FLAGS.nonblock));
    return { bytes, more: entry.kind === 'file' && bytes.length === MESSAGE_BYTES };
  }

  function* seek(entry: Entry, offset: number, from: (typeof WHENCE)[number]): Task<number> {
    if (entry.position === undefined) return yield* kernel('seek', entry.fd, offset, from);
    const size = from === 'end' ? (yield* kernel('stat', entry.fd, true)).size : 0;
    const position = offset + (from === 'position' ? entry.position : size);
    if (position < 0 || !Number.isSafeInteger(position)) throw new Failure('EINVAL');
    return (entry.position = position);
  }

  function* read(entry: Entry, offset: number, vectors: number, count: number, result: number): Task<void> {
    const { buffers, size } = buffersAt(vectors, count, result);
    let total = 0;
    for (let more = true; more && total < size; ) {
      const piece = yield* readPiece(entry, offset === POSITION ? offset : offset + total, size - total);
      scatter(piece.bytes, buffers, total);
      total += piece.bytes.length;
      more = piece.more;
    }
    memory.setUint32(result, total);
  }

  function* write({ fd, kind }: Entry, offset: number, vectors: number, count: number, result: number): Task<void> {
    const { buffers, size } = buffersAt(vectors, count, result);
    let total = 0;
    for (const bytes of buffers.length > 1 && size <= MESSAGE_BYTES ? [concatBytes(buffers)] : buffers) {
      const writing = writeAll(fd, offset === POSITION ? offset : offset + total, bytes);
      yield* kind === 'file' ? writing : table.readAhead.keepDuring(writing);
      total += bytes.length;
    }
    memory.setUint32(result, total);
  }

  return {
    fd_read: (number: number, vectors: number, count: number, result: number) => {
      if (table.get(number).kind === 'directory') throw new Failure('EISDIR');
      return read(table.get(number, RIGHTS.read), POSITION, vectors, count, result);
    },
    fd_pread: (number: number, vectors: number, count: number, offset: bigint, result: number) =>
      read(table.file(number, RIGHTS.read | RIGHTS.seek), toSize(offset), vectors, count, result),
    fd_write: (number: number, vectors: number, count: number, result: number) =>
      write(table.file(number, RIGHTS.write), POSITION, vectors, count, result),
    fd_pwrite: (number: number, vectors: number, count: number, offset: bigint, result: number) =>
      write(table.file(number, RIGHTS.write | RIGHTS.seek), toSize(offset), vectors, count, result),
    *fd_seek(number: number, offset: bigint, whence: number, result: number) {
      const entry = table.file(number, RIGHTS.seek);
      const from = (unstable ? UNSTABLE_WHENCE : WHENCE).at(whence);
      if (!from) throw new Failure('EINVAL');
      memory.setUint64(result, yield* seek(entry, Number(offset), from));
    },
    *fd_tell(number: number, result: number) {
      memory.setUint64(result, yield* seek(table.file(number, RIGHTS.tell), 0, 'position'));
    },
  };
}

/** Copies into the buffers as if they were one, from `start`. */
function scatter(bytes: Uint8Array, buffers: Uint8Array[], start: number): void {
  let from = -start;
  for (const buffer of buffers) {
    const end = from + buffer.length;
    if (end > 0 && from < bytes.length)
      copyBytes(buffer.subarray(Math.max(0, -from)), bytes.subarray(Math.max(0, from), end));
    from = end;
  }
}
