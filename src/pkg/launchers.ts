// A package's command is a small file on PATH. So it is stored, snapshotted and rolled back with every other file.
import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath } from '../text/path.js';
import { isRecord } from '../node/package-files.js';
import { isPackageName } from './package-json.js';

export const LAUNCHERS_DIRECTORY = '/usr/local/bin';
export const LAUNCH_FLAG = '--launch';

const LAUNCHER_SHEBANG = `#!/bin/lifo ${LAUNCH_FLAG}`;
const FORMAT_VERSION = 1;
const LARGEST_LAUNCHER = 2048;

export interface Launcher {
  package: string;
  command: string;
}

export function launcherPath(command: string): string {
  return childPath(LAUNCHERS_DIRECTORY, command);
}

export function writeLauncher(vfs: VFS, launcher: Launcher): void {
  const path = launcherPath(launcher.command);
  vfs.mkdir(LAUNCHERS_DIRECTORY, { recursive: true });
  vfs.writeFile(path, `${LAUNCHER_SHEBANG}\n${JSON.stringify({ format: FORMAT_VERSION, ...launcher })}\n`);
  vfs.chmod(path, 0o755);
}

/** Gives nothing for any other file, and for a launcher of another format. */
export function readLauncher(vfs: VFS, path: string): Launcher | undefined {
  try {
    const { size, special } = vfs.stat(path);
    if (special || size > LARGEST_LAUNCHER) return undefined;
    const [first, second] = vfs.readFileString(path).split(/\r?\n/);
    const record: unknown = first === LAUNCHER_SHEBANG && JSON.parse(second);
    if (!isRecord(record) || record.format !== FORMAT_VERSION) return undefined;
    const { package: name, command } = record;
    const isSound = typeof name === 'string' && isPackageName(name) && typeof command === 'string';
    return isSound ? { package: name, command } : undefined;
  } catch {
    return undefined;
  }
}

export function launchersOf(vfs: VFS, name: string): string[] {
  if (!vfs.exists(LAUNCHERS_DIRECTORY)) return [];
  const paths = vfs.readdir(LAUNCHERS_DIRECTORY).map((entry) => launcherPath(entry.name));
  return paths.filter((path) => vfs.lstat(path).type === 'file' && readLauncher(vfs, path)?.package === name);
}
