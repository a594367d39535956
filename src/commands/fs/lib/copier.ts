import { fsError, hasCode, VFSError } from '../../../kernel/errors.js';
import { compareMtimes, READ, type Stat, WRITE } from '../../../kernel/vfs/types.js';
import { childPath, dirname } from '../../../text/path.js';
import { quoteName } from '../../../text/quote.js';
import type { ToolContext } from '../../tool-context.js';
import { isSameName } from './canonical-path.js';
import { confirm } from './confirm.js';
import { copyContent } from './copy-content.js';
import { type Backup, describeTransfer } from './destinations.js';
import { fileId, sameFile } from './file-status.js';
import { type Dereference, type TreeEntry, walkTree } from './walk-tree.js';

export type Attribute = 'mode' | 'ownership' | 'timestamps' | 'links';
export const ALL_ATTRIBUTES: readonly Attribute[] = ['mode', 'ownership', 'timestamps', 'links'];

export interface CopyOptions {
  recursive: boolean;
  dereference: Dereference;
  preserve: ReadonlySet<Attribute>;
  /** New files get the default mode instead of their source's. */
  defaultMode?: boolean;
  as?: 'link' | 'symlink' | 'attributes';
  existing?: 'ask' | 'keep';
  update?: boolean;
  force?: boolean;
  removeDestination?: boolean;
  oneFileSystem?: boolean;
  backup?: Backup;
  verbose?: boolean;
}

/** A reason of our own not to copy one file. */
class Refusal extends Error {}

/** Copies files and trees as cp does. One copier serves a whole command, so that hard links carry across operands. */
export class Copier {
  readonly #ctx: ToolContext;
  readonly #options: CopyOptions;
  /** Where each file with several names was first copied to. */
  readonly #copies = new Map<string, string>();
  /** The source of each file that an operand made. */
  readonly #madeOperands = new Map<string, Stat>();
  /** The directories that it is copying into, none of which may turn up among the sources. */
  readonly #destinations = new Set<string>();
  /** What the next failure of the filesystem would be a failure to do, and to which file. */
  #step: [verb: string, path: string] = ['', ''];

  constructor(ctx: ToolContext, options: CopyOptions) {
    this.#ctx = ctx;
    this.#options = options;
  }

