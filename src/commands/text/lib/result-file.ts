import { VFSError } from '../../../kernel/errors.js';
import type { Output } from '../../../kernel/io/output.js';
import { quoteNameIfNeeded } from '../../../text/quote.js';
import { CommandError } from '../../failure.js';
import { replaceFile } from '../../replace-file.js';
import type { ToolContext } from '../../tool-context.js';

/**
 * Builds a command's result on stdout or, whole or not at all, in the file at `path`. As with a redirection,
 * a symlink is followed and a file that may not be written is refused.
 */
export async function writeResult<Result>(
  ctx: ToolContext,
  path: string | undefined,
  build: (output: Output) => Promise<Result>,
  complaint = '',
): Promise<Result> {
  if (path === undefined) return build(ctx.stdout);
  let building = false;
  try {
    const isRegular = !path.startsWith('/dev/') && !ctx.vfs.tryStat(path)?.special;
    if (isRegular && ctx.vfs.exists(path)) ctx.openOutput(path, { append: true }).close();
    return await replaceFile(ctx, isRegular ? ctx.vfs.canonicalPath(path) : path, (output) => {
      building = true;
      return build(output);
    });
  } catch (error) {
    if (building || !(error instanceof VFSError)) throw error;
    throw new CommandError(`${complaint}${quoteNameIfNeeded(path)}: ${error.description}`);
  }
}
