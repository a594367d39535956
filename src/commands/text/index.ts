import type { CommandTable } from '../registry.js';

export const textCommands: CommandTable = {};
