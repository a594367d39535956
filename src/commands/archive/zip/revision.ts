import type { Stat } from '../../../kernel/vfs/types.js';
import { concatBytes, encode, NO_BYTES } from '../../../text/bytes.js';
import { compileGlob } from '../../../text/glob.js';
import { basename } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { sameFile } from '../../fs/lib/file-status.js';
import { walkTree } from '../../fs/lib/walk-tree.js';
import { fileOf } from '../../inputs.js';
import type { ToolContext } from '../../tool-context.js';
import { Checksum, deflate, deflateSmall, SMALL_BYTES } from '../lib/formats/deflate.js';
import { DEFLATED, STORED, sealedSlices, type ZipMember } from '../lib/formats/zip.js';
import { collect } from '../lib/streams.js';
import type { ZipOptions } from './zip-options.js';

// Info-ZIP's exit codes.
const NOTHING_TO_DO = 12;
const CANNOT_READ = 18;
const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000 };

type Source = { path: string; stat: Stat };

/** The files to add, by the name that each gets. */
async function findSources(
  ctx: ToolContext,
  options: ZipOptions,
  paths: string[],
  archive: Stat | undefined,
): Promise<Map<string, Source>> {
  const sources = new Map<string, Source>();
  const matches = (patterns: string[], name: string): boolean =>
    patterns.some((pattern) => compileGlob(pattern.replace(/^(\.\/)+/, '')).test(name));
  const onError = (path: string): void => ctx.warn(`warning: name not matched: ${path}`);
  if (paths.includes('-'))
    sources.set('-', { path: '-', stat: { ...fileOf(ctx.stdin).stat(), type: 'file', mtime: Date.now() } });
  for (const root of paths.filter((path) => path !== '-')) {
    await ctx.tick();
    for (const entry of walkTree(ctx.vfs, root, { dereference: options.symlinks ? 'never' : 'always', onError })) {
      const { path, stat } = entry;
      entry.prune ||= !options.recursePaths;
      const isDirectory = stat.type === 'directory';
      const whole = (isDirectory ? `${path}/` : path).replace(/\/+/g, '/').replace(/^(\.?\/)+/, '');
      if (entry.leaving || whole === '' || stat.special || sameFile(stat, archive)) continue;
      if (stat.type === 'symlink' && !options.symlinks) {
        onError(path);
        continue;
      }
      if (isDirectory && (options.junkPaths || options.noDirEntries)) continue;
      if (matches(options.exclude, whole) || (options.include.length > 0 && !matches(options.include, whole))) continue;
      const name = options.junkPaths ? basename(whole) : whole;
      if (!sameFile(sources.get(name)?.stat ?? stat, stat))
        throw new CommandError(`cannot repeat names in zip file: ${name}`);
      sources.set(name, { path, stat });
    }
  }
  return sources;
}

async function contentOf(ctx: ToolContext, { path, stat }: Source): Promise<Uint8Array[]> {
  if (stat.type !== 'file') return [stat.type === 'symlink' ? encode(ctx.vfs.readlink(path)) : NO_BYTES];
  const input = ctx.openInput(path);
  const chunks: Uint8Array[] = [];
  for (let chunk; (chunk = await input.readBytes()); chunks.push(chunk)) ctx.memory.take(chunk.length);
  ctx.memory.release(chunks.reduce((size, { length }) => size + length, 0));
  input.close();
  return chunks;
}

async function packMember(ctx: ToolContext, name: string, source: Source, level: number): Promise<ZipMember> {
  const { stat } = source;
  const chunks = await contentOf(ctx, source);
  const small = chunks.length === 1 && chunks[0].length <= SMALL_BYTES ? chunks[0] : undefined;
  const checksum = new Checksum();
  if (small) checksum.add(small);
  const deflated = small ? deflateSmall(small, level) : await collect(ctx, deflate(chunks, level, checksum));
  const shrinks = deflated.length < checksum.size;
  const { crc, size } = checksum;
  return {
    name,
    mode: TYPE_BITS[stat.type] | stat.mode,
    mtime: stat.mtime,
    isText: size > 0 && !chunks[0].subarray(0, SMALL_BYTES).includes(0),
    crc,
    size,
    method: shrinks ? DEFLATED : STORED,
    packed: shrinks ? deflated : concatBytes(chunks),
  };
}

/** An archive's members in memory, and the changes to them. */
export class Revision {
  status = 0;
  isChanged = false;
  readonly members: Map<string, ZipMember>;
  /** The files that went in, each directory before its content. */
  readonly packed: string[] = [];
  readonly #ctx: ToolContext;
  readonly #options: ZipOptions;
  readonly #say: (line: string) => void;

  constructor(ctx: ToolContext, options: ZipOptions, members: ZipMember[], say: (line: string) => void) {
    this.#ctx = ctx;
    this.#options = options;
    this.#say = say;
    this.members = new Map(members.map((member) => [member.name, member]));
  }

  remove(isDoomed: (name: string) => boolean): void {
    for (const name of [...this.members.keys()].filter(isDoomed)) {
      this.members.delete(name);
      this.#say(`deleting: ${name}`);
      this.isChanged = true;
    }
  }

  async add(name: string, source: Source): Promise<void> {
    const { update, freshen, filesync, level, password } = this.#options;
    const old = this.members.get(name);
    const lead = old ? Math.floor(source.stat.mtime / 1000) - Math.floor(old.mtime / 1000) : 1;
    const isCurrent = filesync ? lead === 0 && (name.endsWith('/') || old?.size === source.stat.size) : lead <= 0;
    if ((isCurrent && (update || freshen || filesync)) || (freshen && !old)) return;
    try {
      const member = await packMember(this.#ctx, name, source, Number(level));
      const saving =
        member.method === STORED
          ? 'stored 0'
          : `deflated ${Math.round(100 - (100 * member.packed.length) / member.size)}`;
      this.#say(`${freshen ? 'freshening' : old ? 'updating' : '  adding'}: ${name} (${saving}%)`);
      if (password !== undefined && !name.endsWith('/')) {
        member.packed = await collect(this.#ctx, sealedSlices(member, password));
        member.seal = { check: member.crc >>> 24 };
      }
      this.members.set(name, member);
      if (source.path !== '-') this.packed.push(source.path);
      this.isChanged = true;
    } catch (error) {
      this.status = this.#ctx.report(`could not open for reading: ${source.path}`, error) && CANNOT_READ;
    }
  }

  async apply(paths: string[], archive: Stat | undefined): Promise<void> {
    const options = this.#options;
    if (options.delete) this.remove((name) => paths.some((path) => compileGlob(path).test(name)));
    else if (await this.#addAll(paths, archive)) return this.#say('Archive is current');
    if (!this.isChanged && !options.test && !options.archiveComment) this.status ||= NOTHING_TO_DO;
  }

  /** Returns whether -FS found nothing to change. */
  async #addAll(paths: string[], archive: Stat | undefined): Promise<boolean> {
    const { update, freshen, filesync } = this.#options;
    const refreshesAll = paths.length === 0 && (update || freshen);
    const roots = refreshesAll
      ? [...this.members.keys()].filter((name) => name !== '-' && this.#ctx.vfs.exists(name))
      : paths;
    const sources = await findSources(this.#ctx, this.#options, roots, archive);
    for (const [name, source] of sources) await this.add(name, source);
    if (!filesync || sources.size === 0) return false;
    this.remove((name) => !sources.has(name));
    return !this.isChanged;
  }
}
