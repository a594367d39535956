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
  /** Ranges by name. */
  dependencies: Map<string, string>;
  /** The dependencies that may fail to install. */
  optional: Set<string>;
}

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

/** Errors name `source`, which is where the package came from, until its own name is known. */
export function parsePackageJson(bytes: Uint8Array, source: string): PackageJson {
  let owner = source;
  const invalid = (problem: string): Error => new Error(`${owner}: package.json: ${problem}`);
  let json: unknown;
  try {
    json = parseJson(bytes);
  } catch (error) {
    throw invalid(`not valid JSON: ${describeError(error)}`);
  }
  if (!isRecord(json)) throw invalid('not a JSON object');
  const { name, version = '0.0.0', lifo, dependencies, optionalDependencies, peerDependencies } = json;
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

  const ranges = (field: unknown): [string, string][] => (isTextMap(field) ? Object.entries(field) : []);
  if (isRecord(dependencies) && !isTextMap(dependencies)) throw invalid('"dependencies" must map names to ranges');
  const peerNotes = isRecord(json.peerDependenciesMeta) ? json.peerDependenciesMeta : {};
  const peers = ranges(peerDependencies).filter(([peer]) => !(peerNotes[peer] as { optional?: boolean })?.optional);
  const all = new Map([...peers, ...ranges(dependencies), ...ranges(optionalDependencies)]);
  for (const dependency of all.keys()) {
    if (!isPackageName(dependency)) throw invalid(`${JSON.stringify(dependency)} is not a valid package name`);
  }
  const optional = new Set(ranges(optionalDependencies).map(([dependency]) => dependency));
  return { name, version, commands, dependencies: all, optional };
}

export function readPackageJson(vfs: VFS, directory: string): PackageJson {
  let bytes: Uint8Array;
  try {
    bytes = vfs.readFile(childPath(directory, 'package.json'));
  } catch (error) {
    throw new Error(`${directory}: package.json: ${describeError(error)}`, { cause: error });
  }
  return parsePackageJson(bytes, directory);
}

export function requireEntries({ name, commands }: PackageJson, isFile: (entry: string) => boolean): void {
  for (const [command, entry] of commands) {
    if (!isFile(entry)) throw new Error(`${name}: ${entry}: the entry of '${command}' is missing`);
  }
}
