import { VFSError } from '../../kernel/errors.js';
import type { Input } from '../../kernel/io/input.js';
import type { Stat } from '../../kernel/vfs/types.js';
import { byteLength } from '../../text/bytes.js';
import { basename, childPath, dirname } from '../../text/path.js';
import { type DefinedCommand, defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { confirm } from '../fs/confirm.js';
import { walkTree } from '../fs/walk-tree.js';
import { lastGiven, type OptionValues } from '../options.js';
import { replaceFile } from '../replace-file.js';
import type { ToolContext } from '../tool-context.js';
import { ArchiveError, ByteReader, type Chunks, expansionMeter } from './formats/byte-reader.js';
import { type GzipHeader, gunzip, gzip, isGzip } from './formats/gzip.js';
import { rewriteLevels } from './levels.js';
import { chunksOf, interruptible, sendAll } from './streams.js';

const OPTIONS = {
  stdout: { short: 'c', long: ['stdout', 'to-stdout'], help: 'write to stdout, and keep the files' },
  decompress: { short: 'd', long: ['decompress', 'uncompress'], help: 'expand instead of compressing' },
  force: { short: 'f', help: 'overwrite files, follow links, and with -dc copy data that is not compressed' },
  keep: { short: 'k', help: 'keep the files that are read' },
  list: { short: 'l', help: 'print the sizes before and after expanding' },
  noName: { short: 'n', help: 'do not record the name and time' },
  name: { short: 'N', help: 'restore the recorded name and time' },
  quiet: { short: 'q', help: 'print no warnings' },
  recursive: { short: 'r', help: 'work on every file in directories' },
  rsyncable: { help: 'no effect' },
  suffix: { short: 'S', value: 'SUFFIX', default: '.gz', help: 'use SUFFIX instead of .gz' },
  test: { short: 't', help: 'only check the data' },
  verbose: { short: 'v', help: 'print how much each file shrinks' },
  fast: { help: 'the same as -1' },
  best: { help: 'the same as -9' },
  level: { value: 'N', help: 'from 1, fastest, to 9, smallest; also written -1 to -9' },
} as const;

type Options = OptionValues<typeof OPTIONS>;

const WARNING = 2;
// The fixed header and the trailer, which gzip leaves out of its ratios.
const FRAME_BYTES = 18;

class Job {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #options: Options;
  readonly #level: number;
  readonly #listed: [packed: number, size: number][] = [];
  /** Of the file in hand. */
  #header: GzipHeader = {};
  #bytesRead = 0;

  constructor(ctx: ToolContext, options: Options, level: number) {
    this.#ctx = ctx;
    this.#options = options;
    this.#level = level;
  }

  async visit(operand: string): Promise<void> {
    const { vfs, stdin, stdout } = this.#ctx;
    const { decompress, force, recursive, suffix, test, list } = this.#options;
    if (operand === '-') {
      if (!force && (decompress ? stdin.isTTY : stdout.isTTY)) {
        throw new CommandError(
          `compressed data not ${decompress ? 'read from' : 'written to'} a terminal. Use -f to force ${decompress ? 'de' : ''}compression.`,
        );
      }
      return this.#guarded('stdin', () => this.#toStream(stdin, 'stdin'));
    }
    const root = decompress && !vfs.tryLstat(operand) && !operand.endsWith(suffix) ? operand + suffix : operand;
    const follows = force || this.#options.stdout || test || list;
    const onError = (path: string, error: unknown): void => void (this.status = this.#ctx.report(path, error));
    for (const entry of walkTree(vfs, root, { dereference: follows ? 'always' : 'never', onError })) {
      if (entry.stat.type !== 'directory') await this.#guarded(entry.path, () => this.#file(entry.path, entry.stat));
      else if (!recursive) return this.#warn(`${root} is a directory -- ignored`);
    }
  }

  finish(): void {
    const sum = (column: 0 | 1): number => this.#listed.reduce((total, row) => total + row[column], 0);
    if (this.#listed.length > 1 && !this.#options.quiet) this.#list(sum(0), sum(1), '(totals)');
  }

  async #guarded(path: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof ArchiveError || error instanceof VFSError)) throw error;
      this.#ctx.warn(`${path}: ${error instanceof VFSError ? error.description : error.message}`);
      this.status = 1;
    }
  }

  #warn(message: string): void {
    if (!this.#options.quiet) this.#ctx.warn(message);
    this.status ||= WARNING;
  }

  /** The name without its suffix, if it has one. */
  #expandedName(path: string): string | undefined {
    const suffix = [this.#options.suffix, '.gz', '.tgz', '.taz', '-gz', '.z', '-z', '_z'].find((each) =>
      basename(path).slice(1).toLowerCase().endsWith(each.toLowerCase()),
    );
    return suffix && path.slice(0, -suffix.length) + (/^\.t[ga]z$/.test(suffix) ? '.tar' : '');
  }

  async #file(path: string, stat: Stat): Promise<void> {
    const ctx = this.#ctx;
    const { decompress, force, keep, recursive, suffix, stdout, test, list } = this.#options;
    const inPlace = !stdout && !test && !list;
    const expanded = this.#expandedName(path);
    if (inPlace) {
      if (stat.type === 'symlink') throw new ArchiveError('Too many levels of symbolic links');
      if (stat.special) return this.#warn(`${path} is not a directory or a regular file - ignored`);
      if (stat.nlink > 1 && !force && !keep)
        return this.#warn(`${path} has ${stat.nlink - 1} other link${stat.nlink > 2 ? 's' : ''} -- file ignored`);
      if (decompress && !expanded) return recursive ? undefined : this.#warn(`${path}: unknown suffix -- ignored`);
      if (!decompress && expanded && !force)
        return recursive
          ? undefined
          : ctx.warn(`${path} already has ${path.slice(path.lastIndexOf('.'))} suffix -- unchanged`);
    }
    const input = ctx.openInput(path);
    try {
      if (!inPlace) return await this.#toStream(input, path, stat);
      const chunks = new ByteReader(await this.#convert(input, path, stat));
      // Reading the header first gives the recorded name, and tells a file that is not compressed.
      await chunks.peek(1);
      const recorded = decompress && this.#options.name ? this.#header : {};
      const destination = recorded.name
        ? childPath(dirname(path), basename(recorded.name))
        : decompress && expanded
          ? expanded
          : path + suffix;
      if (ctx.vfs.tryLstat(destination) && !force) {
        if (!ctx.stdin.isTTY) return this.#warn(`${destination} already exists;\tnot overwritten`);
        if (!(await confirm(ctx, `${destination} already exists; overwrite`))) return this.#warn('not overwritten');
      }
      const size = await replaceFile(ctx, destination, (output) => sendAll(output, chunks.rest()), stat.mode);
      ctx.vfs.utimes(destination, stat.atime, recorded.mtime ?? stat.mtime);
      if (!keep && ctx.vfs.realpath(destination) !== ctx.vfs.realpath(path)) ctx.vfs.unlink(path);
      this.#announce(path, size, ` -- ${keep ? 'created' : 'replaced with'} ${destination}`);
    } finally {
      input.close();
    }
  }

  async #toStream(input: Input, path: string, stat?: Stat): Promise<void> {
    const { test, list, quiet, verbose } = this.#options;
    const chunks = await this.#convert(input, path, stat);
    if (!test && !list) return this.#announce(path, await sendAll(this.#ctx.stdout, chunks), '');
    let size = 0;
    for await (const chunk of interruptible(this.#ctx, chunks)) size += chunk.length;
    if (!list) return verbose ? this.#ctx.stderr.write(`${path}:\t OK\n`) : undefined;
    if (this.#listed.push([this.#bytesRead, size]) === 1 && !quiet) {
      this.#ctx.stdout.write(`${'compressed'.padStart(19)} ${'uncompressed'.padStart(19)}  ratio uncompressed_name\n`);
    }
    this.#list(this.#bytesRead, size, stat ? (this.#expandedName(path) ?? path) : 'stdout');
  }

  async #convert(input: Input, path: string, stat?: Stat): Promise<Chunks> {
    const { decompress, force, noName, stdout } = this.#options;
    const reader = new ByteReader(this.#counted(input));
    this.#header = stat && !noName && !decompress ? { name: basename(path), mtime: stat.mtime } : {};
    if (!decompress) return gzip(reader.rest(), { ...this.#header, level: this.#level });
    if (force && (stdout || !stat) && !isGzip(await reader.peek(2))) return reader.rest();
    return gunzip(reader.rest(), {
      meter: expansionMeter(this.#ctx.limits),
      onHeader: (header) => (this.#header = { ...header, ...this.#header }),
      onGarbage: () => this.#warn(`${path}: decompression OK, trailing garbage ignored`),
    });
  }

  async *#counted(input: Input): AsyncGenerator<Uint8Array> {
    this.#bytesRead = 0;
    for await (const chunk of chunksOf(input)) {
      this.#bytesRead += chunk.length;
      yield chunk;
    }
  }

  #ratio(packed: number, size: number): string {
    const { name } = this.#header;
    const payload = packed - FRAME_BYTES - (name ? byteLength(name) + 1 : 0);
    return `${(size === 0 ? 0 : (100 * (size - payload)) / size).toFixed(1).padStart(5)}%`;
  }

  #announce(path: string, written: number, outcome: string): void {
    const { verbose, decompress } = this.#options;
    if (verbose)
      this.#ctx.stderr.write(
        `${path}:\t${decompress ? this.#ratio(this.#bytesRead, written) : this.#ratio(written, this.#bytesRead)}${outcome}\n`,
      );
  }

  #list(packed: number, size: number, name: string): void {
    this.#ctx.stdout.write(
      `${String(packed).padStart(19)} ${String(size).padStart(19)} ${this.#ratio(packed, size)} ${name}\n`,
    );
  }
}

export function defineGzip(name: string, summary: string, preset: Partial<Options>): DefinedCommand {
  return defineCommand({
    name,
    summary,
    usage: '[OPTION]... [FILE]...',
    description:
      "The compressed bytes differ from GNU gzip's, though each reads the other's. A file expands to at most\n`limits.archiveBytes`. An abort or an error leaves the original whole and no partial file.",
    options: OPTIONS,
    rewrite: rewriteLevels,
    async run(ctx, { options, operands, given }) {
      const level = { fast: '1', best: '9', level: options.level ?? '6' }[
        lastGiven(given, 'fast', 'best', 'level') ?? 'level'
      ];
      if (!/^[1-9]$/.test(level)) throw new CommandError(`invalid level '${level}'`);
      if (options.suffix === '') throw new CommandError("invalid suffix ''");
      const job = new Job(
        ctx,
        { ...options, decompress: options.decompress || options.test || options.list, ...preset },
        Number(level),
      );
      for (const operand of operands.length > 0 ? operands : ['-']) await job.visit(operand);
      job.finish();
      return job.status;
    },
  });
}

export default defineGzip('gzip', 'compress or expand files', {});
