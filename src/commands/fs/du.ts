import type { Stat } from '../../kernel/vfs/types.js';
import { compileGlob, type Glob } from '../../text/glob.js';
import { quoteName } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { lastGiven, type ParsedArguments } from '../options.js';
import { requireCount, requireSize } from '../sizes.js';
import type { ToolContext } from '../tool-context.js';
import { chosenUnit, defaultUnit, SIZE_OPTIONS, sizeUnit, unitFromEnvironment } from './lib/block-size.js';
import { diskUsage, fileId } from './lib/file-status.js';
import { readNames } from './lib/name-lists.js';
import { TIME_FIELDS, timeStyleFormat } from './lib/time-styles.js';
import { type Dereference, type TreeEntry, walkTree } from './lib/walk-tree.js';

const OPTIONS = {
  null: { short: '0', help: 'end each line with NUL instead of a newline' },
  all: { short: 'a', help: 'list files as well as directories' },
  apparentSize: { help: 'count bytes of content instead of blocks' },
  ...SIZE_OPTIONS,
  bytes: { short: 'b', help: 'the same as --apparent-size -B 1' },
  total: { short: 'c', help: 'end with a grand total' },
  dereferenceArgs: { short: 'DH', help: 'follow the symlinks that are named as operands' },
  maxDepth: { short: 'd', value: 'N', help: 'list no deeper than N levels' },
  files0From: { value: 'FILE', help: 'take the operands from FILE, where each ends in NUL' },
  inodes: { help: 'count files instead of blocks' },
  kilobytes: { short: 'k', long: false, help: 'the same as -B 1K' },
  dereference: { short: 'L', help: 'follow all symlinks' },
  countLinks: { short: 'l', help: 'count a file once for each of its names' },
  megabytes: { short: 'm', long: false, help: 'the same as -B 1M' },
  noDereference: { short: 'P', help: 'follow no symlink, which is the default' },
  separateDirs: { short: 'S', help: "leave subdirectories out of a directory's size" },
  summarize: { short: 's', help: 'list only the operands' },
  threshold: { short: 't', value: 'SIZE', help: 'list only what is at least SIZE, or at most, if it is negative' },
  time: {
    value: 'WORD',
    implied: 'mtime',
    choices: Object.keys(TIME_FIELDS),
    help: 'show the latest mtime, atime or ctime within each',
  },
  timeStyle: { value: 'STYLE', default: 'long-iso', help: 'full-iso, long-iso, iso or +FORMAT' },
  exclude: { value: 'PATTERN', multiple: true, help: 'leave out files that match' },
  excludeFrom: { short: 'X', value: 'FILE', multiple: true, help: 'leave out files that match a line of FILE' },
  oneFileSystem: { short: 'x', help: 'do not enter mounts' },
} as const;
type Parsed = ParsedArguments<typeof OPTIONS>;

const DEREFERENCE = { dereference: 'always', dereferenceArgs: 'operands', noDereference: 'never' } as const;

interface Tally {
  size: number;
  /** What subdirectories add, apart so that -S can leave it out. */
  below: number;
  time: number;
}

function lineFormatter(
  { env }: ToolContext,
  { options, given }: Parsed,
): (size: number, time: number, path: string) => string {
  const unit =
    chosenUnit(given) ??
    (options.inodes ? sizeUnit('1') : (unitFromEnvironment(env, 'DU_BLOCK_SIZE') ?? defaultUnit(env)));
  const timeFormat = options.time && `${timeStyleFormat(options.timeStyle, { iso: '%F' })}\t`;
  const end = options.null ? '\0' : '\n';
  return (size, time, path) =>
    `${unit.format(size)}\t${timeFormat ? strftime(timeFormat, time, env.TZ) : ''}${path}${end}`;
}

/** Tells whether a file of this size gets a line of its own. */
function listingRule({
  summarize,
  all,
  maxDepth,
  threshold = '0',
}: Parsed['options']): (entry: TreeEntry, size: number) => boolean {
  if (summarize && all) throw new UsageError('cannot both summarize and show all entries');
  const asked = maxDepth === undefined ? undefined : requireCount(maxDepth, 'maximum depth');
  if (summarize && asked) throw new UsageError(`warning: summarizing conflicts with --max-depth=${asked}`);
  const deepest = summarize ? 0 : (asked ?? Infinity);
  const bound = requireSize(threshold.replace(/^-/, ''), '--threshold argument');
  return ({ stat, depth }, size) =>
    (threshold[0] === '-' ? size <= bound : size >= bound) &&
    depth <= deepest &&
    (stat.type === 'directory' || all || depth === 0);
}

