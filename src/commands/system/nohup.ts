import type { OpenFile } from '../../kernel/io/open-file.js';
import type { Process } from '../../kernel/process/process.js';
import { SIGHUP } from '../../kernel/process/signals.js';
import { openNull } from '../../kernel/system/devices.js';
import { WRITE } from '../../kernel/vfs/types.js';
import { childPath } from '../../text/path.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { fileOf } from '../inputs.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { launch } from './lib/launch.js';

const LOG = 'nohup.out';

/** Where output goes now that it cannot go to the terminal. */
function destination(ctx: ToolContext): OpenFile {
  const { vfs, stdin, stdout, stderr, env } = ctx;
  const say = (news: string): void => ctx.warn(stdin.isTTY ? `ignoring input${news && ' and '}${news}` : news);
  if (!stdout.isTTY) {
    if (stdin.isTTY || stderr.isTTY) say(stderr.isTTY ? 'redirecting stderr to stdout' : '');
    return fileOf(stdout);
  }
  const path = vfs.permits(vfs.exists(LOG) ? LOG : '.', WRITE) || !env.HOME ? LOG : childPath(env.HOME, LOG);
  const log = orFail(`failed to open ${quoteName(path)}`, () => ctx.openOutput(path, { append: true, mode: 0o600 }));
  say(`appending output to ${quoteName(path)}`);
  return fileOf(log);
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
    const output = destination(ctx);
    const prepare = (child: Process): void => {
      if (ctx.stdin.isTTY) child.fds.set(0, openNull());
      if (ctx.stdout.isTTY) child.fds.set(1, output.retain());
      if (ctx.stderr.isTTY) child.fds.set(2, output.retain());
    };
    // The command inherits this, and `$!` is nohup itself, which must live as long.
    ctx.process.signals.handle(SIGHUP, 'ignore');
    return launch(ctx, operands, `failed to run command ${quoteName(operands[0])}`, { prepare });
  },
});
