// The dot commands that say what a database holds.
import { byteLength, compareBytewise } from '../../../../text/bytes.js';
import { type Connection, SqlError } from '../engine/connection.js';
import { Complaint } from '../host.js';
import { quoteName, quoteNameIfNeeded, quoteText } from '../output/literals.js';
import type { Session } from '../session.js';
import { type DotCommands, takeOptions } from './command.js';

const LIST_WIDTH = 80;
const SCHEMA_USAGE = '?--indent? ?--nosys? ?LIKE-PATTERN?';
const SCHEMA_COLUMNS = '(\n  type text,\n  name text,\n  tbl_name text,\n  rootpage integer,\n  sql text\n);';

const schemasOf = async (database: Connection): Promise<string[]> =>
  (await database.query('PRAGMA database_list')).map(([, name]) => name);

/** A statement from the schema, with its semicolon, which must not land in a comment at its end. */
export function asStatement({ library }: Connection, sql: string): string {
  const ending = [';', '*/;', '\n;'].find((end) => library.withStored(sql + end, library.api.complete)) ?? ';';
  return sql.replace(/^CREATE TABLE (?=['"])/, '$&IF NOT EXISTS ') + ending;
}

/** Prints the names that meet `condition` in columns, as `ls` does. */
async function listNames(session: Session, condition: string): Promise<void> {
  const database = await session.database();
  const names: string[] = [];
  for (const schema of await schemasOf(database)) {
    const rows = await database.query(`SELECT name FROM ${quoteName(schema)}.sqlite_schema WHERE ${condition}`);
    for (const [name] of rows) names.push(schema === 'main' ? name : `${schema}.${name}`);
  }
  names.sort(compareBytewise);
  const width = names.reduce((widest, name) => Math.max(widest, byteLength(name)), 0);
  const height = Math.ceil(names.length / Math.max(1, Math.floor(LIST_WIDTH / (width + 2))));
  for (let row = 0; row < height; row++) {
    const shown = names.filter((_, index) => index % height === row);
    await session.print(shown.map((name) => name + ' '.repeat(width - byteLength(name))).join('  '));
  }
}

/** The columns of a view or virtual table, which its statement does not show. One that is broken has none. */
async function columnsComment(database: Connection, schema: string, name: string): Promise<string> {
  const quote = (word: string): string => quoteNameIfNeeded(database.library, word);
  try {
    const columns = await database.query(`PRAGMA ${quoteName(schema)}.table_info(${quoteText(name)})`);
    const prefix = schema === 'main' ? '' : `${schema === 'temp' ? schema : quote(schema)}.`;
    return columns.length > 0
      ? `\n/* ${prefix}${quote(name)}(${columns.map((column) => quote(column[1])).join()}) */`
      : '';
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return '';
  }
}

/** A statement with plain spacing and, if it is long, a line for each column. */
function indented(sql: string): string {
  const tokens = sql.match(/'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*\n?|\/\*[^]*?\*\/|\s+|[^]/g) ?? [];
  const isSpace = (token = ''): boolean => /^\s+$/.test(token);
  const tidy = tokens
    .filter((token, index) => !isSpace(token) || !(tokens[index - 1] === '(' || /^[()]$/.test(tokens[index + 1])))
    .map((token) => (isSpace(token) ? ' ' : token));
  if (tidy.join('').length < LIST_WIDTH - 1) return tidy.join('');
  let depth = 0;
  const lines = tidy.map((token) => {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ')' && depth === 0) return '\0)';
    return depth === 1 && /^([(,]$|--)/.test(token) ? `${token.trimEnd()}\0  ` : token;
  });
  // A NUL marks each break, after which the old spacing goes.
  return lines
    .join('')
    .replace(/(\0 *)?\0\)/g, '\n)')
    .replace(/\0 +/g, '\n  ');
}

async function printSchema(session: Session, args: string[]): Promise<void> {
  const { options, operands } = takeOptions('schema', args, ['indent', 'nosys']);
  if (operands.length > 1) throw new Complaint(`Usage: .schema ${SCHEMA_USAGE}`);
  const [pattern = '%'] = operands;
  if (/^sqlite_(temp_)?(master|schema)$/i.test(pattern))
    await session.print(`CREATE TABLE ${pattern} ${SCHEMA_COLUMNS}`);
  const database = await session.database();
  for (const schema of await schemasOf(database)) {
    const subject = `lower(${pattern.includes('.') ? `${quoteText(`${schema}.`)}||` : ''}tbl_name)`;
    const matches = /[*?[]/.test(pattern) ? `GLOB ${quoteText(pattern)}` : `LIKE ${quoteText(pattern)} ESCAPE '\\'`;
    const isOwn = options.has('nosys') ? "name NOT LIKE 'sqlite_%'" : 'true';
    const rows = await database.query(
      `SELECT name, sql FROM ${quoteName(schema)}.sqlite_schema WHERE ${subject} ${matches} AND ${isOwn} AND sql NOT NULL ORDER BY rowid`,
    );
    for (const [name, sql] of rows) {
      const prefix =
        schema === 'main' ? '' : `${schema === 'temp' ? schema : quoteNameIfNeeded(session.library, schema)}.`;
      const qualified = sql.replace(
        /^CREATE (TABLE|INDEX|UNIQUE INDEX|VIEW|TRIGGER|VIRTUAL TABLE) /,
        (start) => start + prefix,
      );
      const comment = sql.startsWith('CREATE V') ? await columnsComment(database, schema, name) : '';
      const shown =
        options.has('indent') && !/^CREATE (VIEW|TRIGGER)/.test(sql)
          ? indented(qualified + comment)
          : qualified + comment;
      await session.print(asStatement(database, shown));
    }
  }
}

async function listDatabases(session: Session): Promise<void> {
  const { library } = session;
  const database = await session.database();
  for (const [, name, file] of await database.query('PRAGMA database_list')) {
    const ask = (question: string): number =>
      library.withStored(name, (text) => library.api[question](database.pointer, text));
    const transaction = ['', ' read-txn', ' write-txn'][ask('txn_state')] ?? '';
    await session.print(`${name}: ${file || '""'} ${ask('db_readonly') ? 'r/o' : 'r/w'}${transaction}`);
  }
}

const indexes: DotCommands[string] = {
  usage: '?LIKE-PATTERN?',
  summary: 'List the indexes, or those of the tables that match',
  takes: [0, 1],
  shortest: 2,
  run: (session, [pattern = '%']) => listNames(session, `type='index' AND tbl_name LIKE ${quoteText(pattern)}`),
};

export const schemaCommands: DotCommands = {
  databases: {
    usage: '',
    summary: 'List the attached databases and their files',
    takes: [0, 0],
    shortest: 2,
    run: listDatabases,
  },
  indexes,
  indices: indexes,
  schema: { usage: SCHEMA_USAGE, summary: 'Show the CREATE statements', takes: [0, Infinity], run: printSchema },
  tables: {
    usage: '?LIKE-PATTERN?',
    summary: 'List the tables and views',
    takes: [0, Infinity],
    run: (session, [pattern = '%']) =>
      listNames(session, `type IN ('table','view') AND name NOT LIKE 'sqlite_%' AND name LIKE ${quoteText(pattern)}`),
  },
};
