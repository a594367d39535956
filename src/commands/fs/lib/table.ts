import { displayWidth } from '../../../text/width.js';

/** Lines of cells in columns. `align` has an `l` or `r` for each, and a last `l` column is not padded. */
export function alignRows(rows: readonly string[][], align: string, minimumWidths: readonly number[] = []): string[] {
  const widths = Array.from(align, (side, column) => {
    if (side === 'l' && column === align.length - 1) return 0;
    return rows.reduce((widest, row) => Math.max(widest, displayWidth(row[column])), minimumWidths[column] ?? 0);
  });
  const pad = (cell: string, column: number): string => {
    const spaces = widths[column] > 0 ? ' '.repeat(widths[column] - displayWidth(cell)) : '';
    return align[column] === 'r' ? spaces + cell : cell + spaces;
  };
  return rows.map((row) => row.map(pad).join(' '));
}
