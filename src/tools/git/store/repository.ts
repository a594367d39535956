// An open repository: where it is, its objects, refs and settings, and the state files of an operation in progress.
import { quotePath } from '../quoting.js';
import { fatal } from '../errors.js';
import type { Session } from '../session.js';
import { Worktree } from '../worktree/worktree.js';
import type { Config } from './config.js';
import type { Objects } from './objects.js';
import { Refs } from './refs.js';

export interface Location {
  gitDir: string;
  /** Holds what all working trees share. It differs from `gitDir` in one made by `git worktree`. */
  commonDir: string;
  /** The top of the working tree. A bare repository has none. */
  root: string | undefined;
}

export class Repository implements Location {
  readonly git: Session;
  readonly gitDir: string;
  readonly commonDir: string;
  readonly root: string | undefined;
  readonly config: Config;
  readonly objects: Objects;
  readonly refs = new Refs(this);
  /** The current directory below `root`, with a slash unless it is empty. */
  readonly prefix: string;
  #worktree: Worktree | undefined;
  #escapesNonAscii: boolean | undefined;

  constructor(git: Session, { gitDir, commonDir, root }: Location, config: Config, objects: Objects) {
    this.git = git;
    this.gitDir = gitDir;
    this.commonDir = commonDir;
    this.root = root;
    this.config = config;
    this.objects = objects;
    const [here, top] = [git.cwd, root ?? '\0'].map((path) => path.replace(/\/?$/, '/'));
    this.prefix = here.startsWith(top) ? here.slice(top.length) : '';
  }

  get worktree(): Worktree {
    if (this.root === undefined) throw fatal('this operation must be run in a work tree');
    return (this.#worktree ??= new Worktree(this, this.root));
  }

  /** Drops what is remembered of the index and refs, after another program has run. */
  forget(): void {
    this.#worktree = undefined;
    this.refs.forget();
  }

  readState(name: string): string | undefined {
    return this.git.readOptional(`${this.gitDir}/${name}`);
  }

  hasState(name: string): boolean {
    return this.git.vfs.exists(`${this.gitDir}/${name}`);
  }

  writeState(name: string, text: string): void {
    this.git.journal.replace(`${this.gitDir}/${name}`, text);
  }

  removeState(...names: string[]): void {
    for (const name of names) this.git.journal.remove(`${this.gitDir}/${name}`);
  }

  /** Forgets a merge, cherry-pick or revert that was waiting for its commit. */
  clearMergeState(): void {
    const isPicking = this.hasState('CHERRY_PICK_HEAD') || this.hasState('REVERT_HEAD');
    // A series ends with its last commit.
    if (isPicking && this.readState('sequencer/todo')?.trim().includes('\n') === false) this.removeState('sequencer');
    this.removeState(
      'MERGE_HEAD',
      'MERGE_MSG',
      'MERGE_MODE',
      'SQUASH_MSG',
      'AUTO_MERGE',
      'CHERRY_PICK_HEAD',
      'REVERT_HEAD',
    );
  }

  /** The working tree, this one or another, that has a branch checked out. */
  checkedOutAt(ref: string): string | undefined {
    const { git, commonDir } = this;
    const linked = git.vfs.exists(`${commonDir}/worktrees`) ? git.vfs.readdir(`${commonDir}/worktrees`) : [];
    const others = [
      ...(this.config.boolean('core.bare') ? [] : [commonDir]),
      ...linked.map(({ name }) => `${commonDir}/worktrees/${name}`),
    ];
    const holder = others.find((directory) => git.readOptional(`${directory}/HEAD`)?.trim() === `ref: ${ref}`);
    if (holder === this.gitDir && this.root) return this.root;
    return holder && (git.readOptional(`${holder}/gitdir`)?.trim() ?? holder).replace(/\/\.git$/, '');
  }

  quote(path: string): string {
    return quotePath(path, (this.#escapesNonAscii ??= this.config.boolean('core.quotePath') ?? true));
  }

  /** A path of the repository as seen from the current directory. */
  relative(path: string): string {
    let [shared, up] = [this.prefix, ''];
    while (!path.startsWith(shared)) {
      shared = shared.replace(/[^/]*\/$/, '');
      up += '../';
    }
    return up + path.slice(shared.length) || './';
  }
}
