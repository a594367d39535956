import type { Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { untilLoaded } from '../../../kernel/vfs/loading.js';
import { RegularFile } from '../../../kernel/vfs/regular-file.js';
import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { eachInput, fileOf } from '../../inputs.js';
import { requireCount } from '../../sizes.js';
import type { ToolContext } from '../../tool-context.js';
import {
  EXCERPT_OPTIONS,
  EXCERPT_WORDING,
  type Extent,
  headerPrinter,
  measure,
  parseExtent,
  TrailingWindow,
} from '../lib/excerpts.js';
import { Follower } from './follow.js';

async function printFrom(ctx: ToolContext, input: Input, skipped: number, delimiter?: number): Promise<void> {
  for (let left = skipped, chunk; (chunk = await input.readBytes()); ) {
    const { end, found } = left > 0 ? measure(chunk, left, delimiter) : { end: 0, found: 0 };
    left -= found;
    await ctx.stdout.send(chunk.subarray(end));
  }
}

/** Where the last lines or bytes of a file start. It reads backwards, so the size of the file does not matter. */
async function findStart(ctx: ToolContext, file: RegularFile, { count, delimiter }: Extent): Promise<number> {
  const first = file.position as number;
  // A directory fails here, as any read of it does.
  await untilLoaded(ctx.process, () => file.readAt(0, 0));
  const { size } = file.stat();
  if (delimiter === undefined || count === 0) return Math.max(first, size - count);
  let found = 0;
  for (let end = size - 1; end > first; end -= CHUNK_BYTES) {
    const start = Math.max(first, end - CHUNK_BYTES);
    const bytes = file.readAt(start, end - start);
    for (let at = bytes.length - 1; at >= 0; at--)
      if (bytes[at] === delimiter && ++found === count) return start + at + 1;
    await ctx.checkpoint();
  }
  return first;
}

async function printExcerpt(ctx: ToolContext, input: Input, extent: Extent): Promise<void> {
  if (extent.sign === '+') return printFrom(ctx, input, extent.count - 1, extent.delimiter);
  const file = fileOf(input);
  if (file instanceof RegularFile) {
    file.position = await findStart(ctx, file, extent);
    return printFrom(ctx, input, 0);
  }
  const window = new TrailingWindow(ctx, extent);
  for (let chunk; (chunk = await input.readBytes()); ) window.push(chunk);
  await ctx.stdout.send(window.finish().last);
}

/** `-5`, `+5`, `-5c` and `-5f`, as the first argument. */
function rewriteOldCount(args: string[]): string[] {
  const [, count, unit, follow] = /^([+-]\d+)([bcl]?)(f?)$/.exec(args[0] ?? '') ?? [];
  if (!count) return args;
  const option = unit === '' || unit === 'l' ? `-n${count}` : `-c${count}${unit.replace('c', '')}`;
  return [option, ...(follow ? ['-f'] : []), ...args.slice(1)];
}

export default defineCommand({
  name: 'tail',
  summary: 'print the end of files',
  usage: '[OPTION]... [FILE]...',
  description: 'NUM may have a suffix such as K, MB or GiB. A first argument of -NUM or +NUM means -n with it.',
  options: {
    bytes: { short: 'c', value: '[+]NUM', help: 'print the last NUM bytes; with +, start at byte NUM' },
    lines: { short: 'n', value: '[+]NUM', help: 'print the last NUM lines, not 10; with +, start at line NUM' },
    follow: {
      short: 'f',
      value: 'HOW',
      implied: 'descriptor',
      valueOnLongOnly: true,
      choices: ['descriptor', 'name'],
      help: 'keep printing what is added to the open file, or to whichever has the name',
    },
    followName: { short: 'F', long: false, help: 'the same as --follow=name --retry' },
    pid: { value: 'PID', help: 'stop following when process PID ends' },
    retry: { help: 'keep trying to open a file that is missing' },
    sleepInterval: { short: 's', value: 'SECONDS', default: '1', help: 'how often to look at files on mounts' },
    ...EXCERPT_OPTIONS,
    maxUnchangedStats: { value: 'N', help: 'no effect' },
  },
  rewrite: rewriteOldCount,
  async run(ctx, { options, operands, given }) {
    const extent = parseExtent(given);
    const printHeader = headerPrinter(ctx, given, operands.length);
    const intervalMs = Number(options.sleepInterval || NaN) * 1000;
    if (!(intervalMs >= 0)) throw new CommandError(`invalid number of seconds: ‘${options.sleepInterval}’`);
    const follower =
      (options.follow ?? options.followName) &&
      new Follower(ctx, {
        byName: options.followName || options.follow === 'name',
        retry: options.followName || options.retry,
        pid: options.pid === undefined ? undefined : requireCount(options.pid, 'PID'),
        intervalMs,
        printHeader,
      });
    if (extent.count === 0 && extent.sign !== '+' && !follower) return 0;
    const visit = async (input: Input, path: string): Promise<void> => {
      printHeader(path);
      await printExcerpt(ctx, input, extent);
      if (follower) follower.add(path, fileOf(input));
    };
    const status = await eachInput(ctx, operands, visit, EXCERPT_WORDING);
    return follower ? Math.max(status, await follower.run(operands)) : status;
  },
});
