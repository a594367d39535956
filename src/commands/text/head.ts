import type { Input } from '../../kernel/io/input.js';
import { defineCommand } from '../define.js';
import { eachInput, fileOf } from '../inputs.js';
import type { ToolContext } from '../tool-context.js';
import {
  EXCERPT_OPTIONS,
  EXCERPT_WORDING,
  type Extent,
  headerPrinter,
  measure,
  parseExtent,
  TrailingWindow,
} from './lib/excerpts.js';

async function printFirst(ctx: ToolContext, input: Input, { count, delimiter }: Extent): Promise<void> {
  const file = fileOf(input);
  for (
    let left = count, chunk;
    left > 0 && (chunk = await input.readBytes(delimiter === undefined ? left : undefined));
  ) {
    const { end, found } = measure(chunk, left, delimiter);
    left -= found;
    // A later command that shares the file carries on from the first line not printed.
    if (file.position !== undefined) file.position -= chunk.length - end;
    await ctx.stdout.send(chunk.subarray(0, end));
  }
}

async function printAllButLast(ctx: ToolContext, input: Input, extent: Extent): Promise<void> {
  const window = new TrailingWindow(ctx, extent);
  for (let chunk; (chunk = await input.readBytes()); ) {
    for (const passed of window.push(chunk)) await ctx.stdout.send(passed);
  }
  const { before, last } = window.finish();
  const file = fileOf(input);
  if (file.position !== undefined) file.position -= last.length;
  await ctx.stdout.send(before);
}

/** `-5`, `-5c` and `-2k`, as the first argument. */
function rewriteOldCount(args: string[]): string[] {
  const [, count, unit, flags] = /^-(\d+)([bckml]?)([qvz]*)$/.exec(args[0] ?? '') ?? [];
  if (!count) return args;
  const option = unit === '' || unit === 'l' ? `-n${count}` : `-c${count}${unit.replace('c', '')}`;
  return [option, ...(flags ? [`-${flags}`] : []), ...args.slice(1)];
}

export default defineCommand({
  name: 'head',
  summary: 'print the start of files',
  usage: '[OPTION]... [FILE]...',
  description: 'NUM may have a suffix such as K, MB or GiB. A first argument of -NUM means -n NUM.',
  options: {
    bytes: { short: 'c', value: '[-]NUM', help: 'print NUM bytes; with -, all but the last NUM' },
    lines: { short: 'n', value: '[-]NUM', help: 'print NUM lines, not 10; with -, all but the last NUM' },
    ...EXCERPT_OPTIONS,
  },
  rewrite: rewriteOldCount,
  run(ctx, { operands, given }) {
    const extent = parseExtent(given);
    const printHeader = headerPrinter(ctx, given, operands.length);
    const visit = (input: Input, path: string): Promise<void> => {
      printHeader(path);
      return (extent.sign === '-' ? printAllButLast : printFirst)(ctx, input, extent);
    };
    return eachInput(ctx, operands, visit, EXCERPT_WORDING);
  },
});
