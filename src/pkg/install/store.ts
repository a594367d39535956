// The installed packages: a directory each under /usr/lib/node_modules, or a symlink for a linked one.
import { randomName } from '../../text/random-name.js';
import type { Process } from '../../kernel/process/process.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { childPath, dirname } from '../../text/path.js';
import { launcherPath, launchersOf, readLauncher, writeLauncher } from '../launchers.js';
import { readLifoManifest } from '../manifest.js';
import { PACKAGES_DIRECTORY } from '../../node/package-files.js';
import { isPackageName, type PackageJson, readPackageJson } from '../package-json.js';
import type { Files } from './files.js';

export function packageDirectory(name: string): string {
  return childPath(PACKAGES_DIRECTORY, name);
}

export function installedNames(vfs: VFS): string[] {
  const namesIn = (path: string): string[] =>
    vfs.tryStat(path)?.type === 'directory' ? vfs.readdir(path).map(({ name }) => name) : [];
  return namesIn(PACKAGES_DIRECTORY)
    .flatMap((name) => (name[0] === '@' ? namesIn(packageDirectory(name)).map((inner) => `${name}/${inner}`) : name))
    .filter(isPackageName);
}

/** Writes the files under a hidden name, so that no command ever runs from half a package. Gives that path. */
export async function stage(process: Process, files: Files): Promise<string> {
  const { vfs } = process;
  const staging = packageDirectory(`.staging.${randomName(8)}`);
  for (const [name, { bytes, executable }] of files) {
    const path = childPath(staging, name);
    vfs.mkdir(dirname(path), { recursive: true });
    vfs.writeFile(path, bytes, { mode: executable ? 0o777 : 0o666 });
    await process.checkpoint();
  }
  return staging;
}

/** Replaces any earlier version, and its commands, with what `place` puts at the package's path. */
export function activate(vfs: VFS, { name, commands }: PackageJson, place: (path: string) => void): void {
  for (const command of commands.keys()) {
    const path = launcherPath(command);
    const owner = readLauncher(vfs, path)?.package;
    if (!vfs.tryLstat(path) || owner === name) continue;
    const holder = owner ? `belongs to ${owner}` : `is taken by ${path}`;
    throw new Error(`${name}: the command '${command}' ${holder}; remove that first`);
  }
  deactivate(vfs, name);
  vfs.mkdir(dirname(packageDirectory(name)), { recursive: true });
  place(packageDirectory(name));
  for (const command of commands.keys()) writeLauncher(vfs, { package: name, command });
}

export function deactivate(vfs: VFS, name: string): void {
  const path = packageDirectory(name);
  for (const launcher of launchersOf(vfs, name)) vfs.unlink(launcher);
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
