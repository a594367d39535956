import { VFSError } from '../../../kernel/errors.js';
import type { Input } from '../../../kernel/io/input.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import { byteLength } from '../../../text/bytes.js';
import { basename, childPath, dirname } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { confirm } from '../../fs/lib/confirm.js';
import { walkTree } from '../../fs/lib/walk-tree.js';
import { replaceFile } from '../../replace-file.js';
import type { ToolContext } from '../../tool-context.js';
import { ArchiveError, ByteReader, type Chunks, expansionMeter } from '../lib/formats/byte-reader.js';
import { type GzipHeader, gunzip, gzip, isGzip } from '../lib/formats/gzip.js';
import { chunksOf, interruptible, sendAll } from '../lib/streams.js';
import type { GzipOptions } from './options.js';

const WARNING = 2;
// The fixed header and the trailer, which gzip leaves out of its ratios.
const FRAME_BYTES = 18;

/** One run of gzip over its operands. */
export class GzipJob {
  status = 0;
  readonly #ctx: ToolContext;
  readonly #options: GzipOptions;
  readonly #level: number;
  readonly #listed: [packed: number, size: number][] = [];
  /** Of the file in hand. */
  #header: GzipHeader = {};
  #bytesRead = 0;

  constructor(ctx: ToolContext, options: GzipOptions, level: number) {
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
    const { stdout, test, list } = this.#options;
    const inPlace = !stdout && !test && !list;
    if (inPlace && !this.#isReplaceable(path, stat)) return;
    const input = this.#ctx.openInput(path);
    try {
      await (inPlace ? this.#replace(input, path, stat) : this.#toStream(input, path, stat));
    } finally {
      input.close();
    }
  }

  async #replace(input: Input, path: string, stat: Stat): Promise<void> {
    const ctx = this.#ctx;
    const { decompress, force, keep, suffix } = this.#options;
    const expanded = this.#expandedName(path);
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
