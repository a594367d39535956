// `.import`: a CSV or other delimited file into a table, all in one transaction.
import { RESULT } from '../engine/codes.js';
import { type Connection, SqlError, type Statement } from '../engine/connection.js';
import { Complaint } from '../host.js';
import { quoteName, quoteText } from '../output/literals.js';
import { RECORD_SEPARATOR, UNIT_SEPARATOR } from '../output/settings.js';
import type { Session } from '../session.js';
import { Reader } from '../streams.js';
import { type DotCommand, integerIn, takeOptions } from './command.js';
import { type Dialect, type InputRow, RecordReader } from './records.js';

const USAGE = '?--csv|--ascii? ?--skip N? ?--schema S? ?-v? FILE TABLE';
const COLUMNS_A_LINE = 4;
const SEPARATORS: Record<string, string> = { ',': ',', ';': ';', '\t': '"\\t"', '|': '|' };
/** How `text/bytes.ts` carries a byte that is no part of a character. */
const STRAY_BYTE = /[\udc80-\udcff]/u;

function dialectOf({ settings }: Session, options: Map<string, string>): Dialect {
  if (options.has('ascii'))
    return { columnSeparator: UNIT_SEPARATOR, rowSeparator: RECORD_SEPARATOR, hasQuotes: false };
  if (options.has('csv')) return { columnSeparator: ',', rowSeparator: '\n', hasQuotes: true };
  // As with the real command, this lasts: later CSV output ends its lines so too.
  if (settings.mode === 'csv' && settings.rowSeparator === '\r\n') settings.rowSeparator = '\n';
  const { columnSeparator, rowSeparator } = settings;
  for (const [kind, { length }] of Object.entries({ column: columnSeparator, row: rowSeparator })) {
    if (length === 0) throw new Complaint(`Error: non-null ${kind} separator required for import`);
    if (length > 1) throw new Complaint(`Error: multi-character ${kind} separators not allowed for import`);
  }
  return { columnSeparator, rowSeparator, hasQuotes: settings.mode !== 'ascii' };
}

