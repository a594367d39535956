import type { CommandTable } from '../registry.js';

export const netCommands: CommandTable = {};
