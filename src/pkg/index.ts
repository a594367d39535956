// Lifo packages: reading a manifest, installing from a CDN or registry (install/), deciding what to trust, running a
// package's entry in the host's engine (host/), and the commands `lifo` (command/), `npm` and `npx` (npm/).
import type { CommandTable } from '../commands/registry.js';
import type { Kernel } from '../kernel/kernel.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { PACKAGES_DIRECTORY } from '../node/package-files.js';
import { packageSettings } from './settings.js';

export const packageCommands: CommandTable = {
  lifo: () => import('./command/lifo.js'),
  npm: () => import('./npm/npm.js'),
  npx: () => import('./npm/npx.js'),
};

/** Gives commands to packages that came as plain files: by the `files` option, or in one of Lifo's snapshots. */
export async function adoptPackageFiles(kernel: Kernel): Promise<void> {
  const vfs = new VFS(kernel.volume);
  if (packageSettings(kernel).allow !== true || !vfs.exists(PACKAGES_DIRECTORY)) return;
  (await import('./install/store.js')).addMissingLaunchers(vfs);
  kernel.packageChanges++;
}
