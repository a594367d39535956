import type { VFS } from '../kernel/vfs/vfs.js';
import { childPath } from '../text/path.js';

export interface Guess {
  /** An absolute path, or one for the process's directory. */
  path: string;
  /** Set when the other reading is as possible. Nothing may then be written or removed there. */
  doubt?: string;
}

/**
 * For a tool that asks for both `a/b` and `/a/b` as `a/b`, and whose libc the probe does not know. This works out
 * which was meant, from what exists and from what the tool was told.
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
    for (const word of [...words, ...settings, this.#cwd]) {
      (word.startsWith('/') ? this.#absolute : this.#relative).push(namesOf(word));
    }
    this.#dotMeansRoot = args.includes('/') && !args.includes('.');
  }

  resolve(path: string, afterSlash = false): Guess {
    if (path === '.' && this.#dotMeansRoot) return { path: '/', doubt: this.#describe(path) };
    if (/^\.\.?(\/|$)/.test(path)) return { path };
    const names = namesOf(path);
    const [toldAbsolute, toldRelative] = [this.#absolute, this.#relative].map((words) => longestMatch(words, names));
    const [fromRoot, fromCwd] = ['/', this.#cwd].map((start) => this.#existingDepth(start, names));
    const mayBeNewInRoot = names.length === 1 && toldRelative === 0;
    const rootIsPossible = fromRoot > 0 || afterSlash || mayBeNewInRoot;
    if (!rootIsPossible && toldAbsolute === 0) return { path };
    if (fromCwd === 0 && toldAbsolute > 0 && toldRelative === 0) return { path: `/${path}` };
    const isAbsolute = toldAbsolute === toldRelative ? afterSlash || fromRoot > fromCwd : toldAbsolute > toldRelative;
    return { path: isAbsolute ? `/${path}` : path, doubt: this.#describe(path) };
  }

  #describe(path: string): string {
    return `cannot tell whether '${path}' means /${path} or ${childPath(this.#cwd, path)}`;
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
