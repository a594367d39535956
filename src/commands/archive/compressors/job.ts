import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import { byteLength } from '../../../text/bytes.js';
import { basename, childPath, dirname } from '../../../text/path.js';
import { strftime } from '../../../text/strftime.js';
import { CommandError } from '../../failure.js';
import { confirm } from '../../fs/lib/confirm.js';
import { walkTree } from '../../fs/lib/walk-tree.js';
import { replaceFile } from '../../replace-file.js';
import type { ToolContext } from '../../tool-context.js';
import { ArchiveError, ByteReader, type Chunks } from '../lib/formats/byte-reader.js';
import { type Codec, type Compression, GZIP } from '../lib/formats/compressions.js';
import { Checksum } from '../lib/formats/deflate.js';
import type { GzipHeader } from '../lib/formats/gzip.js';
import { chunksOf, interruptible, sendAll, withinLimits } from '../lib/streams.js';
import type { CompressorOptions } from './options.js';

// The fixed header and the trailer, which gzip leaves out of its ratios.
const FRAME_BYTES = 18;
const DETAIL_HEADINGS = 'method  crc     date  time  ';

/** Where gzip, bzip2, xz and zstd differ in how they treat files. */
export interface Habits {
  readonly compression: Compression;
  /** The exit status for a file that is passed over, a result that exists, bad data, and junk after good data. */
  readonly statuses: Readonly<Record<'skipped' | 'exists' | 'damaged' | 'garbage', number>>;
  /** Added to expand a file whose suffix is unknown. Without it, such a file is passed over. */
  readonly fallbackSuffix?: string;
}

/** One run of a compressor over its operands. */
export class CompressorJob {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #habits: Habits;
  readonly #codec: Codec;
  readonly #options: CompressorOptions;
  readonly #level: number;
  readonly #listed: [packed: number, size: number][] = [];
  /** Of the file in hand. */
  #header: GzipHeader = {};
  #bytesRead = 0;

  constructor(ctx: ToolContext, habits: Habits, codec: Codec, options: CompressorOptions, level: number) {
    this.#ctx = ctx;
    this.#habits = habits;
    this.#codec = codec;
    this.#options = options;
    this.#level = level;
  }

