import { archiveCommands } from '../commands/archive/index.js';
import { fsCommands } from '../commands/fs/index.js';
import { netCommands } from '../commands/net/index.js';
import { CommandRegistry, type CommandTable } from '../commands/registry.js';
import { screenCommands } from '../commands/screen/index.js';
import { systemCommands } from '../commands/system/index.js';
import { textCommands } from '../commands/text/index.js';
import type { Command } from '../kernel/context.js';
import { packageCommands } from '../pkg/index.js';

const loadShell = (): Promise<{ default: Command }> => import('../shell/program.js');

const TABLES: CommandTable[] = [
  { bash: loadShell, sh: loadShell },
  fsCommands,
  textCommands,
  systemCommands,
  screenCommands,
  netCommands,
  archiveCommands,
  packageCommands,
];

/** A registry of all the built-in commands, each loaded on first use. */
export function createDefaultRegistry(): CommandRegistry {
  const registry = new CommandRegistry();
  for (const table of TABLES) for (const name in table) registry.registerLazy(name, table[name]);
  return registry;
}