  /** Reports what it cannot copy, and then returns 1. */
  async copy(source: string, destination: string): Promise<number> {
    const ctx = this.#ctx;
    const { dereference, oneFileSystem } = this.#options;
    let status = 0;
    this.#destinations.clear();
    const directories = new Map<TreeEntry | undefined, { path: string; isNew: boolean }>();
    const entries = walkTree(ctx.vfs, source, {
      dereference,
      oneFileSystem,
      onError: (path, error, failed) => {
        status = ctx.report(`cannot ${failed === 'access' ? 'stat' : 'access'} ${quoteName(path)}`, error);
      },
      onLoop: (path) => {
        ctx.warn(`cannot copy cyclic symbolic link ${quoteName(path)}`);
        status = 1;
      },
    });
    for (const entry of entries) {
      const parent = directories.get(entry.parent);
      const path = parent ? childPath(parent.path, entry.name) : destination;
      try {
        if (entry.leaving) {
          const made = directories.get(entry);
          if (made) this.#finishDirectory(entry.stat, path, made.isNew);
          directories.delete(entry);
        } else if (entry.stat.type === 'directory') directories.set(entry, { path, isNew: this.#enter(entry, path) });
        else {
          const existing = parent?.isNew ? undefined : ctx.vfs.tryLstat(path);
          const copying = existing ? this.#replace(entry, path, existing) : this.#create(entry, path);
          if (copying) await copying;
          if (!parent) this.#madeOperands.set(path, entry.stat);
        }
      } catch (error) {
        entry.prune = true;
        status = 1;
        if (error instanceof Refusal) ctx.warn(error.message);
        else
          ctx.report(
            this.#step[0].replace('%', () => quoteName(this.#step[1])),
            error,
          );
      }
      const pause = entry.stat.size > 65536 ? ctx.checkpoint() : ctx.tick();
      if (pause) await pause;
    }
    return status;
  }

  /** Returns whether the directory had to be made. */
  #enter({ path: source, stat, depth }: TreeEntry, path: string): boolean {
    const { vfs } = this.#ctx;
    const [from, to] = [quoteName(source), quoteName(path)];
    if (!this.#options.recursive) throw new Refusal(`-r not specified; omitting directory ${from}`);
    this.#step = ['cannot create directory %', path];
    const existing = vfs.tryLstat(path);
    if (sameFile(existing, stat)) throw new Refusal(`${from} and ${to} are the same file`);
    // By identity too, since two mounts may show one directory.
    if (
      depth === 0
        ? vfs.canonicalPath(path).startsWith(childPath(vfs.realpath(source), ''))
        : this.#destinations.has(fileId(stat))
    ) {
      throw new Refusal(`cannot copy a directory, ${from}, into itself, ${to}`);
    }
    if (existing?.type === 'directory') {
      if (depth === 0) this.#destinations.add(fileId(existing));
      return false;
    }
    if (existing) throw new Refusal(`cannot overwrite non-directory ${to} with directory ${from}`);
    vfs.mkdir(path, { mode: this.#options.defaultMode ? 0o777 : stat.mode | 0o700 });
    if (depth === 0) this.#destinations.add(fileId(vfs.stat(path)));
    if (this.#options.verbose) this.#ctx.stdout.write(describeTransfer(source, path));
    return true;
  }

  #finishDirectory(stat: Stat, path: string, isNew: boolean): void {
    const { vfs } = this.#ctx;
    const lent = ~stat.mode & 0o700;
    if (isNew && lent && !this.#options.defaultMode) vfs.chmod(path, vfs.stat(path).mode & ~lent);
    this.preserve(stat, path);
  }

  async #replace(entry: TreeEntry, path: string, existing: Stat): Promise<void> {
    const { vfs } = this.#ctx;
    const options = this.#options;
    const { stat } = entry;
    const [from, to] = [quoteName(entry.path), quoteName(path)];
    if (options.existing === 'keep') return;
    const writesInto =
      !options.removeDestination && options.as !== 'link' && options.as !== 'symlink' && !this.#recreates(stat);
    const target = writesInto ? vfs.tryStat(path) : existing;
    const source = stat.type === 'symlink' && existing.type !== 'symlink' ? vfs.tryStat(entry.path) : stat;
    if (sameFile(source, target) && !source?.special) {
      if (options.as === 'link') return;
      const isOtherName =
        !isSameName(vfs, entry.path, path) &&
        (existing.type === 'symlink' || !isSameName(vfs, vfs.realpath(entry.path), path));
      if (!isOtherName || !(options.backup || options.removeDestination))
        throw new Refusal(`${from} and ${to} are the same file`);
    }
    if (existing.type === 'directory') throw new Refusal(`cannot overwrite directory ${to} with non-directory`);
    if (options.update && target && compareMtimes(target, stat) >= 0) return;
    if (entry.depth === 0 && this.#madeOperands.has(path) && !options.backup) {
      if (sameFile(this.#madeOperands.get(path), stat))
        return this.#ctx.warn(`warning: source file ${from} specified more than once`);
      throw new Refusal(`will not overwrite just-created ${to} with ${from}`);
    }
    if (options.existing === 'ask' && !(await confirm(this.#ctx, `overwrite ${to}`))) return;
    this.#step = [options.backup ? 'cannot backup %' : 'cannot remove %', path];
    if (options.backup) return this.#create(entry, path, options.backup(path));
    const isLink = options.as === 'link' || options.as === 'symlink' || this.#earlierCopy(stat) !== undefined;
    const forced = options.force && (isLink || (target && !vfs.permits(path, WRITE)));
    if (forced || options.removeDestination || this.#recreates(stat) || (isLink && !options.as)) vfs.unlink(path);
    else if (!target) throw new Refusal(`not writing through dangling symlink ${to}`);
    return this.#create(entry, path);
  }

  /** Whether the copy is a new file of the same kind, rather than the source's content. */
  #recreates(stat: Stat): boolean {
    return stat.type === 'symlink' || (!!stat.special && this.#options.recursive);
  }

  #earlierCopy(stat: Stat): string | undefined {
    return stat.nlink > 1 ? this.#copies.get(fileId(stat)) : undefined;
  }

  #create({ path: source, stat, depth }: TreeEntry, path: string, backup?: string): void | Promise<void> {
    const { vfs, stdout } = this.#ctx;
    const { as, dereference, defaultMode, preserve, verbose } = this.#options;
    const followed = dereference === 'always' || (dereference === 'operands' && depth === 0);
    if (stat.type === 'symlink' && followed) {
      this.#step = ['cannot stat %', source];
      throw fsError('ENOENT');
    }
    if (verbose) stdout.write(describeTransfer(source, path, backup));
    if (as === 'symlink') {
      if (source[0] !== '/' && !sameFile(vfs.tryStat(dirname(path)), vfs.stat('.'))) {
        throw new Refusal(`${path}: can make relative symbolic links only in current directory`);
      }
      this.#step = [`cannot create symbolic link % to ${quoteName(source)}`, path];
      return vfs.symlink(source, path);
    }
    const original = as === 'link' ? (followed ? vfs.realpath(source) : source) : this.#earlierCopy(stat);
    if (original !== undefined) {
      this.#step = [`cannot create hard link % to ${quoteName(source)}`, path];
      try {
        return vfs.link(original, path);
      } catch (error) {
        // Some mounts have no hard links, so there each name gets its own copy.
        if (as === 'link' || !hasCode(error, 'EPERM')) throw error;
      }
    }
    if (preserve.has('links') && stat.nlink > 1) this.#copies.set(fileId(stat), path);
    const mode = defaultMode ? 0o666 : stat.mode & 0o777;
    if (this.#recreates(stat)) {
      this.#step = [`cannot create ${stat.special ? 'special file' : 'symbolic link'} %`, path];
      if (stat.special === 'character') throw fsError('EPERM');
      if (stat.special) vfs.mkfifo(path, mode);
      else vfs.symlink(vfs.readlink(source), path);
      return this.preserve(stat, path);
    }
    return this.#writeContent(source, stat, path, mode);
  }

  #writeContent(source: string, stat: Stat, path: string, mode: number): void | Promise<void> {
    const { vfs } = this.#ctx;
    const { as } = this.#options;
    this.#step = ['cannot create regular file %', path];
    if (path.endsWith('/')) throw fsError('ENOTDIR');
    const explain = (error: unknown): never => {
      if (error instanceof VFSError && !vfs.permits(source, READ)) this.#step = ['cannot open % for reading', source];
      else if (hasCode(error, 'ENOSPC')) this.#step = ['error writing %', path];
      throw error;
    };
    try {
      if (as === 'attributes') vfs.open(path, { write: true, create: true, mode }).release();
      const copying = as === 'attributes' ? undefined : copyContent(this.#ctx, source, stat, path, mode);
      if (copying) return copying.then(() => this.preserve(stat, path), explain);
    } catch (error) {
      explain(error);
    }
    this.preserve(stat, path);
  }

  /** Gives `path` the attributes that were asked for. Only root can give a file away. */
  preserve(stat: Stat, path: string): void {
    const { vfs, process } = this.#ctx;
    const { preserve } = this.#options;
    if (preserve.size === 0) return;
    const link = { noFollow: stat.type === 'symlink' };
    this.#step = ['preserving attributes for %', path];
    if (preserve.has('ownership') && process.privileged) vfs.chown(path, stat.uid, stat.gid, link);
    if (preserve.has('mode') && !link.noFollow) vfs.chmod(path, stat.mode);
    if (preserve.has('timestamps'))
      vfs.utimes(path, stat.atime, stat.mtime, { ...link, mtimeNanoseconds: stat.mtimeNanoseconds });
  }
}
