import { byteLength, decode } from '../../text/bytes.js';
import { type ErrorCode, fsError } from '../errors.js';
import type { Inode } from './inode.js';
import { type Actor, EXECUTE } from './types.js';

const MAX_SYMLINKS = 40;
const MAX_NAME_BYTES = 255;
const MAX_PATH_LENGTH = 4095;

/** Where a path leads: a directory and a name in it, which may not exist yet. */
export interface Location {
  parent: Inode;
  /** The last name as written, so it may be `.` or `..`. It is empty for the root. */
  name: string;
  inode: Inode | undefined;
  /** Absolute, with no symlinks. */
  path: string;
  /** The path ended in a slash. */
  wantsDirectory: boolean;
}

export type Found = Location & { inode: Inode };

/** Whether a symlink as the last name is followed: always, only with a trailing slash, only without one, or never. */
export type Follow = 'always' | 'slash' | 'bare' | 'never';

export function linkTarget(link: Inode): string {
  return decode(link.view());
}

/** Walks a path as Linux does. It returns the code of a failure, since probing for files must stay cheap. */
export function walk(root: Inode, actor: Actor, path: string, follow: Follow, toRead = false): Location | ErrorCode {
  if (path === '') return 'ENOENT';
  if (path.length > MAX_PATH_LENGTH) return 'ENAMETOOLONG';
  if (path.includes('\0')) return 'EINVAL';
  let rest = path[0] === '/' ? path : `${actor.cwd}/${path}`;
  // A process needs no rights to the directories above the one it is in.
  let checkedFrom = path[0] === '/' ? 0 : actor.cwd.length;
  const ancestors: Inode[] = [];
  let directory = root;
  let directoryPath = '';
  let links = 0;

  for (let at = 0; ; ) {
    while (rest.charCodeAt(at) === 0x2f) at++;
    if (at === rest.length) return { parent: root, name: '', inode: directory, path: '/', wantsDirectory: true };
    const slash = rest.indexOf('/', at);
    const end = slash < 0 ? rest.length : slash;
    const name = rest.slice(at, end);
    if (at >= checkedFrom && !directory.permits(actor, EXECUTE)) return 'EACCES';
    at = end;
    while (rest.charCodeAt(at) === 0x2f) at++;
    const isLast = at === rest.length;
    const wantsDirectory = slash >= 0;

    if (name === '.' || name === '..') {
      if (name === '..') {
        directory = ancestors.pop() ?? root;
        directoryPath = directoryPath.slice(0, directoryPath.lastIndexOf('/'));
      }
      if (!isLast) continue;
      return { parent: ancestors.at(-1) ?? root, name, inode: directory, path: directoryPath || '/', wantsDirectory };
    }
    if (name.length * 3 > MAX_NAME_BYTES && byteLength(name) > MAX_NAME_BYTES) return 'ENAMETOOLONG';

    let inode = directory.lookup(name, actor, toRead && !wantsDirectory);
    if (
      inode?.type === 'symlink' &&
      (!isLast || follow === 'always' || follow === (wantsDirectory ? 'slash' : 'bare'))
    ) {
      if (++links > MAX_SYMLINKS) return 'ELOOP';
      const target = linkTarget(inode);
      rest = target + rest.slice(end);
      at = checkedFrom = 0;
      if (target[0] === '/') {
        directory = root;
        directoryPath = '';
        ancestors.length = 0;
      }
      continue;
    }
    if (inode?.mounted) inode = inode.mounted;
    if (isLast) return { parent: directory, name, inode, path: `${directoryPath}/${name}`, wantsDirectory };
    if (!inode) return 'ENOENT';
    if (inode.type !== 'directory') return 'ENOTDIR';
    ancestors.push(directory);
    directory = inode;
    directoryPath += `/${name}`;
  }
}

/** The code for a location that ought to exist, if it does not. */
export function absence({ inode, wantsDirectory }: Location): ErrorCode | undefined {
  if (!inode) return 'ENOENT';
  return wantsDirectory && inode.type !== 'directory' ? 'ENOTDIR' : undefined;
}

export function requireFound(location: Location, path: string): Found {
  const code = absence(location);
  if (code) throw fsError(code, path);
  return location as Found;
}
