import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath } from '../text/path.js';
import { isRecord, isTextMap, parseJson } from '../node/package-files.js';

export interface LifoPackageManifest {
  /** Entry files by command name, relative to the package. */
  commands: Record<string, string>;
}

/** The `lifo` field of the package.json in `directory`, or `null` if there is no usable one. */
export function readLifoManifest(vfs: VFS, directory: string): LifoPackageManifest | null {
  try {
    const { lifo } = parseJson(vfs.readFile(childPath(directory, 'package.json'))) as Record<string, unknown>;
    return isRecord(lifo) && isTextMap(lifo.commands) ? { ...lifo, commands: lifo.commands } : null;
  } catch {
    return null;
  }
}
