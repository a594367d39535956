import type { ToolContext } from '../../tool-context.js';

/** Asks on stderr, and reads the answer from stdin. */
export async function confirm(ctx: ToolContext, question: string): Promise<boolean> {
  ctx.stderr.write(`${ctx.name}: ${question}? `);
  return /^[yY]/.test((await ctx.stdin.read()) ?? '');
}