class Survey {
  status = 0;
  readonly total: Tally = { size: 0, below: 0, time: 0 };
  readonly #ctx: ToolContext;
  readonly #options: Parsed['options'];
  readonly #excluded: Glob[];
  readonly #dereference: Dereference;
  /** Whether a file with one name can still be met twice. */
  readonly #overlaps: boolean;
  readonly #seen = new Set<string>();

  constructor(ctx: ToolContext, { options, operands, given }: Parsed, patterns: string[]) {
    this.#ctx = ctx;
    this.#options = options;
    this.#excluded = patterns.flatMap((pattern) => [compileGlob(pattern), compileGlob(`*/${pattern}`)]);
    this.#dereference =
      DEREFERENCE[lastGiven(given, 'dereference', 'dereferenceArgs', 'noDereference') ?? 'noDereference'];
    this.#overlaps = operands.length > 1 || this.#dereference === 'always';
  }

  /** Each file under `root` with its tally, a directory after what it holds. */
  *measure(root: string): Generator<[TreeEntry, Tally]> {
    const onError = (path: string, error: unknown, failed: string): void => {
      this.status = this.#ctx.report(`cannot ${failed} ${quoteName(path)}`, error);
    };
    const open = new Map<TreeEntry | undefined, Tally>([[undefined, this.total]]);
    for (const entry of walkTree(this.#ctx.vfs, root, { dereference: this.#dereference, onError })) {
      const isDirectory = entry.stat.type === 'directory';
      if (!entry.leaving && this.#isLeftOut(entry)) entry.prune = true;
      else if (!entry.leaving) open.set(entry, this.#tallyOf(entry.stat));
      const [tally, parent] = [open.get(entry), open.get(entry.parent)];
      if (!tally || !parent || (isDirectory && !entry.leaving)) continue;
      open.delete(entry);
      parent[isDirectory ? 'below' : 'size'] += tally.size + tally.below;
      parent.time = Math.max(parent.time, tally.time);
      yield [entry, tally];
    }
  }

  #tallyOf(stat: Stat): Tally {
    const { inodes, apparentSize, bytes, time = 'mtime' } = this.#options;
    return {
      size: inodes ? 1 : apparentSize || bytes ? stat.size : diskUsage(stat),
      below: 0,
      time: stat[TIME_FIELDS[time]],
    };
  }

  #isLeftOut({ path, stat, parent }: TreeEntry): boolean {
    const { oneFileSystem, countLinks } = this.#options;
    if (this.#excluded.some((glob) => glob.test(path))) return true;
    if (oneFileSystem && parent && parent.stat.dev !== stat.dev) return true;
    return !countLinks && (stat.nlink > 1 || this.#overlaps) && this.#seen.size === this.#seen.add(fileId(stat)).size;
  }
}

async function rootsOf(ctx: ToolContext, { options, operands }: Parsed): Promise<string[]> {
  if (options.files0From === undefined) return operands.length > 0 ? operands : ['.'];
  if (operands.length > 0) throw new UsageError('file operands cannot be combined with --files0-from');
  return readNames(ctx, options.files0From, '\0');
}

export default defineCommand({
  name: 'du',
  summary: 'print the room that files take',
  usage: '[OPTION]... [FILE]...',
  description:
    'Sizes are those that a disk of 4 KiB blocks would need. Use -b for the bytes that count against the quota.',
  options: OPTIONS,
  async run(ctx, parsed) {
    const { options } = parsed;
    const isListed = listingRule(options);
    const line = lineFormatter(ctx, parsed);
    const roots = await rootsOf(ctx, parsed);
    let patterns = options.exclude;
    for (const path of options.excludeFrom) patterns = patterns.concat(await readNames(ctx, path, '\n'));
    const survey = new Survey(ctx, { ...parsed, operands: roots }, patterns);
    for (const root of roots) {
      await ctx.tick();
      for (const [entry, tally] of survey.measure(root)) {
        const size = tally.size + (options.separateDirs ? 0 : tally.below);
        if (isListed(entry, size)) ctx.stdout.write(line(size, tally.time, entry.path));
        const pause = ctx.tick();
        if (pause) await pause;
      }
    }
    const { total, status } = survey;
    if (options.total) ctx.stdout.write(line(total.size + total.below, total.time, 'total'));
    return status;
  },
});
