import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath } from '../text/path.js';
import { NOT_UTF8, sourceText } from './source-text.js';

export interface LifoPackageManifest {
  /** Entry files by command name, relative to the package. */
  commands: Record<string, string>;
}

/** @internal */
export const PACKAGES_DIRECTORY = '/usr/lib/node_modules';

/** @internal */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** @internal */
export function isTextMap(value: unknown): value is Record<string, string> {
  return isRecord(value) && Object.values(value).every((item) => typeof item === 'string');
}

/** @internal */
export function parseJson(bytes: Uint8Array): unknown {
  const text = sourceText(bytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw text.isWellFormed() ? error : new SyntaxError(NOT_UTF8);
  }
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
