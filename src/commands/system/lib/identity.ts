import { type Account, readAccounts, readGroups } from '../../../kernel/system/accounts.js';
import { HOSTNAME } from '../../../kernel/system/tree.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';

export function accountNamed(vfs: VFS, user: string): Account | undefined {
  return readAccounts(vfs).find(({ name }) => name === user);
}

/** The primary group, then those that list the user as a member. */
export function groupIds(vfs: VFS, user: string, primary: number): number[] {
  const joined = readGroups(vfs).filter(({ members }) => members.includes(user));
  return [...new Set([primary, ...joined.map(({ gid }) => gid)])];
}

export function hostName(vfs: VFS): string {
  const isSet = vfs.tryStat('/etc/hostname')?.type === 'file';
  return (isSet && vfs.hostView.readFileString('/etc/hostname').trim().split('\n')[0]) || HOSTNAME;
}
