import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachPath } from './lib/each-path.js';

export default defineCommand({
  name: 'sync',
  summary: 'save the filesystem now, if the sandbox is persistent',
  usage: '[OPTION] [FILE]...',
  description:
    'It waits until the whole filesystem is on disk, and fails if that cannot be done. Each FILE must exist.',
  options: {
    data: { short: 'd', help: 'no effect' },
    fileSystem: { short: 'f', help: 'no effect' },
  },
  async run(ctx, { options, operands }) {
    if (options.data && options.fileSystem) throw new CommandError('cannot specify both --data and --file-system');
    if (options.data && operands.length === 0) throw new CommandError('--data needs at least one argument');
    const { persistence } = ctx.process.kernel;
    if (persistence) await ctx.process.waitFor(persistence.flush());
    return eachPath(ctx, operands, 'error opening', (path) => void ctx.vfs.stat(path));
  },
});
