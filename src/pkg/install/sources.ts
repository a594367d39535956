// Fetches one package at a time, from wherever its specifier says. Within an install nothing is fetched twice.
import type { Process } from '../../kernel/process/process.js';
import { readPackageJson } from '../package-json.js';
import { packageSettings } from '../settings.js';
import type { Catalog, Listing } from './catalog.js';
import { type Package, packageOf, readDirectory, readTarball } from './files.js';
import { fetchRepository, jsdelivrCatalog } from './jsdelivr.js';
import { registryCatalog } from './registry.js';
import type { Specifier } from './specifier.js';
import type { Transfers } from './transfers.js';
import { chooseVersion } from './versions.js';

function once<T>(known: Map<string, Promise<T>>, key: string, make: () => Promise<T>): Promise<T> {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Promise<T>;
}

export class NoSuchVersion extends Error {}

export class Sources {
  readonly process: Process;
  readonly catalog: Catalog;
  readonly transfers: Transfers;
  readonly #listings = new Map<string, Promise<Listing | undefined>>();
  readonly #choices = new Map<string, Promise<string | undefined>>();
  readonly #packages = new Map<string, Promise<Package>>();

  constructor(transfers: Transfers) {
    const { registry } = packageSettings(transfers.process.kernel);
    this.process = transfers.process;
    this.transfers = transfers;
    this.catalog = registry ? registryCatalog(transfers, registry) : jsdelivrCatalog(transfers);
  }

  /** Gives nothing if no package has that name. */
  async published(name: string, range: string): Promise<Package | undefined> {
    const listing = await once(this.#listings, name, () => this.catalog.find(name));
    if (!listing) return undefined;
    const choose = async (): Promise<string | undefined> => chooseVersion(await listing.versionsFor(range), range);
    const version = await once(this.#choices, `${name}@${range}`, choose);
    if (!version) throw new NoSuchVersion(`${name}: no version matches '${range}'`);
    const label = `${name}@${version}`;
    const found = await once(this.#packages, label, () => listing.fetch(version));
    if (found.json.name !== name) throw new Error(`${label}: package.json: its name is ${found.json.name}`);
    return found;
  }

  async fetch(specifier: Specifier): Promise<Package> {
    if (specifier.kind !== 'published')
      return once(this.#packages, JSON.stringify(specifier), () => this.#unpublished(specifier));
    const found = await this.published(specifier.name, specifier.range);
    if (!found) throw new NoSuchVersion('no such package');
    return found;
  }

  async #unpublished(specifier: Exclude<Specifier, { kind: 'published' }>): Promise<Package> {
    const { transfers, process } = this;
    const { meter } = transfers;
    if (specifier.kind === 'github') return fetchRepository(transfers, specifier);
    if (specifier.kind === 'tarball') {
      const label = specifier.url.replace(/\?.*/, '');
      const files = await readTarball(process, await transfers.bytes(specifier.url), label, meter);
      return { ...packageOf(files, label), resolved: specifier.url };
    }
    const { vfs } = process;
    const { path } = specifier;
    const type = vfs.tryStat(path)?.type;
    if (!type) throw new Error(`${path}: No such file or directory`);
    await vfs.whenLoaded(type === 'directory' ? `${path}/package.json` : path);
    if (type !== 'directory') return packageOf(await readTarball(process, vfs.readFile(path), path, meter), path);
    // The manifest is checked first, so that a wrong directory is not read whole.
    const json = readPackageJson(vfs, path);
    return { json, files: await readDirectory(process, path, meter), directory: vfs.realpath(path) };
  }
}
