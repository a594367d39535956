// The installed packages: a directory each under /usr/lib/node_modules, or a symlink for a linked one.
import { randomName } from '../../text/random-name.js';
import type { Process } from '../../kernel/process/process.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { basename, childPath, dirname } from '../../text/path.js';
import { LAUNCHERS_DIRECTORY, launcherPath, launchersOf, readLauncher, writeLauncher } from '../launchers.js';
import { readLifoManifest } from '../manifest.js';
import { splitSpecifier } from '../../node/modules/resolve.js';
import { PACKAGES_DIRECTORY } from '../../node/package-files.js';
import { type PackageJson, readPackageJson } from '../package-json.js';
import { binsInto, binTarget, linkBin } from './bins.js';
import type { Files } from './files.js';
import { packageNames } from './installed.js';

export function packageDirectory(name: string): string {
  return childPath(PACKAGES_DIRECTORY, name);
}

export function installedNames(vfs: VFS): string[] {
  return packageNames(vfs, PACKAGES_DIRECTORY);
}

export async function writeFiles(process: Process, directory: string, files: Files): Promise<void> {
  const { vfs } = process;
  for (const [name, { bytes, executable }] of files) {
    const path = childPath(directory, name);
    vfs.mkdir(dirname(path), { recursive: true });
    vfs.writeFile(path, bytes, { mode: executable ? 0o777 : 0o666 });
    await process.checkpoint();
  }
}

/** Writes the files under a hidden name, so that no command ever runs from half a package. Gives that path. */
export async function stage(process: Process, files: Files): Promise<string> {
  const staging = packageDirectory(`.staging.${randomName(8)}`);
  await writeFiles(process, staging, files);
  return staging;
}

/** The names of the commands that lead to an installed package. */
export function commandsOf(vfs: VFS, name: string): string[] {
  return [...launchersOf(vfs, name), ...binsInto(vfs, LAUNCHERS_DIRECTORY, packageDirectory(name))].map((path) =>
    basename(path),
  );
}

function ownerOf(vfs: VFS, path: string): string | undefined {
  const target = binTarget(vfs, path);
  if (!target?.startsWith(`${PACKAGES_DIRECTORY}/`)) return readLauncher(vfs, path)?.package;
  return splitSpecifier(target.slice(PACKAGES_DIRECTORY.length + 1))[0];
}

/** Replaces any earlier version, and its commands, with what `place` puts at the package's path. It needs a transaction. */
export function activate(vfs: VFS, { name, commands, bins }: PackageJson, place: (path: string) => void): void {
  const root = packageDirectory(name);
  const claim = (command: string): string => {
    const path = launcherPath(command);
    if (!vfs.tryLstat(path)) return path;
    const owner = ownerOf(vfs, path);
    throw new Error(
      `${name}: the command '${command}' ${owner ? `belongs to ${owner}` : `is taken by ${path}`}; remove that first`,
    );
  };
  deactivate(vfs, name);
  vfs.mkdir(dirname(root), { recursive: true });
  place(root);
  for (const command of commands.keys()) {
    claim(command);
    writeLauncher(vfs, { package: name, command });
  }
  for (const [command, file] of bins) {
    // Beside lifo commands a `bin` is an extra, which gives way to whatever has its name.
    const givesWay = commands.size > 0 && vfs.tryLstat(launcherPath(command));
    if (!givesWay && vfs.tryStat(childPath(root, file))?.type === 'file')
      linkBin(vfs, claim(command), childPath(root, file));
  }
}

export function deactivate(vfs: VFS, name: string): void {
  const path = packageDirectory(name);
  for (const command of commandsOf(vfs, name)) vfs.unlink(launcherPath(command));
  if (!vfs.tryLstat(path)) return;
  vfs.rmdirRecursive(path);
  if (name[0] === '@' && vfs.readdir(dirname(path)).length === 0) vfs.rmdir(dirname(path));
}

export function addMissingLaunchers(vfs: VFS): void {
  for (const name of installedNames(vfs)) {
    if (!readLifoManifest(vfs, packageDirectory(name))) continue;
    try {
      for (const command of readPackageJson(vfs, packageDirectory(name)).commands.keys()) {
        if (!vfs.tryLstat(launcherPath(command))) writeLauncher(vfs, { package: name, command });
      }
    } catch {
      // One bad package must not stop a sandbox from starting. `lifo list` says what is wrong with it.
    }
  }
}
