// Node for the sandbox: its module system (modules/, runtime/) and built-ins (builtins/), written over a narrow set
// of calls to the kernel (system/). The `node` command runs them confined, in QuickJS (quickjs/), and lifo packages
// run the same code in the host's own engine.
import type { CommandTable } from '../commands/registry.js';

export const nodeCommands: CommandTable = {
  node: () => import('./command.js'),
};
