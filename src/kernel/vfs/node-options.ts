// Callers who know node:fs pass its options. Each must be honoured or refused, since ignoring one corrupts a file.
import { checkOptions, MODE, STRING } from '../arguments.js';

export interface FileOptions {
  encoding?: string | null;
  mode?: number;
  flag?: string;
}

/** The last argument of a call that reads or writes a file, where a string stands for the encoding. */
export function toFileOptions(call: string, options: unknown, flags: readonly string[]): FileOptions {
  if (typeof options === 'string' || options === null) return { encoding: options };
  // A number is the index that `paths.map` passes along.
  if (options === undefined || (typeof options === 'number' && flags.includes('r'))) return {};
  const wanted = flags.map((flag) => `'${flag}'`).join(' or ');
  const flag = [wanted, (value: unknown) => flags.includes(value as string)] as const;
  checkOptions(`${call}: options`, options, { encoding: STRING, mode: MODE, flag });
  return options as FileOptions;
}

export function isUtf8(encoding: FileOptions['encoding']): boolean {
  return !encoding || /^utf-?8$/i.test(encoding);
}

/** As `toFileOptions`, for the calls of a `VFS`, which know no encoding but UTF-8. */
export function toUtf8Options(call: string, options: unknown, flags: readonly string[]): FileOptions {
  const checked = toFileOptions(`vfs.${call}`, options, flags);
  if (isUtf8(checked.encoding)) return checked;
  throw new TypeError(`vfs.${call}: the encoding '${checked.encoding}' is not supported; use bytes, or sandbox.fs`);
}
