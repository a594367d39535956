// How results are shown, as `.mode` and the options set it.

export const MODES = 'ascii box column csv html insert json line list markdown qbox quote table tabs'.split(' ');

export type Mode = 'ascii' | 'csv' | 'html' | 'insert' | 'json' | 'line' | 'list' | 'quote' | TableMode;
export type TableMode = 'box' | 'column' | 'markdown' | 'table';

export const isTableMode = (mode: string): mode is TableMode => ['box', 'column', 'markdown', 'table'].includes(mode);

export const UNIT_SEPARATOR = '\x1f';
export const RECORD_SEPARATOR = '\x1e';

export class OutputSettings {
  mode: Mode = 'list';
  /** Until it is set, `.mode column` may turn it on. */
  headers: boolean | undefined;
  columnSeparator = '|';
  rowSeparator = '\n';
  nullValue = '';
  /** For `insert`. */
  tableName = 'table';
  /** For the table modes. A negative width aligns to the right, and a `wrap` of 0 is none. */
  widths: number[] = [];
  wrap = 0;
  wrapsWords = false;
  quotes = false;
}
