import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { OwnerNames } from '../fs/lib/file-status.js';
import { accountNamed } from './lib/identity.js';
import { authenticate, editTable, hashPassword, NO_BOUNDARY, readSecret } from './lib/passwords.js';

export default defineCommand({
  name: 'passwd',
  summary: "set a user's password",
  usage: '[OPTION] [USER]',
  description: `It asks for the current password, if there is one. su then asks for the new one.\n${NO_BOUNDARY}`,
  options: {
    delete: { short: 'd', help: 'remove the password' },
    stdin: { short: 's', help: 'read the new password only once' },
  },
  operands: { max: 1 },
  shortForms: { help: 'h' },
  refused: `-a --all -e --expire -k --keep-tokens -i --inactive -l --lock -n --mindays -q --quiet -r --repository -R
    --root -S --status -u --unlock -w --warndays -x --maxdays`,
  async run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const [user = new OwnerNames(vfs).user(ctx.process.uid)] = operands;
    const account = accountNamed(vfs, user);
    if (!account) throw new CommandError(`user '${user}' does not exist`);
    if (!(await authenticate(ctx, user, 'Current password: ')))
      throw new CommandError('Authentication failure; password unchanged');
    const password = options.delete ? undefined : await readSecret(ctx, 'New password: ');
    if (!options.delete && !password) throw new CommandError('no password was supplied; password unchanged');
    if (password && !options.stdin && password !== (await readSecret(ctx, 'Retype new password: ')))
      throw new CommandError('passwords do not match; password unchanged');
    // As if it were set-uid, passwd lets anyone change their own.
    editTable(account.uid === ctx.process.uid ? vfs.hostView : vfs, '/etc/passwd', (rows) =>
      rows.find(([name]) => name === user)?.splice(1, 1, password ? hashPassword(password) : 'x'),
    );
    ctx.stdout.write('passwd: password updated successfully\n');
  },
});
