// A package as it was published, kept where no script can reach. Under a list of names, code runs from here alone.
import { fsError } from '../kernel/errors.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Process } from '../kernel/process/process.js';
import type { VFS } from '../kernel/vfs/vfs.js';
import { decode, sameBytes } from '../text/bytes.js';
import { childPath, dirname, resolve } from '../text/path.js';
import type { Package } from './install/files.js';
import { packageDirectory } from './install/store.js';
import type { ModuleFiles } from '../node/modules/resolve.js';
import type { PackageJson } from './package-json.js';
import type { SystemCalls } from '../node/runtime/contract.js';

// Release 0.1 did not take these from the CDN. A package that it installed still runs, and reads them from the seal.
const ONCE_LEFT_OUT = /\.(map|d\.[cm]?ts)$|\/\.git(hub)?\//;

const seals = new WeakMap<Kernel, Map<string, Seal>>();

export class Seal implements ModuleFiles {
  readonly json: PackageJson;
  readonly root: string;
  /** By absolute path. */
  readonly #files = new Map<string, Uint8Array>();
  readonly #directories = new Set<string>();

  /** `published` must have come from the registry or CDN that the host chose. */
  static keep(kernel: Kernel, published: Package): Seal {
    const seal = new Seal(published);
    seals.set(kernel, (seals.get(kernel) ?? new Map<string, Seal>()).set(seal.json.name, seal));
    return seal;
  }

  static kept(kernel: Kernel, name: string): Seal | undefined {
    return seals.get(kernel)?.get(name);
  }

  private constructor({ json, files }: Package) {
    this.json = json;
    this.root = packageDirectory(json.name);
    for (const [name, { bytes }] of files) {
      let path = childPath(this.root, name);
      this.#files.set(path, bytes);
      while (path !== this.root) this.#directories.add((path = dirname(path)));
    }
  }

  kind(path: string): 'file' | 'directory' | undefined {
    return this.#files.has(path) ? 'file' : this.#directories.has(path) ? 'directory' : undefined;
  }

  read(path: string): Uint8Array {
    const bytes = this.#files.get(path);
    if (!bytes) throw fsError('EACCES', path, `not a published file of ${this.json.name}`);
    return bytes;
  }

  realpath(path: string): string {
    return path;
  }

  /** An installed file that is not as it was published, or that the process may not read. */
  firstChange(vfs: VFS): string | undefined {
    for (const [path, bytes] of this.#files) {
      const stat = vfs.tryStat(path);
      if (!stat && ONCE_LEFT_OUT.test(path)) continue;
      const isReadable = stat?.type === 'file' && !stat.special && stat.size === bytes.length && vfs.permits(path, 4);
      if (!isReadable || !sameBytes(vfs.readFile(path), bytes)) return path;
    }
    return undefined;
  }

  /** A package may read one of its own files to evaluate it, and a job could change that file after the check. */
  protect(calls: SystemCalls, process: Process): SystemCalls {
    return {
      ...calls,
      readWhole: (file, asText) => {
        const path = typeof file === 'string' ? resolve(process.cwd, file) : '';
        if (!path.startsWith(`${this.root}/`)) return calls.readWhole(file, asText);
        if (!this.#files.has(path)) throw fsError(this.kind(path) ? 'EISDIR' : 'ENOENT', path);
        return asText ? decode(this.read(path)).toWellFormed() : this.read(path).slice();
      },
    };
  }
}
