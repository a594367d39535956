import { quoteName } from '../../../text/quote.js';
import { UsageError } from '../../failure.js';
import { orFail, type ToolContext } from '../../tool-context.js';

/** The names in the file given to `--files0-from`, or the operands if there is none. */
export async function namesFromFile(ctx: ToolContext, list: string | undefined, operands: string[]): Promise<string[]> {
  if (list === undefined) return operands;
  if (operands.length > 0) {
    throw new UsageError(
      `extra operand ${quoteName(operands[0])}\nfile operands cannot be combined with --files0-from`,
    );
  }
  const input = orFail(`cannot open ${quoteName(list)} for reading`, () => ctx.openInput(list));
  const names = (await input.readAll()).split('\0');
  if (names.at(-1) === '') names.pop();
  return names;
}
