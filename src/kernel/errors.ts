const DESCRIPTIONS = {
  EACCES: 'Permission denied',
  EAGAIN: 'Resource temporarily unavailable',
  EBADF: 'Bad file descriptor',
  EBUSY: 'Device or resource busy',
  EDEADLK: 'Resource deadlock avoided',
  EEXIST: 'File exists',
  EINVAL: 'Invalid argument',
  EIO: 'Input/output error',
  EISDIR: 'Is a directory',
  ELOOP: 'Too many levels of symbolic links',
  EMFILE: 'Too many open files',
  ENAMETOOLONG: 'File name too long',
  ENOENT: 'No such file or directory',
  ENOEXEC: 'Exec format error',
  ENOSPC: 'No space left on device',
  ENOTDIR: 'Not a directory',
  ENOTEMPTY: 'Directory not empty',
  ENOTSUP: 'Operation not supported',
  ENXIO: 'No such device or address',
  EPERM: 'Operation not permitted',
  EPIPE: 'Broken pipe',
  EROFS: 'Read-only file system',
  ESPIPE: 'Illegal seek',
  ESRCH: 'No such process',
  ETIMEDOUT: 'Connection timed out',
  EXDEV: 'Invalid cross-device link',
} as const;

export type ErrorCode = keyof typeof DESCRIPTIONS;

export function isErrorCode(code: unknown): code is ErrorCode {
  return typeof code === 'string' && Object.hasOwn(DESCRIPTIONS, code);
}

/** A failed filesystem or descriptor operation. The message starts with the code. */
export class VFSError extends Error {
  override name = 'VFSError';
  readonly code: ErrorCode;
  /** The C library's wording, which commands print. */
  description: string;

  constructor(code: ErrorCode, message?: string) {
    const description = DESCRIPTIONS[code] ?? message;
    super(`${code}: ${message ?? description}`);
    this.code = code;
    this.description = description;
  }
}

/** An error about `path`. A `reason` follows the usual wording where that alone would puzzle. */
export function fsError(code: ErrorCode, path?: string, reason?: string): VFSError {
  const description = reason ? `${DESCRIPTIONS[code]} (${reason})` : DESCRIPTIONS[code];
  const error = new VFSError(code, path === undefined ? description : `'${path}': ${description}`);
  error.description = description;
  return error;
}

export function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof VFSError && error.code === code;
}

/** What a command prints after its name and a colon. */
export function describeError(error: unknown): string {
  if (error instanceof VFSError) return error.description;
  return error instanceof Error ? error.message : String(error);
}
