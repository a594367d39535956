import { CommandError, UsageError } from '../../failure.js';
import { eachInput, fileOf } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';
import { Pager, type PagerSettings } from './pager.js';
import { Source } from './source.js';

/** Pages the operands on a terminal, and copies them anywhere else. One that starts with `+` is a first command. */
export async function pageFiles(ctx: ToolContext, operands: string[], settings: PagerSettings): Promise<number> {
  const paths = operands.filter((operand) => operand[0] !== '+');
  const firstCommand = operands.findLast((operand) => operand[0] === '+')?.slice(1) ?? settings.firstCommand;
  if (!/^(\d*[gG]?$|F$|[/?])/.test(firstCommand ?? '')) throw new UsageError(`unsupported command '+${firstCommand}'`);
  if (!ctx.stdout.isTTY)
    return eachInput(ctx, paths, async (input) => {
      for (let bytes; (bytes = await input.readBytes()); ) await ctx.stdout.send(bytes);
    });

  let status = 0;
  const sources = (paths.length > 0 ? paths : ['-']).flatMap((path) => {
    try {
      const input = ctx.openInput(path);
      if (input.isTTY) throw new UsageError('missing filename');
      const { type, special, size } = fileOf(input).stat();
      if (type === 'directory') throw new CommandError(`${path} is a directory`);
      return [new Source(ctx, input, path === '-' ? undefined : path, special ? undefined : size)];
    } catch (error) {
      status = ctx.report(path, error);
      return [];
    }
  });
  if (sources.length > 0) await new Pager(ctx, sources, { ...settings, firstCommand }).run();
  return status;
}
