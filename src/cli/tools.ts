// Gives the command's sandbox each tool whose optional peer is installed.
import type { CommandRegistry } from '../commands/registry.js';
import { TOOLS } from '../tools/index.js';
import { installAdvice } from '../tools/install-advice.js';
import { isInstalled } from '../tools/peers.js';

/** One that is not installed stays out of /bin, so that a script's `command -v git` gets the truth. */
export function addTools(registry: CommandRegistry): void {
  for (const { names, peer, load } of TOOLS) {
    const installed = isInstalled(peer);
    for (const name of names) {
      if (installed) registry.registerLazy(name, load);
      else registry.advice.set(name, installAdvice(peer));
    }
  }
}
