import type { FileInput, Input } from '../kernel/io/input.js';
import type { OpenFile } from '../kernel/io/open-file.js';
import { quoteNameIfNeeded } from '../text/quote.js';
import type { Closable, ToolContext } from './tool-context.js';

export interface InputWording {
  /** What precedes the reason when a file cannot be opened. The default is its name. */
  cannotOpen?: (path: string) => string;
  cannotRead?: (path: string) => string;
}

/**
 * Visits each operand, or stdin for none and for `-`. A file that fails is reported and the rest still run.
 * The result is the highest status that a visit returned, or 1 if a file failed.
 */
export async function eachInput(
  ctx: ToolContext,
  operands: readonly string[],
  visit: (input: Input, path: string) => Promise<number | void>,
  { cannotOpen = quoteNameIfNeeded, cannotRead = quoteNameIfNeeded }: InputWording = {},
): Promise<number> {
  let status = 0;
  for (const path of operands.length > 0 ? operands : ['-']) {
    let input: Closable<Input> | undefined;
    try {
      input = ctx.openInput(path);
      status = Math.max(status, (await visit(input, path)) ?? 0);
    } catch (error) {
      status = Math.max(status, ctx.report((input ? cannotRead : cannotOpen)(path), error));
    } finally {
      input?.close();
    }
    const pause = ctx.tick();
    if (pause) await pause;
  }
  return status;
}

/** @internal The open file behind a stream, for its `stat`, `position` and the like. */
export function fileOf(stream: Input | ToolContext['stdout']): OpenFile {
  return (stream as FileInput).file;
}
