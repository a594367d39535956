import type { VFS } from '../../../kernel/vfs/vfs.js';
import { displayWidth } from '../../../text/width.js';
import { diskUsage, modeString, type OwnerNames } from '../file-status.js';
import { alignRows } from '../table.js';
import type { Listed, Settings } from './settings.js';

interface Cell {
  text: string;
  /** Without its colour codes. */
  width: number;
}

const GAP = 2;
const NARROWEST_COLUMN = 3;

export function formatBlocks({ unit }: Settings, bytes: number): string {
  return unit?.format(bytes) ?? String(Math.ceil(bytes / 1024));
}

/** The lines that list `files`. Columns are made wide enough for `others` too, as for the directories among operands. */
export function layOut(
  vfs: VFS,
  owners: OwnerNames,
  settings: Settings,
  files: Listed[],
  others: Listed[] = [],
): string[] {
  const { options, layout, paint, indicator, quote } = settings;
  const all = files.concat(others);
  const quoted = all.map(({ name }) => quote(name));
  const indents = settings.alignsQuotes && quoted.some((text, index) => text !== all[index].name);
  const lead = (text: string, name: string): string => (indents && text === name ? ' ' : '');
  const painted = (text: string, { name, path, stat }: Listed): string =>
    paint?.(text, name, stat, stat.type === 'symlink' && !vfs.exists(path)) ?? text;
  const numbers = ({ stat }: Listed): string[] => [
    ...(options.inode ? [String(stat.ino)] : []),
    ...(options.size ? [formatBlocks(settings, diskUsage(stat))] : []),
  ];
  const numbersAlign = 'r'.repeat(Number(options.inode) + Number(options.size));

  if (layout === 'long') {
    const ending = ({ path, stat }: Listed): string => {
      if (stat.type !== 'symlink') return indicator(stat);
      const [target, referent] = [vfs.readlink(path), vfs.tryStat(path)];
      const mark = referent && !options.slash ? indicator(referent) : '';
      return ` -> ${(referent && paint?.(quote(target), target, referent)) ?? quote(target)}${mark}`;
    };
    const showsGroup = !options.longNoGroup && !options.noGroup;
    const rows = all.map((file, index) => {
      const { stat } = file;
      const name =
        index < files.length ? lead(quoted[index], file.name) + painted(quoted[index], file) + ending(file) : '';
      return [
        ...numbers(file),
        modeString(stat),
        String(stat.nlink),
        ...(options.longNoOwner ? [] : [options.numericUidGid ? String(stat.uid) : owners.user(stat.uid)]),
        ...(showsGroup ? [options.numericUidGid ? String(stat.gid) : owners.group(stat.gid)] : []),
        settings.unit?.format(stat.size) ?? String(stat.size),
        `${settings.formatTime(stat)} ${name}`,
      ];
    });
    const ownersAlign = (options.numericUidGid ? 'r' : 'l').repeat(Number(!options.longNoOwner) + Number(showsGroup));
    return alignRows(rows, `${numbersAlign}lr${ownersAlign}rl`).slice(0, files.length);
  }

  const prefixes = !numbersAlign
    ? undefined
    : layout === 'commas'
      ? all.map((file) => numbers(file).join(' '))
      : alignRows(all.map(numbers), numbersAlign);
  const cells = files.map((file, index): Cell => {
    const before = (prefixes ? `${prefixes[index]} ` : '') + lead(quoted[index], file.name);
    const mark = indicator(file.stat);
    const width = layout === 'single-column' ? 0 : before.length + displayWidth(quoted[index]) + mark.length;
    return { text: before + painted(quoted[index], file) + mark, width };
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
