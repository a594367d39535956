// Linux's numbers, and libuv's wording.
export const ERRORS: Record<string, [errno: number, description: string]> = {
  EPERM: [1, 'operation not permitted'],
  ENOENT: [2, 'no such file or directory'],
  ESRCH: [3, 'no such process'],
  EIO: [5, 'i/o error'],
  ENXIO: [6, 'no such device or address'],
  EBADF: [9, 'bad file descriptor'],
  EAGAIN: [11, 'resource temporarily unavailable'],
  EACCES: [13, 'permission denied'],
  EBUSY: [16, 'resource busy or locked'],
  EEXIST: [17, 'file already exists'],
  EXDEV: [18, 'cross-device link not permitted'],
  ENOTDIR: [20, 'not a directory'],
  EISDIR: [21, 'illegal operation on a directory'],
  EINVAL: [22, 'invalid argument'],
  EMFILE: [24, 'too many open files'],
  ENOSPC: [28, 'no space left on device'],
  ESPIPE: [29, 'invalid seek'],
  EROFS: [30, 'read-only file system'],
  EPIPE: [32, 'broken pipe'],
  ENAMETOOLONG: [36, 'name too long'],
  ENOTEMPTY: [39, 'directory not empty'],
  ELOOP: [40, 'too many symbolic links encountered'],
  ENOTSUP: [95, 'operation not supported on socket'],
};

type Place = string | number | undefined;

/** A failure of the filesystem as Node words it. Any other error is given back as it is. */
export function systemError(error: unknown, syscall: string, path?: Place, dest?: Place): Error {
  const { code = '', description = '' } = error as { code?: string; description?: string };
  if (!Object.hasOwn(ERRORS, code) || 'errno' in (error as object)) return error as Error;
  const [errno, wording] = ERRORS[code];
  const [reason = ''] = / \(.*\)$/.exec(description) ?? [];
  const places = { ...(typeof path === 'string' && { path }), ...(typeof dest === 'string' && { dest }) };
  const where = Object.values(places).map((place) => ` '${place}'`);
  const message = `${code}: ${wording}${reason}, ${syscall}${where.join(' ->')}`;
  return Object.assign(new Error(message), { errno: -errno, code, syscall, ...places });
}

export function attempt<T>(work: () => T, syscall: string, path?: Place, dest?: Place): T {
  try {
    return work();
  } catch (error) {
    throw systemError(error, syscall, path, dest);
  }
}
