// One run of sqlite3: its database, where its output goes, and its settings.
import { decode } from '../../../text/bytes.js';
import { at, attempt, call, Complaint, type Host } from './host.js';
import { bindParameters } from './commands/parameters.js';
import { RESULT } from './engine/codes.js';
import { Connection, SqlError } from './engine/connection.js';
import { addExtensions } from './engine/extensions.js';
import type { Library } from './engine/library.js';
import { SandboxVfs } from './engine/vfs.js';
import { printResult } from './output/results.js';
import { OutputSettings } from './output/settings.js';
import { Writer } from './streams.js';

export const MEMORY = ':memory:';
// What SQLite uses everywhere but in this build.
const USUAL_PAGE_BYTES = 4096;
const EXCERPT = { before: 50, length: 78, arrowFits: 25 };

/** Ends the run, as `.quit` does. */
export class Exit extends Error {
  /** With none, it is that of the run so far. */
  readonly status: number | undefined;

  constructor(status?: number) {
    super('exit');
    this.status = status;
  }
}

export class Session {
  readonly host: Host;
  readonly library: Library;
  readonly settings: OutputSettings = new OutputSettings();
  readonly stdout: Writer;
  out: Writer;
  /** How many commands `.once` has yet to redirect, counting itself. */
  redirectedCommands = 0;
  readonly switches = { bail: false, changes: false, echo: false, timer: false };
  prompts: [main: string, continuation: string] = ['sqlite> ', '   ...> '];
  path: string = MEMORY;
  readOnly = false;
  /** How many `.read`s are in progress. */
  depth = 0;
  readonly #vfs: SandboxVfs;
  readonly #stderr: Writer;
  #connection: Connection | undefined;

  constructor(library: Library) {
    this.library = library;
    this.host = library.host;
    this.#vfs = new SandboxVfs(library);
    this.out = this.stdout = new Writer(this.host, 1, 'stdout');
    this.#stderr = new Writer(this.host, 2, 'stderr');
  }

  /** It is opened when it is first needed. If it cannot be, the run ends. */
  async database(): Promise<Connection> {
    try {
      return this.#connection ?? (await this.open());
    } catch (error) {
      if (!(error instanceof Complaint)) throw error;
      await this.warn(error.message);
      throw new Exit(1);
    }
  }

  async open(): Promise<Connection> {
    const { library, host, path } = this;
    await this.closeDatabase();
    try {
      const connection = await Connection.open(library, this.#vfs, path, this.readOnly);
      addExtensions(connection);
      const file = library.withStored('main', (name) =>
        library.string(library.api.db_filename(connection.pointer, name)),
      );
      // On a database that has pages, this would change their size at the next VACUUM.
      if (!(await host.run(attempt(call('stat', at(file), true))))?.size)
        await connection.query(`PRAGMA page_size=${USUAL_PAGE_BYTES}`);
      return (this.#connection = connection);
    } catch (error) {
      throw error instanceof SqlError
        ? new Complaint(`Error: unable to open database "${path}": ${error.message}`)
        : error;
    }
  }

  async closeDatabase(): Promise<void> {
    await this.#connection?.close();
    this.#connection = undefined;
  }

  async print(...lines: string[]): Promise<void> {
    for (const line of lines) await this.out.write(`${line}\n`);
  }

  async warn(message: string): Promise<void> {
    await this.#stderr.write(`${message}\n`);
    await this.#stderr.flush();
  }

  /** Sends output to `writer` from now on, and closes the file that had it. */
  async redirect(writer: Writer = this.stdout): Promise<void> {
    const previous = this.out;
    this.out = writer;
    this.redirectedCommands = 0;
    await (previous === this.stdout ? previous.flush() : previous.close());
  }

  /** Runs and prints statements, up to the first that fails. */
  async execute(sql: string): Promise<void> {
    const database = await this.database();
    await database.eachStatement(sql, async (statement) => {
      await bindParameters(database, statement);
      await printResult(this.library, statement, this.settings, this.out);
    });
  }
}

/** The message with its code, and a line of the SQL with an arrow at the fault. */
export function describeSqlError({ message, code, place }: SqlError): string {
  const text = code > RESULT.error ? `${message} (${code})` : message;
  if (!place || place.offset > place.sql.length) return text;
  const { sql } = place;
  const isInsideCharacter = (index: number): boolean => (sql[index] & 0xc0) === 0x80;
  let start = Math.max(0, place.offset - EXCERPT.before);
  while (isInsideCharacter(start)) start++;
  let end = Math.min(sql.length, start + EXCERPT.length);
  while (isInsideCharacter(end)) end--;
  const column = place.offset - start;
  const arrow =
    column < EXCERPT.arrowFits ? `${' '.repeat(column)}^--- error here` : 'error here ---^'.padStart(column + 1);
  return `${text}\n  ${decode(sql.subarray(start, end)).replace(/[\t-\r]/g, ' ')}\n  ${arrow}`;
}
