import type { Stat } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { displayWidth } from '../../../text/width.js';
import { diskUsage, modeString, type OwnerNames } from '../lib/file-status.js';
import { alignRows } from '../lib/table.js';
import type { Listed, Settings } from './settings.js';

interface Cell {
  text: string;
  /** Without its colour codes. */
  width: number;
}

const GAP = 2;
const NARROWEST_COLUMN = 3;

/** What the layouts share: the spelling of each name, and the numbers before it. */
interface Names {
  cell(file: Listed): Cell;
  numbers(file: Listed): string[];
  numbersAlign: string;
}

function namesOf(vfs: VFS, { options, paint, quote, alignsQuotes, blockUnit }: Settings, all: Listed[]): Names {
  const indents = alignsQuotes && all.some(({ name }) => quote(name) !== name);
  return {
    cell({ name, path, stat }) {
      const quoted = quote(name);
      const lead = indents && quoted === name ? ' ' : '';
      const painted = paint?.(quoted, name, stat, stat.type === 'symlink' ? vfs.tryStat(path) : undefined) ?? quoted;
      return { text: lead + painted, width: lead.length + displayWidth(quoted) };
    },
    numbers: ({ stat, unknown }) => [
      ...(options.inode ? [unknown ? '?' : String(stat.ino)] : []),
      ...(options.size ? [unknown ? '?' : blockUnit.format(diskUsage(stat))] : []),
    ],
    numbersAlign: 'r'.repeat(Number(options.inode) + Number(options.size)),
  };
}

/** A name's mark, or for a symlink its target. */
function endingOf(vfs: VFS, { options, paint, quote, indicator }: Settings, { path, stat }: Listed): string {
  if (stat.type !== 'symlink') return indicator(stat);
  const [target, referent] = [vfs.readlink(path), vfs.tryStat(path)];
  const mark = referent && !options.slash ? indicator(referent) : '';
  return ` -> ${(referent && paint?.(quote(target), target, referent)) ?? quote(target)}${mark}`;
}

/** The lines of a long listing, of which only the first `shown` get their names. */
function longLines(vfs: VFS, owners: OwnerNames, settings: Settings, all: Listed[], shown: number): string[] {
  const { options, unit, formatTime } = settings;
  const names = namesOf(vfs, settings, all);
  const user = ({ uid }: Stat): string => (options.numericUidGid ? String(uid) : owners.user(uid));
  const group = ({ gid }: Stat): string => (options.numericUidGid ? String(gid) : owners.group(gid));
  const ownerColumns = [
    !options.longNoOwner && user,
    !options.longNoGroup && !options.noGroup && group,
    options.author && user,
  ].filter((column) => column !== false);
  const rows = all.map((file, index) => {
    const { stat, unknown } = file;
    const [mode, time] = [modeString(stat), formatTime(stat)];
    const name = index < shown ? names.cell(file).text + (unknown ? '' : endingOf(vfs, settings, file)) : '';
    const facts = [
      String(stat.nlink),
      ...ownerColumns.map((column) => column(stat)),
      unit?.format(stat.size) ?? String(stat.size),
    ];
    return unknown
      ? [
          ...names.numbers(file),
          mode[0].padEnd(mode.length, '?'),
          ...facts.fill('?'),
          `${'?'.padStart(time.length)} ${name}`,
        ]
      : [...names.numbers(file), mode, ...facts, `${time} ${name}`];
  });
  const ownersAlign = (options.numericUidGid ? 'r' : 'l').repeat(ownerColumns.length);
  return alignRows(rows, `${names.numbersAlign}lr${ownersAlign}rl`).slice(0, shown);
}

/** The lines that list `files`. Columns are made wide enough for `others` too, as for the directories among operands. */
export function layOut(
  vfs: VFS,
  owners: OwnerNames,
  settings: Settings,
  files: Listed[],
  others: Listed[] = [],
): string[] {
  const { layout, indicator } = settings;
  const all = files.concat(others);
  if (layout === 'long') return longLines(vfs, owners, settings, all, files.length);
  const names = namesOf(vfs, settings, all);
  const numbers = names.numbersAlign ? all.map((file) => names.numbers(file)) : [];
  const prefixes = layout === 'commas' ? numbers.map((row) => row.join(' ')) : alignRows(numbers, names.numbersAlign);
  const cells = files.map((file, index): Cell => {
    const [before, mark] = [prefixes[index] ? `${prefixes[index]} ` : '', indicator(file.stat)];
    const { text, width } = names.cell(file);
    return { text: before + text + mark, width: before.length + width + mark.length };
  });
  if (layout === 'single-column' || cells.length === 0) return cells.map(({ text }) => text);
  if (layout === 'commas') return fillWithCommas(cells, settings.width);
  if (settings.width === Infinity) return [cells.map(({ text }) => text).join('  ')];
  return inColumns(cells, settings);
}

function fillWithCommas([first, ...rest]: Cell[], width: number): string[] {
  const lines = [first.text];
  let used = first.width;
  for (const cell of rest) {
    const fits = used + cell.width + GAP < width;
    lines[lines.length - 1] += fits ? `, ${cell.text}` : ',';
    if (!fits) lines.push(cell.text);
    used = cell.width + (fits ? used + GAP : 0);
  }
  return lines;
}

/** Uses as many columns as fit, each as wide as its widest name. */
function inColumns(cells: Cell[], { layout, width, tabSize }: Settings): string[] {
  const across = layout === 'across';
  const widthsFor = (count: number): number[] => {
    const rows = Math.ceil(cells.length / count);
    const widths = Array.from({ length: count }, () => NARROWEST_COLUMN);
    cells.forEach((cell, index) => {
      const column = across ? index % count : Math.floor(index / rows);
      widths[column] = Math.max(widths[column], cell.width + (column === count - 1 ? 0 : GAP));
    });
    return widths;
  };
  let count = Math.max(1, Math.min(cells.length, Math.floor(width / NARROWEST_COLUMN)));
  while (count > 1 && widthsFor(count).reduce((sum, each) => sum + each) >= width) count--;
  const widths = widthsFor(count);
  const rows = Math.ceil(cells.length / count);
  return Array.from({ length: rows }, (_, row) => {
    let line = '';
    for (let column = 0, start = 0, at = 0; column < count; start += widths[column++]) {
      const cell = cells[across ? row * count + column : column * rows + row];
      if (!cell) break;
      while (at < start) {
        const takesTab = tabSize > 0 && Math.floor(start / tabSize) > Math.floor((at + 1) / tabSize);
        line += takesTab ? '\t' : ' ';
        at += takesTab ? tabSize - (at % tabSize) : 1;
      }
      line += cell.text;
      at += cell.width;
    }
    return line;
  });
}
