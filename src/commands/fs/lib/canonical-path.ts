import { fsError, hasCode } from '../../../kernel/errors.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { basename, childPath, dirname } from '../../../text/path.js';
import { sameFile } from './file-status.js';

/** Which names of a path have to exist. */
export type MustExist = 'all' | 'parents' | 'none';

const MAX_SYMLINKS = 40;

/** The absolute path with no `.`, `..` or, if `followLinks`, symlinks. */
export function canonicalize(vfs: VFS, path: string, mustExist: MustExist, followLinks = true): string {
  if (path === '') throw fsError('ENOENT');
  let resolved = path[0] === '/' ? '/' : vfs.actor.cwd;
  const left = path.split('/').reverse();
  for (let links = 0, name; (name = left.pop()) !== undefined; ) {
    if (name === '..') resolved = dirname(resolved);
    if (name === '' || name === '.' || name === '..') continue;
    const parent = resolved;
    resolved = childPath(parent, name);
    const next = left.findLast((later) => later !== '');
    if (!followLinks && next !== undefined && next !== '..' && next !== '.') continue;
    try {
      const { type } = followLinks ? vfs.lstat(resolved) : vfs.stat(resolved);
      if (type === 'symlink') {
        if (++links > MAX_SYMLINKS) throw fsError('ELOOP');
        const target = vfs.readlink(resolved);
        left.push(...target.split('/').reverse());
        resolved = target[0] === '/' ? '/' : parent;
      } else if (type !== 'directory' && left.length > 0) throw fsError('ENOTDIR');
    } catch (error) {
      const excused =
        mustExist === 'none' || (mustExist === 'parents' && next === undefined && hasCode(error, 'ENOENT'));
      if (!excused) throw error;
    }
  }
  return resolved;
}

/** Where a name is: its real directory, and its last part as it stands. */
export function placeOf(vfs: VFS, path: string): string {
  return childPath(canonicalize(vfs, dirname(path), 'none'), basename(path));
}

/**
 * Whether two paths are one entry of one directory, so that replacing either destroys the other. Their text cannot
 * tell: a directory may be mounted twice, and a host may fold case.
 */
export function isSameName(vfs: VFS, left: string, right: string): boolean {
  const stat = vfs.tryLstat(left);
  if (!stat || !sameFile(stat, vfs.tryLstat(right))) return false;
  if (stat.nlink === 1 || stat.type === 'directory') return true;
  if (!sameFile(vfs.tryStat(dirname(left)), vfs.tryStat(dirname(right)))) return false;
  const names = [basename(left), basename(right)];
  if (names[0] === names[1]) return true;
  const listed = new Set(vfs.hostView.readdir(vfs.realpath(dirname(left))).map(({ name }) => name));
  return !names.every((name) => listed.has(name));
}

/** The way from one canonical directory to a canonical path. */
export function relativePath(from: string, to: string): string {
  const [start, end] = [from, to].map((path) => path.split('/').filter(Boolean));
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return [...start.slice(shared).map(() => '..'), ...end.slice(shared)].join('/') || '.';
}
