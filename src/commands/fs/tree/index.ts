import { escapeUnprintable } from '../../../text/quote.js';
import { strftime } from '../../../text/strftime.js';
import { defineCommand } from '../../define.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { listedTimeFormat, modeString, OwnerNames } from '../lib/file-status.js';
import { createPainter, indicatorOf } from '../lib/name-colors.js';
import { TREE_OPTIONS, type TreeOptions } from './options.js';
import { type Node, TreeReader } from './reader.js';

function shortSize(bytes: number): string {
  const power = bytes < 1024 ? 0 : Math.floor(Math.log2(bytes) / 10);
  const amount = bytes / 1024 ** power;
  return (power === 0 ? String(bytes) : amount.toFixed(amount < 10 ? 1 : 0) + 'KMGT'[power - 1]).padStart(4);
}

function labeller(ctx: ToolContext, options: TreeOptions): (node: Node) => string {
  const { vfs, env } = ctx;
  const owners = new OwnerNames(vfs);
  const paint = options.color || (ctx.stdout.isTTY && !options.noColor) ? createPainter(env.LS_COLORS) : undefined;
  const spelled = (name: string): string => {
    const text = options.literal ? name : escapeUnprintable(name);
    return options.quote ? `"${text}"` : text;
  };
  return ({ name, path, stat, note }: Node): string => {
    const details = [
      options.permissions && modeString(stat),
      options.user && owners.user(stat.uid).padEnd(8),
      options.group && owners.group(stat.gid).padEnd(8),
      options.human ? shortSize(stat.size) : (options.size || options.du) && String(stat.size).padStart(11),
      (options.date || options.timefmt) &&
        strftime(options.timefmt ?? listedTimeFormat(stat.mtime), stat.mtime, env.TZ),
    ].filter(Boolean);
    const shown = spelled(options.fullPath ? path : name);
    const target = stat.type === 'symlink' ? ` -> ${spelled(vfs.readlink(path))}` : '';
    const referent = stat.type === 'symlink' ? vfs.tryStat(path) : stat;
    const ending = target + (referent && options.classify ? indicatorOf(referent) : '') + (note ? `  [${note}]` : '');
    return (
      (details.length > 0 ? `[${details.join(' ')}]  ` : '') + (paint?.(shown, name, stat, referent) ?? shown) + ending
    );
  };
}

function* drawn(root: Node, options: TreeOptions, label: (node: Node) => string): Generator<string> {
  const isAscii = options.charset !== undefined && !/^utf-?8$/i.test(options.charset);
  const [branch, lastBranch, trunk] = isAscii ? ['|-- ', '`-- ', '|   '] : ['├── ', '└── ', '│\xa0\xa0 '];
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

function countsOf(roots: Node[]): { directories: number; files: number } {
  const counts = { directories: 0, files: 0 };
  const left = roots.filter((root) => !root.isDirectory || root.children.length > 0 || root.note);
  for (let node; (node = left.pop()); ) {
    counts[node.isDirectory ? 'directories' : 'files']++;
    for (const child of node.children) left.push(child);
  }
  return counts;
}

function summary(roots: Node[], options: TreeOptions): string {
  const { directories, files } = countsOf(roots);
  const bytes = roots.reduce((sum, root) => sum + root.stat.size, 0);
  const used = options.du
    ? `${options.human ? ` ${shortSize(bytes)}` : `${String(bytes).padStart(12)} bytes`} used in `
    : '';
  const fileCount = options.directories ? '' : `, ${files} file${files === 1 ? '' : 's'}`;
  return `\n${used}${directories} director${directories === 1 ? 'y' : 'ies'}${fileCount}\n`;
}

/** A line for each file, as the real tree lays it out. */
function asJson({ vfs }: ToolContext, roots: Node[], options: TreeOptions): string {
  const describe = ({ name, path, stat, children }: Node, indent: string): string => {
    const fields = JSON.stringify({
      type: stat.type === 'symlink' ? 'link' : stat.type,
      name: options.fullPath ? path : name,
      target: stat.type === 'symlink' ? vfs.readlink(path) : undefined,
      size: options.size || options.du ? stat.size : undefined,
    });
    const contents = children.map((child) => describe(child, `${indent}  `)).join(',\n');
    return indent + (contents ? `${fields.slice(0, -1)},"contents":[\n${contents}\n${indent}]}` : fields);
  };
  const { directories, files } = countsOf(roots);
  const report = JSON.stringify({ type: 'report', directories, files: options.directories ? undefined : files });
  const parts = [roots.map((root) => describe(root, '  ')).join(',\n'), !options.noreport && `  ${report}`];
  return `[\n${parts.filter(Boolean).join('\n,\n')}\n]\n`;
}

export default defineCommand({
  name: 'tree',
  summary: 'draw directories as trees',
  usage: '[OPTION]... [DIRECTORY]...',
  options: TREE_OPTIONS,
  refused: `-R --gitfile --matchdirs --metafirst --info --infofile -q --si --inodes --device -c -A -S -X -H -T
    --nolinks --hintro --houtro --fromfile --fflinks`,
  async run(ctx, { options, operands }) {
    const reader = new TreeReader(ctx, options);
    const file = options.output;
    const output = file === undefined ? ctx.stdout : orFail(file, () => ctx.openOutput(file));
    const label = labeller(ctx, { ...options, noColor: options.noColor || !output.isTTY });
    const roots: Node[] = [];
    let status = 0;
    for (const path of operands.length > 0 ? operands : ['.']) {
      await ctx.tick();
      const stat = ctx.vfs.tryStat(path);
      if (!stat) {
        (options.json ? ctx.stderr : output).write(`${path}  [error opening dir]\n`);
        status = 2;
        continue;
      }
      const root: Node = { name: path, path, stat, isDirectory: stat.type === 'directory', children: [] };
      await reader.read(root);
      roots.push(root);
      if (!options.json) await output.writeAll(drawn(root, options, label), '\n');
    }
    if (options.json) output.write(asJson(ctx, roots, options));
    else if (!options.noreport) output.write(summary(roots, options));
    return status;
  },
});
