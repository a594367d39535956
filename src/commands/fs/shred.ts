import { fsError } from '../../kernel/errors.js';
import { WriteError } from '../../kernel/io/output.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { requireCount, requireSize } from '../sizes.js';
import type { ToolContext } from '../tool-context.js';
import { eachPath, refuse } from './lib/each-path.js';
import { diskUsage, kindOf } from './lib/file-status.js';

// The most that `getRandomValues` fills at once.
const CHUNK = 65_536;

async function overwrite(ctx: ToolContext, path: string, size: number, isRandom: boolean): Promise<void> {
  const output = ctx.openOutput(path, { truncate: false });
  try {
    for (let left = size; left > 0; left -= CHUNK) {
      const chunk = new Uint8Array(Math.min(left, CHUNK));
      await output.send(isRandom ? crypto.getRandomValues(chunk) : chunk);
    }
  } catch (error) {
    throw error instanceof WriteError ? error.cause : error;
  } finally {
    output.close();
  }
}

export default defineCommand({
  name: 'shred',
  summary: 'overwrite files with random bytes',
  usage: '[OPTION]... FILE...',
  description: 'This changes the files. It cannot wipe a snapshot, a transaction or the storage behind a mount.',
  options: {
    force: { short: 'f', help: 'make files writable if need be' },
    iterations: { short: 'n', value: 'N', default: '3', help: 'overwrite N times instead of 3' },
    size: { short: 's', value: 'SIZE', help: 'overwrite this many bytes' },
    remove: {
      short: 'u',
      value: 'HOW',
      implied: 'wipesync',
      valueOnLongOnly: true,
      choices: ['unlink', 'wipe', 'wipesync'],
      help: 'then remove each file',
    },
    verbose: { short: 'v', help: 'report each pass' },
    exact: { short: 'x', help: 'do not round sizes up to a whole block' },
    zero: { short: 'z', help: 'end with a pass of zeros' },
  },
  operands: { min: 1 },
  loadsArguments: true,
  refused: '--random-source',
  run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const randomPasses = requireCount(options.iterations, 'number of passes');
    const passes = randomPasses + Number(options.zero);
    const size = options.size === undefined ? undefined : requireSize(options.size, 'file size');
    const failure = (path: string): string => `${quoteNameIfNeeded(path)}: failed to open for writing`;
    return eachPath(ctx, operands, failure, async (path) => {
      const stat = vfs.stat(path);
      const say = (news: string): unknown => options.verbose && ctx.warn(`${quoteNameIfNeeded(path)}: ${news}`);
      if (stat.type === 'directory') throw fsError('EISDIR');
      if (kindOf(stat) !== 'f') return refuse(ctx, `${quoteNameIfNeeded(path)}: invalid file type`);
      if (options.force && !(stat.mode & 0o200)) vfs.chmod(path, 0o200);
      for (let pass = 1; pass <= passes; pass++) {
        say(`pass ${pass}/${passes} (${pass <= randomPasses ? 'random' : '000000'})...`);
        await overwrite(ctx, path, size ?? (options.exact ? stat.size : diskUsage(stat)), pass <= randomPasses);
        await ctx.checkpoint();
      }
      if (!options.remove) return 0;
      vfs.truncate(path);
      vfs.unlink(path);
      say('removed');
      return 0;
    });
  },
});
