import { describeError, VFSError } from '../../../kernel/errors.js';
import { decode } from '../../../text/bytes.js';
import { basename, childPath } from '../../../text/path.js';
import { escapeUnprintable } from '../../../text/quote.js';
import { defineCommand } from '../../define.js';
import type { OptionValues } from '../../options.js';
import { readSecret } from '../../system/lib/passwords.js';
import type { ToolContext } from '../../tool-context.js';
import { Extractor } from '../lib/extractor.js';
import { ArchiveError, type Chunks, expansionMeter } from '../lib/formats/byte-reader.js';
import { PasswordError, STORED, unpackMember, type ZipMember } from '../lib/formats/zip.js';
import { spreadLists } from './pattern-lists.js';
import { collect, sendAll } from '../lib/streams.js';
import { countFiles, shortListing, verboseListing } from './listings.js';
import { archivesNamed, BAD_USAGE, NO_MATCH, openZip, SELECTION_OPTIONS, selectMembers } from './selection.js';

const OPTIONS = {
  list: { short: 'l', long: false, help: 'list the members' },
  verbose: { short: 'v', long: false, help: 'list them with methods and checksums' },
  zipinfo: { short: 'Z', long: false, help: 'as the first option, run zipinfo with the rest' },
  comment: { short: 'z', long: false, help: "print only the archive's comment" },
  test: { short: 't', long: false, help: 'only check the data' },
  pipe: { short: 'p', long: false, help: 'extract to stdout' },
  labelled: { short: 'c', long: false, help: 'like -p, with the name before each file' },
  directory: { short: 'd', long: false, value: 'DIR', help: 'extract into DIR' },
  ...SELECTION_OPTIONS,
  password: { short: 'P', long: false, value: 'PASSWORD', help: 'decrypt with PASSWORD instead of asking' },
  overwrite: { short: 'o', long: false, help: 'overwrite files without asking' },
  never: { short: 'n', long: false, help: 'never overwrite' },
  update: { short: 'u', long: false, help: 'overwrite only older files' },
  junk: { short: 'j', long: false, help: 'put every file straight in the target directory' },
  freshen: { short: 'f', long: false, help: 'like -u, and make no new file' },
  noTimes: { short: 'D', long: false, help: 'do not restore the times of directories; twice, of files too' },
  quiet: { short: 'q', long: false, help: 'say less; twice, less still' },
} as const;

/** `quiet` and `noTimes` count their uses. */
type Options = Omit<OptionValues<typeof OPTIONS>, 'quiet' | 'noTimes'> & { quiet: number; noTimes: number };

// Info-ZIP's exit codes.
const WARNING = 1;
const BAD_DATA = 2;
const CANNOT_WRITE = 50;
const BAD_PASSWORD = 82;

class Unpacker {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #options: Options;
  #extractor: Extractor | undefined;
  /** What to do with every file that exists, once that is settled. */
  #overwrites: boolean | undefined;
  #password: string | undefined;
  readonly #links: string[] = [];

  constructor(ctx: ToolContext, options: Options) {
    this.#ctx = ctx;
    this.#options = options;
    this.#overwrites = options.never ? false : options.overwrite || undefined;
  }

