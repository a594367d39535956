// A project is a directory with a package.json, which is rewritten in the style that it was found in.
import type { VFS } from '../../kernel/vfs/vfs.js';
import { ancestors } from '../../node/modules/resolve.js';
import { isTextMap } from '../../node/package-files.js';
import { sourceText } from '../../node/source-text.js';
import { basename, childPath } from '../../text/path.js';
import { inOrder, Placed } from '../install/tree.js';
import { binsOf, DEPENDENCY_FIELDS, dependenciesOf, parseFields } from '../package-json.js';

export type DependencyField = keyof typeof DEPENDENCY_FIELDS;

const FIELDS = Object.keys(DEPENDENCY_FIELDS) as DependencyField[];

export async function readIfAny(vfs: VFS, path: string): Promise<Uint8Array | undefined> {
  await vfs.whenLoaded(path);
  return vfs.exists(path) ? vfs.readFile(path) : undefined;
}

export function sorted<T>(table: Record<string, T>): Record<string, T> {
  return Object.fromEntries(Object.entries(table).sort(([one], [other]) => inOrder(one, other)));
}

/** The nearest directory with a package.json or a node_modules, or else `cwd`. */
export function projectDirectory(vfs: VFS, cwd: string): string {
  const isProject = (path: string): boolean =>
    ['package.json', 'node_modules'].some((name) => vfs.exists(childPath(path, name)));
  return [...ancestors(cwd)].find(isProject) ?? cwd;
}

export class Project {
  readonly directory: string;
  /** The package.json as it was read, if there was one. */
  readonly original: Uint8Array | undefined;
  readonly fields: Record<string, unknown>;
  readonly #unchanged: string;

  static async open(vfs: VFS, directory: string): Promise<Project> {
    return new Project(directory, await readIfAny(vfs, childPath(directory, 'package.json')));
  }

  private constructor(directory: string, original: Uint8Array | undefined) {
    this.directory = directory;
    this.original = original;
    this.fields = original ? parseFields(original, directory) : {};
    this.#unchanged = JSON.stringify(this.fields);
  }

  get name(): string {
    return typeof this.fields.name === 'string' ? this.fields.name : basename(this.directory);
  }

  /** As npm heads what it prints. */
  get label(): string {
    const { version } = this.fields;
    return `${this.name}@${typeof version === 'string' ? version : ''}`;
  }

  get isChanged(): boolean {
    return JSON.stringify(this.fields) !== this.#unchanged;
  }

  path(name: string): string {
    return childPath(this.directory, name);
  }

  /** An empty tree, whose root has the project's dependencies as they are now. */
  newTree(): Placed {
    const { name, fields, directory } = this;
    const dependencies = dependenciesOf(fields, directory, true);
    const json = { name, version: '', commands: new Map(), bins: binsOf(fields), dependencies, bundled: [], fields };
    return new Placed({ json, directory, isProject: true });
  }

  /** With no `field` it stays in the one that it is in. A peer may be a dev dependency too. */
  add(name: string, range: string, field?: DependencyField): void {
    const target = field ?? FIELDS.findLast((one) => name in this.#ranges(one)) ?? 'dependencies';
    for (const other of FIELDS) {
      const mayShare = [other, target].every((one) => one === 'peerDependencies' || one === 'devDependencies');
      if (other !== target && !mayShare) this.#removeFrom(other, name);
    }
    this.fields[target] = sorted({ ...this.#ranges(target), [name]: range });
  }

  remove(name: string): void {
    for (const field of FIELDS) this.#removeFrom(field, name);
  }

  /** JSON with the indentation and line ends of the package.json. */
  format(value: unknown): string {
    const text = this.original ? sourceText(this.original) : '';
    const [, ending = '\n', indent = '  '] = /^\s*\{(\r?\n)(?:\r?\n)*([ \t]*)/.exec(text) ?? [];
    return `${JSON.stringify(value, null, indent || '  ')}\n`.replaceAll('\n', ending);
  }

  #ranges(field: DependencyField): Record<string, string> {
    const ranges = this.fields[field];
    return Object.assign(Object.create(null) as Record<string, string>, isTextMap(ranges) && ranges);
  }

  #removeFrom(field: DependencyField, name: string): void {
    const ranges = this.#ranges(field);
    if (!(name in ranges)) return;
    delete ranges[name];
    if (Object.keys(ranges).length > 0) this.fields[field] = ranges;
    else delete this.fields[field];
  }
}
