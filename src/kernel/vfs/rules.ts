// Linux's conditions on changing a directory, in the order that it checks them.
import { fsError } from '../errors.js';
import { type Inode, STICKY } from './inode.js';
import type { Found, Location } from './resolve.js';
import { type Actor, EXECUTE, WRITE } from './types.js';

export function isDotOrRoot({ name }: Location): boolean {
  return name === '' || name === '.' || name === '..';
}

export function owns(actor: Actor, inode: Inode): boolean {
  return actor.privileged || actor.uid === inode.uid;
}

export function checkCreate(actor: Actor, at: Location, path: string): void {
  if (!at.parent.permits(actor, WRITE | EXECUTE)) throw fsError('EACCES', path);
}

export function checkRemove(actor: Actor, at: Found, path: string): void {
  checkCreate(actor, at, path);
  if (at.parent.mode & STICKY && !owns(actor, at.inode) && !owns(actor, at.parent)) throw fsError('EPERM', path);
}

export function checkRemoveDirectory(actor: Actor, at: Found, path: string): void {
  checkRemove(actor, at, path);
  if (at.inode.type !== 'directory') throw fsError('ENOTDIR', path);
  if (at.inode.dev !== at.parent.dev) throw fsError('EBUSY', path);
  if (at.inode.isKnownToHaveEntries(actor)) throw fsError('ENOTEMPTY', path);
}

/** Returns false when both are the same file, which is a success that changes nothing. */
export function checkRename(actor: Actor, from: Location, to: Location, fromPath: string, toPath: string): boolean {
  if (from.parent.dev !== to.parent.dev) throw fsError('EXDEV', fromPath);
  if (isDotOrRoot(from) || isDotOrRoot(to)) throw fsError('EBUSY', fromPath);
  const { inode } = from;
  if (!inode) throw fsError('ENOENT', fromPath);
  const isDirectory = inode.type === 'directory';
  if (!isDirectory && (from.wantsDirectory || to.wantsDirectory)) throw fsError('ENOTDIR', fromPath);
  if (to.path.startsWith(`${from.path}/`)) throw fsError('EINVAL', toPath);
  if (from.path.startsWith(`${to.path}/`)) throw fsError('ENOTEMPTY', toPath);
  if (to.inode?.ino === inode.ino && to.inode.stat().dev === inode.stat().dev) return false;

  checkRemove(actor, from as Found, fromPath);
  if (!to.inode) checkCreate(actor, to, toPath);
  else {
    checkRemove(actor, to as Found, toPath);
    if (isDirectory !== (to.inode.type === 'directory')) throw fsError(isDirectory ? 'ENOTDIR' : 'EISDIR', toPath);
  }
  if (!isDirectory) return true;
  // Moving a directory rewrites its `..`.
  if (from.parent.ino !== to.parent.ino && !inode.permits(actor, WRITE)) throw fsError('EACCES', fromPath);
  if (inode.dev !== from.parent.dev) throw fsError('EBUSY', fromPath);
  if (to.inode) checkRemoveDirectory(actor, to as Found, toPath);
  return true;
}
