import type { ToolContext } from '../../tool-context.js';

/** Runs long work that yields now and then, giving the event loop a turn whenever the time slice is spent. */
export async function runSteps<Result>(ctx: ToolContext, steps: Generator<void, Result>): Promise<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = ctx.checkpoint();
    if (pause) await pause;
  }
}
