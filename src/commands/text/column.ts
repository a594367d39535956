import { displayWidth } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { requireCount } from '../sizes.js';
import { byteStringToText, lineCollector } from './lib/byte-strings.js';

const TAB_WIDTH = 8;
const widest = (cells: readonly string[]): number =>
  cells.reduce((most, cell) => Math.max(most, displayWidth(cell)), 0);

function* fillColumns(entries: string[], pageWidth: number, acrossFirst: boolean): Generator<string> {
  const stops = Math.floor(widest(entries) / TAB_WIDTH) + 1;
  const columns = Math.max(1, Math.floor(pageWidth / (stops * TAB_WIDTH)));
  const rows = Math.ceil(entries.length / columns);
  const padded = (entry: string): string => entry + '\t'.repeat(stops - Math.floor(displayWidth(entry) / TAB_WIDTH));
  for (let row = 0; row < rows; row++) {
    const cells = Array.from(
      { length: Math.min(columns, entries.length) },
      (_, column) => entries[acrossFirst ? row * columns + column : column * rows + row],
    );
    const present = cells.filter((cell) => cell !== undefined);
    yield present.slice(0, -1).map(padded).join('') + present.at(-1);
  }
}

/** With no `separators`, any run of blanks ends a cell. The last of `limit` cells takes the rest of the line. */
function cellSplitter(separators: string | undefined, limit: number): (line: string) => string[] {
  const members = Array.from(separators ?? '', (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`).join('');
  const boundary = separators === undefined ? /[ \t]+/g : new RegExp(`[${members}]`, 'gu');
  return (line) => {
    const text = separators === undefined ? line.replace(/^[ \t]+/, '') : line;
    const cells: string[] = [];
    let start = 0;
    for (const match of text.matchAll(boundary)) {
      if (cells.length + 1 >= limit) break;
      cells.push(text.slice(start, match.index));
      start = match.index + match[0].length;
    }
    return start === text.length && separators === undefined ? cells : [...cells, text.slice(start)];
  };
}

function parseColumnList(list: string | undefined, names: string[], count: number): number[] {
  return (list?.split(',') ?? []).flatMap((item) => {
    const all = Array.from({ length: count }, (_, column) => column);
    if (item === '0' || item === '-') return item === '0' ? all : all.slice(names.length);
    const column = /^\d+$/.test(item) ? Number(item) - 1 : names.indexOf(item);
    if (column < 0) throw new CommandError(`undefined column name '${item}'`);
    return column < count ? [column] : [];
  });
}

function* alignRows(rows: string[][], columns: number[], rightAligned: number[], gap: string): Generator<string> {
  const widths = columns.map((column) => widest(rows.map((row) => row[column] ?? '')));
  for (const row of rows) {
    const cells = columns.map((column, index) => {
      const cell = row[column] ?? '';
      const padding = ' '.repeat(widths[index] - displayWidth(cell));
      if (rightAligned.includes(column)) return padding + cell;
      return index === columns.length - 1 ? cell : cell + padding;
    });
    yield cells.join(gap);
  }
}

function tableAsJson(rows: string[][], columns: number[], names: string[], title: string): string {
  if (columns.some((column) => column >= names.length))
    throw new CommandError('--json needs a name in --table-columns for every column');
  const members = (row: string[]): string =>
    columns
      .map(
        (column) => `         ${JSON.stringify(names[column].toLowerCase())}: ${JSON.stringify(row[column] || null)}`,
      )
      .join(',\n');
  return `{\n   ${JSON.stringify(title)}: [\n      ${rows.map((row) => `{\n${members(row)}\n      }`).join(',')}\n   ]\n}`;
}

export default defineCommand({
  name: 'column',
  summary: 'lay out lines in columns, or as a table',
  usage: '[OPTION]... [FILE]...',
  description:
    'COLUMNS lists names or numbers with commas between. Cells are never wrapped or cut, and there are no trees.',
  options: {
    table: { short: 't', help: 'split each line into cells and align them' },
    separator: { short: 's', value: 'CHARS', help: 'cells end at any of CHARS, not at blanks' },
    outputSeparator: { short: 'o', value: 'STRING', default: '  ', help: 'put STRING between cells' },
    tableColumns: { short: 'N', value: 'NAMES', help: 'name the columns, in a heading' },
    tableColumnsLimit: { short: 'l', value: 'N', help: 'make at most N columns' },
    tableNoheadings: { short: 'd', help: 'leave out the heading' },
    tableRight: { short: 'R', value: 'COLUMNS', help: 'align these to the right' },
    tableHide: { short: 'H', value: 'COLUMNS', help: 'leave these out' },
    tableOrder: { short: 'O', value: 'COLUMNS', help: 'put these first' },
    tableName: { short: 'n', value: 'NAME', default: 'table', help: 'name the table in JSON' },
    json: { short: 'J', help: 'print the table as JSON' },
    keepEmptyLines: { short: 'L', help: 'keep empty lines' },
    outputWidth: { short: 'c', value: 'N', help: 'fit a page of N columns' },
    fillrows: { short: 'x', help: 'fill across before down' },
  },
  async run(ctx, { options, operands }) {
    if (options.table && options.fillrows) throw new CommandError('mutually exclusive arguments: --table --fillrows');
    const all: string[] = [];
    const status = await eachInput(ctx, operands, lineCollector(ctx, all, '\n', byteStringToText));
    const lines = all
      .map((line) => (line.trim() === '' ? '' : line))
      .filter((line) => line !== '' || options.keepEmptyLines);
    if (lines.length === 0) return status;
    if (!options.table && !options.json) {
      const pageWidth = requireCount(
        options.outputWidth ?? String(ctx.stdout.columns ?? (Number(ctx.env.COLUMNS) || 80)),
        'columns argument',
      );
      await ctx.stdout.writeAll(fillColumns(lines, pageWidth, options.fillrows), '\n');
      return status;
    }
    const limit =
      options.tableColumnsLimit === undefined
        ? Infinity
        : requireCount(options.tableColumnsLimit, 'columns limit argument', 1);
    const split = cellSplitter(options.separator, limit);
    const rows: string[][] = [];
    for (const line of lines) {
      rows.push(split(line));
      const pause = ctx.tick();
      if (pause) await pause;
    }
    const names = options.tableColumns?.split(',') ?? [];
    const count = rows.reduce((most, row) => Math.max(most, row.length), names.length);
    const listed = (list: string | undefined): number[] => parseColumnList(list, names, count);
    const hidden = listed(options.tableHide);
    const columns = [...new Set([...listed(options.tableOrder), ...listed('0')])].filter(
      (column) => !hidden.includes(column),
    );
    if (!options.json && names.length > 0 && !options.tableNoheadings) rows.unshift(names);
    const output = options.json
      ? [tableAsJson(rows, columns, names, options.tableName)]
      : alignRows(rows, columns, listed(options.tableRight), options.outputSeparator);
    await ctx.stdout.writeAll(output, '\n');
    return status;
  },
});
