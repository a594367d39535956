import type { CommandTable } from '../registry.js';

export const archiveCommands: CommandTable = {};
