import { quoteName } from '../../../text/quote.js';
import { orFail, type ToolContext } from '../../tool-context.js';

/** The names or patterns in a file, or on stdin for `-`. Empty ones are dropped. */
export async function readNames(ctx: ToolContext, path: string, end: '\n' | '\0'): Promise<string[]> {
  const input = orFail(`cannot open ${quoteName(path)} for reading`, () => ctx.openInput(path));
  const names = (await input.readAll()).split(end).filter(Boolean);
  input.close();
  return names;
}
