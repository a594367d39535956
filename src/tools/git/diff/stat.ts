// The table of `--stat`, and the lines that sum it up.
import { displayWidth } from '../../../text/width.js';
import type { Paint } from '../colors.js';
import { plural } from '../quoting.js';

export interface FileCount {
  name: string;
  /** Lines, or for a binary file its size in bytes after and before. */
  added: number;
  removed: number;
  kind: 'text' | 'binary' | 'unmerged';
}

export interface StatLayout {
  width: number;
  nameWidth?: number;
  mostFiles?: number;
}

/** As `src/{old => new}/file`. */
export function renameLabel(from: string, to: string): string {
  let [head, tail] = [0, 0];
  for (let at = 0; at < from.length && from[at] === to[at]; at++) if (from[at] === '/') head = at + 1;
  const room = Math.min(from.length, to.length) - Math.max(0, head - 1);
  for (let back = 1; back <= room && from.at(-back) === to.at(-back); back++) if (from.at(-back) === '/') tail = back;
  if (head + tail === 0) return `${from} => ${to}`;
  return `${from.slice(0, head)}{${from.slice(head, from.length - tail)} => ${to.slice(head, to.length - tail)}}${from.slice(from.length - tail)}`;
}

export function formatTotals(counts: readonly FileCount[]): string {
  const files = counts.filter(({ kind }) => kind !== 'unmerged').length;
  if (files === 0) return ' 0 files changed\n';
  const [added, removed] = (['added', 'removed'] as const).map((field) =>
    counts.reduce((sum, count) => sum + (count.kind === 'text' ? count[field] : 0), 0),
  );
  const parts = [
    `${plural(files, 'file')} changed`,
    (added || !removed) && `${plural(added, 'insertion')}(+)`,
    (removed || !added) && `${plural(removed, 'deletion')}(-)`,
  ];
  return ` ${parts.filter(Boolean).join(', ')}\n`;
}

function fitName(name: string, width: number): string {
  let shown = name;
  if (displayWidth(name) > width) {
    while (shown && displayWidth(shown) > width - 3) shown = shown.replace(/^./su, '');
    shown = `...${shown.slice(Math.max(0, shown.indexOf('/')))}`;
  }
  return shown + ' '.repeat(Math.max(0, width - displayWidth(shown)));
}

export function formatStat(counts: readonly FileCount[], layout: StatLayout, paint: Paint): string {
  const shown = counts.slice(0, layout.mostFiles);
  const most = (measure: (count: FileCount) => number): number =>
    shown.reduce((largest, count) => Math.max(largest, measure(count)), 0);
  const mostLines = most(({ kind, added, removed }) => (kind === 'text' ? added + removed : 0));
  const noteWidth = most(({ kind, added, removed }) =>
    kind === 'binary' ? 14 + `${added}${removed}`.length : kind === 'unmerged' ? 8 : 0,
  );
  const numberWidth = Math.max(
    String(mostLines).length,
    most(({ kind }) => (kind === 'binary' ? 3 : 0)),
  );
  const width = Math.max(layout.width, 22 + numberWidth);
  const room = width - numberWidth - 6;
  let barWidth = Math.max(mostLines, noteWidth - 4);
  let nameWidth = Math.min(
    layout.nameWidth ?? Infinity,
    most(({ name }) => displayWidth(name)),
  );
  if (nameWidth + barWidth > room) {
    // The bars get at most three eighths of the width, unless the names leave more.
    const share = Math.floor((width * 3) / 8) - numberWidth - 6;
    if (barWidth > share) barWidth = Math.max(6, share);
    if (nameWidth > room - barWidth) nameWidth = room - barWidth;
    else barWidth = room - nameWidth;
  }
  const scale = (lines: number): number => lines && 1 + Math.floor((lines * (barWidth - 1)) / mostLines);
  const figures = ({ kind, added, removed }: FileCount): string => {
    if (kind === 'unmerged') return 'Unmerged';
    if (kind === 'binary')
      return (
        'Bin'.padStart(numberWidth) +
        (added || removed ? ` ${paint('red', `${removed}`)} -> ${paint('green', `${added}`)} bytes` : '')
      );
    let [plus, minus] = [added, removed];
    if (barWidth <= mostLines) {
      const total = Math.max(scale(added + removed), added && removed ? 2 : 0);
      plus = added < removed ? scale(added) : total - scale(removed);
      minus = total - plus;
    }
    const bar = (plus ? paint('green', '+'.repeat(plus)) : '') + (minus ? paint('red', '-'.repeat(minus)) : '');
    return String(added + removed).padStart(numberWidth) + (bar && ` ${bar}`);
  };
  const rows = shown.map((count) => ` ${fitName(count.name, nameWidth)} | ${figures(count)}\n`);
  return rows.join('') + (shown.length < counts.length ? ' ...\n' : '') + formatTotals(counts);
}
