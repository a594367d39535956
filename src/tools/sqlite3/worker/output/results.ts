// Runs a statement and prints its result.
import type { Statement } from '../engine/connection.js';
import type { Library } from '../engine/library.js';
import type { Writer } from '../streams.js';
import { ROW_FORMATS, type RowFormat } from './rows.js';
import { isTableMode, type OutputSettings } from './settings.js';
import { Table } from './tables.js';

const [PROGRAM, QUERY_PLAN] = [1, 2];
const PROGRAM_WIDTHS = [4, 13, 4, 4, 4, 13, 2, 13];

export async function printRows(statement: Statement, format: RowFormat, out: Writer): Promise<void> {
  let isFirst = true;
  try {
    for (; await statement.step(); isFirst = false) {
      const sending = out.write(((isFirst ? format.start : format.between) ?? '') + format.row(statement));
      if (sending) await sending;
    }
  } finally {
    if (!isFirst) await out.write(format.end ?? '');
  }
}

async function printQueryPlan(statement: Statement, out: Writer): Promise<void> {
  const steps: (string | null)[][] = [];
  while (await statement.step()) steps.push([0, 1, 3].map((index) => statement.text(index)));
  const branches = (parent: string | null, indent: string): string =>
    steps
      .filter((step) => step[1] === parent)
      .map(([id, , detail], index, { length }) => {
        const [branch, below] = index === length - 1 ? ['`--', '   '] : ['|--', '|  '];
        return `${indent}${branch}${detail}\n${id === parent ? '' : branches(id, indent + below)}`;
      })
      .join('');
  if (steps.length > 0) await out.write(`QUERY PLAN\n${branches('0', '')}`);
}

function programFormat(names: string[]): RowFormat {
  const line = (cells: string[]): string => cells.map((cell, index) => cell.padEnd(PROGRAM_WIDTHS[index])).join('  ');
  return {
    start: `${line(names)}\n${line(PROGRAM_WIDTHS.map((width) => '-'.repeat(width)))}\n`,
    row: (row) =>
      `${line(names.slice(0, -1).map((_, index) => row.text(index) ?? ''))}  ${row.text(names.length - 1) ?? ''}\n`,
  };
}

export async function printResult(
  library: Library,
  statement: Statement,
  settings: OutputSettings,
  out: Writer,
): Promise<void> {
  const { names } = statement;
  const { mode } = settings;
  const explains = library.api.stmt_isexplain(statement.pointer);
  if (explains === QUERY_PLAN) return printQueryPlan(statement, out);
  if (explains === PROGRAM) return printRows(statement, programFormat(names), out);
  if (!isTableMode(mode)) return printRows(statement, ROW_FORMATS[mode](names, settings, library), out);
  const table = new Table(library.host, names, settings, out.isTerminal);
  try {
    try {
      while (await statement.step()) await table.add(statement);
    } finally {
      // The rows before an error are shown, as in the other modes.
      if (!library.host.interrupted) await table.print(out);
    }
  } finally {
    await table.discard();
  }
}
