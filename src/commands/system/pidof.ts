import { defineCommand } from '../define.js';
import { processesNamed } from './lib/match-processes.js';

export default defineCommand({
  name: 'pidof',
  summary: 'print the ids of the processes with these names, newest first',
  usage: '[OPTION]... NAME...',
  options: {
    quiet: { short: 'q', help: 'print nothing, and only set the exit code' },
    singleShot: { short: 's', help: 'print one id for each name' },
  },
  async run(ctx, { options, operands }) {
    const found: { pid: number }[] = [];
    for (const name of operands) {
      found.push(
        ...processesNamed(ctx, name)
          .reverse()
          .slice(0, options.singleShot ? 1 : undefined),
      );
      await ctx.tick();
    }
    if (found.length > 0 && !options.quiet) ctx.stdout.write(`${found.map(({ pid }) => pid).join(' ')}\n`);
    return found.length > 0 ? 0 : 1;
  },
});
