// `npm ls`: the installed packages as a tree, and what is wrong with them.
import type { ToolContext } from '../../commands/tool-context.js';
import { PACKAGES_DIRECTORY } from '../../node/package-files.js';
import { dirname } from '../../text/path.js';
import { relativePath } from '../install/bins.js';
import { readInstalled } from '../install/installed.js';
import { inOrder, type Placed } from '../install/tree.js';
import { fits } from '../install/versions.js';
import type { Dependency } from '../package-json.js';
import type { Settings } from './npm.js';
import { Project } from './project.js';

interface Line {
  name: string;
  text: string;
  placed?: Placed;
  problem?: string;
  below: Line[];
}

function lineFor(root: Placed, from: Placed, { name, range, kind }: Dependency): Line {
  const placed = from.find(name);
  const asker = from === root ? 'the root project' : from.prefix.slice(0, -1);
  if (!placed) {
    const isOptional = kind.startsWith('optional');
    const problem = isOptional ? undefined : `missing: ${name}@${range}, required by ${asker}`;
    return { name, text: `UNMET ${isOptional ? 'OPTIONAL ' : ''}DEPENDENCY ${name}@${range}`, problem, below: [] };
  }
  const { json, isLink, directory = '' } = placed.content;
  const label = `${name}@${name === json.name ? '' : `npm:${json.name}@`}${json.version}`;
  const isInvalid = !fits(json.version, range.replace(/^npm:.+@/, '')) && !(name in Object(root.json.fields.overrides));
  const link = isLink ? ` -> ./${relativePath(root.content.directory as string, directory)}` : '';
  const text = label + (isInvalid ? ` invalid: "${range}" from ${asker}` : '') + link;
  return { name, text, placed, problem: isInvalid ? `invalid: ${label}` : undefined, below: [] };
}

/** Breadth first, so that a package is shown in full where it is nearest the top. */
function linesOf(root: Placed, { depth, omitted, isGlobal }: Settings): Line[] {
  const needed = root.reach();
  const unlisted = [...root.children.values()].filter((one) => isGlobal || !needed.has(one));
  const top = [
    ...root.dependencies.filter(({ kind }) => !omitted.includes(kind)).map((one) => lineFor(root, root, one)),
    ...unlisted.map(({ name }) => {
      const line = lineFor(root, root, { name, range: '*', kind: 'regular' });
      return isGlobal ? line : { ...line, text: `${line.text} extraneous` };
    }),
  ];
  const byName = (lines: Line[]): Line[] =>
    lines.sort((one, other) => inOrder(one.text.replace(/^UNMET .*Y /, ''), other.text.replace(/^UNMET .*Y /, '')));
  const shown = new Set<Placed>();
  for (let level = byName(top), at = 0; level.length > 0; level = level.flatMap(({ below }) => below), at++) {
    for (const line of level) {
      const { placed } = line;
      if (!placed) continue;
      if (shown.has(placed)) line.text += ' deduped';
      else if (at < depth) line.below = byName(placed.dependencies.map((one) => lineFor(root, placed, one)));
      shown.add(placed);
    }
  }
  return top;
}

function matching(lines: Line[], names: string[]): Line[] {
  const narrowed = lines.map((line) => ({ ...line, below: matching(line.below, names) }));
  return narrowed.filter(({ name, below }) => names.includes(name) || below.length > 0);
}

function drawn(lines: Line[], indent = ''): string {
  return lines
    .map(({ text, below }, index) => {
      const isLast = index === lines.length - 1;
      const branch = `${isLast ? '└' : '├'}─${below.length > 0 ? '┬' : '─'}`;
      return `${indent}${branch} ${text.replace(/\p{Cc}/gu, ' ')}\n${drawn(below, indent + (isLast ? '  ' : '│ '))}`;
    })
    .join('');
}

function asJson(lines: Line[]): object {
  const entries = lines.map(({ name, placed, problem, below }) => [
    name,
    { version: placed?.json.version, missing: problem && !placed ? true : undefined, ...asJson(below) },
  ]);
  return lines.length > 0 ? { dependencies: Object.fromEntries(entries) as object } : {};
}

const problemsIn = (lines: Line[]): string[] =>
  lines.flatMap(({ problem, below }) => [problem ?? [], problemsIn(below)].flat());

export async function list(ctx: ToolContext, names: string[], settings: Settings): Promise<number> {
  const directory = settings.isGlobal ? dirname(PACKAGES_DIRECTORY) : settings.directory;
  const project = await Project.open(ctx.vfs, directory);
  const all = linesOf(await readInstalled(ctx.vfs, directory, project.newTree()), settings);
  const lines = names.length > 0 ? matching(all, names) : all;
  if (settings.isJson) {
    ctx.stdout.write(
      `${JSON.stringify({ version: project.fields.version, name: project.name, ...asJson(lines) }, null, 2)}\n`,
    );
  } else
    ctx.stdout.write(
      `${project.original ? `${project.label} ` : ''}${directory}\n${drawn(lines) || '└── (empty)\n'}\n`,
    );
  const problems = problemsIn(lines);
  for (const problem of problems) ctx.warn(problem);
  return Number(problems.length > 0 || (names.length > 0 && lines.length === 0));
}
