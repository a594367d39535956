import type { CommandTable } from '../commands/registry.js';

export const packageCommands: CommandTable = {
  lifo: () => import('./command/lifo.js'),
};
