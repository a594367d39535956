import { VFSError } from '../../../kernel/errors.js';
import { untilLoaded } from '../../../kernel/vfs/loading.js';
import { compareMtimes, type Stat } from '../../../kernel/vfs/types.js';
import { compileGlob } from '../../../text/glob.js';
import { childPath } from '../../../text/path.js';
import { CommandError } from '../../failure.js';
import { requireCount } from '../../sizes.js';
import { compareVersions } from '../../text/sort/version-order.js';
import type { ToolContext } from '../../tool-context.js';
import { fileId } from '../lib/file-status.js';
import { type IgnoreRule, isIgnored, readIgnoreRules } from '../lib/gitignore.js';
import type { TreeOptions } from './options.js';

export interface Node {
  name: string;
  path: string;
  stat: Stat;
  /** Also true of a symlink to one. */
  isDirectory: boolean;
  children: Node[];
  note?: string;
}

const ORDERS: Record<string, (left: Node, right: Node) => number> = {
  version: (left, right) => compareVersions(left.name, right.name),
  size: (left, right) => right.stat.size - left.stat.size,
  mtime: (left, right) => compareMtimes(left.stat, right.stat),
  ctime: (left, right) => left.stat.ctime - right.stat.ctime,
};

function arrange(nodes: Node[], options: TreeOptions): void {
  const order = ORDERS[options.sort ?? (options.time ? 'mtime' : options.byVersion ? 'version' : 'name')];
  if (order) nodes.sort(order);
  if (options.reverse) nodes.reverse();
  const grouping = Number(options.filesfirst) - Number(options.dirsfirst);
  if (grouping) nodes.sort((left, right) => grouping * (Number(left.isDirectory) - Number(right.isDirectory)));
}

/** Fills nodes with the children that are to be listed. */
export class TreeReader {
  readonly #ctx: ToolContext;
  readonly #options: TreeOptions;
  readonly #maxDepth: number;
  readonly #maxFiles: number;
  readonly #entered = new Set<string>();

  constructor(ctx: ToolContext, options: TreeOptions) {
    this.#ctx = ctx;
    this.#options = options;
    this.#maxDepth = Number(options.level ?? Infinity);
    if (!(this.#maxDepth >= 1)) throw new CommandError('Invalid level, must be greater than 0.');
    this.#maxFiles = requireCount(options.filelimit ?? '0', 'file limit') || Infinity;
  }

  async read(node: Node, depth = 1, inherited: IgnoreRule[] = []): Promise<void> {
    const { follow, gitignore, oneFileSystem, prune, du } = this.#options;
    await this.#ctx.checkpoint();
    let rules = inherited;
    try {
      if (gitignore)
        rules = rules.concat(await untilLoaded(this.#ctx.process, () => readIgnoreRules(this.#ctx.vfs, node.path)));
      node.note = this.#open(node, rules);
    } catch (error) {
      if (!(error instanceof VFSError)) throw error;
      node.note = 'error opening dir';
    }
    for (const child of depth < this.#maxDepth ? node.children : []) {
      if (oneFileSystem && child.stat.dev !== node.stat.dev) continue;
      if (child.stat.type === 'directory' || (child.isDirectory && follow)) await this.read(child, depth + 1, rules);
    }
    if (prune) node.children = node.children.filter((child) => !child.isDirectory || child.children.length > 0);
    if (du) node.stat.size += node.children.reduce((sum, child) => sum + child.stat.size, 0);
  }

  /** Returns why the directory stays shut, if it does. */
  #open(node: Node, rules: IgnoreRule[]): string | undefined {
    const { vfs } = this.#ctx;
    const isRepeat = this.#entered.size === this.#entered.add(fileId(vfs.stat(node.path))).size;
    if (isRepeat && node.stat.type === 'symlink') return 'recursive, not followed';
    const all = vfs.readdirStat(node.path).map((stat): Node => {
      const path = childPath(node.path, stat.name);
      const { type } = (stat.type === 'symlink' && vfs.tryStat(path)) || stat;
      return { name: stat.name, path, stat, isDirectory: type === 'directory', children: [] };
    });
    const listed = all.filter((child) => this.#isListed(child) && !isIgnored(rules, child.path, child.isDirectory));
    if (listed.length > this.#maxFiles) return `${listed.length} entries exceeds filelimit, not opening dir`;
    arrange(listed, this.#options);
    node.children = listed;
    return undefined;
  }

  #isListed({ name, isDirectory }: Node): boolean {
    const { all, ignore, match, directories } = this.#options;
    const matches = (lists: string[]): boolean =>
      lists
        .flatMap((list) => list.split('|'))
        .some((pattern) => {
          const glob = compileGlob(pattern, this.#options);
          return glob.test(name) || (isDirectory && glob.test(`${name}/`));
        });
    if ((!all && name[0] === '.') || matches(ignore)) return false;
    return isDirectory || (!directories && (match.length === 0 || matches(match)));
  }
}
