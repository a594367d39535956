import type { Stat, TypedEntry } from '../../../kernel/vfs/types.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { childPath } from '../../../text/path.js';
import { lastGiven } from '../../options.js';
import type { ToolContext } from '../../tool-context.js';
import type { GrepArguments } from './options.js';

export interface Candidate {
  readonly path: string;
  /** It was found in a directory, rather than named. */
  readonly nested: boolean;
}

/** Whether the glob matches the path, or a tail of it that starts after a slash. */
function matchesTail(glob: Glob, path: string): boolean {
  let start = 0;
  do if (glob.test(path.slice(start))) return true;
  while ((start = path.indexOf('/', start) + 1) > 0);
  return false;
}

/** Finds the files to search, by the options for directories, devices and names. */
export class FileFinder {
  readonly recursive: boolean;
  readonly #ctx: ToolContext;
  readonly #options: GrepArguments['options'];
  readonly #onError: (path: string, error: unknown) => void;
  readonly #rules: { glob: Glob; include: boolean }[];
  readonly #excludedDirectories: Glob[];
  readonly #ancestors = new Set<string>();

  /** `excludeLists` holds the lines of each `--exclude-from` file. */
  constructor(
    ctx: ToolContext,
    { options, given }: GrepArguments,
    excludeLists: Map<string, string[]>,
    onError: (path: string, error: unknown) => void,
  ) {
    this.#ctx = ctx;
    this.#options = options;
    this.#onError = onError;
    const action = lastGiven(given, 'recursive', 'dereferenceRecursive', 'directories');
    this.recursive = action === 'directories' ? options.directories === 'recurse' : action !== undefined;
    this.#excludedDirectories = options.excludeDir.map((glob) => compileGlob(glob.replace(/(?<=.)\/$/, '')));
    this.#rules = given.flatMap(({ name, value = '' }) => {
      const globs = name === 'excludeFrom' ? excludeLists.get(value) : /^(in|ex)clude$/.test(name) ? [value] : [];
      return (globs ?? []).map((glob) => ({ glob: compileGlob(glob), include: name === 'include' }));
    });
  }

  /** An `undefined` follows each operand, so that the caller can pause even if none can be read. */
  *find(operands: readonly string[]): Generator<Candidate | undefined> {
    if (operands.length === 0) yield* this.recursive ? this.#descend('') : [{ path: '-', nested: false }];
    for (const path of operands) {
      if (path === '-') yield { path, nested: false };
      else yield* this.#visit(path, path, false);
      yield;
    }
  }

  *#visit(path: string, name: string, nested: boolean, known?: TypedEntry): Generator<Candidate> {
    const { directories, devices, dereferenceRecursive } = this.#options;
    const status = (): Stat | undefined => known?.stat ?? this.#attempt(path, () => this.#ctx.vfs.stat(path));
    const kind = known ?? status();
    if (!kind) return;
    if (kind.type === 'directory') {
      if (this.#excludedDirectories.some((glob) => matchesTail(glob, name))) return;
      if (!this.recursive) {
        if (directories !== 'skip') yield { path, nested };
        return;
      }
      const stat = status();
      if (!stat) return;
      const identity = `${stat.dev}:${stat.ino}`;
      if (this.#ancestors.has(identity)) {
        if (!this.#options.noMessages) this.#ctx.warn(`${path}: warning: recursive directory loop`);
        return;
      }
      this.#ancestors.add(identity);
      yield* this.#descend(path);
      this.#ancestors.delete(identity);
    } else if (kind.special && (devices ? devices === 'skip' : nested && !dereferenceRecursive)) return;
    else if (this.#wants(name)) yield { path: nested && path === '-' ? './-' : path, nested };
  }

  *#descend(directory: string): Generator<Candidate> {
    for (const entry of this.#attempt(directory, () => this.#ctx.vfs.readdirTyped(directory || '.')) ?? []) {
      const path = directory === '' ? entry.name : childPath(directory, entry.name);
      if (entry.type !== 'symlink') yield* this.#visit(path, entry.name, true, entry);
      else if (this.#options.dereferenceRecursive) yield* this.#visit(path, entry.name, true);
    }
  }

  /** The last rule that matches decides. With none, a file is left out only if the first rule includes. */
  #wants(name: string): boolean {
    return this.#rules.findLast(({ glob }) => matchesTail(glob, name))?.include ?? !this.#rules[0]?.include;
  }

  #attempt<T>(path: string, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      this.#onError(path, error);
      return undefined;
    }
  }
}
