// A tree of packages as node_modules holds them, and which of them each dependency leads to.
import { isCoreLibrary } from '../../node/runtime/builtin-names.js';
import type { Dependency, PackageJson } from '../package-json.js';
import type { Files, Package } from './files.js';

/** A package that may be known only from a lock file or the disk, and then has no files yet. */
export type Content = Omit<Package, 'files'> & {
  files?: Files;
  /** It is a symlink to its `directory`. */
  isLink?: boolean;
  isProject?: boolean;
  /** The dependency that it was fetched for, if that is not a published one. */
  fetchedFor?: string;
};

export const inOrder = (one: string, other: string): number => one.localeCompare(other, 'en');

export class Placed {
  /** That of its directory, which for an alias is not the package's own. */
  readonly name: string;
  readonly parent: Placed | undefined;
  /** Its place within the root, with a slash at the end. The root's is empty. */
  readonly prefix: string;
  readonly depth: number;
  readonly children: Map<string, Placed> = new Map();
  content: Content;
  /** Why it cannot be installed. */
  failure: Error | undefined;

  /** It takes the place of any child of `parent` that has this name. */
  constructor(content: Content, parent?: Placed, name: string = content.json.name) {
    this.content = content;
    this.parent = parent;
    this.name = name;
    this.prefix = parent ? `${parent.prefix}node_modules/${name}/` : '';
    this.depth = parent ? parent.depth + 1 : 0;
    parent?.children.set(name, this);
  }

  get json(): PackageJson {
    return this.content.json;
  }

  /** Those that the installer has to see to. */
  get dependencies(): Dependency[] {
    return [...this.json.dependencies.values()].filter(
      ({ name }) => !(isCoreLibrary(name) && !this.#isInProject) && !this.#isBundled(name),
    );
  }

  /** What `require(name)` finds from here. */
  find(name: string): Placed | undefined {
    return this.children.get(name) ?? this.parent?.find(name);
  }

  /** Itself and all below it, parents first. */
  *all(): Generator<Placed> {
    yield this;
    for (const child of this.children.values()) yield* child.all();
  }

  /** Itself and all that it depends on, by way of the dependencies that `follows` accepts. */
  reach(follows: (dependency: Dependency, to: Placed) => boolean = () => true): Set<Placed> {
    const reached = new Set<Placed>([this]);
    for (const from of reached) {
      for (const dependency of from.dependencies) {
        const to = from.find(dependency.name);
        if (to && follows(dependency, to)) reached.add(to);
      }
    }
    return reached;
  }

  /** Drops what nothing needs. */
  prune(): void {
    const needed = this.reach(({ kind }) => kind !== 'optional peer');
    for (const one of [...this.all()]) if (!needed.has(one)) one.parent?.children.delete(one.name);
  }

  /** A lifo package is given this library itself, but what runs in `node` is not. */
  get #isInProject(): boolean {
    return this.parent ? this.parent.#isInProject : this.content.isProject === true;
  }

  /** What a package brought along in its own node_modules is taken as it is. */
  #isBundled(name: string): boolean {
    const { files, json } = this.content;
    if (files ? files.has(`node_modules/${name}/package.json`) : json.bundled.includes(name)) return true;
    return !this.children.has(name) && this.parent !== undefined && this.parent.#isBundled(name);
  }
}
