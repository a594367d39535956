import { parseMode } from '../../text/file-mode.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachPath } from './lib/each-path.js';

export default defineCommand({
  name: 'mkfifo',
  summary: 'make named pipes',
  usage: '[OPTION]... NAME...',
  description:
    'Opening a pipe never waits. Its reader waits for a writer, and a writer waits only once 64 KiB are unread.',
  options: {
    mode: { short: 'm', value: 'MODE', help: 'give them this mode, written as for chmod' },
    context: {
      short: 'Z',
      value: 'LABEL',
      implied: '',
      valueOnLongOnly: true,
      help: 'no effect: there are no security labels',
    },
  },
  operands: { min: 1 },
  run(ctx, { options, operands }) {
    const mode = parseMode(options.mode ?? '')?.(0o666, false, ctx.process.umask);
    if (options.mode !== undefined && mode === undefined) throw new CommandError('invalid mode');
    if (mode && mode > 0o777) throw new CommandError('mode must specify only file permission bits');
    return eachPath(ctx, operands, 'cannot create fifo', (path) => {
      ctx.vfs.mkfifo(path);
      if (mode !== undefined) ctx.vfs.chmod(path, mode);
    });
  },
});
