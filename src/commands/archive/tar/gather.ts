import type { Input } from '../../../kernel/io/input.js';
import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { untilLoaded } from '../../../kernel/vfs/loading.js';
import { READ, type Stat } from '../../../kernel/vfs/types.js';
import { decode } from '../../../text/bytes.js';
import { parseMode } from '../../../text/file-mode.js';
import { parseDate } from '../../../text/parse-date.js';
import { childPath, stripTrailingSlashes } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { contentView, ONE_STEP_BYTES } from '../../fs/lib/copy-content.js';
import { fileId, gidOf, kindOf, OwnerNames, sameFile, uidOf } from '../../fs/lib/file-status.js';
import { type IgnoreRule, isIgnored, readIgnoreRules } from '../../fs/lib/gitignore.js';
import { type TreeEntry, walkTree } from '../../fs/lib/walk-tree.js';
import { type Closable, orFail, type ToolContext } from '../../tool-context.js';
import type { TarHeader, TarMember } from '../lib/formats/tar.js';
import type { TarJob } from './job.js';
import { type Operand, within } from './names.js';

export const MEMBER_TYPES = { f: 'file', d: 'directory', l: 'symlink', p: 'fifo', c: 'character' } as const;
const LEADING_ESCAPE = /^(.*\/)?\.\.(\/+|$)|^\/+/s;

const CACHE_TAG = { name: 'CACHEDIR.TAG', signature: 'Signature: 8a477f597d28d172789f06886806bc55' };

/** A date, or the name of a file that starts with a dot or a slash. */
function timeOf({ vfs, env }: ToolContext, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const time = /^[./]/.test(text) ? vfs.tryStat(text)?.mtime : parseDate(text, Date.now(), env.TZ)?.ms;
  if (time === undefined) throw new CommandError(`Unknown date format ‘${text}’`);
  return time;
}

/** The mode, owner and time to store for a file, once the options that override them are applied. */
function attributeReader({ ctx, options }: TarJob): (stat: Stat) => Omit<TarHeader, 'name' | 'type'> {
  const { vfs } = ctx;
  const owners = new OwnerNames(vfs);
  const change = options.mode === undefined ? undefined : parseMode(options.mode);
  if (options.mode !== undefined && !change) throw new CommandError('Invalid mode given on option');
  const mtime = timeOf(ctx, options.mtime);
  if (options.clampMtime && mtime === undefined)
    throw new CommandError('--clamp-mtime needs a date specified using --mtime');
  const [owner, group] = [options.owner, options.group].map((text, isGroup) => {
    const [name, id = name] = text?.split(':') ?? [];
    return { name: /^\+?\d+$/.test(name) ? undefined : name, id: id ? (isGroup ? gidOf : uidOf)(vfs, id) : undefined };
  });
  return (stat) => {
    const [uid, gid] = [owner.id ?? stat.uid, group.id ?? stat.gid];
    const names = options.numericOwner
      ? {}
      : { user: owner.name ?? owners.knownUser(uid), group: group.name ?? owners.knownGroup(gid) };
    return {
      mode: change?.(stat.mode, stat.type === 'directory', ctx.process.umask) ?? stat.mode,
      mtime: Math.min(mtime ?? stat.mtime, options.clampMtime ? stat.mtime : Infinity),
      uid,
      gid,
      ...names,
    };
  };
}

/** Turns files into members. A file that cannot be read is reported and left out. */
export class Gatherer {
  /** What the archive is being written to, which is never put into it. */
  draft: Stat | undefined;
  /** Members that need no adding unless their file is newer than this. */
  readonly storedTimes: Map<string, number> = new Map();
  /** What was added, each directory before its content. */
  readonly added: string[] = [];
  readonly #job: TarJob;
  readonly #archive: Stat | undefined;
  readonly #since: number;
  readonly #attributesOf: ReturnType<typeof attributeReader>;
  readonly #firstNames = new Map<string, string>();
  /** The one file to keep of each directory that holds a tag. */
  readonly #tags = new WeakMap<TreeEntry, string | undefined>();

  readonly #ignoreRules = new Map<TreeEntry | undefined, IgnoreRule[]>();

  constructor(job: TarJob) {
    const { ctx, options } = job;
    this.#job = job;
    this.#archive = options.file === '-' ? undefined : ctx.vfs.tryStat(options.file);
    this.#since = timeOf(ctx, options.newer ?? options.newerMtime) ?? -Infinity;
    this.#attributesOf = attributeReader(job);
  }

