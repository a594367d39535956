// Each function of `fs`, in its synchronous form. The other two forms are made from these.
import { runtime } from 'builtin:runtime';
import { childPath, dirname, resolve } from '../../../text/path.js';
import type { Data } from '../../runtime/contract.js';
import { nodeError, unsupported } from '../../runtime/node-error.js';
import { isUtf8, present, toBuffer, toData } from './bytes.js';
import {
  toFile,
  toMilliseconds,
  toMode,
  toOpenOptions,
  toOptions,
  toPath,
  toPosition,
  toSpan,
} from './file-arguments.js';
import { Dir, Dirent, Stats } from './file-status.js';
import { attempt, systemError } from './system-error.js';

type CopyOptions = {
  recursive?: boolean;
  force?: boolean;
  errorOnExist?: boolean;
  dereference?: boolean;
  filter?: (from: string, to: string) => unknown;
};

const { call } = runtime;
export const COPYFILE_EXCL = 1;

function onPath<T>(syscall: string, path: unknown, work: (path: string) => T): T {
  const name = toPath(path);
  return attempt(() => work(name), syscall, name);
}

function onPaths(syscall: string, from: unknown, to: unknown, work: (from: string, to: string) => void): void {
  const [source, target] = [toPath(from), toPath(to)];
  attempt(() => work(source, target), syscall, source, target);
}

function status(syscall: string, file: string | number, follow: boolean, options?: unknown): Stats | undefined {
  const { throwIfNoEntry = true, bigint } = toOptions(options);
  try {
    return new Stats(call('stat', file, follow), bigint);
  } catch (error) {
    if (!throwIfNoEntry && /^(ENOENT|ENOTDIR)$/.test((error as { code: string }).code)) return undefined;
    throw systemError(error, syscall, file);
  }
}

const statusIfAny = (path: string, follow = false): Stats | undefined =>
  status('lstat', path, follow, { throwIfNoEntry: false });

function open(path: unknown, flags?: string | number | null, mode?: unknown): number {
  return onPath('open', path, (name) =>
    call('open', name, { ...toOpenOptions(flags ?? 'r'), mode: toMode(mode, 0o666) }),
  );
}

function withDescriptor<T>(file: string | number, flags: string | number, mode: unknown, work: (fd: number) => T): T {
  if (typeof file === 'number') return work(file);
  const fd = open(file, flags, mode);
  try {
    return work(fd);
  } finally {
    attempt(() => call('close', fd), 'close');
  }
}

/** A directory opens, and fails only when it is read. */
export function readFailure(error: unknown, file: string | number): Error {
  return typeof file === 'number' || (error as { code?: string }).code === 'EISDIR'
    ? systemError(error, 'read')
    : systemError(error, 'open', file);
}

function readFile(source: unknown, options?: unknown): Data {
  const { encoding, flag = 'r' } = toOptions(options);
  const read = (file: string | number): Data => {
    try {
      return present(call('readWhole', file, isUtf8(encoding)), encoding);
    } catch (error) {
      throw readFailure(error, file);
    }
  };
  return flag === 'r' ? read(toFile(source)) : withDescriptor(toFile(source), flag, undefined, read);
}

function writeFile(target: unknown, content: unknown, options?: unknown): void {
  const { encoding, flag = 'w', mode } = toOptions(options);
  const [file, data] = [toFile(target), toData(content, encoding)];
  if (flag === 'w' && typeof file === 'string')
    onPath('open', file, () => call('writeWhole', file, toMode(mode, 0o666), data));
  else withDescriptor(file, flag, mode, (fd) => attempt(() => call('write', fd, null, data), 'write'));
}

function entries(directory: string, recursive: boolean, prefix = ''): [relative: string, entry: Dirent][] {
  const listed = onPath('scandir', directory, () => call('list', directory));
  const below = recursive ? listed.filter(({ type }) => type === 'directory') : [];
  return [
    ...listed.map(({ name, type }): [string, Dirent] => [prefix + name, new Dirent(name, type, directory)]),
    ...below.flatMap(({ name }) => entries(childPath(directory, name), true, `${prefix}${name}/`)),
  ];
}

function mkdir(path: unknown, options?: unknown): string | undefined {
  const { recursive = false, mode } = typeof options === 'object' ? toOptions(options) : { mode: options };
  return onPath('mkdir', path, (name) => {
    let first: string | undefined;
    for (let at = name; recursive && at !== first && !call('permits', at, 0); at = dirname(at)) first = at;
    call('mkdir', name, recursive, toMode(mode, 0o777));
    return first;
  });
}

function rm(path: unknown, options?: unknown): void {
  const { recursive, force } = toOptions(options);
  const name = toPath(path);
  const found = status('lstat', name, false, { throwIfNoEntry: !force });
  if (found?.isDirectory() && !recursive) {
    throw nodeError('ERR_FS_EISDIR', `Path is a directory: rm returned EISDIR (is a directory) ${name}`);
  }
  if (found) onPath('rm', name, () => call('remove', name, 'rmdirRecursive'));
}

function copyTree(from: string, to: string, options: CopyOptions): void {
  const { recursive, force = true, errorOnExist, dereference = false, filter } = options;
  const wanted = !filter || filter(from, to);
  if (wanted instanceof Promise) unsupported("cp's asynchronous filter")();
  if (!wanted) return;
  const source = status('lstat', from, dereference) as Stats;
  if (source.isDirectory()) {
    if (!recursive) throw nodeError('ERR_FS_EISDIR', `Recursive option is required to copy a directory: ${from}`);
    mkdir(to, { recursive: true });
    for (const [name] of entries(from, false)) copyTree(childPath(from, name), childPath(to, name), options);
    return;
  }
  const existing = statusIfAny(to);
  if (existing && !force && errorOnExist) throw nodeError('ERR_FS_CP_EEXIST', `${to} already exists`);
  if (existing && !force) return;
  mkdir(dirname(to), { recursive: true });
  if (!source.isSymbolicLink()) return operations.copyFile(from, to);
  if (existing) operations.unlink(to);
  operations.symlink(resolve(call('cwd'), dirname(from), operations.readlink(from)), to);
}

