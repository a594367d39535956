// Completes a tree of packages as npm would: each dependency goes as high as it can without misleading another package.
import gt from 'semver/functions/gt.js';
import valid from 'semver/functions/valid.js';
import { describeError } from '../../kernel/errors.js';
import { LimitError } from '../../kernel/limits.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { resolve } from '../../text/path.js';
import type { Dependency } from '../package-json.js';
import { requireAnyCode } from '../trust.js';
import { NoSuchVersion, type Sources } from './sources.js';
import { parseDependency, type Specifier } from './specifier.js';
import { type Content, inOrder, Placed } from './tree.js';
import { fits, LOOSE } from './versions.js';

export interface ResolveOptions {
  /** A script could have written what the tree holds so far. It then only suggests versions, and all is fetched. */
  distrusts?: boolean;
  /** A conflict among the peers of the root's own dependencies is an error, or peers are passed over altogether. */
  peers?: 'strict' | 'ignored';
  /** Ranges by name, which replace whatever a package asks for. */
  overrides?: Map<string, string>;
  /** Gives a link in place of a copy, for a dependency on this path. */
  link?: (path: string) => Content | undefined;
}

// Two packages that need different versions of each other could nest, or replace each other, for ever.
const DEEPEST = 24;
const MOST_REPLACEMENTS = 1000;

const isPeer = ({ kind }: Dependency): boolean => kind === 'peer' || kind === 'optional peer';

function isNewer({ json: one }: Content, { json: other }: Content): boolean {
  return !!valid(one.version, LOOSE) && !!valid(other.version, LOOSE) && gt(one.version, other.version, LOOSE);
}

/** The error, unless it is one that no optional dependency may swallow. */
function survivable(error: unknown): unknown {
  if (error instanceof Interrupt || error instanceof LimitError) throw error;
  return error;
}

function unmet({ json }: Placed, { name, range }: Dependency, cause: unknown): Error {
  return new Error(`${json.name} needs ${name}@${range}: ${describeError(cause)}`, { cause });
}

export class Resolver {
  readonly #root: Placed;
  readonly #sources: Sources;
  readonly #options: ResolveOptions;
  readonly #queue = new Set<Placed>();
  readonly #seen = new Set<Placed>();
  #replacements = 0;

  constructor(root: Placed, sources: Sources, options: ResolveOptions = {}) {
    this.#root = root;
    this.#sources = sources;
    this.#options = options;
  }

