import { describeError } from '../kernel/errors.js';
import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath, normalize } from '../text/path.js';
import { isRecord, isTextMap, parseJson } from '../node/package-files.js';

/** What the installer and the launcher take from a package.json, checked. */
export interface PackageJson {
  name: string;
  version: string;
  /** Entry files by command name, as normal paths within the package. */
  commands: Map<string, string>;
  /** The same for npm's `bin`, whose files run in `node`. */
  bins: Map<string, string>;
  dependencies: Map<string, Dependency>;
  /** The dependencies that it says it brings along. */
  bundled: string[];
  /** All of it, as it was written. */
  fields: Record<string, unknown>;
}

export interface Dependency {
  name: string;
  range: string;
  /** An optional one may fail to install, and an optional peer is not installed for its own sake. */
  kind: 'regular' | 'optional' | 'peer' | 'optional peer' | 'dev';
}

/** Where a name is in several fields, the later one counts. */
export const DEPENDENCY_FIELDS = {
  peerDependencies: 'peer',
  dependencies: 'regular',
  optionalDependencies: 'optional',
  devDependencies: 'dev',
} as const;

const PACKAGE_NAME = /^(?:@[\w~-][\w.~-]*\/)?(?!node_modules$)[\w~][\w.~-]*$/;
const COMMAND_NAME = /^(?!\.\.?$)[^\s/\p{Cc}]+$/u;

export function isPackageName(name: string): boolean {
  return PACKAGE_NAME.test(name);
}

/** The normal form of a path that stays within a package, or nothing for one that leads out. */
export function innerPath(path: string): string | undefined {
  const normal = normalize(path);
  return /^(\/|\.\.(\/|$)|\.$)/.test(normal) || normal.includes('\0') ? undefined : normal;
}

export function parseFields(bytes: Uint8Array, source: string): Record<string, unknown> {
  let json: unknown;
  try {
    json = parseJson(bytes);
  } catch (error) {
    throw new Error(`${source}: package.json: not valid JSON: ${describeError(error)}`, { cause: error });
  }
  if (!isRecord(json)) throw new Error(`${source}: package.json: not a JSON object`);
  return json;
}

/** As npm does, this drops a name's directories, and passes over an entry that cannot be meant. */
export function binsOf({ name, bin }: Record<string, unknown>): Map<string, string> {
  const entries = typeof bin === 'string' ? [[String(name), bin]] : isRecord(bin) ? Object.entries(bin) : [];
  return new Map(
    entries.flatMap(([key, file]): [string, string][] => {
      const command = String(key).replace(/^.*[/\\:]/, '');
      const path = typeof file === 'string' && innerPath(file.replaceAll('\\', '/'));
      return path && COMMAND_NAME.test(command) ? [[command, path]] : [];
    }),
  );
}

/** `devDependencies` count only for a project. */
export function dependenciesOf(
  json: Record<string, unknown>,
  owner: string,
  isProject = false,
): Map<string, Dependency> {
  const invalid = (problem: string): Error => new Error(`${owner}: package.json: ${problem}`);
  const peerNotes = isRecord(json.peerDependenciesMeta) ? json.peerDependenciesMeta : {};
  const all = new Map<string, Dependency>();
  for (const [field, kind] of Object.entries(DEPENDENCY_FIELDS)) {
    const ranges = json[field];
    if (ranges === undefined || (kind === 'dev' && !isProject)) continue;
    if (!isTextMap(ranges)) {
      if (isProject || (kind === 'regular' && isRecord(ranges))) throw invalid(`"${field}" must map names to ranges`);
      continue;
    }
    for (const [name, range] of Object.entries(ranges)) {
      const isOptionalPeer = kind === 'peer' && (peerNotes[name] as { optional?: boolean } | null)?.optional;
      if (isPackageName(name)) all.set(name, { name, range, kind: isOptionalPeer ? 'optional peer' : kind });
      else if (!isOptionalPeer) throw invalid(`${JSON.stringify(name)} is not a valid package name`);
    }
  }
  return all;
}

/** Errors name `source`, which is where the package came from, until its own name is known. */
export function checkPackageJson(json: Record<string, unknown>, source: string): PackageJson {
  let owner = source;
  const invalid = (problem: string): Error => new Error(`${owner}: package.json: ${problem}`);
  const { name, version = '0.0.0', lifo } = json;
  if (typeof name !== 'string') throw invalid('"name" is missing');
  if (!isPackageName(name)) throw invalid(`${JSON.stringify(name)} is not a valid package name`);
  owner = name;
  if (typeof version !== 'string' || !/^[\w.+-]+$/.test(version)) throw invalid('"version" is not a version');

  const commands = new Map<string, string>();
  if (lifo !== undefined) {
    if (!isRecord(lifo) || !isTextMap(lifo.commands)) throw invalid('"lifo.commands" must map command names to files');
    for (const [command, entry] of Object.entries(lifo.commands)) {
      const path = innerPath(entry);
      if (!COMMAND_NAME.test(command)) throw invalid(`${JSON.stringify(command)} cannot be the name of a command`);
      if (!path) throw invalid(`the entry of '${command}', ${JSON.stringify(entry)}, is not a file within the package`);
      commands.set(command, path);
    }
  }

  const dependencies = dependenciesOf(json, name);
  const listed = json.bundleDependencies ?? json.bundledDependencies;
  const bundled = listed === true ? [...dependencies.keys()] : Array.isArray(listed) ? listed.map(String) : [];
  return { name, version, commands, bins: binsOf(json), dependencies, bundled, fields: json };
}

export function readPackageJson(vfs: VFS, directory: string): PackageJson {
  let bytes: Uint8Array;
  try {
    bytes = vfs.readFile(childPath(directory, 'package.json'));
  } catch (error) {
    throw new Error(`${directory}: package.json: ${describeError(error)}`, { cause: error });
  }
  return checkPackageJson(parseFields(bytes, directory), directory);
}

export function requireEntries({ name, commands }: PackageJson, isFile: (entry: string) => boolean): void {
  for (const [command, entry] of commands) {
    if (!isFile(entry)) throw new Error(`${name}: ${entry}: the entry of '${command}' is missing`);
  }
}
