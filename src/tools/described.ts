import { specOf } from '../commands/spec.js';
import type { Command } from '../kernel/process/command.js';
import type { Tool } from './index.js';

/** Gives a tool its line in `help`, and a manual page that points to its own help. */
export function described({ names: [name], summary }: Tool, command: Command): Command {
  if (specOf(command)) return command;
  const spec = { name, summary, description: `\`${name} --help\` lists its options.`, optionsAt: 'none' } as const;
  return Object.assign((ctx: Parameters<Command>[0]) => command(ctx), { spec });
}
