// npm's package-lock.json, which is read in versions 2 and 3, and written in version 3.
import { describeError } from '../../kernel/errors.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { isRecord, parseJson } from '../../node/package-files.js';
import { resolve } from '../../text/path.js';
import { relativePath } from '../install/bins.js';
import { Placed } from '../install/tree.js';
import { checkPackageJson, type Dependency, isPackageName } from '../package-json.js';
import { type Project, readIfAny, sorted } from './project.js';

type Entry = Record<string, unknown>;

const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall'];
const COPIED = 'cpu dependencies engines funding libc optionalDependencies os peerDependencies peerDependenciesMeta';
const LEADING = ['name', 'version', 'resolved', 'integrity', 'dependencies'];

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

export function installScripts({ scripts }: Entry): string[] {
  return INSTALL_SCRIPTS.filter((name) => isRecord(scripts) && scripts[name]);
}

/** In npm's order, so that npm would change nothing: plain values before tables, and a few names first. */
function arranged(entry: Entry): Entry {
  const rank = ([key, value]: [string, unknown]): number =>
    (isRecord(value) ? 2 * LEADING.length : 0) + (LEADING.includes(key) ? LEADING.indexOf(key) : LEADING.length);
  const kept = Object.entries(sorted(entry)).filter(
    ([, value]) => value && !(isRecord(value) && Object.keys(value).length === 0),
  );
  const inOrder = kept.sort((one, other) => rank(one) - rank(other));
  return Object.fromEntries(
    inOrder.map(([key, value]) => [key, isRecord(value) && key !== 'funding' ? sorted(value) : value]),
  );
}

function describe({ json: { fields, bins, bundled } }: Placed): Entry {
  return {
    ...Object.fromEntries(COPIED.split(' ').map((key) => [key, fields[key]])),
    version: fields.version,
    license: isRecord(fields.license) ? fields.license.type : fields.license,
    funding: typeof fields.funding === 'string' ? { url: fields.funding } : fields.funding,
    bin: Object.fromEntries(bins),
    bundleDependencies: bundled.length > 0 && bundled,
    hasInstallScript: installScripts(fields).length > 0 || fields.hasInstallScript,
  };
}

export class Lockfile {
  readonly path: string;
  readonly exists: boolean;
  readonly #project: Project;
  /** By path from the project, whose own is empty. */
  readonly #entries: Record<string, Entry>;

  static async open(vfs: VFS, project: Project): Promise<Lockfile> {
    const path = project.path(
      vfs.exists(project.path('npm-shrinkwrap.json')) ? 'npm-shrinkwrap.json' : 'package-lock.json',
    );
    const bytes = await readIfAny(vfs, path);
    try {
      const json = bytes && parseJson(bytes);
      if (!bytes) return new Lockfile(path, project, undefined);
      const { lockfileVersion: version, packages } = isRecord(json) ? json : ({} as Entry);
      if (version !== 2 && version !== 3)
        throw new Error(`lockfileVersion ${JSON.stringify(version)} is not supported`);
      if (!isRecord(packages) || !Object.values(packages).every(isRecord)) throw new Error('"packages" is malformed');
      return new Lockfile(path, project, packages as Record<string, Entry>);
    } catch (error) {
      throw new Error(`${path}: ${describeError(error)}; mend or remove it, or use --no-package-lock`, {
        cause: error,
      });
    }
  }

  private constructor(path: string, project: Project, entries: Record<string, Entry> | undefined) {
    this.path = path;
    this.exists = entries !== undefined;
    this.#project = project;
    this.#entries = entries ?? {};
  }

