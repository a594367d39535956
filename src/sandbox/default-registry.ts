import { archiveCommands } from '../commands/archive/index.js';
import { fsCommands } from '../commands/fs/index.js';
import { languageCommands } from '../commands/languages/index.js';
import { netCommands } from '../commands/net/index.js';
import { CommandRegistry, type CommandTable } from '../commands/registry.js';
import { screenCommands } from '../commands/screen/index.js';
import { systemCommands } from '../commands/system/index.js';
import { textCommands } from '../commands/text/index.js';
import type { Command } from '../kernel/process/command.js';
import { nodeCommands } from '../node/index.js';
import { packageCommands } from '../pkg/index.js';
import { BUILTINS } from '../shell/builtins/index.js';

const loadShell = (): Promise<{ default: Command }> => import('../shell/program.js');

const TABLES: CommandTable[] = [
  { bash: loadShell, sh: loadShell },
  fsCommands,
  textCommands,
  languageCommands,
  systemCommands,
  screenCommands,
  netCommands,
  archiveCommands,
  nodeCommands,
  packageCommands,
];

const LAZY_BUILTINS = [...BUILTINS].flatMap(([name, { load }]) => (load ? [[name, load] as const] : []));

/** A registry of all the built-in commands, each loaded on first use. */
export function createDefaultRegistry(): CommandRegistry {
  const registry = new CommandRegistry();
  for (const table of TABLES) registry.addBuiltIns(table);
  registry.preloads = LAZY_BUILTINS;
  return registry;
}