  async *gather({ name, directory, recurses }: Operand): AsyncGenerator<TarMember> {
    const { ctx, options } = this.#job;
    orFail(`${directory}: Cannot open`, () => ctx.vfs.enter(directory));
    const root = within(directory, name);
    const spelled = (path: string): string => name + path.slice(root.length);
    const entries = walkTree(ctx.vfs, root, {
      dereference: options.dereference ? 'always' : 'never',
      oneFileSystem: options.oneFileSystem,
      onError: (path, error, failed) => this.#cannot(failed === 'access' ? 'stat' : 'open', spelled(path), error),
    });
    for (const entry of entries) {
      if (entry.leaving) continue;
      const shown =
        entry.stat.type === 'directory'
          ? childPath(stripTrailingSlashes(spelled(entry.path)), '')
          : spelled(entry.path);
      const isLeftOut = await untilLoaded(ctx.process, () => this.#isLeftOut(entry, shown));
      entry.prune ||= isLeftOut || !recurses;
      const member = isLeftOut ? undefined : await this.#memberFor(entry, shown);
      if (!member) continue;
      this.#job.show(options.showTransformedNames ? member : { ...member, name: shown }, member.content?.length ?? 0);
      this.added.push(entry.path);
      yield member;
    }
  }

  #cannot(verb: string, name: string, error: unknown): void {
    if (this.#job.options.ignoreFailedRead) this.#job.ctx.report(`${name}: Warning: Cannot ${verb}`, error);
    else this.#job.fail(`${name}: Cannot ${verb}`, error);
  }

  #isLeftOut(entry: TreeEntry, shown: string): boolean {
    const { ctx, options, isExcluded } = this.#job;
    const { stat, parent, name } = entry;
    if (isExcluded(shown) || (parent && (this.#tags.get(parent) ?? name) !== name)) return true;
    if (options.excludeVcsIgnores && this.#isIgnored(entry)) return true;
    if (sameFile(this.#archive, stat) && !stat.special) ctx.warn(`${shown}: file is the archive; not dumped`);
    if (sameFile(this.#archive, stat) || sameFile(this.draft, stat)) return true;
    if (stat.type !== 'directory') return Math.max(stat.mtime, options.newer ? stat.ctime : -Infinity) < this.#since;
    const holds = (tag: string): boolean => ctx.vfs.exists(childPath(entry.path, tag));
    this.#tags.set(
      entry,
      options.excludeCaches && this.#isCache(entry.path) ? CACHE_TAG.name : options.excludeTag.find(holds),
    );
    const ban = options.excludeTagAll.find(holds);
    const tag = ban ?? this.#tags.get(entry);
    if (tag && options.verbose)
      ctx.warn(`${shown}: contains a cache directory tag ${tag}; ${ban ? 'directory' : 'contents'} not dumped`);
    return ban !== undefined;
  }

  #isIgnored(entry: TreeEntry): boolean {
    const { path, stat, parent } = entry;
    const rules = this.#ignoreRules.get(parent) ?? [];
    if (stat.type === 'directory') this.#ignoreRules.set(entry, rules.concat(readIgnoreRules(this.#job.ctx.vfs, path)));
    return isIgnored(rules, path, stat.type === 'directory');
  }

  #isCache(directory: string): boolean {
    const { vfs } = this.#job.ctx;
    const path = childPath(directory, CACHE_TAG.name);
    if (vfs.tryStat(path)?.type !== 'file' || !vfs.permits(path, READ)) return false;
    return decode(contentView(vfs, path).subarray(0, CACHE_TAG.signature.length)) === CACHE_TAG.signature;
  }

  /** The header has promised `size` bytes, so a file that shrinks meanwhile is filled up, as GNU's tar does it. */
  async *#exactly(input: Closable<Input>, size: number, shown: string): AsyncGenerator<Uint8Array, void> {
    let left = size;
    for (let chunk; left > 0 && (chunk = await input.readBytes(left)); left -= chunk.length) yield chunk;
    input.close();
    if (left > 0) this.#job.fail(`${shown}: File shrank by ${left} bytes; padding with zeros`);
    for (; left > 0; left -= CHUNK_BYTES) yield new Uint8Array(Math.min(left, CHUNK_BYTES));
  }

  async #memberFor({ path, stat }: TreeEntry, shown: string): Promise<TarMember | undefined> {
    const job = this.#job;
    const { vfs } = job.ctx;
    const plain = stripTrailingSlashes(job.options.absoluteNames ? shown : job.relative(shown, LEADING_ESCAPE));
    const name = stat.type === 'directory' ? childPath(job.rename(plain), '') : job.rename(plain);
    if (Math.floor(stat.mtime / 1000) * 1000 <= (this.storedTimes.get(name) ?? -Infinity)) return undefined;
    const isShared = stat.nlink > 1 && stat.type !== 'directory' && !job.options.hardDereference;
    const firstName = isShared ? this.#firstNames.get(fileId(stat)) : undefined;
    const member: TarMember = {
      name,
      type: firstName ? 'link' : MEMBER_TYPES[kindOf(stat)],
      target: firstName,
      ...this.#attributesOf(stat),
    };
    try {
      if (member.type === 'symlink') member.target = job.rename(vfs.readlink(path), 's');
      const loading = member.type === 'file' ? vfs.whenLoaded(path) : undefined;
      if (loading) await loading;
      const size = loading ? vfs.stat(path).size : stat.size;
      if (member.type === 'file' && size <= ONE_STEP_BYTES) member.content = contentView(vfs, path);
      else if (member.type === 'file') {
        member.stream = { size, chunks: this.#exactly(job.ctx.openInput(path), size, shown) };
      }
    } catch (error) {
      this.#cannot('open', shown, error);
      return undefined;
    }
    if (isShared && !firstName) this.#firstNames.set(fileId(stat), job.rename(plain, 'h'));
    return member;
  }
}