  /** Adds the locked packages to `root`. One whose range the project has since changed is no longer held to its commit. */
  fill(root: Placed): Placed {
    const byPrefix = new Map([['', root]]);
    const before = JSON.stringify(this.#entries[''] ?? {});
    const depthOf = (path: string): number =>
      path.split('node_modules/').length + Number(!path.startsWith('node_modules/'));
    for (const [path, entry] of Object.entries(this.#entries).sort(([one], [other]) => depthOf(one) - depthOf(other))) {
      const [, prefix, name = ''] = /^(|.*\/)node_modules\/(.+)$/.exec(path) ?? [];
      const parent = byPrefix.get(prefix);
      if (!parent || !isPackageName(name) || entry.inBundle) continue;
      if (entry.link) {
        const target = textOf(entry.resolved) ?? '';
        const json = checkPackageJson({ name, ...this.#entries[target] }, this.path);
        const link = { json, isLink: true, directory: resolve(this.#project.directory, target) };
        byPrefix.set(`${target}/`, new Placed(link, parent, name));
        continue;
      }
      const range = parent === root ? root.json.dependencies.get(name)?.range : undefined;
      const isCurrent = range === undefined || before.includes(JSON.stringify({ [name]: range }).slice(1, -1));
      const json = checkPackageJson({ name, ...entry }, this.path);
      const origin = { resolved: isCurrent ? textOf(entry.resolved) : undefined, integrity: textOf(entry.integrity) };
      byPrefix.set(`${path}/`, new Placed({ json, ...origin }, parent, name));
    }
    return root;
  }

  /** The text for `root`, which has the packages of every platform. */
  text(root: Placed): string {
    const { name, fields, directory } = this.#project;
    const without = (...kinds: string[]): Set<Placed> =>
      root.reach(({ kind }: Dependency) => kind !== 'optional peer' && !kinds.includes(kind));
    const [shipped, required, essential] = [without('dev'), without('optional'), without('dev', 'optional')];
    const direct = without('peer');
    const own = { ...describe(root), name: fields.name, devDependencies: fields.devDependencies };
    const packages: Record<string, Entry> = { '': arranged(own) };
    const places = new Map([[root, '']]);
    for (const placed of [...root.all()].slice(1)) {
      const [dev, optional] = [!shipped.has(placed), !required.has(placed)];
      const flags = {
        dev,
        optional,
        devOptional: !dev && !optional && !essential.has(placed),
        peer: !direct.has(placed),
      };
      let path = `${places.get(placed.parent as Placed)}node_modules/${placed.name}`;
      if (placed.content.isLink) {
        const resolved = relativePath(directory, placed.content.directory as string);
        packages[path] = { resolved, link: true };
        path = resolved;
      }
      places.set(placed, `${path}/`);
      packages[path] = arranged({ ...this.#entryFor(placed, path), ...flags });
      for (const [inner, entry] of this.#bundled(placed, path)) packages[inner] = arranged({ ...entry, ...flags });
    }
    const lock = { name, version: fields.version, lockfileVersion: 3, requires: true, packages: sorted(packages) };
    return this.#project.format(lock);
  }

  /** The text without whatever the project no longer needs. */
  prunedText(): string {
    const root = this.fill(this.#project.newTree());
    root.prune();
    return this.text(root);
  }

  #entryFor(placed: Placed, path: string): Entry {
    const { json, resolved, integrity, fetchedFor } = placed.content;
    const old = this.#entries[path] as Entry | undefined;
    if (!fetchedFor && old?.version === json.version && (old.name ?? placed.name) === json.name) return old;
    return {
      ...describe(placed),
      name: json.name !== path.split('node_modules/').at(-1) && json.name,
      resolved,
      integrity,
    };
  }

  #bundled({ content: { files } }: Placed, path: string): [string, Entry][] {
    if (!files?.size)
      return Object.entries(this.#entries).filter(([inner, { inBundle }]) => inBundle && inner.startsWith(`${path}/`));
    return [...files].flatMap(([name, { bytes }]): [string, Entry][] => {
      const [, inner] = /^((?:node_modules\/(?:@[^/]+\/)?[^/]+\/)+)package\.json$/.exec(name) ?? [];
      if (!inner) return [];
      const json = checkPackageJson(parseJson(bytes) as Entry, `${path}/${inner}`);
      return [[`${path}/${inner.slice(0, -1)}`, { ...describe(new Placed({ json })), inBundle: true }]];
    });
  }
}
