import { expandEscapes } from '../../../text/escapes.js';
import { stripTrailingSlashes } from '../../../text/path.js';
import { strftime } from '../../../text/strftime.js';
import { CommandError } from '../../failure.js';
import { diskUsage, formatFileTime, kindOf, listedTimeFormat, modeString } from '../lib/file-status.js';
import { compileStatusFormat, type Field } from '../lib/status-format.js';
import type { TreeEntry } from '../lib/walk-tree.js';
import type { Search } from './search.js';
import { fileSystemOf, TIMES } from './tests.js';

// find gives seconds ten decimals.
const TIME_FORMATS: Record<string, string> = { '@': '%s.%N0', S: '%S.%N0', T: '%T.%N0', X: '%T.%N0', '+': '%F+%T.%N0' };
const LONG_TIME = '%a %b %e %T.%N0 %Y';

function directoryOf(path: string): string {
  const trimmed = stripTrailingSlashes(path);
  return trimmed.includes('/') ? trimmed.slice(0, trimmed.lastIndexOf('/')) : '.';
}

export function compilePrintf(search: Search, format: string): (entry: TreeEntry) => string {
  const { owners } = search;
  const { vfs, env } = search.ctx;
  const time =
    (letter: string, layout: string): Field<TreeEntry> =>
    ({ stat }) =>
      formatFileTime(layout, stat, TIMES[letter] ?? 'mtime', env.TZ);
  const fields: Record<string, Field<TreeEntry>> = {
    a: time('a', LONG_TIME),
    b: ({ stat }) => String(diskUsage(stat) / 512),
    c: time('c', LONG_TIME),
    d: ({ depth }) => depth,
    D: ({ stat }) => String(stat.dev),
    f: ({ name, path }) => (path.endsWith('/') && name !== '/' ? `${name}/` : name),
    F: (entry) => fileSystemOf(vfs, entry),
    g: ({ stat }) => owners.group(stat.gid),
    G: ({ stat }) => String(stat.gid),
    h: ({ path }) => directoryOf(path),
    H: () => search.root,
    i: ({ stat }) => String(stat.ino),
    k: ({ stat }) => String(diskUsage(stat) / 1024),
    l: ({ path, stat }) => (stat.type === 'symlink' ? vfs.readlink(path) : ''),
    m: ({ stat }) => [stat.mode, 'o'],
    M: ({ stat }) => modeString(stat),
    n: ({ stat }) => String(stat.nlink),
    p: ({ path }) => path,
    P: ({ path }) => path.slice(search.root.length).replace(/^\//, ''),
    s: ({ stat }) => String(stat.size),
    S: ({ stat }) => String(Number((stat.size === 0 ? 1 : diskUsage(stat) / stat.size).toPrecision(6))),
    t: time('m', LONG_TIME),
    u: ({ stat }) => owners.user(stat.uid),
    U: ({ stat }) => String(stat.uid),
    y: ({ stat }) => kindOf(stat),
    Y: ({ path }) => (vfs.exists(path) ? kindOf(vfs.stat(path)) : 'N'),
  };
  const fieldOf = (name: string): Field<TreeEntry> => {
    if (name.length === 2) return time(name[0].toLowerCase(), TIME_FORMATS[name[1]] ?? `%${name[1]}`);
    if (!fields[name]) search.warn(`warning: unrecognized format directive \`%${name}'`);
    return fields[name] ?? (() => `%${name}`);
  };
  if (format.replaceAll('%%', '').endsWith('%')) throw new CommandError('error: % at end of format string');
  const stop = [...format.matchAll(/\\./gs)].find(([escape]) => escape === '\\c')?.index;
  return compileStatusFormat(format.slice(0, stop), '[ABCT].|.', fieldOf, (text) => expandEscapes(text, 'format').text);
}

/** The line of `-ls`. */
export function compileListing(search: Search): (entry: TreeEntry) => string {
  const { vfs, env } = search.ctx;
  const start = compilePrintf(search, '%9i %6k %M %3n %-8u %-8g %8s');
  const escaped = (name: string): string => name.replace(/[ \\"]/g, '\\$&').replaceAll('\n', '\\n');
  return (entry) => {
    const { path, stat } = entry;
    const target = stat.type === 'symlink' ? ` -> ${escaped(vfs.readlink(path))}` : '';
    return `${start(entry)} ${strftime(listedTimeFormat(stat.mtime), stat.mtime, env.TZ)} ${escaped(path)}${target}\n`;
  };
}
