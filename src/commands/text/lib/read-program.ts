import { VFSError } from '../../../kernel/errors.js';
import { CommandError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';

/** The text of a file named by `-f`. If it cannot be read, the command ends with `name: what: reason`. */
export async function readProgram(ctx: ToolContext, path: string, what: string): Promise<string> {
  try {
    return await ctx.openInput(path).readAll();
  } catch (error) {
    throw error instanceof VFSError ? new CommandError(`${what}: ${error.description}`) : error;
  }
}
