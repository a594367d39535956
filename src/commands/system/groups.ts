import { defineCommand } from '../define.js';
import { OwnerNames } from '../fs/lib/file-status.js';
import { accountNamed, groupIds } from './lib/identity.js';

export default defineCommand({
  name: 'groups',
  summary: 'print the groups that a user is in',
  usage: '[USER]...',
  async run(ctx, { operands }) {
    const { vfs, process, stdout } = ctx;
    const names = new OwnerNames(vfs);
    const list = (user: string, gid: number): string =>
      groupIds(vfs, user, gid)
        .map((id) => names.group(id))
        .join(' ');
    if (operands.length === 0) return stdout.write(`${list(names.user(process.uid), process.gid)}\n`);
    let status = 0;
    for (const user of operands) {
      await ctx.tick();
      const account = accountNamed(vfs, user);
      if (account) stdout.write(`${user} : ${list(user, account.gid)}\n`);
      else {
        ctx.warn(`‘${user}’: no such user`);
        status = 1;
      }
    }
    return status;
  },
});
