import type { ToolContext } from '../../tool-context.js';

/** One operation on a longer text may overrun the time slice, so it is done in steps. */
export const LONG_TEXT = 1 << 14;

/** The text in parts of about `LONG_TEXT`, each of whole characters. */
export function* slicesOf(text: string): Generator<string> {
  for (let at = 0; at < text.length; ) yield text.slice(at, (at = characterEnd(text, at + LONG_TEXT)));
}

const characterEnd = (text: string, at: number): number => at + Number((text.codePointAt(at - 1) ?? 0) > 0xffff);

/** For a conversion that takes each character on its own. */
export function* convertInSteps(text: string, convert: (part: string) => string): Generator<void, string> {
  let result = '';
  for (const part of slicesOf(text)) {
    result += convert(part);
    yield;
  }
  return result;
}

/** Runs long work that yields now and then, giving the event loop a turn whenever the time slice is spent. */
export async function runSteps<Result>(ctx: ToolContext, steps: Generator<void, Result>): Promise<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = ctx.checkpoint();
    if (pause) await pause;
  }
}
