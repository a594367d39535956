import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath } from '../text/path.js';

/**
 * Preview 1 has no working directory. wasi-libc, under C and Rust, takes it to be `/`, and so asks for both `a/b`
 * and `/a/b` as `a/b`. This works out which was meant, from what exists and from what the tool was told.
 */
export class PathGuesser {
  readonly #vfs: VFS;
  readonly #cwd: string;
  /** The words that the tool knows, as lists of names. */
  readonly #absolute: string[][] = [];
  readonly #relative: string[][] = [];
  readonly #dotMeansRoot: boolean;

  constructor(vfs: VFS, args: readonly string[], env: Record<string, string>) {
    this.#vfs = vfs;
    this.#cwd = vfs.actor.cwd;
    const words = args.map((arg) => arg.replace(/^-[^=/]*(=|(?=\/))/, ''));
    const settings = Object.values(env).flatMap((value) => (value.startsWith('/') ? value.split(':') : []));
    for (const word of [...words, ...settings]) {
      (word.startsWith('/') ? this.#absolute : this.#relative).push(namesOf(word));
    }
    this.#dotMeansRoot = args.includes('/') && !args.includes('.');
  }

  /** An absolute path, or one for the process's directory. */
  resolve(path: string): string {
    return this.#isAbsolute(path) ? `/${path}` : path;
  }

  #isAbsolute(path: string): boolean {
    if (path === '.') return this.#dotMeansRoot;
    if (/^\.\.?(\/|$)/.test(path)) return false;
    const names = namesOf(path);
    const told = longestMatch(this.#absolute, names) - longestMatch(this.#relative, names);
    if (told !== 0) return told > 0;
    const fromRoot = this.#existingDepth('/', names);
    return fromRoot > 0 && fromRoot > this.#existingDepth(this.#cwd, names);
  }

  #existingDepth(start: string, names: string[]): number {
    let path = start;
    const missing = names.findIndex((name) => !this.#vfs.probe((path = childPath(path, name)), 'never'));
    return missing < 0 ? names.length : missing;
  }
}

function namesOf(path: string): string[] {
  return path.split('/').filter((name) => name !== '' && name !== '.');
}

/** The most names of a word that is the path, or a directory above it. */
function longestMatch(words: string[][], names: string[]): number {
  let longest = 0;
  for (const word of words) {
    if (word.length > longest && word.every((name, index) => name === names[index])) longest = word.length;
  }
  return longest;
}
