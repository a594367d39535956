// A package is gathered whole in memory, so that nothing is written until all of it has come and been checked.
import { ArchiveError } from '../../commands/archive/lib/formats/byte-reader.js';
import { gunzip, isGzip } from '../../commands/archive/lib/formats/gzip.js';
import { readTar } from '../../commands/archive/lib/formats/tar.js';
import type { Process } from '../../kernel/process/process.js';
import { childPath } from '../../text/path.js';
import { checkPackageJson, innerPath, type PackageJson, parseFields } from '../package-json.js';

/** By path within the package. */
export type Files = Map<string, { bytes: Uint8Array; executable: boolean }>;

export interface Package {
  json: PackageJson;
  files: Files;
  /** Where it was read from, if from a directory. */
  directory?: string;
  /** Its URL and its tarball's hash, as a lock file records them. */
  resolved?: string;
  integrity?: string;
}

/** Told of every byte that is gathered. It throws at `limits.archiveBytes`. */
export type Meter = (bytes: number) => void;

export function packageOf(files: Files, source: string): Package {
  const manifest = files.get('package.json');
  if (!manifest) throw new Error(`${source}: package.json: No such file or directory`);
  return { json: checkPackageJson(parseFields(manifest.bytes, source), source), files };
}

/** Symlinks are followed. The package's own node_modules comes along, so vendored dependencies need no network. */
export async function readDirectory(process: Process, root: string, meter: Meter): Promise<Files> {
  const { vfs } = process;
  const files: Files = new Map();
  const visit = async (directory: string, prefix: string, ancestors: string[]): Promise<void> => {
    const real = vfs.realpath(directory);
    if (ancestors.includes(real)) return;
    for (const { name } of vfs.readdir(directory)) {
      const path = childPath(directory, name);
      const stat = vfs.tryStat(path);
      if (!stat || stat.special || name === '.git') continue;
      await process.checkpoint();
      if (stat.type === 'directory') await visit(path, `${prefix}${name}/`, [...ancestors, real]);
      else {
        meter(stat.size);
        await vfs.whenLoaded(path);
        files.set(prefix + name, { bytes: vfs.readFile(path), executable: (stat.mode & 0o100) !== 0 });
      }
    }
  };
  await visit(root, '', []);
  return files;
}

/** As npm does, this drops the top directory, whatever its name, and all but regular files. */
export async function readTarball(process: Process, tarball: Uint8Array, source: string, meter: Meter): Promise<Files> {
  const files: Files = new Map();
  async function* expanded(): AsyncGenerator<Uint8Array> {
    for await (const chunk of gunzip([tarball], { meter })) {
      await process.checkpoint();
      yield chunk;
    }
  }
  try {
    for await (const entry of isGzip(tarball) ? readTar(expanded()) : readTar([tarball], meter)) {
      if (entry.type !== 'file') continue;
      const path = innerPath(entry.name);
      if (!path) throw new ArchiveError(`${JSON.stringify(entry.name)} lies outside the package`);
      files.set(path, { bytes: await entry.read(), executable: (entry.mode & 0o100) !== 0 });
    }
  } catch (error) {
    throw error instanceof ArchiveError ? new Error(`${source}: ${error.message}`, { cause: error }) : error;
  }
  if (files.has('package.json')) return files;
  return new Map([...files].map(([path, file]) => [path.slice(path.indexOf('/') + 1), file]));
}
