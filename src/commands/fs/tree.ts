import { VFSError } from '../../kernel/errors.js';
import { compareMtimes, type Stat } from '../../kernel/vfs/types.js';
import { compileGlob } from '../../text/glob.js';
import { childPath } from '../../text/path.js';
import { escapeUnprintable } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import type { OptionValues } from '../options.js';
import { compareVersions } from '../text/sort/orders.js';
import type { ToolContext } from '../tool-context.js';
import { fileId, listedTimeFormat, modeString, OwnerNames } from './file-status.js';
import { createPainter, indicatorOf } from './name-colors.js';

const OPTIONS = {
  all: { short: 'a', long: false, help: 'also list names that start with a dot' },
  directories: { short: 'd', long: false, help: 'list only directories' },
  follow: { short: 'l', long: false, help: 'enter symlinks to directories' },
  fullPath: { short: 'f', long: false, help: 'print whole paths' },
  level: { short: 'L', long: false, value: 'LEVEL', help: 'go no deeper than LEVEL' },
  match: {
    short: 'P',
    long: false,
    value: 'PATTERN',
    multiple: true,
    help: 'list only files that match; | separates patterns',
  },
  ignore: { short: 'I', long: false, value: 'PATTERN', multiple: true, help: 'leave out names that match' },
  ignoreCase: { help: 'match patterns in either case' },
  prune: { help: 'leave out directories with nothing listed in them' },
  noreport: { help: 'leave out the counts at the end' },
  charset: { value: 'NAME', help: 'draw with ASCII, unless NAME is UTF-8' },
  permissions: { short: 'p', long: false, help: 'print modes' },
  user: { short: 'u', long: false, help: 'print owners' },
  group: { short: 'g', long: false, help: 'print groups' },
  size: { short: 's', long: false, help: 'print sizes in bytes' },
  human: { short: 'h', long: false, help: 'print sizes like 1.5K' },
  du: { help: "print sizes, with a directory's including what it holds" },
  date: { short: 'D', long: false, help: 'print modification times' },
  classify: { short: 'F', long: false, help: 'mark names with one of */|' },
  byVersion: { short: 'v', long: false, help: 'sort numbers in names by their value' },
  time: { short: 't', long: false, help: 'sort by modification time' },
  reverse: { short: 'r', long: false, help: 'reverse the order' },
  dirsfirst: { help: 'list directories before files' },
  filesfirst: { help: 'list files before directories' },
  flat: { short: 'i', long: false, help: 'draw no lines' },
  noColor: { short: 'n', long: false, help: 'never colour names' },
  color: { short: 'C', long: false, help: 'always colour names' },
  json: { short: 'J', long: false, help: 'print JSON' },
} as const;

type Options = OptionValues<typeof OPTIONS>;

interface Node {
  name: string;
  path: string;
  stat: Stat;
  /** Also true of a symlink to one. */
  isDirectory: boolean;
  children: Node[];
  note?: string;
}

function createReader(ctx: ToolContext, options: Options): (node: Node) => Promise<void> {
  const { vfs } = ctx;
  const maxDepth = Number(options.level ?? Infinity);
  if (!(maxDepth >= 1)) throw new CommandError('Invalid level, must be greater than 0.');
  const matches = (patterns: string[], { name, isDirectory }: Node): boolean =>
    patterns
      .flatMap((list) => list.split('|'))
      .some((pattern) => {
        const glob = compileGlob(pattern, options);
        return glob.test(name) || (isDirectory && glob.test(`${name}/`));
      });
  const isListed = (node: Node): boolean =>
    (options.all || node.name[0] !== '.') &&
    !matches(options.ignore, node) &&
    (node.isDirectory || (!options.directories && (options.match.length === 0 || matches(options.match, node))));
  const entered = new Set<string>();

  return async function read(node: Node, depth = 1): Promise<void> {
    await ctx.checkpoint();
    let children: Node[];
    try {
      if (entered.size === entered.add(fileId(vfs.stat(node.path))).size && node.stat.type === 'symlink') {
        node.note = 'recursive, not followed';
        return;
      }
      children = vfs.readdirStat(node.path).map((stat) => {
        const path = childPath(node.path, stat.name);
        const { type } = (stat.type === 'symlink' && vfs.tryStat(path)) || stat;
        return { name: stat.name, path, stat, isDirectory: type === 'directory', children: [] };
      });
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
      node.note = 'error opening dir';
      return;
    }
    children = children.filter(isListed);
    if (options.byVersion) children.sort((left, right) => compareVersions(left.name, right.name));
    if (options.time) children.sort((left, right) => compareMtimes(left.stat, right.stat));
    if (options.reverse) children.reverse();
    const grouping = Number(options.filesfirst) - Number(options.dirsfirst);
    if (grouping) children.sort((left, right) => grouping * (Number(left.isDirectory) - Number(right.isDirectory)));
    for (const child of depth < maxDepth ? children : []) {
      if (child.stat.type === 'directory' || (child.isDirectory && options.follow)) await read(child, depth + 1);
    }
    node.children = children.filter(
      (child) => !options.prune || child.stat.type !== 'directory' || child.children.length > 0,
    );
    if (options.du) node.stat.size += node.children.reduce((sum, child) => sum + child.stat.size, 0);
  };
}

