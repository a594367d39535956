// The many ways in which Node's `fs` lets its arguments be written.
import type { OpenOptions } from '../../../kernel/vfs/types.js';
import { urlToPath } from '../../runtime/file-url.js';
import { invalidType, nodeError } from '../../runtime/node-error.js';
import { asBuffer } from './bytes.js';

export const OPEN_FLAGS = {
  O_RDONLY: 0,
  O_WRONLY: 1,
  O_RDWR: 2,
  O_CREAT: 0o100,
  O_EXCL: 0o200,
  O_TRUNC: 0o1000,
  O_APPEND: 0o2000,
  O_NOFOLLOW: 0o400000,
};

export interface FileOptions {
  encoding?: BufferEncoding | null;
  flag?: string | number;
  mode?: number | string;
  recursive?: boolean;
  force?: boolean;
  withFileTypes?: boolean;
  throwIfNoEntry?: boolean;
  bigint?: boolean;
}

export function toPath(path: unknown): string {
  if (typeof path === 'string') return path;
  if (path instanceof Uint8Array) return asBuffer(path).toString();
  const { href } = Object(path) as { href?: string };
  if (typeof href === 'string' && href.startsWith('file:')) return urlToPath(href);
  throw invalidType('path', 'of type string or an instance of Buffer or URL', path);
}

/** A descriptor, a file handle's descriptor, or a path. */
export function toFile(file: unknown): string | number {
  const fd = typeof file === 'number' ? file : (Object(file) as { fd?: unknown }).fd;
  return typeof fd === 'number' ? fd : toPath(file);
}

export function toOptions<Options extends object = FileOptions>(options: unknown): Options {
  return (typeof options === 'string' ? { encoding: options } : (options ?? {})) as Options;
}

export function toMode(mode: unknown, fallback?: number): number {
  const value = typeof mode === 'string' ? parseInt(mode, 8) : (mode ?? fallback);
  if (!Number.isInteger(value)) throw invalidType('mode', 'an integer or an octal string', mode);
  return value as number;
}

/** Node takes a number as seconds. */
export function toMilliseconds(time: unknown): number {
  return time instanceof Date ? time.getTime() : Number(time) * 1000;
}

export function toOpenOptions(flags: string | number): OpenOptions {
  if (typeof flags === 'number') {
    const has = (name: keyof typeof OPEN_FLAGS): boolean => (flags & OPEN_FLAGS[name]) !== 0;
    const access = { read: !has('O_WRONLY'), write: has('O_WRONLY') || has('O_RDWR'), append: has('O_APPEND') };
    return {
      ...access,
      create: has('O_CREAT'),
      exclusive: has('O_EXCL'),
      truncate: has('O_TRUNC'),
      noFollow: has('O_NOFOLLOW'),
    };
  }
  const [, how, exclusive, both] = /^([rwa])(x?)s?(\+?)$/.exec(flags) ?? [];
  if (!how) throw nodeError('ERR_INVALID_ARG_VALUE', `The argument 'flags' is invalid. Received '${flags}'`, TypeError);
  const access = { read: how === 'r' || !!both, write: how !== 'r' || !!both, append: how === 'a' };
  return { ...access, create: how !== 'r', exclusive: !!exclusive, truncate: how === 'w' };
}

/** What follows the buffer in `read` and `write`: an offset, a length and a position, or an object of them. */
export function toSpan(view: ArrayBufferView, rest: unknown[]): [part: Uint8Array, position: number | null] {
  const named = typeof rest[0] === 'object' && rest[0] !== null;
  const given = named ? (rest[0] as Record<string, unknown>) : { offset: rest[0], length: rest[1], position: rest[2] };
  const offset = Number(given.offset ?? 0);
  const end = offset + Number(given.length ?? view.byteLength - offset);
  if (!(offset >= 0 && end >= offset && end <= view.byteLength)) {
    throw nodeError('ERR_OUT_OF_RANGE', 'The offset and length do not fit the buffer', RangeError);
  }
  return [asBuffer(view).subarray(offset, end), toPosition(given.position)];
}

export function toPosition(position: unknown): number | null {
  return (typeof position === 'number' || typeof position === 'bigint') && position >= 0 ? Number(position) : null;
}
