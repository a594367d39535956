// Node's resolution. An import may leave out an extension or `index.js` too, as Lifo lets it.
import { exports as exportsOf, imports as importsOf, type Package } from 'resolve.exports';
import { describeError } from '../../kernel/errors.js';
import { basename, childPath, dirname, resolve } from '../../text/path.js';
import { isRecord, PACKAGES_DIRECTORY, parseJson } from '../package-files.js';
import { nodeError } from '../runtime/node-error.js';

/** Where modules are read from. Paths are absolute and normal. */
export interface ModuleFiles {
  kind(path: string): 'file' | 'directory' | undefined;
  read(path: string): Uint8Array;
  realpath(path: string): string;
}

export type LoadedBy = 'import' | 'require';

type Manifest = Package & { type?: unknown; dependencies?: Record<string, unknown> };

const GLOBAL_DIRECTORIES = [PACKAGES_DIRECTORY, '/usr/share/pkg/node_modules'];
const EXTENSIONS = ['.js', '.json', '.mjs', '.cjs'];

export function isPathSpecifier(specifier: string): boolean {
  return /^(\/|\.\.?(\/|$))/.test(specifier);
}

export function splitSpecifier(specifier: string): [name: string, subpath: string] {
  const [name] = /^(@[^/]*\/)?[^/]*/.exec(specifier) as RegExpExecArray;
  return [name, specifier.slice(name.length)];
}

export function* ancestors(directory: string): Generator<string> {
  for (let path = directory; path !== '/'; path = dirname(path)) yield path;
  yield '/';
}

export class Resolver {
  readonly #files: ModuleFiles;
  readonly #manifests = new Map<string, Manifest>();

  constructor(files: ModuleFiles) {
    this.#files = files;
  }

  /** The real path of the file that `specifier` means in `directory`, if there is one. */
  resolve(specifier: string, directory: string, by: LoadedBy): string | undefined {
    let path: string | undefined;
    if (isPathSpecifier(specifier))
      path = this.#fileOrDirectory(resolve(directory, specifier), specifier.endsWith('/'));
    else if (specifier.startsWith('#')) path = this.#ownImport(specifier, directory, by);
    else path = this.#inPackage(specifier, directory, by);
    return path && this.#files.realpath(path);
  }

  /** The nearest package.json at or above `directory`. */
  scopeOf(directory: string): { root: string; manifest: Manifest } | undefined {
    for (const root of ancestors(directory)) {
      if (basename(root) === 'node_modules') break;
      const manifest = this.#manifest(root);
      if (manifest) return { root, manifest };
    }
    return undefined;
  }

  #manifest(directory: string): Manifest | undefined {
    const path = childPath(directory, 'package.json');
    if (!this.#manifests.has(path) && this.#files.kind(path) === 'file') {
      try {
        const json = parseJson(this.#files.read(path));
        this.#manifests.set(path, (isRecord(json) ? json : {}) as Manifest);
      } catch (error) {
        throw nodeError('ERR_INVALID_PACKAGE_CONFIG', `${path}: ${describeError(error)}`);
      }
    }
    return this.#manifests.get(path);
  }

  #file(path: string): string | undefined {
    return ['', ...EXTENSIONS].map((extension) => path + extension).find((one) => this.#files.kind(one) === 'file');
  }

  #fileOrDirectory(path: string, onlyDirectory: boolean): string | undefined {
    const file = onlyDirectory ? undefined : this.#file(path);
    if (file || this.#files.kind(path) !== 'directory') return file;
    const { main, module } = this.#manifest(path) ?? {};
    const starts = [main, module].flatMap((field) => (typeof field === 'string' ? resolve(path, field) : []));
    for (const candidate of [...starts.flatMap((start) => [start, `${start}/index`]), childPath(path, 'index')]) {
      const found = this.#file(candidate);
      if (found) return found;
    }
    return undefined;
  }

  #ownImport(specifier: string, directory: string, by: LoadedBy): string | undefined {
    const scope = this.scopeOf(directory);
    if (!scope?.manifest.imports) return undefined;
    try {
      const [target] = importsOf(scope.manifest, specifier, { require: by === 'require' }) ?? [];
      return target?.startsWith('#') === false ? this.resolve(target, scope.root, by) : undefined;
    } catch (error) {
      throw nodeError('ERR_PACKAGE_IMPORT_NOT_DEFINED', `${scope.root}/package.json: ${describeError(error)}`);
    }
  }

  #inPackage(specifier: string, directory: string, by: LoadedBy): string | undefined {
    const [name, subpath] = splitSpecifier(specifier);
    const scope = this.scopeOf(directory);
    if (scope?.manifest.name === name && scope.manifest.exports) return this.#exported(scope.root, subpath, by);
    const local = [...ancestors(directory)].filter((path) => basename(path) !== 'node_modules');
    for (const modules of [...local.map((path) => childPath(path, 'node_modules')), ...GLOBAL_DIRECTORIES]) {
      const root = resolve(modules, name);
      if (this.#manifest(root)?.exports) return this.#exported(root, subpath, by);
      const found = this.#fileOrDirectory(resolve(modules, specifier), subpath === '/');
      if (found) return found;
    }
    return undefined;
  }

  #exported(root: string, subpath: string, by: LoadedBy): string | undefined {
    const manifest = this.#manifest(root) as Manifest;
    let targets: string[];
    try {
      targets = exportsOf(manifest, `.${subpath.replace(/^\/$/, '')}`, { require: by === 'require' }) ?? [];
    } catch (error) {
      throw nodeError('ERR_PACKAGE_PATH_NOT_EXPORTED', `${root}/package.json: ${describeError(error)}`);
    }
    const found = targets.map((target) => resolve(root, target)).find((path) => this.#files.kind(path) === 'file');
    if (found) return found;
    throw nodeError('MODULE_NOT_FOUND', `${root}/package.json exports '${targets[0]}', which is missing`);
  }
}
