// What ls, stat, find, du and the like derive from a file's status.
import { readAccounts, readGroups } from '../../../kernel/system/accounts.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { formatPermissions } from '../../../text/file-mode.js';
import { strftime } from '../../../text/strftime.js';

export const BLOCK_BYTES = 4096;

/** The letter of `find -type`. */
export type Kind = 'f' | 'd' | 'l' | 'p' | 'c';

export function kindOf({ type, special }: Pick<Stat, 'type' | 'special'>): Kind {
  if (special) return special === 'fifo' ? 'p' : 'c';
  return type === 'file' ? 'f' : type === 'directory' ? 'd' : 'l';
}

const KIND_NAMES = { f: 'regular file', d: 'directory', l: 'symbolic link', p: 'fifo', c: 'character special file' };

export function kindName(stat: Stat): string {
  const kind = kindOf(stat);
  return kind === 'f' && stat.size === 0 ? 'regular empty file' : KIND_NAMES[kind];
}

/** As in `drwxr-xr-x`. */
export function modeString(stat: Pick<Stat, 'type' | 'special' | 'mode'>): string {
  const kind = kindOf(stat);
  return (kind === 'f' ? '-' : kind) + formatPermissions(stat.mode);
}

/** The room that the file would take on a disk of 4 KiB blocks, which is what scripts expect of `du` and `ls -s`. */
export function diskUsage({ type, size }: Stat): number {
  return type === 'symlink' ? 0 : Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
}

export function fileId({ dev, ino }: Stat): string {
  return `${dev}:${ino}`;
}

export function sameFile(left: Stat | undefined, right: Stat | undefined): boolean {
  return !!left && !!right && left.ino === right.ino && left.dev === right.dev;
}

export type TimeField = 'atime' | 'mtime' | 'ctime' | 'birthtime';

export function formatFileTime(format: string, stat: Stat, field: TimeField, timeZone?: string): string {
  return strftime(format, stat[field], timeZone, field === 'mtime' ? stat.mtimeNanoseconds : undefined);
}

const HALF_YEAR_MS = 15_778_476_000;

/** The format of a time in a long listing: with its clock time if it is recent, and else with its year. */
export function listedTimeFormat(ms: number, old = '%b %e  %Y', recent = '%b %e %H:%M'): string {
  const age = Date.now() - ms;
  return age >= 0 && age < HALF_YEAR_MS ? recent : old;
}

/** The names of users and groups. The account files are read once, when first needed. */
export class OwnerNames {
  readonly #vfs: VFS;
  #users: Map<number, string> | undefined;
  #groups: Map<number, string> | undefined;

  constructor(vfs: VFS) {
    this.#vfs = vfs;
  }

  knownUser(uid: number): string | undefined {
    this.#users ??= new Map(
      readAccounts(this.#vfs)
        .reverse()
        .map((account) => [account.uid, account.name]),
    );
    return this.#users.get(uid);
  }

  knownGroup(gid: number): string | undefined {
    this.#groups ??= new Map(
      readGroups(this.#vfs)
        .reverse()
        .map((group) => [group.gid, group.name]),
    );
    return this.#groups.get(gid);
  }

  user(uid: number): string {
    return this.knownUser(uid) ?? String(uid);
  }

  group(gid: number): string {
    return this.knownGroup(gid) ?? String(gid);
  }
}

const asId = (text: string): number | undefined => (/^\+?\d{1,10}$/.test(text) ? Number(text) : undefined);

/** The id that a user's name or a number stands for. */
export function uidOf(vfs: VFS, user: string): number | undefined {
  return readAccounts(vfs).find(({ name }) => name === user)?.uid ?? asId(user);
}

export function gidOf(vfs: VFS, group: string): number | undefined {
  return readGroups(vfs).find(({ name }) => name === group)?.gid ?? asId(group);
}
