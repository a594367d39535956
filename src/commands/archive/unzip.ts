import { describeError, VFSError } from '../../kernel/errors.js';
import { decode } from '../../text/bytes.js';
import { compileGlob } from '../../text/glob.js';
import { basename, childPath } from '../../text/path.js';
import { escapeUnprintable } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { timeZoneOf } from '../../text/time-zone.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import type { OptionValues } from '../options.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { Extractor } from './extractor.js';
import { ArchiveError, expansionMeter } from './formats/byte-reader.js';
import { readZip, STORED, unpackMember, type ZipMember } from './formats/zip.js';
import { spreadLists } from './pattern-lists.js';
import { collect, sendAll } from './streams.js';

const OPTIONS = {
  list: { short: 'l', long: false, help: 'list the members' },
  names: { help: 'list only their names; also written -Z1' },
  test: { short: 't', long: false, help: 'only check the data' },
  pipe: { short: 'p', long: false, help: 'extract to stdout' },
  directory: { short: 'd', long: false, value: 'DIR', help: 'extract into DIR' },
  exclude: { short: 'x', long: false, value: 'PATTERN...', multiple: true, help: 'leave out what matches' },
  overwrite: { short: 'o', long: false, help: 'overwrite files without asking' },
  never: { short: 'n', long: false, help: 'never overwrite' },
  update: { short: 'u', long: false, help: 'overwrite only older files' },
  junk: { short: 'j', long: false, help: 'put every file straight in the target directory' },
  ignoreCase: { short: 'C', long: false, help: 'match patterns in either case' },
  quiet: { short: 'q', long: false, help: 'say less; twice, less still' },
} as const;

type Options = OptionValues<typeof OPTIONS>;

// Info-ZIP's exit codes.
const WARNING = 1;
const BAD_DATA = 2;
const NO_ARCHIVE = 9;
const BAD_USAGE = 10;
const NO_MATCH = 11;
const CANNOT_WRITE = 50;

function listing(members: ZipMember[], framed: boolean, timeZone: string | undefined): string[] {
  const rows = members.map(
    ({ size, mtime, name }) =>
      `${String(size).padStart(9)}  ${strftime('%F %R', mtime, timeZone)}   ${escapeUnprintable(name)}`,
  );
  if (!framed) return rows;
  const total = String(members.reduce((sum, { size }) => sum + size, 0)).padStart(9);
  const gap = ' '.repeat(21);
  const footer = [`---------${gap}-------`, `${total}${gap}${members.length} file${members.length === 1 ? '' : 's'}`];
  return ['  Length      Date    Time    Name', '---------  ---------- -----   ----', ...rows, ...footer];
}

class Unpacker {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #options: Options;
  #extractor: Extractor | undefined;
  /** What to do with every file that exists, once that is settled. */
  #overwrites: boolean | undefined;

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
        if (this.#options.pipe) await sendAll(ctx.stdout, unpackMember(member));
        else if (!this.#options.test) await this.#extract(member);
        else {
          await collect(ctx, unpackMember(member));
          this.#say('testing', member.name, '   OK');
        }
      } catch (error) {
        if (!(error instanceof ArchiveError || error instanceof VFSError)) throw error;
        ctx.warn(`${escapeUnprintable(member.name)}: ${describeError(error)}`);
        this.status = Math.max(this.status, error instanceof ArchiveError ? BAD_DATA : CANNOT_WRITE);
      }
    }
    this.#extractor?.finish();
  }

  async #extract(member: ZipMember): Promise<void> {
    const { vfs, process } = this.#ctx;
    const { directory, junk, update } = this.#options;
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
    const existing = vfs.tryLstat(extractor.locate(name));
    if (existing && (isDirectory || (update && existing.mtime >= member.mtime) || !(await this.#mayReplace(shown))))
      return;
    const content = await collect(this.#ctx, unpackMember(member));
    const type = isDirectory ? 'directory' : ((member.mode ?? 0) & 0o170000) === 0o120000 ? 'symlink' : 'file';
    const mode = (member.mode ?? (isDirectory ? 0o777 : 0o666) & ~process.umask) & 0o777;
    const target = type === 'symlink' ? decode(content) : undefined;
    extractor.add({ name, type, mode, mtime: target ? undefined : member.mtime, target }, content);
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

export default defineCommand({
  name: 'unzip',
  summary: 'list, test and extract zip archives',
  usage: '[OPTION]... ARCHIVE [PATTERN]... [-x PATTERN...] [-d DIR]',
  description:
    'Members are stored or deflated, and not encrypted. Nothing is extracted outside the target directory, whether\nby /, .. or a symlink, nor with a wrong checksum. An archive expands to at most `limits.archiveBytes`.',
  options: OPTIONS,
  rewrite: (args) =>
    spreadLists(args, ['-x']).flatMap((arg, index) =>
      arg === '-Z1' || (arg === '-Z' && args[index + 1] === '-1')
        ? ['--names']
        : arg === '-1' && args[index - 1] === '-Z'
          ? []
          : [arg],
    ),
  operands: { min: 1 },
  failureStatus: BAD_USAGE,
  async run(ctx, { options, operands: [named, ...patterns], given }) {
    const { vfs, stdout, env } = ctx;
    const archive = vfs.tryStat(named)?.type !== 'file' && vfs.exists(`${named}.zip`) ? `${named}.zip` : named;
    let all: ZipMember[];
    try {
      all = readZip(
        await orFail(`cannot find or open ${archive}`, () => ctx.openInput(archive), NO_ARCHIVE).readAllBytes(),
        timeZoneOf(env.TZ),
      );
    } catch (error) {
      throw error instanceof ArchiveError ? new CommandError(`${archive}: ${error.message}`, NO_ARCHIVE) : error;
    }
    const matches = (pattern: string, { name }: ZipMember): boolean => compileGlob(pattern, options).test(name);
    const members = all.filter(
      (member) =>
        (patterns.length === 0 || patterns.some((pattern) => matches(pattern, member))) &&
        !options.exclude.some((pattern) => matches(pattern, member)),
    );
    const quietness = given.filter(({ name }) => name === 'quiet').length;
    if (quietness === 0 && !options.pipe && !options.names) stdout.write(`Archive:  ${archive}\n`);
    const unpacker = new Unpacker(ctx, options);
    if (options.names)
      await stdout.writeAll(
        members.map(({ name }) => escapeUnprintable(name)),
        '\n',
      );
    else if (options.list) await stdout.writeAll(listing(members, quietness < 2, env.TZ), '\n');
    else await unpacker.unpack(members);
    const unmatched = patterns.filter((pattern) => !all.some((member) => matches(pattern, member)));
    for (const pattern of options.list ? [] : unmatched)
      ctx.stderr.write(`caution: filename not matched:  ${pattern}\n`);
    const status = unpacker.status || (unmatched.length > 0 ? NO_MATCH : 0);
    if (options.test && quietness < 2)
      stdout.write(
        status
          ? `At least one error was detected in ${archive}.\n`
          : `No errors detected in compressed data of ${archive}.\n`,
      );
    return status;
  },
});
