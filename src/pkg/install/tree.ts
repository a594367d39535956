// Gathers a package and all that it depends on. Dependencies go in its own node_modules, so no two packages share any.
import maxSatisfying from 'semver/ranges/max-satisfying.js';
import validRange from 'semver/ranges/valid.js';
import { describeError } from '../../kernel/errors.js';
import type { Process } from '../../kernel/process/process.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { childPath, resolve } from '../../text/path.js';
import { readPackageJson } from '../package-json.js';
import { isCoreLibrary } from '../../node/runtime/builtin-names.js';
import { packageSettings } from '../settings.js';
import { requireAnyCode } from '../trust.js';
import type { Catalog, Listing } from './catalog.js';
import { type Package, packageOf, readDirectory, readTarball } from './files.js';
import { fetchRepository, jsdelivrCatalog } from './jsdelivr.js';
import { registryCatalog } from './registry.js';
import { parseSpecifier, type Specifier } from './specifier.js';
import { packageDirectory } from './store.js';
import { Transfers } from './transfers.js';

/** A package in the tree. Its `prefix` is its place within the root, with a slash at the end. */
interface Placed {
  package: Package;
  prefix: string;
  /** Its own prefix and those of the packages around it, innermost first. */
  outward: string[];
  /** Where it was read from, if from a directory. */
  directory?: string;
}

// Two packages that need different versions of each other could nest for ever.
const DEEPEST = 24;

function fits(version: string, range: string): boolean {
  return !validRange(range) || range === '*' || maxSatisfying([version], range) !== null;
}

/** As npm chooses: `latest` if it fits, and otherwise the highest that does. */
function chooseVersion({ versions, tags }: Listing, range: string, preferred?: string): string | undefined {
  const tag = range || 'latest';
  if (Object.hasOwn(tags, tag)) return versions.find((version) => version === tags[tag]);
  if (!validRange(range)) return undefined;
  const favourite = [preferred, tags.latest].find(
    (version) => version && versions.includes(version) && fits(version, range || '*'),
  );
  return favourite ?? maxSatisfying(versions, range) ?? undefined;
}

export class TreeBuilder {
  readonly catalog: Catalog;
  readonly #transfers: Transfers;
  readonly #listings = new Map<string, Promise<Listing | undefined>>();
  readonly #releases = new Map<string, Promise<Package>>();

  constructor(transfers: Transfers) {
    const { registry } = packageSettings(transfers.process.kernel);
    this.#transfers = transfers;
    this.catalog = registry ? registryCatalog(transfers, registry) : jsdelivrCatalog(transfers);
  }

