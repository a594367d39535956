import { readAccounts } from '../../kernel/system/accounts.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { OwnerNames, uidOf } from '../fs/lib/file-status.js';
import { groupIds } from './lib/identity.js';

export default defineCommand({
  name: 'id',
  summary: 'print user and group ids',
  usage: '[OPTION]... [USER]...',
  options: {
    group: { short: 'g', help: 'print only the primary group' },
    groups: { short: 'G', help: 'print only the groups' },
    name: { short: 'n', help: 'with -u, -g or -G, print names instead of numbers' },
    real: { short: 'r', help: 'no effect: the real and effective ids are the same' },
    user: { short: 'u', help: 'print only the user' },
    zero: { short: 'z', help: 'separate with NUL instead of spaces and newlines' },
    ignored: { short: 'a', long: false, help: 'no effect' },
  },
  refused: '-Z --context',
  async run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const parts = [options.user, options.group, options.groups].filter(Boolean).length;
    if (parts > 1) throw new CommandError('cannot print "only" of more than one choice');
    if (parts === 0 && (options.name || options.real))
      throw new CommandError('cannot print only names or real IDs in default format');
    if (parts === 0 && options.zero) throw new CommandError('option --zero not permitted in default format');
    const names = new OwnerNames(vfs);
    const describe = ({ uid, gid }: { uid: number; gid: number }): string => {
      const groups = groupIds(vfs, names.user(uid), gid);
      if (options.user) return options.name ? names.user(uid) : String(uid);
      if (parts > 0)
        return (options.group ? [gid] : groups)
          .map((id) => (options.name ? names.group(id) : id))
          .join(options.zero ? '\0' : ' ');
      const named = (id: number, name?: string): string => (name ? `${id}(${name})` : String(id));
      const all = groups.map((id) => named(id, names.knownGroup(id)));
      return `uid=${named(uid, names.knownUser(uid))} gid=${all[0]} groups=${all.join(',')}`;
    };
    let status = 0;
    for (const user of operands.length > 0 ? operands : [undefined]) {
      await ctx.tick();
      const account = user === undefined ? ctx.process : readAccounts(vfs).find(({ uid }) => uid === uidOf(vfs, user));
      if (account) ctx.stdout.write(describe(account) + (options.zero ? '\0' : '\n'));
      else {
        ctx.warn(`‘${user}’: no such user`);
        status = 1;
      }
    }
    return status;
  },
});
