import { tabsBetween } from '../lib/tabs.js';

/** How the rows of a page are laid out. All text is byte strings. */
export interface Grid {
  columns: number;
  /** The room for a column's text, or `Infinity` if columns are neither cut nor lined up. */
  width: number;
  separator: string;
  margin: number;
  across: boolean;
}

/** Deals a page's lines into rows: across, or down columns that are as even as can be. */
export function deal(lines: string[], { columns, across }: Grid): string[][] {
  const rows = Array.from({ length: Math.ceil(lines.length / columns) }, (): string[] => []);
  let next = 0;
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row * columns + column < lines.length; row++)
      rows[row].push(lines[across ? row * columns + column : next++]);
  }
  return rows;
}

export function expandTabs(text: string): string {
  return text.split('\t').reduce((done, part) => done + ' '.repeat(8 - (done.length % 8)) + part);
}

/** With several columns, runs of blanks become tabs. */
export function formatRow(cells: string[], { columns, width, separator, margin }: Grid, label = ''): string {
  const cut = (cell: string): string => (width === Infinity ? cell : expandTabs(cell).slice(0, width));
  if (columns === 1)
    return ' '.repeat(margin) + label + (expandTabs(cells[0]).length > width ? cut(cells[0]) : cells[0]);
  if (width === Infinity) return ' '.repeat(margin) + label + cells.join(separator);
  const last = cells.length - 1;
  let [row, column] = ['', 0];
  for (const [index, cell] of cells.entries()) {
    const lead = index === 0 ? ' '.repeat(margin) + expandTabs(label) : '';
    const part = lead + (index < last ? cut(cell).padEnd(width) + separator : cut(cell).trimEnd());
    row += part.replace(/ +/g, (run, at: number) => tabsBetween(column + at, column + at + run.length));
    column += part.length;
  }
  return row;
}
