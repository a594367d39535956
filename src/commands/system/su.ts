import type { Process } from '../../kernel/process/process.js';
import { DEFAULT_PATH } from '../../kernel/process/programs.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { accountNamed } from './lib/identity.js';
import { launch } from './lib/launch.js';
import { authenticate, NO_BOUNDARY } from './lib/passwords.js';

export default defineCommand({
  name: 'su',
  summary: 'run a shell as another user',
  usage: '[OPTION]... [-] [USER [ARG]...]',
  description: `USER is root by default. No account has a password until passwd sets one.\n${NO_BOUNDARY}`,
  options: {
    command: { short: 'c', value: 'SCRIPT', help: 'run SCRIPT instead of an interactive shell' },
    login: { short: 'l', help: "start in the user's home, with fresh variables; also written -" },
    preserveEnvironment: { short: 'mp', help: 'keep HOME, SHELL, USER and LOGNAME' },
    shell: { short: 's', value: 'SHELL', help: "run SHELL instead of the user's" },
  },
  shortForms: { help: 'h', version: 'V' },
  refused: '-w --whitelist-environment -g --group -G --supp-group --session-command -f --fast -P --pty',
  async run(ctx, { options, operands }) {
    const login = options.login || operands[0] === '-';
    const [user = 'root', ...args] = operands.slice(operands[0] === '-' ? 1 : 0);
    const account = accountNamed(ctx.vfs, user);
    if (!account) throw new CommandError(`user ${user} does not exist`);
    if (!(await authenticate(ctx, user, 'Password: '))) throw new CommandError('Authentication failure');
    const { uid, gid, home } = account;
    const shell = options.shell ?? (account.shell || '/bin/bash');
    const hasHome = ctx.vfs.tryStat(home)?.type === 'directory';
    if (login && !hasHome) ctx.warn(`warning: cannot change directory to ${home}: No such file or directory`);
    const identity = { HOME: home, SHELL: shell, USER: user, LOGNAME: user };
    const kept = Object.entries(ctx.env).filter(([name]) => name === 'TERM' || name === 'LANG');
    const env = login
      ? { ...Object.fromEntries(kept), ...identity, PATH: DEFAULT_PATH }
      : options.preserveEnvironment
        ? {}
        : identity;
    const prepare = (child: Process): void => {
      Object.assign(child, { uid, gid });
      if (login && hasHome) child.cwd = ctx.vfs.realpath(home);
    };
    const argv = [shell, ...(options.command === undefined ? [] : ['-c', options.command]), ...args];
    return launch(ctx, argv, `failed to execute ${shell}`, { env, replaceEnv: login, prepare });
  },
});
