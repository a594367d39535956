// The modes that print each row as it comes.
import { TYPE } from '../engine/codes.js';
import type { Statement } from '../engine/connection.js';
import type { Library } from '../engine/library.js';
import { exactReal, literal, quoteName, quoteNameIfNeeded, quoteText } from './literals.js';
import type { Mode, OutputSettings, TableMode } from './settings.js';

/** The text of one result. Without rows, it prints nothing at all. */
export interface RowFormat {
  start?: string;
  row(row: Statement): string;
  between?: string;
  end?: string;
}

type Formatter = (names: string[], settings: OutputSettings, library: Library) => RowFormat;

const LEAST_NAME_WIDTH = 5;
const HTML_ESCAPES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;', "'": '&#39;' };

function separated(
  names: string[],
  { headers, columnSeparator, rowSeparator }: OutputSettings,
  heading: (name: string) => string,
  cell: (row: Statement, index: number) => string,
): RowFormat {
  return {
    start: headers ? names.map(heading).join(columnSeparator) + rowSeparator : '',
    row: (row) => names.map((_, index) => cell(row, index)).join(columnSeparator) + rowSeparator,
  };
}

const list: Formatter = (names, settings) =>
  separated(names, settings, String, (row, index) => row.text(index) ?? settings.nullValue);

const csv: Formatter = (names, settings) => {
  const field = (text: string): string =>
    text === '' || /[^!#-&(-~]/.test(text) || text.includes(settings.columnSeparator) ? quoteName(text) : text;
  return separated(names, settings, field, (row, index) => {
    const text = row.text(index);
    return text === null ? settings.nullValue : field(text);
  });
};

const line: Formatter = (names, { nullValue, rowSeparator }) => {
  const width = Math.max(LEAST_NAME_WIDTH, ...names.map(({ length }) => length));
  const field = (row: Statement, index: number): string =>
    `${names[index].padStart(width)} = ${row.text(index) ?? nullValue}${rowSeparator}`;
  return { between: rowSeparator, row: (row) => names.map((_, index) => field(row, index)).join('') };
};

function jsonValue(row: Statement, index: number): string {
  const type = row.type(index);
  if (type === TYPE.null) return 'null';
  if (type === TYPE.real) return exactReal(row.real(index));
  if (type === TYPE.integer) return row.wholeText(index);
  // A byte that is no part of a character becomes the character with its number, so that the result is still JSON.
  return JSON.stringify(
    row.wholeText(index).replace(/[\udc80-\udcff]/gu, (byte) => String.fromCharCode(byte.charCodeAt(0) & 0xff)),
  );
}

const json: Formatter = (names) => {
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const row = (values: Statement): string => `{${keys.map((key, index) => key + jsonValue(values, index)).join()}}`;
  return { start: '[', row, between: ',\n', end: ']\n' };
};

const html: Formatter = (names, { headers, nullValue }) => {
  const escape = (text: string): string => text.replace(/[<>&"']/g, (char) => HTML_ESCAPES[char]);
  const tableRow = (tag: string, cells: string[]): string =>
    `<TR>${cells.map((cell) => `<${tag}>${escape(cell)}</${tag}>\n`).join('')}</TR>\n`;
  return {
    start: headers ? tableRow('TH', names) : '',
    row: (row) =>
      tableRow(
        'TD',
        names.map((_, index) => row.text(index) ?? nullValue),
      ),
  };
};

/** `target` is the table's name, with any list of columns. */
export function insertions(target: string, columns: number, onOneLine = true): RowFormat {
  const values = (row: Statement): string[] =>
    Array.from({ length: columns }, (_, index) => literal(row, index, onOneLine));
  return { row: (row) => `INSERT INTO ${target} VALUES(${values(row).join()});\n` };
}

const insert: Formatter = (names, { headers, tableName }, library) => {
  const columns = headers ? `(${names.map((name) => quoteNameIfNeeded(library, name)).join()})` : '';
  return insertions(quoteNameIfNeeded(library, tableName) + columns, names.length);
};

const quote: Formatter = (names, settings) => separated(names, settings, quoteText, literal);

export const ROW_FORMATS: Record<Exclude<Mode, TableMode>, Formatter> = {
  ascii: list,
  csv,
  html,
  insert,
  json,
  line,
  list,
  quote,
};
