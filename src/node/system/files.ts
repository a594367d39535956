import { fsError } from '../../kernel/errors.js';
import { drained, whenReadable, writeTo } from '../../kernel/io/blocking.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { LimitError } from '../../kernel/limits.js';
import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { Process } from '../../kernel/process/process.js';
import { RegularFile } from '../../kernel/vfs/regular-file.js';
import { concatBytes, decode, toBytes } from '../../text/bytes.js';
import type { FileCalls } from '../runtime/contract.js';

/** The lowest descriptor that is not a standard stream. */
export const FIRST_FREE_FD = 3;

/** The rest of the file. It is synchronous for as long as nothing has to be waited for. */
export function readToEnd(process: Process, file: OpenFile): MaybeAsync<Uint8Array> {
  const { limits } = process.kernel;
  const limit = file instanceof RegularFile ? 'fileSystemBytes' : 'stringLength';
  const chunks: Uint8Array[] = [];
  let size = 0;
  const take = (ready: Uint8Array | null): boolean => {
    if (!ready) return false;
    if ((size += ready.length) > limits[limit]) throw new LimitError(limits, limit);
    chunks.push(file.read(ready.length) as Uint8Array);
    return true;
  };
  const gather = (): MaybeAsync<Uint8Array> => {
    for (;;) {
      const more = whenReadable(process, file, take);
      if (more instanceof Promise) return more.then((again) => (again ? gather() : concatBytes(chunks)));
      if (!more) return concatBytes(chunks);
    }
  };
  return gather();
}

/** Every call is the process's own, so its user, its transaction and its end all apply. */
export function fileCalls(process: Process, blocks: boolean): FileCalls {
  const { vfs, fds } = process;

  function opened(fd: number): OpenFile {
    return fds.require(wholeNumber(fd));
  }

  function regular(fd: number): RegularFile {
    const file = opened(fd);
    if (!(file instanceof RegularFile)) throw fsError('ESPIPE');
    return file;
  }

  function wholeNumber(value: number): number {
    if (!Number.isSafeInteger(value) || value < 0) throw fsError('EINVAL');
    return value;
  }

  const pathOf = (file: string | number): string => (typeof file === 'number' ? regular(file).path : file);

  return {
    open: (path, options) => fds.add(vfs.open(path, options), FIRST_FREE_FD),
    close(fd) {
      opened(fd);
      fds.set(fd, undefined);
    },
    read(fd, max, position) {
      if (position !== null) return regular(fd).readAt(wholeNumber(position), wholeNumber(max)).slice();
      const file = opened(fd);
      if (!(file instanceof RegularFile)) return whenReadable(process, file, () => file.read(wholeNumber(max)) ?? null);
      const bytes = file.readAt(file.position as number, wholeNumber(max)).slice();
      file.consume(bytes.length);
      return bytes.length > 0 ? bytes : null;
    },
    readWhole(source, asText) {
      const file = typeof source === 'number' ? opened(source).retain() : vfs.open(source, { read: true });
      const bytes = ensuring(
        () => readToEnd(process, file),
        () => file.release(),
      );
      // Node shows a byte that is not UTF-8 as U+FFFD.
      return andThen(bytes, (all) => (asText ? decode(all).toWellFormed() : all));
    },
    readable: async (fd) => whenReadable(process, opened(fd), (bytes) => bytes !== null),
    write(fd, position, data) {
      const file = opened(fd);
      if (position !== null && !regular(fd).append) regular(fd).writeAt(toBytes(data), wholeNumber(position), process);
      else if (data.length > 0) writeTo(process, file, data);
      // As in Node, stdout and stderr wait for their reader. A child's stdin must not: the child may be waiting too.
      return file.congested && blocks && fd < FIRST_FREE_FD ? drained(process, file).then(() => true) : !file.congested;
    },
    drain: async (fd) => drained(process, opened(fd)),
    writeWhole: (path, mode, data) => vfs.writeFile(path, data, { mode: mode ?? undefined }),
    resize: (file, size) => (typeof file === 'number' ? regular(file).resize(size, process) : vfs.truncate(file, size)),
    stat: (file, follow) =>
      typeof file === 'number' ? opened(file).stat() : follow ? vfs.stat(file) : vfs.lstat(file),
    permits: (path, access) => vfs.permits(path, access),
    list: (path) => vfs.readdir(path),
    mkdir: (path, recursive, mode) => vfs.mkdir(path, { recursive, mode }),
    remove: (path, how) =>
      how === 'unlink' ? vfs.unlink(path) : how === 'rmdir' ? vfs.rmdir(path) : vfs.rmdirRecursive(path),
    rename: (from, to) => vfs.rename(from, to),
    copyFile: (from, to) => vfs.copyFile(from, to),
    link: (existing, path) => vfs.link(existing, path),
    symlink: (target, path) => vfs.symlink(target, path),
    readlink: (path) => vfs.readlink(path),
    realpath: (path) => vfs.realpath(path),
    chmod: (file, mode) => vfs.chmod(pathOf(file), mode),
    chown: (path, uid, gid) =>
      vfs.chown(path, uid < 0 ? undefined : wholeNumber(uid), gid < 0 ? undefined : wholeNumber(gid)),
    utimes: (file, atime, mtime) => vfs.utimes(pathOf(file), Number(atime), Number(mtime)),
  };
}
