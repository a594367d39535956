import { inSteps } from '../../../kernel/maybe-async.js';
import type { ToolContext } from '../../tool-context.js';

export { convertInSteps, LONG_TEXT, slicesOf } from '../../../text/slices.js';

/** `inSteps`, always as a promise. */
export async function runSteps<Result>(ctx: ToolContext, steps: Generator<void, Result>): Promise<Result> {
  return inSteps(ctx, steps);
}