export const operations = {
  open,
  readFile,
  writeFile,
  mkdir,
  rm,
  close: (fd: number): void => attempt(() => call('close', fd), 'close'),
  appendFile: (file: unknown, content: unknown, options?: unknown): void =>
    writeFile(file, content, { flag: 'a', ...toOptions(options) }),
  read(fd: number, view: ArrayBufferView, ...rest: unknown[]): number {
    const [part, position] = toSpan(view, rest);
    const bytes = attempt(() => call('read', fd, part.length, position), 'read');
    if (bytes) part.set(bytes);
    return bytes?.length ?? 0;
  },
  write(fd: number, content: unknown, ...rest: unknown[]): number {
    const [bytes, position] =
      typeof content === 'string'
        ? [toBuffer(content, rest[1] as string), toPosition(rest[0])]
        : toSpan(toBuffer(content), rest);
    attempt(() => call('write', fd, position, bytes), 'write');
    return bytes.length;
  },
  stat: (path: unknown, options?: unknown): Stats | undefined => status('stat', toPath(path), true, options),
  lstat: (path: unknown, options?: unknown): Stats | undefined => status('lstat', toPath(path), false, options),
  fstat: (fd: number, options?: unknown): Stats | undefined => status('fstat', fd, true, options),
  access: (path: unknown, mode = 0): void =>
    onPath('access', path, (name) => {
      call('stat', name, true);
      if (!call('permits', name, mode)) throw systemError({ code: 'EACCES' }, 'access', name);
    }),
  readdir(path: unknown, options?: unknown): unknown[] {
    const { recursive = false, withFileTypes } = toOptions(options);
    return entries(toPath(path), recursive).map(([name, entry]) => (withFileTypes ? entry : name));
  },
  opendir(path: unknown, options?: unknown): Dir {
    const name = toPath(path);
    return new Dir(
      name,
      entries(name, toOptions(options).recursive ?? false).map(([, entry]) => entry),
    );
  },
  writev: (fd: number, views: ArrayBufferView[], position?: unknown): number =>
    operations.write(fd, Buffer.concat(views.map((view) => toBuffer(view))), undefined, undefined, position),
  mkdtemp(prefix: unknown): string {
    const path = toPath(prefix) + Math.random().toString(36).slice(2, 8).padEnd(6, '0');
    onPath('mkdtemp', path, () => call('mkdir', path, false, 0o700));
    return path;
  },
  rmdir: (path: unknown, options?: unknown): void =>
    onPath('rmdir', path, (name) => call('remove', name, toOptions(options).recursive ? 'rmdirRecursive' : 'rmdir')),
  unlink: (path: unknown): void => onPath('unlink', path, (name) => call('remove', name, 'unlink')),
  rename: (from: unknown, to: unknown): void => onPaths('rename', from, to, (a, b) => call('rename', a, b)),
  link: (from: unknown, to: unknown): void => onPaths('link', from, to, (a, b) => call('link', a, b)),
  symlink: (from: unknown, to: unknown): void => onPaths('symlink', from, to, (a, b) => call('symlink', a, b)),
  copyFile: (from: unknown, to: unknown, mode = 0): void =>
    onPaths('copyfile', from, to, (source, target) => {
      if (mode & COPYFILE_EXCL && statusIfAny(target))
        throw systemError({ code: 'EEXIST' }, 'copyfile', source, target);
      call('copyFile', source, target);
    }),
  cp(from: unknown, to: unknown, options: CopyOptions = {}): void {
    const [source, target] = [from, to].map((path) => childPath(resolve(call('cwd'), toPath(path)), ''));
    if (target.startsWith(source)) throw nodeError('ERR_FS_CP_EINVAL', `Cannot copy ${toPath(from)} into itself`);
    copyTree(toPath(from), toPath(to), options);
  },
  readlink: (path: unknown): string => onPath('readlink', path, (name) => call('readlink', name)),
  realpath: (path: unknown): string => onPath('realpath', path, (name) => call('realpath', name)),
  truncate: (path: unknown, size = 0): void => onPath('open', path, (name) => call('resize', name, size)),
  ftruncate: (fd: number, size = 0): void => attempt(() => call('resize', fd, size), 'ftruncate'),
  chmod: (path: unknown, mode: unknown): void => onPath('chmod', path, (name) => call('chmod', name, toMode(mode))),
  fchmod: (fd: number, mode: unknown): void => attempt(() => call('chmod', fd, toMode(mode)), 'fchmod'),
  chown: (path: unknown, uid: number, gid: number): void =>
    onPath('chown', path, (name) => call('chown', name, uid, gid)),
  utimes: (path: unknown, atime: unknown, mtime: unknown): void =>
    onPath('utime', path, (name) => call('utimes', name, toMilliseconds(atime), toMilliseconds(mtime))),
  futimes: (fd: number, atime: unknown, mtime: unknown): void =>
    attempt(() => call('utimes', fd, toMilliseconds(atime), toMilliseconds(mtime)), 'futime'),
  // Every write has already reached the filesystem.
  fsync: (fd: number): void => void status('fsync', fd, true),
  fdatasync: (fd: number): void => void status('fdatasync', fd, true),
};