  /** Gives nothing if no package has that name. Of the versions that fit, `preferred` wins. */
  async published(name: string, range: string, preferred?: string): Promise<Package | undefined> {
    if (!this.#listings.has(name)) this.#listings.set(name, this.catalog.find(name));
    const listing = await this.#listings.get(name);
    if (!listing) return undefined;
    const version = chooseVersion(listing, range, preferred);
    if (!version) throw new Error(`${name}: no version matches '${range || 'latest'}'`);
    const label = `${name}@${version}`;
    if (!this.#releases.has(label))
      this.#releases.set(
        label,
        listing.fetch(version).then((files) => packageOf(files, label)),
      );
    const release = await (this.#releases.get(label) as Promise<Package>);
    if (release.json.name !== name) throw new Error(`${label}: package.json: its name is ${release.json.name}`);
    return release;
  }

  async unpublished(specifier: Exclude<Specifier, { kind: 'published' }>): Promise<Package> {
    const transfers = this.#transfers;
    const { process, meter } = transfers;
    if (specifier.kind === 'github') {
      return packageOf(await fetchRepository(transfers, specifier), `github:${specifier.user}/${specifier.repository}`);
    }
    const source = specifier.kind === 'path' ? specifier.path : specifier.url.replace(/\?.*/, '');
    if (specifier.kind === 'path') {
      const type = process.vfs.tryStat(source)?.type;
      if (!type) throw new Error(`${source}: No such file or directory`);
      // The manifest is checked first, so that a wrong directory is not read whole.
      if (type === 'directory')
        return { json: readPackageJson(process.vfs, source), files: await readDirectory(process, source, meter) };
    }
    const tarball = specifier.kind === 'path' ? process.vfs.readFile(source) : await transfers.bytes(specifier.url);
    return packageOf(await readTarball(process, tarball, source, meter), source);
  }

  /** The package with its dependencies' files added. `installedAt` gives the version to prefer at a place. */
  async withDependencies(
    root: Package,
    directory?: string,
    installedAt?: (prefix: string) => string | undefined,
  ): Promise<Package> {
    const files = new Map(root.files);
    const placed = new Map<string, Placed>();
    let level: Placed[] = [{ package: root, prefix: '', outward: [''], directory }];

    const slotFor = (parent: Placed, name: string, range: string): string | undefined => {
      const slots = parent.outward.map((prefix) => `${prefix}node_modules/${name}/`);
      const taken = slots.find((slot) => files.has(`${slot}package.json`));
      if (!taken) return slots.at(-1);
      // What a package brought along in its own node_modules is taken as it is.
      const version = placed.get(taken)?.package.json.version;
      return version === undefined || taken === slots[0] || fits(version, range) ? undefined : slots[0];
    };

    while (level.length > 0) {
      const needs = level.flatMap((parent) =>
        [...parent.package.json.dependencies]
          .filter(([name]) => !isCoreLibrary(name))
          .map(([name, range]) => ({ parent, name, range })),
      );
      const fetchFor = (
        { parent, name, range }: (typeof needs)[number],
        slot: string,
      ): Promise<Pick<Placed, 'package' | 'directory'> | undefined> =>
        this.#dependency(parent, name, range, installedAt?.(slot));
      // Downloads run side by side, but places are given out in order, so the same ranges make the same tree.
      for (const need of needs) {
        const slot = slotFor(need.parent, need.name, need.range);
        if (slot && validRange(need.range)) fetchFor(need, slot).catch(() => {});
      }
      level = [];
      for (const need of needs) {
        const { parent, name, range } = need;
        const prefix = slotFor(parent, name, range);
        const found = prefix && (await fetchFor(need, prefix));
        if (!prefix || !found) continue;
        const outward = [prefix, ...parent.outward.filter((outer) => prefix.startsWith(outer))];
        if (outward.length > DEEPEST)
          throw new Error(`${root.json.name}: its dependencies nest without end at ${name}`);
        placed.set(prefix, { ...found, prefix, outward });
        level.push(placed.get(prefix) as Placed);
        for (const [path, file] of found.package.files) files.set(prefix + path, file);
      }
    }
    return { json: root.json, files };
  }

  async #dependency(
    parent: Placed,
    name: string,
    range: string,
    preferred?: string,
  ): Promise<Pick<Placed, 'package' | 'directory'> | undefined> {
    const { json } = parent.package;
    try {
      const isRange = validRange(range) !== null || /^[\w.-]+$/.test(range);
      const specifier = parseSpecifier(
        isRange ? `${name}@${range}` : range.replace(/^npm:/, '').replace(/^\w[\w-]*\/[\w.-]+(#.*)?$/, 'github:$&'),
      );
      if (specifier.kind === 'published') {
        const found = await this.published(specifier.name, specifier.range, preferred);
        if (!found) throw new Error('no such package');
        return { package: found };
      }
      if (specifier.kind !== 'path') return { package: await this.unpublished(specifier) };
      requireAnyCode(this.#transfers.process.kernel, 'a local dependency');
      if (!parent.directory) throw new Error('only a package in a directory may depend on a path');
      const path = resolve(parent.directory, specifier.path);
      return { package: await this.unpublished({ kind: 'path', path }), directory: path };
    } catch (error) {
      if (error instanceof Interrupt) throw error;
      if (json.optional.has(name)) return undefined;
      throw new Error(`${json.name} needs ${name}@${range}: ${describeError(error)}`, { cause: error });
    }
  }
}

/** Downloads again the versions that are installed. Scripts can edit those numbers, but only to other published ones. */
export async function fetchAsInstalled(process: Process, name: string): Promise<Package> {
  const root = packageDirectory(name);
  const installedAt = (prefix: string): string | undefined => {
    try {
      return readPackageJson(process.vfs, childPath(root, prefix)).version;
    } catch {
      return undefined;
    }
  };
  const builder = new TreeBuilder(new Transfers(process));
  try {
    const found = await builder.published(name, '*', installedAt(''));
    if (!found) throw new Error('no such package');
    return await builder.withDependencies(found, undefined, installedAt);
  } catch (error) {
    if (error instanceof Interrupt) throw error;
    throw new Error(`cannot compare ${name} with what was published: ${describeError(error)}`, { cause: error });
  }
}
