import { fsError } from '../../kernel/errors.js';
import type { Inode } from '../../kernel/vfs/inode.js';
import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachPath } from './lib/each-path.js';

export default defineCommand({
  name: 'sync',
  summary: 'make what was written durable, in mounts and in a persistent sandbox',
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
    const { vfs } = ctx;
    const flush = async (steps: Iterable<unknown> = []): Promise<void> => {
      for (const _step of steps) await ctx.checkpoint();
    };
    const writing = vfs.volume.writeBack(ctx.signal);
    if (writing) await ctx.process.waitFor(writing);
    const mounts = operands.length > 0 ? [] : [...vfs.volume.mounts.keys()];
    return eachPath(ctx, [...operands, ...mounts], 'error syncing', (path) => {
      if (!vfs.exists(path)) return ctx.report(`error opening ${quoteName(path)}`, fsError('ENOENT'));
      const inode = vfs.probe(path) as Inode;
      return flush(vfs.volume.mountOf(inode)?.sync?.(inode));
    });
  },
});
