import { readAccounts, readGroups } from '../../kernel/system/accounts.js';
import { USER_ID } from '../../kernel/vfs/types.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { orFail } from '../tool-context.js';
import { editTable, NO_BOUNDARY } from './passwords.js';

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
  run({ vfs }, { options, operands: [name] }) {
    const { comment, shell, homeDir: home = `/home/${name}` } = options;
    if (!/^[a-z_][\w.-]{0,31}$/i.test(name)) throw new CommandError(`invalid user name '${name}'`, BAD_ARGUMENT);
    const badField = [comment, shell, home].find((field) => /[:\n\r]/.test(field));
    if (badField !== undefined) throw new CommandError(`invalid field '${badField}'`, BAD_ARGUMENT);
    if (!/^\d{1,9}$/.test(options.uid ?? '0')) throw new CommandError(`invalid user ID '${options.uid}'`, BAD_ARGUMENT);
    const [accounts, groups] = [readAccounts(vfs), readGroups(vfs)];
    if (accounts.some((account) => account.name === name))
      throw new CommandError(`user '${name}' already exists`, NAME_IN_USE);
    const uids = accounts.map((account) => account.uid);
    const uid = Number(options.uid ?? firstFree(options.system ? FIRST_SYSTEM_ID : USER_ID, uids));
    if (uids.includes(uid)) throw new CommandError(`UID ${uid} is not unique`, UID_IN_USE);
    const existingGid = (text: string): number => {
      const group = groups.find((each) => each.name === text || String(each.gid) === text);
      if (!group) throw new CommandError(`group '${text}' does not exist`, NO_SUCH_GROUP);
      return group.gid;
    };
    const hasOwnGroup = options.gid === undefined;
    if (hasOwnGroup && groups.some((group) => group.name === name))
      throw new CommandError(`group ${name} exists; to join it, use -g`, NAME_IN_USE);
    const gid =
      options.gid === undefined
        ? firstFree(
            uid,
            groups.map((group) => group.gid),
          )
        : existingGid(options.gid);
    const joined = options.groups?.split(',').map(existingGid) ?? [];

    editTable(vfs, '/etc/passwd', (rows) => rows.push([name, 'x', String(uid), String(gid), comment, home, shell]));
    editTable(vfs, '/etc/group', (rows) => {
      for (const row of rows) if (joined.includes(Number(row[2]))) row[3] = row[3] ? `${row[3]},${name}` : name;
      if (hasOwnGroup) rows.push([name, 'x', String(gid), '']);
    });
    if (!options.createHome || vfs.exists(home)) return;
    orFail(`cannot create directory ${home}`, () => vfs.mkdir(home, { recursive: true }), NO_HOME);
    vfs.hostView.chown(vfs.realpath(home), uid, gid);
  },
});