  /** Downloads run side by side, but places are given out in order, so the same ranges make the same tree. */
  async resolve(): Promise<void> {
    this.#root.prune();
    this.#enqueue(this.#root);
    while (this.#queue.size > 0) {
      const next = [...this.#queue].reduce((best, one) =>
        (one.depth - best.depth || inOrder(one.prefix.slice(0, -1), best.prefix.slice(0, -1))) < 0 ? one : best,
      );
      this.#queue.delete(next);
      for (const dependency of this.#needsOf(next)) if (this.#isInTree(next)) await this.#meet(next, dependency);
      await this.#sources.process.checkpoint();
    }
    for (const one of [...this.#root.all()]) if (!this.#seen.has(one)) one.parent?.children.delete(one.name);
    this.#root.prune();
  }

  /**
   * The packages to install, parents first. One that failed is left out, with all that needs it, up to the nearest
   * optional dependency. If there is none, this throws.
   */
  installable(omits: (dependency: Dependency) => boolean = () => false): Placed[] {
    const all = [...this.#root.all()];
    const doomed = new Map(all.flatMap((one) => (one.failure ? [[one, one.failure] as const] : [])));
    for (const [failed, failure] of doomed) {
      for (const [from, dependency] of this.#dependents(failed.name, failed.parent)) {
        if (doomed.has(from) || dependency.kind.startsWith('optional') || omits(dependency)) continue;
        doomed.set(from, failure === failed.failure && !failure.cause ? unmet(from, dependency, failure) : failure);
      }
    }
    const failure = doomed.get(this.#root);
    if (failure) throw failure.cause ? failure : new Error(`${this.#root.name}: ${failure.message}`);
    const wanted = this.#root.reach((dependency, to) => !doomed.has(to) && !omits(dependency));
    return all.filter((one) => wanted.has(one));
  }

  /** Fetches the files of a package that was known only by its version. */
  async fill(placed: Placed): Promise<void> {
    const { json, integrity, files, isLink } = placed.content;
    if (files || isLink) return;
    try {
      const found = await this.#sources.fetch({ kind: 'published', name: json.name, range: json.version });
      const [algorithm] = found.integrity?.split('-') ?? [];
      if (found.integrity && integrity?.includes(`${algorithm}-`) && !integrity.includes(found.integrity)) {
        throw new Error(`${json.name}@${json.version} does not match its hash in package-lock.json`);
      }
      placed.content = { ...placed.content, ...found };
    } catch (error) {
      placed.failure = survivable(error) as Error;
    }
  }

  #needsOf(placed: Placed): Dependency[] {
    const { overrides, peers } = this.#options;
    const overridden = (one: Dependency): Dependency => ({ ...one, range: overrides?.get(one.name) ?? one.range });
    return placed.dependencies
      .filter((one) => peers !== 'ignored' || !isPeer(one))
      .map((one) => (placed.parent ? overridden(one) : one))
      .sort((one, other) => inOrder(one.name, other.name));
  }

  #isInTree(placed: Placed): boolean {
    const { parent, name } = placed;
    return !parent || (parent.children.get(name) === placed && this.#isInTree(parent));
  }

  #specifierOf(from: Placed, { name, range }: Dependency): Specifier {
    const specifier = parseDependency(name, range);
    if (specifier.kind !== 'path') return specifier;
    requireAnyCode(this.#sources.process.kernel, 'a local dependency');
    if (!from.content.directory) throw new Error('only a package in a directory may depend on a path');
    return { kind: 'path', path: resolve(from.content.directory, specifier.path) };
  }

  #satisfies(content: Content | undefined, from: Placed, dependency: Dependency): boolean {
    try {
      const specifier = this.#specifierOf(from, dependency);
      if (specifier.kind !== 'published') return content?.fetchedFor === JSON.stringify(specifier);
      return content?.json.name === specifier.name && fits(content.json.version, specifier.range);
    } catch {
      // Fetching it will say what is wrong.
      return false;
    }
  }

  /** The packages at or below `scope` for which `name` means whatever is found from `scope`. */
  #dependents(name: string, scope: Placed | undefined): [Placed, Dependency][] {
    const found = scope?.find(name);
    return [...(scope?.all() ?? [])].flatMap((from): [Placed, Dependency][] => {
      const asks = from.json.dependencies.has(name) && from.find(name) === found;
      const dependency = asks && this.#needsOf(from).find((one) => one.name === name);
      return dependency ? [[from, dependency]] : [];
    });
  }

  #enqueue(placed: Placed): void {
    if (this.#seen.has(placed)) return;
    this.#seen.add(placed);
    this.#queue.add(placed);
    const mismatch = this.#sources.transfers.mismatch(placed.json.fields);
    if (mismatch && placed.content.directory === undefined) placed.failure = new Error(mismatch);
    for (const dependency of this.#needsOf(placed)) {
      const found = placed.find(dependency.name)?.content;
      if (isPeer(dependency)) continue;
      if (!found || !this.#satisfies(found, placed, dependency)) this.#fetch(placed, dependency).catch(() => {});
      else if (this.#options.distrusts && !found.files)
        this.#sources.published(found.json.name, found.json.version).catch(() => {});
    }
  }

  async #fetch(from: Placed, dependency: Dependency): Promise<Content> {
    const specifier = this.#specifierOf(from, dependency);
    if (specifier.kind === 'published') return this.#sources.fetch(specifier);
    const link = specifier.kind === 'path' ? this.#options.link?.(specifier.path) : undefined;
    const locked = from.find(dependency.name)?.content.resolved;
    if (specifier.kind === 'github' && locked?.includes(`github.com/${specifier.user}/${specifier.repository}.git#`)) {
      const commit = this.#options.distrusts ? undefined : /#([\da-f]{40})$/.exec(locked)?.[1];
      const pinned = await this.#sources.fetch({ ...specifier, ref: commit ?? specifier.ref });
      return { ...pinned, fetchedFor: JSON.stringify(specifier) };
    }
    return { ...(link ?? (await this.#sources.fetch(specifier))), fetchedFor: JSON.stringify(specifier) };
  }

  /** Takes a version that the tree only suggested from where it is published. Gives whether there is such a one. */
  async #confirm(placed: Placed): Promise<boolean> {
    if (!this.#options.distrusts || placed.content.files) return true;
    placed.content.isLink = false;
    await this.fill(placed);
    const { failure } = placed;
    if (failure) placed.parent?.children.delete(placed.name);
    if (failure && !(failure instanceof NoSuchVersion)) throw failure;
    return !failure;
  }

  async #meet(from: Placed, dependency: Dependency): Promise<void> {
    const found = from.find(dependency.name);
    if (dependency.kind === 'optional peer') return;
    let content: Content;
    try {
      if (found && this.#satisfies(found.content, from, dependency) && (await this.#confirm(found)))
        return this.#enqueue(found);
      content = await this.#fetch(from, dependency);
    } catch (error) {
      const failure = unmet(from, dependency, survivable(error));
      if (dependency.kind === 'optional') return;
      from.failure ??= failure;
      return void this.installable();
    }
    const placed = this.#place(from, dependency, content);
    this.#enqueue(placed);
    // Peers take their places at once, beside the package that wants them. What its parent asks for comes first.
    for (const peer of this.#needsOf(placed).filter(isPeer)) {
      const parents = this.#needsOf(from).find(({ name }) => name === peer.name);
      if (parents && !from.find(peer.name)) await this.#meet(from, parents);
      await this.#meet(placed, peer);
    }
  }

  #place(from: Placed, dependency: Dependency, content: Content): Placed {
    const { name, range } = dependency;
    const deepest = (isPeer(dependency) && from.parent) || from;
    let target: Placed | undefined;
    for (let at: Placed | undefined = deepest; at && this.#accepts(at, name, content, at === from); at = at.parent) {
      target = at;
      if (at.children.has(name)) break;
    }
    if (from.children.has(name)) target = from;
    if (!target) {
      const conflict = `${from.json.name} needs ${name}@${range} beside it, where ${deepest.find(name)?.json.version ?? 'another version'} is`;
      if (this.#options.peers === 'strict' && !deepest.parent) throw new Error(`${conflict}; see --legacy-peer-deps`);
      this.#sources.transfers.warnings.add(`${conflict}; it gets a copy of its own`);
      target = from;
    }
    const isReplacing = target.children.has(name);
    if (target.depth >= DEEPEST || (isReplacing && ++this.#replacements > MOST_REPLACEMENTS))
      throw new Error(`${this.#root.name}: its dependencies nest without end at ${name}`);
    for (const [other] of this.#dependents(name, target))
      if (other !== from && this.#seen.has(other)) this.#queue.add(other);
    return new Placed(content, target, name);
  }

  /** Whether `content` may go in the node_modules of `target`. It may always go in that of the one that asks for it. */
  #accepts(target: Placed, name: string, content: Content, isOwn: boolean): boolean {
    if (isOwn) return true;
    const current = target.find(name);
    const dependents = this.#dependents(name, target).filter(
      ([from, dependency]) => from === target || this.#satisfies(current?.content, from, dependency),
    );
    if (!dependents.every(([from, dependency]) => this.#satisfies(content, from, dependency))) return false;
    if (current?.parent === target && dependents.length > 0 && !isNewer(content, current.content)) return false;
    return [...content.json.dependencies.values()].filter(isPeer).every((peer) => {
      const beside = target.find(peer.name);
      return !beside || this.#options.peers === 'ignored' || this.#satisfies(beside.content, target, peer);
    });
  }
}
