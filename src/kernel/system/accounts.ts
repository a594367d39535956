import type { VFS } from '../vfs/vfs.js';

export interface Account {
  name: string;
  uid: number;
  gid: number;
  home: string;
  shell: string;
}

export interface Group {
  name: string;
  gid: number;
  members: string[];
}

function readTable(vfs: VFS, path: string): string[][] {
  if (vfs.tryStat(path)?.type !== 'file') return [];
  const rows = vfs.hostView.readFileString(path).split(/\r?\n/);
  return rows.map((row) => row.split(':')).filter((fields) => /^\d+$/.test(fields[2] ?? ''));
}

export function readAccounts(vfs: VFS): Account[] {
  return readTable(vfs, '/etc/passwd').map(([name, , uid, gid, , home = '/', shell = '/bin/bash']) => ({
    name,
    uid: Number(uid),
    gid: Number(gid),
    home,
    shell,
  }));
}

export function readGroups(vfs: VFS): Group[] {
  return readTable(vfs, '/etc/group').map(([name, , gid, members = '']) => ({
    name,
    gid: Number(gid),
    members: members.split(',').filter(Boolean),
  }));
}
