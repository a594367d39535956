// `.parameter`: values for the `:name`s in statements, kept in a temp table as the real command keeps them.
import { TRANSIENT, TYPE } from '../engine/codes.js';
import { type Connection, SqlError, type Statement } from '../engine/connection.js';
import { Complaint } from '../host.js';
import { quoteText } from '../output/literals.js';
import type { DotCommand } from './command.js';

const TABLE = 'temp.sqlite_parameters';
const USAGE = 'clear | init | list | set NAME VALUE | unset NAME';

async function hasTable(database: Connection): Promise<boolean> {
  return (await database.query("SELECT 1 FROM temp.sqlite_schema WHERE name='sqlite_parameters'")).length > 0;
}

/** A name that begins with `sqlite_` is reserved, unless the schema is writable. */
async function makeTable(database: Connection): Promise<void> {
  const [[wasWritable]] = await database.query('PRAGMA writable_schema');
  await database.query(`PRAGMA writable_schema=ON;
    CREATE TABLE IF NOT EXISTS ${TABLE}(key TEXT PRIMARY KEY, value) WITHOUT ROWID;
    PRAGMA writable_schema=${wasWritable}`);
}

export async function bindParameters(database: Connection, { pointer }: Statement): Promise<void> {
  const { library } = database;
  const { api } = library;
  const count = api.bind_parameter_count(pointer);
  if (count === 0 || !(await hasTable(database))) return;
  for (let index = 1; index <= count; index++) {
    const name = library.string(api.bind_parameter_name(pointer, index)) || `?${index}`;
    await database.eachStatement(`SELECT value FROM ${TABLE} WHERE key=${quoteText(name)}`, async (found) => {
      const type = (await found.step()) ? found.type(0) : TYPE.null;
      if (type === TYPE.integer) api.bind_int64(pointer, index, BigInt(found.wholeText(0)));
      else if (type === TYPE.real) api.bind_double(pointer, index, found.real(0));
      else if (type !== TYPE.null) {
        const bytes = found.bytes(0).slice();
        const bind = type === TYPE.blob ? api.bind_blob : api.bind_text;
        library.withStored(bytes, (start) => bind(pointer, index, start, bytes.length, TRANSIENT));
      }
    });
  }
}

/** The value is SQL if it can be read as that, and otherwise text. */
async function set(database: Connection, name: string, value: string): Promise<void> {
  const store = (sql: string): Promise<unknown> =>
    database.query(`REPLACE INTO ${TABLE} VALUES(${quoteText(name)},${sql})`);
  await makeTable(database);
  try {
    await store(value.includes(';') && !/^'([^']|'')*'$/.test(value) ? quoteText(value) : value);
  } catch (error) {
    if (!(error instanceof SqlError) || error.stage !== 'prepare') throw error;
    await store(quoteText(value));
  }
}

export const parameter: DotCommand = {
  usage: USAGE,
  summary: 'Give values to the parameters of statements',
  takes: [1, 3],
  shortest: 3,
  async run(session, [action, ...args]) {
    const database = await session.database();
    const form = `${action} ${args.length}`;
    if (form === 'set 2') return set(database, args[0], args[1]);
    if (form === 'init 0') return makeTable(database);
    if (!['clear 0', 'unset 1', 'list 0'].includes(form)) throw new Complaint(`Usage: .parameter ${USAGE}`);
    if (!(await hasTable(database))) return undefined;
    const chosen = action === 'unset' ? `key=${quoteText(args[0])}` : 'true';
    if (action !== 'list') return database.query(`DELETE FROM ${TABLE} WHERE ${chosen}`).then(() => 0);
    const rows = await database.query(`SELECT key, quote(value) FROM ${TABLE}`);
    const width = Math.max(...rows.map(([name]) => name.length));
    return session.print(...rows.map(([name, value]) => `${name.padEnd(width)} ${value}`));
  },
};
