import { quoteName } from '../../../text/quote.js';
import type { ToolContext } from '../../tool-context.js';

/** Says why one operand is passed over, and gives the status for that. */
export function refuse(ctx: ToolContext, message: string): number {
  ctx.warn(message);
  return 1;
}

/**
 * Acts on each path. When the filesystem fails one, that is reported as `failure 'path': reason` and the rest
 * still run. The result is 1 if any failed or returned 1.
 */
export async function eachPath(
  ctx: ToolContext,
  paths: readonly string[],
  failure: string | ((path: string) => string),
  act: (path: string) => number | void | Promise<number | void>,
): Promise<number> {
  let status = 0;
  for (const path of paths) {
    try {
      const result = act(path);
      status |= (result instanceof Promise ? await result : result) ?? 0;
    } catch (error) {
      status |= ctx.report(typeof failure === 'string' ? `${failure} ${quoteName(path)}` : failure(path), error);
    }
    const pause = ctx.tick();
    if (pause) await pause;
  }
  return status;
}
