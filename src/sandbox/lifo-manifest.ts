// The member of a Lifo snapshot that carries its directory and variables.
import { isRecord, isTextMap, parseJson } from '../node/package-files.js';
import { changeDirectory } from '../shell/builtins/directories.js';
import type { Shell } from '../shell/state/shell.js';
import { encode } from '../text/bytes.js';
import { liveEnvironment } from './environment.js';

/** @internal */
export const MANIFEST_PATH = '/lifo-snapshot.json';
const COMMANDS_OF_PACKAGES = '/usr/local/bin';

export interface SnapshotMetadata {
  version: 1;
  /** An ISO date. */
  savedAt: string;
  cwd?: string;
  env?: Record<string, string>;
  /** The host's directory that Lifo's command line had mounted. An import mounts nothing. */
  mountPath?: string;
  lifoVersion?: string;
}

/** @internal */
export function writeManifest(shell: Shell, fields: Partial<SnapshotMetadata>): Uint8Array {
  const session = { cwd: shell.directory, env: { ...liveEnvironment(shell) } };
  return encode(JSON.stringify({ ...session, ...fields, version: 1, savedAt: new Date().toISOString() }, null, 2));
}

/** @internal Gives nothing for one that is damaged, or of another version. */
export function readManifest(content: Uint8Array): SnapshotMetadata | undefined {
  try {
    const json = parseJson(content);
    const isSound = isRecord(json) && json.version === 1 && isTextMap(json.env ?? {});
    return isSound && typeof (json.cwd ?? '') === 'string' ? (json as unknown as SnapshotMetadata) : undefined;
  } catch {
    return undefined;
  }
}

/** @internal As in Lifo, the variables are added to the session's, and a directory that is gone is passed over. */
export function applyManifest(shell: Shell, { cwd, env }: SnapshotMetadata): void {
  const { kernel, vfs } = shell.process;
  const variables = liveEnvironment(shell);
  const attempt = (what: string, change: () => unknown): void => {
    try {
      change();
    } catch (error) {
      kernel.notify(`the snapshot's ${what} was not restored: ${(error as Error).message}`);
    }
  };
  if (cwd && vfs.probe(cwd)?.type === 'directory') attempt('directory', () => changeDirectory(shell, cwd));
  for (const [name, value] of Object.entries(env ?? {})) {
    if (name === 'PWD' || !/^[a-z_]\w*$/i.test(name)) continue;
    // Lifo finds the commands of packages without PATH, so its PATH lacks their directory.
    const lacksPackages = name === 'PATH' && !value.split(':').includes(COMMANDS_OF_PACKAGES);
    attempt(name, () => (variables[name] = lacksPackages ? `${COMMANDS_OF_PACKAGES}:${value}` : value));
  }
}
