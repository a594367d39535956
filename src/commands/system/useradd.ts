import { readAccounts, readGroups } from '../../kernel/system/accounts.js';
import { USER_ID } from '../../kernel/vfs/types.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { orFail } from '../tool-context.js';
import { editTable, NO_BOUNDARY } from './lib/passwords.js';

// The exit codes of shadow's useradd.
const BAD_ARGUMENT = 3;
const UID_IN_USE = 4;
const NO_SUCH_GROUP = 6;
const NAME_IN_USE = 9;
const NO_HOME = 12;
const FIRST_SYSTEM_ID = 100;

function firstFree(from: number, taken: number[]): number {
  let id = from;
  while (taken.includes(id)) id++;
  return id;
}

function chooseUid(vfs: VFS, name: string, asked: string | undefined, isSystem: boolean): number {
  if (!/^\d{1,9}$/.test(asked ?? '0')) throw new CommandError(`invalid user ID '${asked}'`, BAD_ARGUMENT);
  const accounts = readAccounts(vfs);
  if (accounts.some((account) => account.name === name))
    throw new CommandError(`user '${name}' already exists`, NAME_IN_USE);
  const uids = accounts.map((account) => account.uid);
  const uid = Number(asked ?? firstFree(isSystem ? FIRST_SYSTEM_ID : USER_ID, uids));
  if (uids.includes(uid)) throw new CommandError(`UID ${uid} is not unique`, UID_IN_USE);
  return uid;
}

function existingGid(vfs: VFS, text: string): number {
  const group = readGroups(vfs).find(({ name, gid }) => name === text || String(gid) === text);
  if (!group) throw new CommandError(`group '${text}' does not exist`, NO_SUCH_GROUP);
  return group.gid;
}

function newGid(vfs: VFS, name: string, uid: number): number {
  const groups = readGroups(vfs);
  if (groups.some((group) => group.name === name))
    throw new CommandError(`group ${name} exists; to join it, use -g`, NAME_IN_USE);
  return firstFree(
    uid,
    groups.map((group) => group.gid),
  );
}

export default defineCommand({
  name: 'useradd',
  summary: 'add a user to /etc/passwd',
  usage: '[OPTION]... NAME',
  description: `Anyone who can write /etc/passwd may run it. Only a user's primary group counts for permissions.\n${NO_BOUNDARY}`,
  options: {
    comment: { short: 'c', value: 'TEXT', default: '', help: "the user's full name" },
    homeDir: { short: 'd', value: 'DIR', help: 'the home directory, instead of /home/NAME' },
    gid: { short: 'g', value: 'GROUP', help: 'the primary group, instead of a new one' },
    groups: { short: 'G', value: 'GROUPS', help: 'other groups to join' },
    createHome: { short: 'm', help: 'make the home directory' },
    noCreateHome: { short: 'M', help: 'do not make it, which is the default' },
    system: { short: 'r', help: 'choose an id below 1000' },
    shell: { short: 's', value: 'SHELL', default: '/bin/bash', help: 'the login shell' },
    uid: { short: 'u', value: 'UID', help: "the user's id" },
  },
  operands: { min: 1, max: 1 },
  shortForms: { help: 'h' },
  refused: `--badname -b --base-dir --btrfs-subvolume-home -D --defaults -e --expiredate -f --inactive -F
    --add-subids-for-system -k --skel -K --key -l --no-log-init -N --no-user-group -o --non-unique -p
    --password -R --root -P --prefix -U --user-group -Z --selinux-user`,
  run({ vfs }, { options, operands: [name] }) {
    const { comment, shell, homeDir: home = `/home/${name}` } = options;
    if (!/^[a-z_][\w.-]{0,31}$/i.test(name)) throw new CommandError(`invalid user name '${name}'`, BAD_ARGUMENT);
    const badField = [comment, shell, home].find((field) => /[:\n\r]/.test(field));
    if (badField !== undefined) throw new CommandError(`invalid field '${badField}'`, BAD_ARGUMENT);
    const uid = chooseUid(vfs, name, options.uid, options.system);
    const gid = options.gid === undefined ? newGid(vfs, name, uid) : existingGid(vfs, options.gid);
    const joined = options.groups?.split(',').map((group) => existingGid(vfs, group)) ?? [];

    editTable(vfs, '/etc/passwd', (rows) => rows.push([name, 'x', String(uid), String(gid), comment, home, shell]));
    editTable(vfs, '/etc/group', (rows) => {
      for (const row of rows) if (joined.includes(Number(row[2]))) row[3] = row[3] ? `${row[3]},${name}` : name;
      if (options.gid === undefined) rows.push([name, 'x', String(gid), '']);
    });
    if (!options.createHome || vfs.exists(home)) return;
    orFail(`cannot create directory ${home}`, () => vfs.mkdir(home, { recursive: true }), NO_HOME);
    vfs.hostView.chown(vfs.realpath(home), uid, gid);
  },
});
