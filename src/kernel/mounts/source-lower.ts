import { encode, sameBytes } from '../../text/bytes.js';
import { checkKeys, checkValue, contentBytes, FUNCTION, STRING, WHOLE, wrongArgument } from '../arguments.js';
import { describeError, fsError } from '../errors.js';
import type { Version } from '../history/changes.js';
import { describeLimit, type Limits } from '../limits.js';
import { type Commit, type CommitOptions, type Lower, type LowerEntry, unlessAborted } from './lower.js';
import type { Source, SourceEntry } from './source.js';

const METHODS = ['list', 'read', 'write', 'remove'] as const;
const NEVER_ABORTED = new AbortController().signal;

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/'));
const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
const isDirectory = (version?: Version): boolean => version?.type === 'directory';
const stampOf = ({ type = 'file', size, mtime }: SourceEntry): string =>
  type === 'directory' ? type : `${type}:${size}:${Number(mtime)}`;

interface Listed {
  entry: LowerEntry;
  /** As the source gave it. Nothing, for what the source never listed or has since been written. */
  stamp: string | undefined;
  names: Set<string> | undefined;
}

function checkedPath(entry: SourceEntry): string {
  checkValue('source.list: the path of an entry', entry?.path, STRING);
  const names = entry.path.split('/').filter((name) => name !== '' && name !== '.');
  if (names.includes('..') || entry.path.includes('\0')) throw new TypeError(`source.list: '${entry.path}' leads out`);
  return names.map((name) => `/${name}`).join('');
}

/** A source, with its listing held in memory. */
export class SourceLower implements Lower {
  lacksModes = true;
  readonly #source: Source;
  readonly #limits: Limits;
  readonly #listed = new Map<string, Listed>();
  /** What each read gave. A source may go on giving that for a while after a write, as a cache does. */
  readonly #fetched = new Map<string, Uint8Array>();
  #fetchedBytes = 0;
  #stamps = 0;

  private constructor(source: Source, limits: Limits) {
    this.#source = source;
    this.#limits = limits;
  }

  static async open(source: Source, limits: Limits): Promise<SourceLower> {
    checkKeys('source', source, METHODS);
    for (const name of METHODS) {
      const method: unknown = Reflect.get(source, name);
      if (method !== undefined || name === 'list' || name === 'read') checkValue(`source.${name}`, method, FUNCTION);
    }
    const lower = new SourceLower(source, limits);
    lower.#note('', { path: '/', type: 'directory', size: 0 });
    for (const [path, entry] of await lower.#list()) {
      lower.#note(path, entry, stampOf(entry));
      if (entry.mode !== undefined) lower.lacksModes = false;
    }
    return lower;
  }

  stat(path: string): LowerEntry | undefined {
    return this.#listed.get(path)?.entry;
  }

