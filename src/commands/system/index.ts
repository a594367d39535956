import type { CommandTable } from '../registry.js';

export const systemCommands: CommandTable = {};
