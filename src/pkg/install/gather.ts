// Gathers a global package and all that it depends on. Dependencies go in its own node_modules, so no two share any.
import { describeError } from '../../kernel/errors.js';
import type { Process } from '../../kernel/process/process.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { readPackageJson } from '../package-json.js';
import type { Package } from './files.js';
import { readInstalled } from './installed.js';
import { Resolver } from './resolver.js';
import { NoSuchVersion, Sources } from './sources.js';
import { packageDirectory } from './store.js';
import { Transfers } from './transfers.js';
import { Placed } from './tree.js';

/** The root's package, with its dependencies' files added. What the tree holds already only suggests versions. */
export async function withDependencies(sources: Sources, root: Placed): Promise<Package> {
  const resolver = new Resolver(root, sources, { distrusts: true });
  await resolver.resolve();
  const files: Package['files'] = new Map();
  for (const { prefix, content } of resolver.installable()) {
    for (const [path, file] of content.files ?? []) files.set(prefix + path, file);
  }
  return { json: root.json, files };
}

/** Downloads again the versions that are installed. Scripts can edit those numbers, but only to other published ones. */
export async function fetchAsInstalled(process: Process, name: string): Promise<Package> {
  const { vfs } = process;
  const directory = packageDirectory(name);
  const sources = new Sources(new Transfers(process));
  const fetch = (range: string): Promise<Package> => sources.fetch({ kind: 'published', name, range });
  let version = '*';
  try {
    ({ version } = readPackageJson(vfs, directory));
  } catch {
    // The comparison will find what is wrong with it.
  }
  try {
    const { tolerated } = sources.transfers;
    tolerated.add(name);
    const found = await fetch(version).catch((error: unknown) =>
      error instanceof NoSuchVersion ? fetch('*') : Promise.reject(error),
    );
    const root = await readInstalled(vfs, directory, new Placed(found));
    for (const { json } of root.all()) tolerated.add(json.name);
    return await withDependencies(sources, root);
  } catch (error) {
    if (error instanceof Interrupt) throw error;
    throw new Error(`cannot compare ${name} with what was published: ${describeError(error)}`, { cause: error });
  }
}