  names(path: string): string[] {
    return [...(this.#listed.get(path)?.names ?? [])];
  }

  async fetch(path: string, signal: AbortSignal): Promise<Uint8Array> {
    const limits = this.#limits;
    const checkRoom = (size: number): void => {
      if (this.#fetchedBytes + size <= limits.fileSystemBytes) return;
      throw fsError('ENOSPC', path, describeLimit(limits, 'fileSystemBytes'));
    };
    checkRoom(this.stat(path)?.size ?? 0);
    const bytes = await this.#read(path, signal);
    checkRoom(bytes.length);
    this.#fetchedBytes += bytes.length;
    this.#fetched.set(path, bytes);
    return bytes;
  }

  check(change: 'symlink' | 'removal', path: string): void {
    if (change === 'symlink') throw fsError('EPERM', path, 'this mount cannot hold a new symlink');
    if (!this.#source.remove) throw fsError('EPERM', path, 'its source has no `remove`');
  }

  async conflicts(changes: Commit[], isReviewed: boolean, signal = NEVER_ABORTED): Promise<string[]> {
    const source = this.#source;
    if (changes.length === 0) return [];
    if (!source.look && !isReviewed) return this.#overtaken(changes, signal);
    const listing = source.look ? undefined : await this.#list();
    const conflicts: string[] = [];
    for (const { path, before, after, basis } of changes) {
      if (isDirectory(before) || (!before && isDirectory(after))) continue;
      const now = listing ? listing.get(path) : await source.look?.(path);
      const { stamp } = this.#listed.get(path) ?? {};
      let isSame = before ? now !== undefined && (stamp === undefined || stamp === stampOf(now)) : now === undefined;
      if (
        now &&
        before?.type === 'file' &&
        basis?.bytes &&
        now.type !== 'directory' &&
        (isSame || !basis.wasChangedUnread)
      ) {
        isSame = sameBytes(basis.bytes, await this.#read(path, NEVER_ABORTED));
      }
      if (!isSame) conflicts.push(path);
    }
    return conflicts;
  }

  async commit(changes: Commit[], { atomically, done, along, signal }: CommitOptions): Promise<void> {
    const real = changes.filter(
      ({ before, after }) => before?.type !== after?.type || before?.content !== after?.content,
    );
    for (const { path, before, after } of real) {
      if (!this.#source.write) throw fsError('EROFS', path, 'its source has no `write`');
      if (after?.type === 'symlink') this.check('symlink', path);
      if (before && !isDirectory(before) && (!after || isDirectory(after))) this.check('removal', path);
      // What moves must be read before anything takes its place, and so must what may have to be put back.
      await after?.content.load?.(signal);
      if (atomically) await before?.content.load?.(signal);
    }
    // A file goes only once its new name has been written, unless it is in the way.
    const retyped = real.filter(({ before, after }) => before && after && isDirectory(before) !== isDirectory(after));
    const inTheWay = ({ path }: Commit): boolean => retyped.some((other) => `${path}/`.startsWith(`${other.path}/`));
    const removals = real.filter((change) => !change.after || retyped.includes(change)).reverse();
    const remove = (change: Commit): Commit => ({ ...change, after: undefined });
    const steps = [
      ...removals.filter(inTheWay).map(remove),
      ...real
        .filter(({ after }) => after)
        .map((change) => (retyped.includes(change) ? { ...change, before: undefined } : change)),
      ...removals.filter((change) => !inTheWay(change)),
    ];
    const made: Commit[] = [];
    try {
      for (const step of steps) {
        // One that fails may have been made in part.
        made.push(step);
        await this.#put(step.path, step.before, step.after);
        if (!atomically) done?.(step);
      }
      await along?.();
    } catch (error) {
      if (atomically) await this.#putBack(made, error);
      else for (const step of made.slice(0, -1)) this.#noteChange(step);
      throw error;
    }
    for (const step of [...steps, ...changes.filter(({ after }) => after)]) this.#noteChange(step);
  }

  /**
   * Listing a source again after every run would cost too much. So only the files whose content the sandbox had seen, and
   * has now replaced or removed, are read again: what it wrote may rest on that content.
   */
  async #overtaken(changes: Commit[], signal: AbortSignal): Promise<string[]> {
    const paths: string[] = [];
    for (const { path, before, after, basis } of changes) {
      if (before?.type !== 'file' || !basis?.bytes || before.content === after?.content) continue;
      // If it cannot be read, it has most likely gone, and a source that is down will fail the write too.
      const now = await unlessAborted(
        this.#read(path, signal).catch(() => undefined),
        signal,
      );
      const written =
        after?.type === 'file' && !after.content.isMissing ? after.content.view(0, after.content.size) : undefined;
      const harmless = [basis.bytes, this.#fetched.get(path), written];
      if (now && !harmless.some((known) => known && sameBytes(known, now))) paths.push(path);
    }
    return paths;
  }

  async #put(path: string, before: Version | undefined, after: Version | undefined): Promise<void> {
    const source = this.#source;
    try {
      if (after?.type === 'file') await source.write?.(path, after.content.view(0, after.content.size).slice());
      else if (isDirectory(after)) await source.makeDirectory?.(path);
      else if (after) throw new Error('a symlink cannot be written');
      else if (!isDirectory(before) || source.makeDirectory || this.#listed.get(path)?.stamp)
        await source.remove?.(path);
    } catch (cause) {
      throw Object.assign(fsError('EIO', path.slice(1), describeError(cause)), { cause });
    }
  }

  async #putBack(made: Commit[], cause: unknown): Promise<void> {
    const failed: string[] = [];
    for (const [index, { path, before, after }] of made.toReversed().entries()) {
      try {
        if (!before && !isDirectory(after) && !this.#source.remove) throw new Error('it cannot be removed');
        await this.#put(path, after, before);
        const listed = this.#listed.get(path);
        if (listed?.stamp && !isDirectory(before)) listed.stamp = undefined;
      } catch {
        // The one that failed is most likely as it was.
        if (index > 0) failed.push(path);
      }
    }
    if (failed.length > 0)
      throw new Error(`${(cause as Error).message}, and ${failed.join(', ')} could not be put back`, { cause });
  }

  async #read(path: string, signal: AbortSignal): Promise<Uint8Array> {
    try {
      const content: unknown = await this.#source.read(path, { signal });
      return new Uint8Array(contentBytes('what source.read gives', content));
    } catch (cause) {
      throw Object.assign(fsError('EIO', path, describeError(cause)), { cause });
    }
  }

  async #list(): Promise<Map<string, SourceEntry>> {
    const entries = await this.#source.list();
    if (typeof entries?.[Symbol.iterator] !== 'function')
      throw wrongArgument('what source.list gives', 'an array', entries);
    return new Map(Array.from(entries, (entry) => [checkedPath(entry), entry]));
  }

  #noteChange({ path, after }: Commit): void {
    if (after) {
      const { type, mode, mtime, content } = after;
      return this.#note(path, { path, type, mode, mtime, size: content.size });
    }
    this.#listed.delete(path);
    this.#listed.get(parentOf(path))?.names?.delete(nameOf(path));
  }

  #note(path: string, given: SourceEntry, stamp?: string): void {
    const { type = 'file', size, mode = type === 'file' ? 0o644 : 0o755, mtime = Date.now() } = given;
    if (!['file', 'directory', 'symlink'].includes(type)) {
      throw wrongArgument(`source.list: the type of '${path}'`, "'file', 'directory' or 'symlink'", type);
    }
    if (type === 'file') checkValue(`source.list: the size of '${path}'`, size, WHOLE);
    if (type === 'symlink') checkValue(`source.list: the target of '${path}'`, given.target, STRING);
    const old = this.#listed.get(path);
    if (old && (old.entry.type === 'directory') !== (type === 'directory')) {
      throw new TypeError(`source.list: '${path}' is both a file and a directory`);
    }
    if (path !== '') {
      const parent = parentOf(path);
      if (this.stat(parent)?.type !== 'directory') this.#note(parent, { path: parent, type: 'directory', size: 0 });
      this.#listed.get(parent)?.names?.add(nameOf(path));
    }
    const target = type === 'symlink' ? encode(given.target as string) : undefined;
    const entry = {
      type,
      size: size ?? 0,
      mode: mode & 0o7777,
      mtime: Number(mtime),
      target,
      stamp: `${++this.#stamps}`,
    };
    const names = type === 'directory' ? (old?.names ?? new Set<string>()) : undefined;
    this.#listed.set(path, { entry, stamp: stamp ?? (names && old?.stamp), names });
  }
}
