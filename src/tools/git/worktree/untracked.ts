// Finds the files that the index does not have.
import { compareBytewise } from '../../../text/bytes.js';
import { parentsOf, SUBMODULE } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { Ignores } from './ignore.js';
import { isNestedRepository } from './nested.js';
import type { Pathspec } from './pathspec.js';

export interface Search {
  ignores?: Ignores;
  /** Name a directory that has nothing tracked, rather than its files. */
  collapses?: boolean;
  /** With `collapses`, name empty directories too. */
  withEmpty?: boolean;
  /** With `collapses`, only name a directory if all of it may go: it has nothing ignored, and no repository. */
  onlyWhole?: boolean;
  withIgnored?: boolean;
}

/** A directory or a nested repository ends with a slash. */
export interface Others {
  untracked: string[];
  ignored: string[];
}

export async function findOthers(repo: Repository, pathspec: Pathspec, search: Search = {}): Promise<Others> {
  const { git, worktree } = repo;
  const { ignores = new Ignores(repo), collapses, withEmpty, onlyWhole, withIgnored } = search;
  const index = await worktree.index();
  const fold = repo.config.boolean('core.ignoreCase')
    ? (path: string): string => path.toLowerCase()
    : (path: string): string => path;
  const tracked = new Set([...index.entries.keys(), ...index.conflicts.keys()].map(fold));
  const trackedDirectories = new Set([...tracked].flatMap(parentsOf));
  const found: Others = { untracked: [], ignored: [] };
  // How many entries were ignored or are repositories, and how many the pathspec left out.
  let [keptBack, unnamed] = [0, 0];

  async function visitDirectory(path: string, isIgnored: boolean): Promise<void> {
    if (trackedDirectories.has(fold(path))) return visit(`${path}/`, isIgnored);
    if (isIgnored) keptBack++;
    if (isIgnored && !withIgnored) return;
    const isNamed = pathspec.matches(path);
    const list = isIgnored ? found.ignored : found.untracked;
    if (isNestedRepository(git, worktree.absolute(path))) {
      keptBack++;
      if (isNamed) list.push(`${path}/`);
      return;
    }
    const [untracked, ignored, keptBefore, unnamedBefore] = [
      found.untracked.length,
      found.ignored.length,
      keptBack,
      unnamed,
    ];
    await visit(`${path}/`, isIgnored);
    if (onlyWhole && unnamed > unnamedBefore) return;
    if (!collapses || !isNamed || tracked.has(fold(path))) {
      if (collapses && isNamed) found.untracked.length = untracked;
      return;
    }
    const [hasUntracked, hasIgnored] = [found.untracked.length > untracked, found.ignored.length > ignored];
    if (!hasUntracked && (hasIgnored || (isIgnored && withEmpty))) found.ignored.splice(ignored, Infinity, `${path}/`);
    else if ((hasUntracked || withEmpty) && !(onlyWhole && keptBack > keptBefore))
      found.untracked.splice(untracked, Infinity, `${path}/`);
  }

  async function visit(base: string, isInIgnored: boolean): Promise<void> {
    await git.ctx.checkpoint();
    const directory = worktree.absolute(base);
    if (!git.vfs.permits(directory, 5))
      return git.tell(`warning: could not open directory '${base}': Permission denied`);
    for (const { name, type, special } of git.vfs.readdirTyped(directory)) {
      const path = base + name;
      const isDirectory = type === 'directory';
      if (
        name === '.git' ||
        special ||
        (isDirectory ? index.entries.get(path)?.mode === SUBMODULE : tracked.has(fold(path)))
      )
        continue;
      if (!pathspec.matches(path) && !(isDirectory && pathspec.reaches(path))) {
        unnamed++;
        continue;
      }
      const isIgnored = isInIgnored || ignores.ownRule(path, isDirectory)?.negated === false;
      if (isDirectory) await visitDirectory(path, isIgnored);
      else if (!isIgnored) found.untracked.push(path);
      else {
        keptBack++;
        if (withIgnored) found.ignored.push(path);
      }
    }
  }

  await visit('', false);
  return { untracked: found.untracked.sort(compareBytewise), ignored: found.ignored.sort(compareBytewise) };
}
