import { VFSError } from '../../kernel/errors.js';
import type { Stat } from '../../kernel/vfs/types.js';
import { concatBytes, encode, NO_BYTES } from '../../text/bytes.js';
import { compileGlob } from '../../text/glob.js';
import { basename } from '../../text/path.js';
import { timeZoneOf } from '../../text/time-zone.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { sameFile } from '../fs/file-status.js';
import { walkTree } from '../fs/walk-tree.js';
import type { OptionValues } from '../options.js';
import { replaceFile } from '../replace-file.js';
import type { ToolContext } from '../tool-context.js';
import { ArchiveError } from './formats/byte-reader.js';
import { Checksum, deflate, deflateSmall, SMALL_BYTES } from './formats/deflate.js';
import { DEFLATED, readZip, STORED, writeZip, type ZipMember } from './formats/zip.js';
import { rewriteLevels } from './levels.js';
import { spreadLists } from './pattern-lists.js';
import { collect, sendAll } from './streams.js';

const OPTIONS = {
  recursePaths: { short: 'r', help: 'add what directories hold' },
  junkPaths: { short: 'j', help: 'store only the last name of each path' },
  noDirEntries: { short: 'D', help: 'store no members for directories' },
  symlinks: { short: 'y', help: 'store symlinks instead of what they point to' },
  exclude: { short: 'x', value: 'PATTERN...', multiple: true, help: 'leave out what matches' },
  include: { short: 'i', value: 'PATTERN...', multiple: true, help: 'add only what matches' },
  namesStdin: { short: '@', help: 'take names from the lines of stdin' },
  update: { short: 'u', help: 'replace a member only with a newer file' },
  delete: { short: 'd', help: 'remove the members that match the names' },
  move: { short: 'm', help: 'remove the files once they are in the archive' },
  quiet: { short: 'q', help: 'do not name each file' },
  noExtra: { short: 'X', help: 'no effect: owners are never stored' },
  level: { value: 'N', default: '6', help: 'from 0, stored, to 9, smallest; also written -0 to -9' },
} as const;

// Info-ZIP's exit codes.
const BAD_ARCHIVE = 3;
const NOTHING_TO_DO = 12;
const CANNOT_WRITE = 15;
const BAD_USAGE = 16;
const CANNOT_READ = 18;
const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000 };

type Source = { path: string; stat: Stat };

/** The files to add, by the name that each gets. */
function findSources(
  ctx: ToolContext,
  options: OptionValues<typeof OPTIONS>,
  paths: string[],
  archive: Stat | undefined,
): Map<string, Source> {
  const sources = new Map<string, Source>();
  const matches = (patterns: string[], name: string): boolean =>
    patterns.some((pattern) => compileGlob(pattern.replace(/^(\.\/)+/, '')).test(name));
  const onError = (path: string): void => ctx.warn(`warning: name not matched: ${path}`);
  for (const root of paths) {
    for (const entry of walkTree(ctx.vfs, root, { dereference: options.symlinks ? 'never' : 'always', onError })) {
      const { path, stat } = entry;
      entry.prune ||= !options.recursePaths;
      const isDirectory = stat.type === 'directory';
      const whole = (isDirectory ? `${path}/` : path).replace(/\/+/g, '/').replace(/^(\.?\/)+/, '');
      if (entry.leaving || whole === '' || stat.special || sameFile(stat, archive)) continue;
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
  const input = ctx.openInput(path === '-' ? './-' : path);
  const chunks: Uint8Array[] = [];
  for (let chunk; (chunk = await input.readBytes()); ) chunks.push(chunk);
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
    crc,
    size,
    method: shrinks ? DEFLATED : STORED,
    packed: shrinks ? deflated : concatBytes(chunks),
  };
}

export default defineCommand({
  name: 'zip',
  summary: 'make and change zip archives',
  usage: '[OPTION]... ARCHIVE FILE... [-x PATTERN...]',
  description:
    'There is no encryption, and an archive holds under 65,535 members and 4 GiB. An abort or a full disk leaves it as it was.',
  options: OPTIONS,
  rewrite: (args) => rewriteLevels(spreadLists(args, ['-x', '-i', '--exclude', '--include'])),
  operands: { min: 1 },
  failureStatus: BAD_USAGE,
  async run(ctx, { options, operands: [target, ...named] }) {
    const { vfs } = ctx;
    if (!/^\d$/.test(options.level)) throw new UsageError(`invalid level '${options.level}'`);
    const archive = target === '-' || basename(target).includes('.') ? target : `${target}.zip`;
    const zone = timeZoneOf(ctx.env.TZ);
    const say = (line: string): void => {
      if (!options.quiet) (archive === '-' ? ctx.stderr : ctx.stdout).write(`${line}\n`);
    };
    const existing = archive === '-' ? undefined : vfs.tryStat(archive);
    const paths = options.namesStdin ? named.concat((await ctx.stdin.readAll()).split('\n').filter(Boolean)) : named;
    const packed: Source[] = [];
    let status = 0;
    try {
      const members = new Map(
        (existing?.size ? readZip(vfs.readFile(archive), zone) : []).map((member) => [member.name, member]),
      );
      const doomed = options.delete
        ? [...members.keys()].filter((name) => paths.some((path) => compileGlob(path).test(name)))
        : [];
      for (const name of doomed) if (members.delete(name)) say(`deleting: ${name}`);
      for (const [name, source] of options.delete ? [] : findSources(ctx, options, paths, existing)) {
        const old = members.get(name);
        if (options.update && old && source.stat.mtime < old.mtime + 1000) continue;
        try {
          const member = await packMember(ctx, name, source, Number(options.level));
          const saving =
            member.method === STORED
              ? 'stored 0'
              : `deflated ${Math.round(100 - (100 * member.packed.length) / member.size)}`;
          say(`${old ? 'updating' : '  adding'}: ${name} (${saving}%)`);
          members.set(name, member);
          packed.push(source);
        } catch (error) {
          status = ctx.report(`could not open for reading: ${source.path}`, error) && CANNOT_READ;
        }
      }
      if (packed.length + doomed.length === 0)
        throw new CommandError(`Nothing to do! (${archive})`, status || NOTHING_TO_DO);
      const chunks = writeZip([...members.values()], zone);
      await (archive === '-'
        ? sendAll(ctx.stdout, chunks)
        : replaceFile(ctx, archive, (output) => sendAll(output, chunks)));
    } catch (error) {
      if (error instanceof ArchiveError) throw new CommandError(`${archive}: ${error.message}`, BAD_ARCHIVE);
      throw error instanceof VFSError ? new CommandError(`${archive}: ${error.description}`, CANNOT_WRITE) : error;
    }
    for (const { path } of options.move ? packed.reverse() : []) {
      if (vfs.lstat(path).type !== 'directory') vfs.unlink(path);
      else if (vfs.readdir(path).length === 0) vfs.rmdir(path);
    }
    return status;
  },
});
