import { compileGlob } from '../../text/glob.js';
import { quoteName } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { lastGiven } from '../options.js';
import { requireCount, requireSize } from '../sizes.js';
import { chosenUnit, SIZE_OPTIONS, sizeUnit } from './block-size.js';
import { diskUsage, fileId } from './file-status.js';
import { type TreeEntry, walkTree } from './walk-tree.js';

const DEREFERENCE = { dereference: 'always', dereferenceArgs: 'operands', noDereference: 'never' } as const;

interface Tally {
  size: number;
  /** What subdirectories add, apart so that -S can leave it out. */
  below: number;
  mtime: number;
}

export default defineCommand({
  name: 'du',
  summary: 'print the room that files take',
  usage: '[OPTION]... [FILE]...',
  description:
    'Sizes are those that a disk of 4 KiB blocks would need. Use -b for the bytes that count against the quota.',
  options: {
    null: { short: '0', help: 'end each line with NUL instead of a newline' },
    all: { short: 'a', help: 'list files as well as directories' },
    apparentSize: { help: 'count bytes of content instead of blocks' },
    ...SIZE_OPTIONS,
    bytes: { short: 'b', help: 'the same as --apparent-size -B 1' },
    total: { short: 'c', help: 'end with a grand total' },
    dereferenceArgs: { short: 'DH', help: 'follow the symlinks that are named as operands' },
    maxDepth: { short: 'd', value: 'N', help: 'list no deeper than N levels' },
    inodes: { help: 'count files instead of blocks' },
    kilobytes: { short: 'k', long: false, help: 'the same as -B 1K' },
    dereference: { short: 'L', help: 'follow all symlinks' },
    countLinks: { short: 'l', help: 'count a file once for each of its names' },
    megabytes: { short: 'm', long: false, help: 'the same as -B 1M' },
    noDereference: { short: 'P', help: 'follow no symlink, which is the default' },
    separateDirs: { short: 'S', help: "leave subdirectories out of a directory's size" },
    summarize: { short: 's', help: 'list only the operands' },
    threshold: { short: 't', value: 'SIZE', help: 'list only what is at least SIZE, or at most, if it is negative' },
    time: { help: 'show the latest modification time within each' },
    exclude: { value: 'PATTERN', multiple: true, help: 'leave out files that match' },
    oneFileSystem: { short: 'x', help: 'do not enter mounts' },
  },
  async run(ctx, { options, operands, given }) {
    if (options.summarize && options.all) throw new UsageError('cannot both summarize and show all entries');
    const listedDepth = options.maxDepth === undefined ? undefined : requireCount(options.maxDepth, 'maximum depth');
    if (options.summarize && listedDepth)
      throw new UsageError(`warning: summarizing conflicts with --max-depth=${listedDepth}`);
    const maxDepth = options.summarize ? 0 : (listedDepth ?? Infinity);
    const unit = chosenUnit(given) ?? sizeUnit(options.inodes ? '1' : '1024');
    const threshold = requireSize(options.threshold?.replace(/^-/, '') ?? '0', '--threshold argument');
    const dereference =
      DEREFERENCE[lastGiven(given, 'dereference', 'dereferenceArgs', 'noDereference') ?? 'noDereference'];
    const excluded = options.exclude.map((pattern) => [compileGlob(pattern), compileGlob(`*/${pattern}`)]).flat();
    const print = (size: number, mtime: number, path: string): void => {
      const time = options.time ? strftime('%F %R\t', mtime, ctx.env.TZ) : '';
      ctx.stdout.write(`${unit.format(size)}\t${time}${path}${options.null ? '\0' : '\n'}`);
    };
    let status = 0;
    const onError = (path: string, error: unknown, failed: string): void => {
      status = ctx.report(`cannot ${failed} ${quoteName(path)}`, error);
    };
    const seen = new Set<string>();
    const isLeftOut = ({ path, stat, parent }: TreeEntry): boolean => {
      if (excluded.some((glob) => glob.test(path)) || (options.oneFileSystem && parent && parent.stat.dev !== stat.dev))
        return true;
      const mayRecur = stat.nlink > 1 || operands.length > 1 || dereference === 'always';
      return !options.countLinks && mayRecur && seen.size === seen.add(fileId(stat)).size;
    };
    const total: Tally = { size: 0, below: 0, mtime: 0 };
    const open = new Map<TreeEntry | undefined, Tally>([[undefined, total]]);

    for (const root of operands.length > 0 ? operands : ['.']) {
      for (const entry of walkTree(ctx.vfs, root, { dereference, onError })) {
        const pause = ctx.tick();
        if (pause) await pause;
        const { stat, depth } = entry;
        const isDirectory = stat.type === 'directory';
        if (!entry.leaving && isLeftOut(entry)) entry.prune = true;
        else if (!entry.leaving) {
          const size = options.inodes ? 1 : options.apparentSize || options.bytes ? stat.size : diskUsage(stat);
          open.set(entry, { size, below: 0, mtime: stat.mtime });
        }
        const [tally, parent] = [open.get(entry), open.get(entry.parent)];
        if (!tally || !parent || (isDirectory && !entry.leaving)) continue;
        open.delete(entry);
        parent[isDirectory ? 'below' : 'size'] += tally.size + tally.below;
        parent.mtime = Math.max(parent.mtime, tally.mtime);
        const size = tally.size + (options.separateDirs ? 0 : tally.below);
        const passes = options.threshold?.[0] === '-' ? size <= threshold : size >= threshold;
        if (passes && depth <= maxDepth && (isDirectory || options.all || depth === 0))
          print(size, tally.mtime, entry.path);
      }
    }
    if (options.total) print(total.size + total.below, total.mtime, 'total');
    return status;
  },
});
