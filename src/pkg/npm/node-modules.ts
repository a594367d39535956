// Brings a project's node_modules in line with a tree of packages.
import type { Process } from '../../kernel/process/process.js';
import { isProgram } from '../../kernel/process/programs.js';
import type { VFS } from '../../kernel/vfs/vfs.js';
import { sameBytes } from '../../text/bytes.js';
import { childPath, dirname } from '../../text/path.js';
import { binsInto, linkBin, relativePath } from '../install/bins.js';
import { writeFiles } from '../install/store.js';
import type { Placed } from '../install/tree.js';
import type { Project } from './project.js';
import { Swap } from './swap.js';

export interface Plan {
  /** Parents first. */
  writes: Placed[];
  /** Of the writes, how many replace a package. */
  changed: number;
  /** What is installed now, and is to go. */
  removals: Placed[];
}

function isInPlace({ content }: Placed, present: Placed | undefined): boolean {
  if (!present || !!present.content.isLink !== !!content.isLink) return false;
  if (content.isLink) return present.content.directory === content.directory;
  return (
    !content.fetchedFor && present.json.name === content.json.name && present.json.version === content.json.version
  );
}

/** With `rewrites`, even what seems to be in place is written anew. */
export function planChanges(wanted: Placed[], installed: Placed, rewrites = false): Plan {
  const present = new Map([...installed.all()].map((one) => [one.prefix, one]));
  const writes = new Set<Placed>();
  for (const one of wanted.slice(1)) {
    if (rewrites || writes.has(one.parent as Placed) || !isInPlace(one, present.get(one.prefix))) writes.add(one);
  }
  const prefixes = new Set(wanted.map(({ prefix }) => prefix));
  const isBundled = ({ parent }: Placed): boolean => !!parent && (parent.json.bundled.length > 0 || isBundled(parent));
  return {
    writes: [...writes],
    changed: rewrites ? 0 : [...writes].filter(({ prefix }) => present.has(prefix)).length,
    removals: [...present.values()].filter((one) => !prefixes.has(one.prefix) && !isBundled(one)),
  };
}

async function loadFilesIn(vfs: VFS, directory: string): Promise<void> {
  for (const { name } of vfs.readdir(directory)) await vfs.whenLoaded(childPath(directory, name));
}

function removeIfEmpty(vfs: VFS, swap: Swap, path: string): void {
  if (vfs.tryLstat(path)?.type === 'directory' && vfs.readdir(path).length === 0) swap.remove(path);
}

/** Carries out the plan and writes `texts`, which are by path: all of it, or on a failure or a signal none. */
export async function applyChanges(
  process: Process,
  project: Project,
  wanted: Placed[],
  { writes, removals }: Plan,
  texts: [path: string, text: string][],
): Promise<void> {
  const { vfs } = process;
  const pathOf = ({ prefix }: Placed): string => project.path(prefix.slice(0, -1));
  const binsBeside = ({ parent }: Placed): string => project.path(`${parent?.prefix}node_modules/.bin`);
  const swap = new Swap(process, project.directory);
  const ready = new Map<Placed, string>();
  for (const one of writes) {
    const { files, directory, isLink } = one.content;
    const spare = swap.spare();
    ready.set(one, spare);
    if (isLink) vfs.symlink(relativePath(dirname(pathOf(one)), directory as string), spare);
    else await writeFiles(process, spare, files ?? new Map());
  }
  for (const one of wanted.slice(1)) {
    for (const file of one.json.bins.values()) await vfs.whenLoaded(childPath(pathOf(one), file));
  }
  for (const bins of new Set([...removals, ...writes].map(binsBeside)))
    if (vfs.exists(bins)) await loadFilesIn(vfs, bins);
  const replacements = texts.map(([path, text]) => swap.prepareText(path, text));

  const manifest = project.path('package.json');
  const isAsRead = project.original ? sameBytes(vfs.readFile(manifest), project.original) : !vfs.exists(manifest);
  if (!isAsRead) throw new Error(`${manifest} was changed meanwhile, so nothing was installed or removed`);
  swap.commit(() => {
    for (const one of [...removals, ...writes]) {
      for (const bin of binsInto(vfs, binsBeside(one), pathOf(one))) swap.remove(bin);
    }
    for (const one of removals) {
      swap.remove(pathOf(one));
      if (one.name[0] === '@') removeIfEmpty(vfs, swap, dirname(pathOf(one)));
      removeIfEmpty(vfs, swap, binsBeside(one));
    }
    for (const one of writes) swap.put(ready.get(one) as string, pathOf(one));
    // Of two packages with a command of one name, the project's own dependency wins.
    const isDirect = ({ name }: Placed): number => Number(wanted[0].json.dependencies.has(name));
    for (const one of wanted.slice(1).sort((a, b) => isDirect(b) - isDirect(a))) {
      for (const [command, file] of one.json.bins) {
        const [path, target] = [childPath(binsBeside(one), command), childPath(pathOf(one), file)];
        const isFree = !isProgram(vfs, path) || (ready.has(one) && isDirect(one));
        if (isFree && vfs.tryStat(target)?.type === 'file') swap.create(path, () => linkBin(vfs, path, target));
      }
    }
    for (const replace of replacements) replace();
  });
  process.kernel.packageChanges++;
}
