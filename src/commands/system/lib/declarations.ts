import { type CommandSpec, specOf } from '../../spec.js';
import type { ToolContext } from '../../tool-context.js';

/** A command that fails to load has none, so that it cannot break the list of all the others. */
export async function declarationOf({ process }: ToolContext, name: string): Promise<CommandSpec | undefined> {
  return specOf(await process.waitFor(process.kernel.commands.resolve(name).catch(() => undefined)));
}

/** Every command's name, with its summary if it has one. This loads them all. */
export function summaries(ctx: ToolContext): Promise<[name: string, summary: string][]> {
  const summarize = async (name: string): Promise<[string, string]> => [
    name,
    (await declarationOf(ctx, name))?.summary ?? '',
  ];
  return Promise.all(ctx.process.kernel.commands.list().map(summarize));
}
