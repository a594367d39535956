import type { OpenFile } from '../../kernel/io/open-file.js';
import { SIGHUP } from '../../kernel/process/signals.js';
import { openNull } from '../../kernel/system/devices.js';
import { WRITE } from '../../kernel/vfs/types.js';
import { childPath } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { fileOf } from '../inputs.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { become, whyNotRunnable } from './lib/launch.js';

const LOG = 'nohup.out';

/** Where output goes now that it cannot go to the terminal. The caller releases it. */
function destination(ctx: ToolContext): OpenFile {
  const { vfs, stdin, stdout, stderr, env } = ctx;
  const say = (news: string): void => ctx.warn(stdin.isTTY ? `ignoring input${news && ' and '}${news}` : news);
  if (!stdout.isTTY) {
    if (stdin.isTTY || stderr.isTTY) say(stderr.isTTY ? 'redirecting stderr to stdout' : '');
    return fileOf(stdout).retain();
  }
  const path = vfs.permits(vfs.exists(LOG) ? LOG : '.', WRITE) || !env.HOME ? LOG : childPath(env.HOME, LOG);
  const log = orFail(`failed to open ${quoteName(path)}`, () =>
    vfs.open(path, { write: true, create: true, append: true, mode: 0o600 }),
  );
  say(`appending output to ${quoteName(path)}`);
  return log;
}

export default defineCommand({
  name: 'nohup',
  summary: 'run a command that ignores hangups and keeps off the terminal',
  usage: 'COMMAND [ARG]...',
  description: 'Output that would go to a terminal is added to nohup.out. The command still ends with the sandbox.',
  optionsAt: 'first',
  operands: { min: 1 },
  failureStatus: 125,
  run(ctx, { operands }) {
    const { fds, signals } = ctx.process;
    const [input, output, errors] = [ctx.stdin.isTTY, ctx.stdout.isTTY, ctx.stderr.isTTY];
    const file = destination(ctx);
    // A command that cannot be run is reported on the terminal.
    if (!whyNotRunnable(ctx, operands[0])) {
      if (input) fds.set(0, openNull());
      if (output) fds.set(1, file.retain());
      if (errors) fds.set(2, file.retain());
    }
    file.release();
    signals.handle(SIGHUP, 'ignore');
    return become(ctx, operands, `failed to run command ${quoteName(operands[0])}`);
  },
});
