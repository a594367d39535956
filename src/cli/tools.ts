// Gives the command's sandbox each tool whose optional peer is installed.
import { existsSync } from 'node:fs';
import type { CommandRegistry } from '../commands/registry.js';
import type { Command } from '../kernel/process/command.js';
import { described } from '../tools/described.js';
import { TOOLS } from '../tools/index.js';
import { installAdvice } from '../tools/install-advice.js';

/** Resolving a package in full takes milliseconds, which every start would pay for each tool. */
function isInstalled(peer: string): boolean {
  if (!process.versions.pnp) return !!require.resolve.paths(peer)?.some((modules) => existsSync(`${modules}/${peer}`));
  // Yarn's Plug'n'Play has no such folders.
  try {
    return require.resolve(peer) !== '';
  } catch (error) {
    // Any other failure is that of a package which is there, such as one that only `import` can load.
    return (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND';
  }
}

/** One that is not installed stays out of /bin, so that a script's `command -v git` gets the truth. */
export function addTools(registry: CommandRegistry): void {
  for (const tool of TOOLS) {
    const { names, peer } = tool;
    const load = async (): Promise<{ default: Command }> => ({ default: described(tool, (await tool.load()).default) });
    const installed = isInstalled(peer);
    for (const name of names) {
      if (installed) registry.registerLazy(name, load);
      else registry.advice.set(name, installAdvice(peer));
    }
  }
}
