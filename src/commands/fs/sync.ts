import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachPath } from './each-path.js';

export default defineCommand({
  name: 'sync',
  summary: 'check that files exist, since no write is ever held back',
  usage: '[OPTION] [FILE]...',
  description:
    'A write reaches the filesystem or its mount at once. A persistent sandbox saves itself soon after, and sync does not wait for that.',
  options: {
    data: { short: 'd', help: 'no effect' },
    fileSystem: { short: 'f', help: 'no effect' },
  },
  run(ctx, { options, operands }) {
    if (options.data && options.fileSystem) throw new CommandError('cannot specify both --data and --file-system');
    if (options.data && operands.length === 0) throw new CommandError('--data needs at least one argument');
    return eachPath(ctx, operands, 'error opening', (path) => void ctx.vfs.stat(path));
  },
});
