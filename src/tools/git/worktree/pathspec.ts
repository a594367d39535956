// The paths that a command is limited to: names, directories and wildcards, with git's `:(...)` prefixes.
import { isAbsolute, normalize } from '../../../text/path.js';
import { fatal, GitError, unsupported } from '../errors.js';
import type { Repository } from '../store/repository.js';
import { compileWildcard, hasWildcard, type Matcher } from './wildcard.js';

export interface PathPattern {
  typed: string;
  /** From the top of the working tree, without a final slash. */
  path: string;
  /** All that it matches starts with this. */
  stem: string;
  isExcluding: boolean;
  matches: Matcher;
}

/** A path that the user typed, from the top of the working tree. */
export function repositoryPath(repo: Repository, typed: string, prefix = repo.prefix): string {
  const { root = repo.gitDir, git } = repo;
  let path = normalize(isAbsolute(typed) ? typed : prefix + typed);
  if (isAbsolute(path)) {
    // The working tree may be named through a symlink.
    const names = path.split('/');
    const depth = names.findIndex((_, at) => {
      const start = names.slice(0, at + 1).join('/') || '/';
      return git.vfs.exists(start) && git.vfs.realpath(start) === root;
    });
    path = depth < 0 ? '..' : names.slice(depth + 1).join('/');
  }
  if (/^\.\.(\/|$)/.test(path)) throw fatal(`${typed}: '${typed}' is outside repository at '${root}'`);
  return path === '.' ? '' : path;
}

function parsePattern(repo: Repository, typed: string): PathPattern {
  if (typed === '')
    throw fatal('empty string is not a valid pathspec. please use . instead if you meant to match all paths');
  const isLiteral = !!repo.git.env.GIT_LITERAL_PATHSPECS;
  const [lead = '', words = '', signs = ''] = (!isLiteral && /^:(?:\((.*?)\)|([/!^]*):?)/.exec(typed)) || [];
  const magic = [
    ...words.split(',').filter(Boolean),
    ...Array.from(signs, (sign) => (sign === '/' ? 'top' : 'exclude')),
  ];
  const unknown = magic.find((word) => !/^(top|exclude|literal|glob|icase)$/.test(word));
  if (unknown) throw unsupported(`the pathspec magic '${unknown}'`);
  const text = typed.slice(lead.length);
  const path = repositoryPath(repo, text, magic.includes('top') ? '' : repo.prefix);
  const ignoreCase = magic.includes('icase');
  const fold = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
  const isWild = !isLiteral && !magic.includes('literal') && hasWildcard(text);
  const wildcard = isWild ? compileWildcard(path, magic.includes('glob'), ignoreCase) : undefined;
  const [exact, directory] = [fold(path), fold(path && `${path}/`)];
  const matches: Matcher = (name) => fold(name) === exact || fold(name).startsWith(directory) || !!wildcard?.(name);
  return {
    typed,
    path,
    stem: ignoreCase ? '' : isWild ? path.replace(/[*?[\\].*/s, '') : path,
    isExcluding: magic.includes('exclude'),
    matches,
  };
}

export class Pathspec {
  readonly included: PathPattern[];
  readonly #excluded: PathPattern[];

  /** With no words it matches everything. */
  constructor(repo: Repository, words: readonly string[] = []) {
    const patterns = words.map((word) => parsePattern(repo, word));
    this.#excluded = patterns.filter(({ isExcluding }) => isExcluding);
    this.included = patterns.filter(({ isExcluding }) => !isExcluding);
    if (this.included.length === 0 && words.length > 0) this.included.push(parsePattern(repo, '.'));
  }

  /** With no words it matches what is in the current directory. */
  static fromHere(repo: Repository, words: readonly string[]): Pathspec {
    return new Pathspec(repo, words.length > 0 || !repo.prefix ? words : ['.']);
  }

  /** Exactly this path, from the top of the working tree. */
  static only(repo: Repository, path: string): Pathspec {
    return new Pathspec(repo, [`:(top,literal)${path}`]);
  }

  get isEmpty(): boolean {
    return this.included.length === 0;
  }

  matches(path: string): boolean {
    return (
      this.isEmpty ||
      (this.included.some((each) => each.matches(path)) && !this.#excluded.some((each) => each.matches(path)))
    );
  }

  /** Whether anything in a directory could match. */
  reaches(directory: string): boolean {
    return (
      this.isEmpty || this.included.some(({ stem }) => stem.startsWith(`${directory}/`) || directory.startsWith(stem))
    );
  }

  /** The patterns that match none of `paths`. */
  unmatched(paths: readonly string[]): PathPattern[] {
    const known = new Set(paths);
    return this.included.filter((pattern) => !known.has(pattern.path) && !paths.some(pattern.matches));
  }

  /**
   * Those of the sorted `paths` that match. A pattern that is a file's very name matches nothing after that file, so
   * restoring or removing `[id].js` leaves `i.js` alone.
   */
  filter(paths: readonly string[]): string[] {
    let open = this.included;
    return paths.filter((path) => {
      if (!this.matches(path) || (!this.isEmpty && !open.some((each) => each.matches(path)))) return false;
      if (open.some((each) => each.path === path && each.stem !== path))
        open = open.filter((each) => each.path !== path);
      return true;
    });
  }

  /** As `filter`, but it fails if a pattern matches nothing. */
  select(paths: readonly string[]): string[] {
    const complaints = this.unmatched(paths).map(
      ({ typed }) => `error: pathspec '${typed}' did not match any file(s) known to git`,
    );
    if (complaints.length > 0) throw new GitError(complaints.join('\n'), 1);
    return this.filter(paths);
  }
}
