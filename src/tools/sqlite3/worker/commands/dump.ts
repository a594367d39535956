// `.dump`: the database as SQL.
import { type Connection, SqlError } from '../engine/connection.js';
import { quoteName, quoteNameIfNeeded, quoteText } from '../output/literals.js';
import { printRows } from '../output/results.js';
import { insertions } from '../output/rows.js';
import type { Session } from '../session.js';
import { type DotCommand, takeOptions } from './command.js';
import { asStatement } from './schema.js';

const ROWID_NAMES = ['rowid', '_rowid_', 'oid'];

class Dump {
  readonly #session: Session;
  readonly #database: Connection;
  readonly #options: Map<string, string>;
  #hasWritableSchema = false;

  constructor(session: Session, database: Connection, options: Map<string, string>) {
    this.#session = session;
    this.#database = database;
    this.#options = options;
  }

  async print(patterns: string[]): Promise<void> {
    const database = this.#database;
    // A virtual table keeps its content in tables that are named after it.
    const matches = (
      pattern: string,
    ): string => `name LIKE ${pattern} ESCAPE '\\' OR EXISTS (SELECT 1 FROM sqlite_schema AS owner
      WHERE owner.name LIKE ${pattern} ESCAPE '\\' AND owner.sql LIKE 'CREATE VIRTUAL TABLE%'
      AND substr(item.name, 1, length(owner.name) + 1) = owner.name || '_')`;
    const wanted = patterns.map(quoteText).map(matches).join(' OR ') || 'true';
    const select = `SELECT name, sql FROM main.sqlite_schema AS item WHERE (${wanted}) AND sql NOT NULL`;
    await this.#printStructure('PRAGMA foreign_keys=OFF;', 'BEGIN TRANSACTION;');
    for (const [name, sql] of await database.query(`${select} AND type='table' ORDER BY name='sqlite_sequence', rowid`))
      await this.#printTable(name, sql);
    for (const [, sql] of await database.query(`${select} AND type!='table' ORDER BY rowid`))
      await this.#printStructure(asStatement(database, sql));
    if (this.#hasWritableSchema) await this.#printStructure('PRAGMA writable_schema=OFF;');
    await this.#printStructure('COMMIT;');
  }

  async #printStructure(...lines: string[]): Promise<void> {
    if (!this.#options.has('data-only')) await this.#session.print(...lines);
  }

  async #printTable(name: string, sql: string): Promise<void> {
    if (name.startsWith('sqlite_')) {
      if (this.#options.has('nosys') || !/^sqlite_(sequence|stat.)$/.test(name)) return;
      await this.#printStructure(
        name === 'sqlite_sequence' ? 'DELETE FROM sqlite_sequence;' : 'ANALYZE sqlite_schema;',
      );
    } else if (sql.startsWith('CREATE VIRTUAL TABLE')) {
      // Its own statement would make the tables behind it, which the dump has too.
      if (!this.#hasWritableSchema) await this.#printStructure('PRAGMA writable_schema=ON;');
      this.#hasWritableSchema = true;
      const values = ['table', name, name].map(quoteText).join();
      return this.#printStructure(
        `INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES(${values},0,${quoteText(sql)});`,
      );
    } else await this.#printStructure(asStatement(this.#database, sql));
    await this.#printContent(name);
  }

  async #printContent(name: string): Promise<void> {
    const database = this.#database;
    const quote = (word: string): string => quoteNameIfNeeded(database.library, word);
    // This leaves out generated columns.
    const described = await database.query(`PRAGMA main.table_info(${quoteText(name)})`);
    const columns = described.map(([, column]) => column);
    const rowid = this.#options.has('preserve-rowids') ? await this.#hiddenRowid(name, described) : undefined;
    const list = [...(rowid ? [rowid] : []), ...columns].map(quote);
    const format = insertions(
      quote(name) + (rowid ? `(${list.join()})` : ''),
      list.length,
      !this.#options.has('newlines'),
    );
    await database.eachStatement(`SELECT ${list.join()} FROM main.${quoteName(name)}`, (rows) =>
      printRows(rows, format, this.#session.out),
    );
  }

  /** A name for the table's rowid, if it has one that no column holds. */
  async #hiddenRowid(name: string, described: string[][]): Promise<string | undefined> {
    const keys = described.filter((column) => column[5] !== '0');
    const [[isWithoutRowid]] = await this.#database.query(
      `SELECT wr FROM pragma_table_list(${quoteText(name)}) WHERE schema='main'`,
    );
    if (isWithoutRowid === '1' || (keys.length === 1 && keys[0][2].toUpperCase() === 'INTEGER')) return undefined;
    return ROWID_NAMES.find((rowid) => described.every(([, column]) => column.toLowerCase() !== rowid));
  }
}

export const dump: DotCommand = {
  usage: '?--data-only? ?--newlines? ?--nosys? ?--preserve-rowids? ?LIKE-PATTERN?...',
  summary: 'Print the database as SQL',
  takes: [0, Infinity],
  async run(session, args) {
    const { options, operands } = takeOptions('dump', args, ['data-only', 'newlines', 'nosys', 'preserve-rowids']);
    const database = await session.database();
    // One transaction, so that a writer cannot come between two tables.
    await database.query('SAVEPOINT dump');
    try {
      await new Dump(session, database, options).print(operands);
    } catch (error) {
      if (error instanceof SqlError)
        await session.print(`/**** ERROR: (${error.code}) ${error.message} *****/`, 'ROLLBACK; -- due to errors');
      throw error;
    } finally {
      // An error may have ended the transaction already.
      if (database.isInTransaction) await database.query('RELEASE dump');
    }
  },
};
