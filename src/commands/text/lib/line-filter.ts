import type { Input } from '../../../kernel/io/input.js';
import { eachInput, type InputWording } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';

/** Prints what `convert` makes of each line of text. `ending` is the line's newline, or empty if it had none. */
export function filterLines(
  ctx: ToolContext,
  operands: readonly string[],
  convert: (line: string, ending: string) => string | Iterable<string>,
  wording?: InputWording,
): Promise<number> {
  function* converted(lines: string[], unterminated: boolean): Generator<string> {
    for (let index = 0; index < lines.length; index++) {
      const result = convert(lines[index], unterminated && index === lines.length - 1 ? '' : '\n');
      if (typeof result === 'string') yield result;
      else yield* result;
    }
  }
  async function visit(input: Input): Promise<void> {
    for (let lines; (lines = await input.readLines()); )
      await ctx.stdout.writeAll(converted(lines, input.unterminated));
  }
  return eachInput(ctx, operands, visit, wording);
}