  async unpack(members: ZipMember[]): Promise<void> {
    const ctx = this.#ctx;
    const meter = expansionMeter(ctx.limits);
    for (const { size } of members) meter(size);
    for (const member of members) {
      try {
        await this.#unpackOne(member);
      } catch (error) {
        if (!(error instanceof ArchiveError || error instanceof VFSError)) throw error;
        ctx.warn(`${escapeUnprintable(member.name)}: ${describeError(error)}`);
        this.status = Math.max(
          this.status,
          error instanceof PasswordError ? BAD_PASSWORD : error instanceof ArchiveError ? BAD_DATA : CANNOT_WRITE,
        );
      }
    }
    this.#extractor?.finish();
    if (this.#links.length > 0 && !this.#options.quiet)
      await ctx.stdout.writeAll(['finishing deferred symbolic links:', ...this.#links], '\n');
  }

  async #unpackOne(member: ZipMember): Promise<void> {
    const ctx = this.#ctx;
    const { pipe, labelled, test, quiet, password } = this.#options;
    if (member.seal) this.#password ??= password ?? (ctx.stdin.isTTY ? await readSecret(ctx, 'password: ') : undefined);
    const chunks = unpackMember(member, this.#password);
    if (pipe) await sendAll(ctx.stdout, chunks);
    else if (labelled) {
      this.#say(member.method === STORED ? 'extracting' : 'inflating', member.name, '  ');
      await sendAll(ctx.stdout, chunks);
      if (!quiet) ctx.stdout.write('\n');
    } else if (test) {
      await collect(ctx, chunks);
      this.#say('testing', member.name, '   OK');
    } else await this.#extract(member, chunks);
  }

  async #extract(member: ZipMember, chunks: Chunks): Promise<void> {
    const { vfs, process } = this.#ctx;
    const { directory, junk, update, freshen, noTimes } = this.#options;
    const isDirectory = member.name.endsWith('/');
    if (isDirectory && junk) return;
    if (!this.#extractor && directory) vfs.mkdir(directory, { recursive: true });
    const extractor = (this.#extractor ??= new Extractor(vfs, directory ?? '.'));
    const name = junk ? basename(member.name) : member.name.replace(/(?<=^|\/)\.\.\/|^\/+/g, '');
    if (!junk && name !== member.name) {
      this.#ctx.warn(`warning: dropped a leading / or a .. from ${escapeUnprintable(member.name)}`);
      this.status ||= WARNING;
    }
    const shown = directory ? childPath(directory, name) : name;
    if (freshen && !vfs.tryLstat(shown)) return;
    const existing = vfs.tryLstat(extractor.locate(name));
    const isCurrent = (update || freshen) && existing && existing.mtime >= member.mtime;
    if (existing && (isDirectory || isCurrent || !(await this.#mayReplace(shown)))) return;
    const content = await collect(this.#ctx, chunks);
    const type = isDirectory ? 'directory' : ((member.mode ?? 0) & 0o170000) === 0o120000 ? 'symlink' : 'file';
    const mode = (member.mode ?? (isDirectory ? 0o777 : 0o666) & ~process.umask) & 0o777;
    const target = type === 'symlink' ? decode(content) : undefined;
    extractor.add(
      { name, type, mode, mtime: target || noTimes > (isDirectory ? 0 : 1) ? undefined : member.mtime, target },
      content,
    );
    if (target) this.#links.push(`  ${escapeUnprintable(shown).padEnd(22)} -> ${escapeUnprintable(target)}`);
    if (isDirectory) this.#say('creating', shown);
    else if (target) this.#say('linking', shown, `  -> ${escapeUnprintable(target)} `);
    else this.#say(member.method === STORED ? 'extracting' : 'inflating', shown, '  ');
  }

  async #mayReplace(path: string): Promise<boolean> {
    if (this.#overwrites !== undefined) return this.#overwrites;
    this.#ctx.stderr.write(`replace ${escapeUnprintable(path)}? [y]es, [n]o, [A]ll, [N]one: `);
    const answer = (await this.#ctx.stdin.read())?.[0];
    if (answer === undefined) {
      this.#ctx.stderr.write('no answer, so no file is replaced\n');
      this.status ||= WARNING;
    }
    if (answer === undefined || answer === 'A' || answer === 'N') this.#overwrites = answer === 'A';
    return answer === 'y' || answer === 'Y' || answer === 'A';
  }

  #say(verb: string, name: string, ending = ''): void {
    if (!this.#options.quiet)
      this.#ctx.stdout.write(`${verb.padStart(11)}: ${escapeUnprintable(name).padEnd(ending ? 22 : 0)}${ending}\n`);
  }
}

async function unzipArchive(ctx: ToolContext, path: string, patterns: string[], options: Options): Promise<number> {
  const { stdout, env } = ctx;
  const { members: all, comment } = await openZip(ctx, path);
  const { members, cautions } = selectMembers(all, patterns, options);
  const isChatty = !options.quiet && !options.pipe;
  if (isChatty) stdout.write(`Archive:  ${path}\n`);
  if (comment && (isChatty || options.comment))
    await stdout.writeAll(
      comment
        .replace(/\r?\n$/, '')
        .split(/\r?\n/)
        .map(escapeUnprintable),
      '\n',
    );
  if (options.comment) return 0;
  if (all.length === 0) {
    ctx.stderr.write(`warning [${path}]:  zipfile is empty\n`);
    return WARNING;
  }
  if (options.list || options.verbose) {
    const { head, rows, foot } = (options.verbose ? verboseListing : shortListing)(members, env.TZ);
    await stdout.writeAll(options.quiet < 2 ? [...head, ...rows, ...foot] : rows, '\n');
    return members.length === 0 ? NO_MATCH : 0;
  }
  const unpacker = new Unpacker(ctx, options);
  await unpacker.unpack(members);
  ctx.stderr.write(cautions);
  const status = unpacker.status || (cautions || members.length === 0 ? NO_MATCH : 0);
  const scope =
    members.length === all.length
      ? `compressed data of ${path}`
      : `${path} for the ${countFiles(members.length)} tested`;
  if (options.test && options.quiet < 2)
    stdout.write(status ? `At least one error was detected in ${path}.\n` : `No errors detected in ${scope}.\n`);
  return status;
}

export default defineCommand({
  name: 'unzip',
  summary: 'list, test and extract zip archives',
  usage: '[OPTION]... ARCHIVE [PATTERN]... [-x PATTERN...] [-d DIR]',
  description:
    'Members are stored or deflated, and not under AES. Nothing is extracted outside the target directory, whether\nby /, .. or a symlink, nor with a wrong checksum. An archive expands to at most `limits.archiveBytes`.',
  options: OPTIONS,
  // What follows -Z is for zipinfo to parse.
  rewrite: ([first, ...rest]) =>
    first?.startsWith('-Z')
      ? ['-Z', '--', ...(first === '-Z' ? [] : [`-${first.slice(2)}`]), ...rest]
      : spreadLists(first === undefined ? [] : [first, ...rest], ['-x']),
  operands: { min: 1 },
  failureStatus: BAD_USAGE,
  refused: '-U -X -K',
  async run(ctx, { options, operands, given }) {
    if (options.zipinfo) return ctx.exec(['/usr/bin/zipinfo', ...operands]);
    const [named, ...patterns] = operands;
    const uses = (option: string): number => given.filter(({ name }) => name === option).length;
    const counted = { ...options, quiet: uses('quiet'), noTimes: uses('noTimes') };
    let status = 0;
    const paths = archivesNamed(ctx, named);
    for (const [index, path] of paths.entries()) {
      if (index > 0 && !options.quiet && !options.pipe) ctx.stdout.write('\n');
      status = Math.max(status, await unzipArchive(ctx, path, patterns, counted));
    }
    if (paths.length > 1 && status === 0 && counted.quiet < 2)
      ctx.stderr.write(`\n${paths.length} archives were successfully processed.\n`);
    return status;
  },
});