/** A name that occurs twice gets its column's number, with as many zeros as it takes to differ from all others. */
function distinctNames(header: string[]): string[] {
  const folded = header.map((name) => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
  for (let zeros = ''; ; zeros += '0') {
    const suffixes = folded.map((name, index) =>
      folded.indexOf(name) === folded.lastIndexOf(name) ? '' : `_${zeros}${index + 1}`,
    );
    if (new Set(folded.map((name, index) => name + suffixes[index])).size === header.length)
      return header.map((name, index) => name + suffixes[index]);
  }
}

class Import {
  added = 0;
  failed = 0;
  /** The statement that made the table, if it is new. */
  creation: string | undefined;
  /** That of the last row, which is what the real command exits with. */
  status = 0;
  readonly #session: Session;
  readonly #database: Connection;
  readonly #records: RecordReader;
  readonly #file: string;
  #hasStrayBytes = false;

  constructor(session: Session, database: Connection, records: RecordReader, file: string) {
    this.#session = session;
    this.#database = database;
    this.#records = records;
    this.#file = file;
  }

  async run(name: string, schema: string | undefined): Promise<void> {
    const database = this.#database;
    const prefix = schema === undefined ? '' : `${quoteName(schema)}.`;
    const table = prefix + quoteName(name);
    const columns =
      (await database.query(`PRAGMA ${prefix}table_info(${quoteText(name)})`)).length || (await this.#create(table));
    await database.eachStatement(
      `INSERT INTO ${table} VALUES(${Array.from({ length: columns }, () => '?').join()})`,
      async (insert) => {
        for (let row; (row = await this.#nextRow()); ) await this.#insert(insert, row, columns);
      },
    );
  }

  async #nextRow(): Promise<InputRow | undefined> {
    const session = this.#session;
    const { host } = session;
    if (host.hasPrompt && (await host.run(host.isInterrupted()))) throw new Complaint('Error: interrupted');
    const row = await this.#records.next();
    if (!row) return undefined;
    for (const fault of row.faults) await session.warn(`${this.#file}:${fault}`);
    if (row.fields.some((field) => field.includes('\0')))
      throw new Complaint(`Error: ${this.#file}:${row.line}: a NUL byte, so this is not CSV text in UTF-8`);
    if (!this.#hasStrayBytes && row.fields.some((field) => STRAY_BYTE.test(field))) {
      this.#hasStrayBytes = true;
      await session.warn(
        `${this.#file}:${row.line}: not UTF-8, so accents will be wrong; save the file as UTF-8, or convert it with iconv`,
      );
    }
    return row;
  }

  /** Makes the table from the first row, and gives how many columns it has. */
  async #create(table: string): Promise<number> {
    const session = this.#session;
    const row = await this.#nextRow();
    if (!row) throw new Complaint(`${this.#file}: empty file`);
    const header = row.fields.map((name) => name || '?');
    const other =
      header.length === 1
        ? Object.keys(SEPARATORS).find(
            (char) => char !== this.#records.dialect.columnSeparator && header[0].includes(char),
          )
        : undefined;
    if (other)
      await session.warn(
        `${this.#file}:${row.line}: the header is one column; to split it, import without --csv after: .separator ${SEPARATORS[other]}`,
      );
    const names = distinctNames(header);
    const renamed = names.flatMap((name, index) => (name === header[index] ? [] : `"${header[index]}" to "${name}"`));
    if (renamed.length > 0)
      await session.warn(`Columns renamed during .import ${this.#file} due to duplicates:\n${renamed.join(',\n')}`);
    const columns = names.map(
      (name, index) => `${index === 0 ? '' : index % COLUMNS_A_LINE === 0 ? ',\n ' : ', '}${quoteName(name)} TEXT`,
    );
    this.creation = `CREATE TABLE ${table}(\n${columns.join('')})\n`;
    await this.#database.query(this.creation);
    return names.length;
  }

  async #insert(insert: Statement, { fields, line }: InputRow, columns: number): Promise<void> {
    const session = this.#session;
    if (!this.#records.dialect.hasQuotes && fields.length === 1 && fields[0] === '') return;
    if (fields.length !== columns) {
      const remedy = fields.length < columns ? 'filling the rest with NULL' : 'extras ignored';
      await session.warn(`${this.#file}:${line}: expected ${columns} columns but found ${fields.length} - ${remedy}`);
    }
    try {
      await insert.runWith(
        fields.length === columns ? fields : Array.from({ length: columns }, (_, index) => fields[index] ?? null),
      );
      this.added++;
      this.status = 0;
    } catch (error) {
      // Any failure but the row's own, such as a full disk, would be that of every further row too.
      const isOwn =
        error instanceof SqlError &&
        [RESULT.constraint, RESULT.mismatch, RESULT.error].some((code) => code === error.code);
      if (!isOwn || !this.#database.isInTransaction) throw error;
      await session.warn(`${this.#file}:${line}: INSERT failed: ${error.message}`);
      this.failed++;
      this.status = error.code;
    }
  }
}

/** If `work` fails or is interrupted, the database stays as it was, without even the new table. */
async function allOrNothing(database: Connection, work: () => Promise<void>): Promise<void> {
  const isNested = database.isInTransaction;
  // With the lock taken first, two imports wait for each other rather than both read and then both fail to write.
  await database.query(isNested ? 'SAVEPOINT import' : 'BEGIN IMMEDIATE');
  try {
    await work();
    await database.query(isNested ? 'RELEASE import' : 'COMMIT');
  } catch (error) {
    if (database.isInTransaction) await database.query(isNested ? 'ROLLBACK TO import; RELEASE import' : 'ROLLBACK');
    throw error;
  }
}

export const importFile: DotCommand = {
  usage: USAGE,
  summary: 'Add the rows of FILE or |COMMAND to TABLE. A new table takes its names from the first row',
  takes: [2, Infinity],
  async run(session, args) {
    const { options, operands } = takeOptions('import', args, ['ascii', 'csv', 'skip=', 'schema=', 'v']);
    if (operands.length !== 2) throw new Complaint(`Usage: .import ${USAGE}`);
    const [file, table] = operands;
    const [dialect, skipped] = [dialectOf(session, options), integerIn(options.get('skip') ?? '0')];
    const database = await session.database();
    const reader = await Reader.open(session.host, file);
    const records = new RecordReader(session.host, reader, dialect);
    const job = new Import(session, database, records, file.startsWith('|') ? '<pipe>' : file);
    try {
      // The first row is awaited before the lock is taken, since it may come from a reader of this very database.
      await records.prime();
      for (let left = skipped; left > 0 && (await records.next()); ) left--;
      await allOrNothing(database, async () => {
        await job.run(table, options.get('schema'));
        await reader.close();
      });
    } finally {
      await reader.close().catch(() => {});
    }
    if (options.has('v') && job.creation) await session.print(job.creation);
    if (options.has('v'))
      await session.print(`Added ${job.added} rows with ${job.failed} errors using ${records.line - 1} lines of input`);
    return job.status;
  },
};
