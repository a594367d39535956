import { inSteps } from '../../../kernel/maybe-async.js';
import type { ToolContext } from '../../tool-context.js';

export { convertInSteps, LONG_TEXT, slicesOf } from '../../../text/slices.js';

/** Calls `work` on each part of a range in turn, and offers to pause after each. */
export function* inParts(
  start: number,
  end: number,
  size: number,
  work: (from: number, to: number) => void,
): Generator<void> {
  for (let from = start; from < end; from += size, yield) work(from, Math.min(end, from + size));
}

/** `inSteps`, always as a promise. */
export async function runSteps<Result>(ctx: ToolContext, steps: Generator<void, Result>): Promise<Result> {
  return inSteps(ctx, steps);
}
