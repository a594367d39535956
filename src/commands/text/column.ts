import type { MemoryAccount } from '../../kernel/memory.js';
import { LONG_TEXT, runSteps, slicesOf } from './lib/steps.js';
import { displayWidth } from '../../text/width.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { requireCount } from '../sizes.js';
import { byteStringToText, lineCollector } from './lib/byte-strings.js';

const TAB_WIDTH = 8;
/** A cell of a table, with its share of what is kept for its row or its column. */
const CELL_BYTES = 96;
const CELLS_PER_STEP = 1024;

/** For a text that may be huge. */
function* widthInSteps(text: string): Generator<void, number> {
  let width = 0;
  for (const part of slicesOf(text)) yield void (width += displayWidth(part));
  return width;
}

function* widest(entries: string[]): Generator<void, number> {
  let most = 0;
  for (const entry of entries) most = Math.max(most, yield* widthInSteps(entry));
  return most;
}

function* fillColumns(entries: string[], width: number, pageWidth: number, acrossFirst: boolean): Generator<string> {
  const stops = Math.floor(width / TAB_WIDTH) + 1;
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
function* splitCells(
  lines: string[],
  separators: string | undefined,
  limit: number,
  memory: MemoryAccount,
): Generator<void, string[][]> {
  const members = Array.from(separators ?? '', (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`).join('');
  const boundary = separators === undefined ? /[ \t]+/g : new RegExp(`[${members}]`, 'gu');
  const rows: string[][] = [];
  for (const line of lines) {
    const text = separators === undefined ? line.replace(/^[ \t]+/, '') : line;
    const cells: string[] = [];
    let start = 0;
    for (const match of text.matchAll(boundary)) {
      if (cells.length + 1 >= limit) break;
      memory.take(CELL_BYTES);
      if (cells.push(text.slice(start, match.index)) % CELLS_PER_STEP === 0) yield;
      start = match.index + match[0].length;
    }
    if (start < text.length || separators !== undefined) cells.push(text.slice(start));
    memory.take(2 * CELL_BYTES);
    if (rows.push(cells) % 16 === 0) yield;
  }
  return rows;
}

function parseColumnList(list: string | undefined, names: string[], count: number): number[] {
  return (list?.split(',') ?? []).flatMap((item) => {
    if (item === '0' || item === '-')
      return Array.from({ length: count }, (_, column) => column).slice(item === '0' ? 0 : names.length);
    const column = /^\d+$/.test(item) ? Number(item) - 1 : names.indexOf(item);
    if (column < 0) throw new CommandError(`undefined column name '${item}'`);
    return column < count ? [column] : [];
  });
}

/** The columns to show: those of `first`, and then the rest. */
function* arrange(count: number, first: Set<number>, hidden: Set<number>): Generator<void, number[]> {
  const columns = [...first].filter((column) => !hidden.has(column));
  for (let column = 0; column < count; column++) {
    if (!first.has(column) && !hidden.has(column)) columns.push(column);
    if (column % CELLS_PER_STEP === 0) yield;
  }
  return columns;
}

function* columnWidths(rows: string[][], count: number): Generator<void, Uint32Array> {
  const widths = new Uint32Array(count);
  for (const row of rows) {
    for (let column = 0; column < row.length; column++) {
      const cell = row[column];
      widths[column] = Math.max(
        widths[column],
        cell.length > LONG_TEXT ? yield* widthInSteps(cell) : displayWidth(cell),
      );
      if (column % CELLS_PER_STEP === 0) yield;
    }
  }
  return widths;
}

/** Gives the table a cell at a time. */
function* alignRows(
  rows: string[][],
  columns: number[],
  widths: Uint32Array,
  rightAligned: Set<number>,
  gap: string,
): Generator<string> {
  for (const row of rows) {
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      const cell = row[column] ?? '';
      const [isLast, isRight] = [index === columns.length - 1, rightAligned.has(column)];
      const padding = isLast && !isRight ? '' : ' '.repeat(widths[column] - displayWidth(cell));
      yield (isRight ? padding + cell : cell + padding) + (isLast ? '' : gap);
    }
    yield '\n';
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
  shortForms: { help: 'h', version: 'V' },
  refused: `-E --table-noextreme -e --table-header-repeat -T --table-truncate -W --table-wrap -r --tree -i --tree-id
    -p --tree-parent`,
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
      await ctx.stdout.writeAll(
        fillColumns(lines, await runSteps(ctx, widest(lines)), pageWidth, options.fillrows),
        '\n',
      );
      return status;
    }
    const limit =
      options.tableColumnsLimit === undefined
        ? Infinity
        : requireCount(options.tableColumnsLimit, 'columns limit argument', 1);
    const rows = await runSteps(ctx, splitCells(lines, options.separator, limit, ctx.memory));
    const names = options.tableColumns?.split(',') ?? [];
    const count = rows.reduce((most, row) => Math.max(most, row.length), names.length);
    const listed = (list: string | undefined): Set<number> => new Set(parseColumnList(list, names, count));
    const hidden = listed(options.tableHide);
    const columns = await runSteps(ctx, arrange(count, listed(options.tableOrder), hidden));
    if (options.json) {
      await ctx.stdout.send(`${tableAsJson(rows, columns, names, options.tableName)}\n`);
      return status;
    }
    if (names.length > 0 && !options.tableNoheadings) rows.unshift(names);
    const widths = await runSteps(ctx, columnWidths(rows, count));
    await ctx.stdout.writeAll(alignRows(rows, columns, widths, listed(options.tableRight), options.outputSeparator));
    return status;
  },
});