  async visit(operand: string): Promise<void> {
    const { vfs, stdin, stdout } = this.#ctx;
    const { decompress, force, recursive, suffix, test, list, output } = this.#options;
    if (operand === '-') {
      if (!force && (decompress ? stdin.isTTY : stdout.isTTY && output === undefined)) {
        throw new CommandError(
          `compressed data not ${decompress ? 'read from' : 'written to'} a terminal. Use -f to force ${decompress ? 'de' : ''}compression.`,
        );
      }
      return this.#guarded('stdin', () =>
        output === undefined || test ? this.#toStream(stdin, 'stdin') : this.#replace(stdin, 'stdin'),
      );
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
      this.status = error instanceof VFSError ? 1 : this.#habits.statuses.damaged;
    }
  }

  #warn(message: string, kind: keyof Habits['statuses'] = 'skipped'): void {
    const status = this.#habits.statuses[kind];
    if (!this.#options.quiet || status === 1) this.#ctx.warn(message);
    this.status ||= status;
  }

  /** The name without its suffix, if it has one. */
  #expandedName(path: string): string | undefined {
    const { compression, fallbackSuffix } = this.#habits;
    const suffix = [this.#options.suffix, ...compression.suffixes].find((each) =>
      basename(path).slice(1).toLowerCase().endsWith(each.toLowerCase()),
    );
    if (!suffix) return fallbackSuffix && path + fallbackSuffix;
    return (
      path.slice(0, -suffix.length) + (suffix.startsWith('.t') && compression.suffixes.includes(suffix) ? '.tar' : '')
    );
  }

  /** Whether the file may be replaced by its other form. If not, this says why. */
  #isReplaceable(path: string, stat: Stat): true | void {
    const ctx = this.#ctx;
    const { decompress, force, keep, recursive } = this.#options;
    const expanded = this.#expandedName(path);
    if (stat.type === 'symlink') throw new ArchiveError('Too many levels of symbolic links');
    if (stat.special) return this.#warn(`${path} is not a directory or a regular file - ignored`);
    if (stat.nlink > 1 && !force && !keep)
      return this.#warn(`${path} has ${stat.nlink - 1} other link${stat.nlink > 2 ? 's' : ''} -- file ignored`);
    if (decompress && !expanded)
      return recursive || this.#options.quiet ? undefined : this.#warn(`${path}: unknown suffix -- ignored`);
    if (!decompress && expanded && !force)
      return recursive
        ? undefined
        : ctx.warn(`${path} already has ${path.slice(path.lastIndexOf('.'))} suffix -- unchanged`);
    return true;
  }

  async #file(path: string, stat: Stat): Promise<void> {
    const { stdout, test, list, output } = this.#options;
    const inPlace = (!stdout || output !== undefined) && !test && !list;
    if (inPlace && output === undefined && !this.#isReplaceable(path, stat)) return;
    const input = this.#ctx.openInput(path);
    try {
      await (inPlace ? this.#replace(input, path, stat) : this.#toStream(input, path, stat));
    } finally {
      input.close();
    }
  }

  /** Writes the other form of the file at `path` beside it, or where `-o` says. Stdin has no `stat`. */
  async #replace(input: Input, path: string, stat?: Stat): Promise<void> {
    const ctx = this.#ctx;
    const { decompress, force, keep, suffix, output } = this.#options;
    const expanded = decompress ? this.#expandedName(path) : undefined;
    const chunks = new ByteReader(await this.#convert(input, path, stat));
    // Reading the header first gives the recorded name, and tells a file that is not compressed.
    await chunks.peek(1);
    const recorded = decompress && this.#options.name ? this.#header : {};
    const destination =
      output ?? (recorded.name ? childPath(dirname(path), basename(recorded.name)) : (expanded ?? path + suffix));
    const existing = ctx.vfs.tryLstat(destination);
    if (existing && !existing.special && !force) {
      if (!ctx.stdin.isTTY) return this.#warn(`${destination} already exists;\tnot overwritten`, 'exists');
      if (!(await confirm(ctx, `${destination} already exists; overwrite`)))
        return this.#warn('not overwritten', 'exists');
    }
    const size = await replaceFile(ctx, destination, (draft) => sendAll(draft, chunks.rest()), stat?.mode);
    // What went to a device or a pipe is not kept anywhere, so the original stays.
    if (!stat || ctx.vfs.stat(destination).special) return;
    ctx.vfs.utimes(destination, stat.atime, recorded.mtime ?? stat.mtime);
    if (!keep && ctx.vfs.realpath(destination) !== ctx.vfs.realpath(path)) ctx.vfs.unlink(path);
    this.#announce(path, size, ` -- ${keep ? 'created' : 'replaced with'} ${destination}`);
  }

  async #toStream(input: Input, path: string, stat?: Stat): Promise<void> {
    const { test, list, quiet, verbose } = this.#options;
    const chunks = await this.#convert(input, path, stat);
    if (!test && !list) return this.#announce(path, await sendAll(this.#ctx.stdout, chunks), '');
    const checksum = new Checksum();
    for await (const chunk of chunks) if (list) checksum.add(chunk);
    if (!list) return verbose ? this.#ctx.stderr.write(`${path}:\t OK\n`) : undefined;
    if (this.#listed.push([this.#bytesRead, checksum.size]) === 1 && !quiet) {
      const sizes = `${'compressed'.padStart(19)} ${'uncompressed'.padStart(19)}`;
      this.#ctx.stdout.write(`${verbose ? DETAIL_HEADINGS : ''}${sizes}  ratio uncompressed_name\n`);
    }
    const time = strftime('%b %e %H:%M', stat?.mtime ?? Date.now(), this.#ctx.env.TZ);
    const details = `defla ${checksum.crc.toString(16).padStart(8, '0')} ${time}`;
    this.#list(this.#bytesRead, checksum.size, stat ? (this.#expandedName(path) ?? path) : 'stdout', details);
  }

  async #convert(input: Input, path: string, stat?: Stat): Promise<Chunks> {
    const { decompress, force, noName, stdout, test } = this.#options;
    const { compress, expand } = this.#codec;
    const reader = new ByteReader(this.#counted(input));
    this.#header = stat && !noName && !decompress ? { name: basename(path), mtime: stat.mtime } : {};
    if (compress && !decompress)
      return interruptible(this.#ctx, compress(reader.rest(), { ...this.#header, level: this.#level }));
    if (force && !test && (stdout || !stat) && !(await this.#habits.compression.comesNext(reader)))
      return reader.rest();
    return withinLimits(this.#ctx, (limits) =>
      expand(reader.rest(), {
        ...limits,
        onHeader: (header) => (this.#header = { ...header, ...this.#header }),
        onGarbage: () => this.#warn(`${path}: decompression OK, trailing garbage ignored`, 'garbage'),
      }),
    );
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
    const payload =
      this.#habits.compression === GZIP ? packed - FRAME_BYTES - (name ? byteLength(name) + 1 : 0) : packed;
    return `${(size === 0 ? 0 : (100 * (size - payload)) / size).toFixed(1).padStart(5)}%`;
  }

  #announce(path: string, written: number, outcome: string): void {
    const { verbose, decompress } = this.#options;
    if (verbose)
      this.#ctx.stderr.write(
        `${path}:\t${decompress ? this.#ratio(this.#bytesRead, written) : this.#ratio(written, this.#bytesRead)}${outcome}\n`,
      );
  }

  #list(packed: number, size: number, name: string, details = ''): void {
    const start = this.#options.verbose ? details.padEnd(DETAIL_HEADINGS.length) : '';
    this.#ctx.stdout.write(
      `${start}${String(packed).padStart(19)} ${String(size).padStart(19)} ${this.#ratio(packed, size)} ${name}\n`,
    );
  }
}
