import type { CommandTable } from '../registry.js';

export const fsCommands: CommandTable = {
  cat: () => import('./cat.js'),
};
