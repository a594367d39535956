// Reads what a node_modules holds.
import type { VFS } from '../../kernel/vfs/vfs.js';
import { childPath } from '../../text/path.js';
import { isPackageName, readPackageJson } from '../package-json.js';
import { type Content, Placed } from './tree.js';

export function packageNames(vfs: VFS, modules: string): string[] {
  const namesIn = (path: string): string[] =>
    vfs.tryStat(path)?.type === 'directory' ? vfs.readdir(path).map(({ name }) => name) : [];
  return namesIn(modules)
    .flatMap((name) => (name[0] === '@' ? namesIn(childPath(modules, name)).map((inner) => `${name}/${inner}`) : name))
    .filter(isPackageName);
}

/** Adds the packages below `directory` to `parent`. One with no sound package.json counts as not installed. */
export async function readInstalled(vfs: VFS, directory: string, parent: Placed): Promise<Placed> {
  const modules = childPath(directory, 'node_modules');
  for (const name of packageNames(vfs, modules)) {
    const path = childPath(modules, name);
    await vfs.whenLoaded(`${path}/package.json`);
    let content: Content;
    try {
      content = { json: readPackageJson(vfs, path) };
    } catch {
      continue;
    }
    const isLink = vfs.lstat(path).type === 'symlink';
    const placed = new Placed(isLink ? linkTo(vfs, path, directory) : content, parent, name);
    if (!isLink) await readInstalled(vfs, path, placed);
  }
  return parent;
}

/** As with npm, the dependencies of a directory outside the project are its own business. */
export function linkTo(vfs: VFS, path: string, project: string): Content {
  const json = readPackageJson(vfs, path);
  const directory = vfs.realpath(path);
  const isInside = directory.startsWith(`${project}/`) && !directory.includes('/node_modules/', project.length);
  return { json: isInside ? json : { ...json, dependencies: new Map() }, directory, isLink: true };
}