function shortSize(bytes: number): string {
  const power = bytes < 1024 ? 0 : Math.floor(Math.log2(bytes) / 10);
  const amount = bytes / 1024 ** power;
  return (power === 0 ? String(bytes) : amount.toFixed(amount < 10 ? 1 : 0) + 'KMGT'[power - 1]).padStart(4);
}

function* drawn(ctx: ToolContext, options: Options, root: Node): Generator<string> {
  const { vfs, env } = ctx;
  const owners = new OwnerNames(vfs);
  const paint = options.color || (ctx.stdout.isTTY && !options.noColor) ? createPainter(env.LS_COLORS) : undefined;
  const isAscii = options.charset !== undefined && !/^utf-?8$/i.test(options.charset);
  const [branch, lastBranch, trunk] = isAscii ? ['|-- ', '`-- ', '|   '] : ['├── ', '└── ', '│\xa0\xa0 '];
  const label = ({ name, path, stat, note }: Node): string => {
    const details = [
      options.permissions && modeString(stat),
      options.user && owners.user(stat.uid).padEnd(8),
      options.group && owners.group(stat.gid).padEnd(8),
      options.human ? shortSize(stat.size) : (options.size || options.du) && String(stat.size).padStart(11),
      options.date && strftime(listedTimeFormat(stat.mtime), stat.mtime, env.TZ),
    ].filter(Boolean);
    const shown = escapeUnprintable(options.fullPath ? path : name);
    const target = stat.type === 'symlink' ? ` -> ${escapeUnprintable(vfs.readlink(path))}` : '';
    const referent = options.classify && vfs.tryStat(path);
    const ending = target + (referent ? indicatorOf(referent) : '') + (note ? `  [${note}]` : '');
    return (details.length > 0 ? `[${details.join(' ')}]  ` : '') + (paint?.(shown, name, stat) ?? shown) + ending;
  };
  const left: [Node, string, string][] = [[root, '', '']];
  for (let next; (next = left.pop()); ) {
    const [node, lead, indent] = next;
    yield (options.flat ? '' : lead) + label(node);
    node.children.toReversed().forEach((child, fromEnd) => {
      left.push(
        fromEnd === 0 ? [child, indent + lastBranch, `${indent}    `] : [child, indent + branch, indent + trunk],
      );
    });
  }
}

export default defineCommand({
  name: 'tree',
  summary: 'draw directories as trees',
  usage: '[OPTION]... [DIRECTORY]...',
  options: OPTIONS,
  async run(ctx, { options, operands }) {
    const { vfs, stdout } = ctx;
    const read = createReader(ctx, options);
    const counts = { directories: 0, files: 0 };
    const roots: Node[] = [];
    let status = 0;
    for (const path of operands.length > 0 ? operands : ['.']) {
      const stat = vfs.tryStat(path);
      if (!stat) {
        stdout.write(`${path}  [error opening dir]\n`);
        status = 2;
        continue;
      }
      const root: Node = { name: path, path, stat, isDirectory: stat.type === 'directory', children: [] };
      await read(root);
      roots.push(root);
      const left = root.isDirectory && root.children.length === 0 ? [] : [root];
      for (let node; (node = left.pop()); ) {
        counts[node.isDirectory ? 'directories' : 'files']++;
        for (const child of node.children) left.push(child);
      }
      if (!options.json) await stdout.writeAll(drawn(ctx, options, root), '\n');
    }
    const { directories, files } = counts;
    if (options.json) {
      const asJson = ({ name, path, stat, children }: Node): object => ({
        type: stat.type === 'symlink' ? 'link' : stat.type,
        name: options.fullPath ? path : name,
        target: stat.type === 'symlink' ? vfs.readlink(path) : undefined,
        size: options.size || options.du ? stat.size : undefined,
        contents: children.length > 0 ? children.map(asJson) : undefined,
      });
      stdout.write(
        `${JSON.stringify([...roots.map(asJson), ...(options.noreport ? [] : [{ type: 'report', ...counts }])], undefined, 2)}\n`,
      );
    } else if (!options.noreport) {
      const bytes = roots.reduce((sum, root) => sum + root.stat.size, 0);
      const used = options.du
        ? `${options.human ? ` ${shortSize(bytes)}` : `${String(bytes).padStart(12)} bytes`} used in `
        : '';
      const fileCount = options.directories ? '' : `, ${files} file${files === 1 ? '' : 's'}`;
      stdout.write(`\n${used}${directories} director${directories === 1 ? 'y' : 'ies'}${fileCount}\n`);
    }
    return status;
  },
});
