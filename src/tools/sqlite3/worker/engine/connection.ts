// A connection to a database, and its statements.
import { decode, encode } from '../../../../text/bytes.js';
import { OPEN, RESULT, TRANSIENT, TYPE } from './codes.js';
import type { Library } from './library.js';
import type { SandboxVfs } from './vfs.js';

/** The settings that let "text" in double quotes be a string, as scripts expect. */
const DOUBLE_QUOTED_STRINGS = [1013, 1014];
const STEPS_BETWEEN_POLLS = 10_000;

/** SQLite's own message and result code. */
export class SqlError extends Error {
  readonly code: number;
  readonly stage: 'prepare' | 'step';
  /** The statement and the byte in it that is at fault, if SQLite says. */
  readonly place: { sql: Uint8Array; offset: number } | undefined;

  constructor(message: string, code: number, stage: SqlError['stage'], place?: SqlError['place']) {
    super(message);
    this.code = code;
    this.stage = stage;
    this.place = place;
  }
}

export class Statement {
  readonly pointer: number;
  readonly #connection: Connection;
  readonly #library: Library;

  constructor(connection: Connection, pointer: number) {
    this.#connection = connection;
    this.#library = connection.library;
    this.pointer = pointer;
  }

  get names(): string[] {
    const { api } = this.#library;
    const name = (_: unknown, index: number): string => this.#library.string(api.column_name(this.pointer, index));
    return Array.from({ length: api.column_count(this.pointer) }, name);
  }

  /** Whether there is a further row. */
  async step(): Promise<boolean> {
    const code = await this.#library.waiting.step(this.pointer);
    if (code !== RESULT.row && code !== RESULT.done) throw this.#connection.failure(code, 'step');
    return code === RESULT.row;
  }

  /** Runs it once with these values. */
  async runWith(values: (string | null)[]): Promise<void> {
    const library = this.#library;
    const { api } = library;
    values.forEach((value, index) => {
      if (value === null) return void api.bind_null(this.pointer, index + 1);
      const bytes = encode(value);
      library.withStored(bytes, (text) => api.bind_text(this.pointer, index + 1, text, bytes.length, TRANSIENT));
    });
    try {
      await this.step();
    } finally {
      await library.waiting.reset(this.pointer);
    }
  }

  type(index: number): number {
    return this.#library.api.column_type(this.pointer, index);
  }

  /** As C sees it: up to any NUL. */
  text(index: number): string | null {
    if (this.type(index) === TYPE.null) return null;
    return this.#library.string(this.#library.api.column_text(this.pointer, index));
  }

  real(index: number): number {
    return this.#library.api.column_double(this.pointer, index);
  }

  /** The whole of a blob or a text, valid until the next call. */
  bytes(index: number): Uint8Array {
    const { api, host } = this.#library;
    const read = this.type(index) === TYPE.blob ? api.column_blob : api.column_text;
    const start = read(this.pointer, index);
    const length = api.column_bytes(this.pointer, index);
    host.checkLength(length);
    return this.#library.bytes.subarray(start, start + length);
  }

  wholeText(index: number): string {
    return decode(this.bytes(index));
  }
}

export class Connection {
  readonly library: Library;
  readonly pointer: number;
  readonly #vfs: SandboxVfs;

  static async open(library: Library, vfs: SandboxVfs, path: string, readOnly: boolean): Promise<Connection> {
    const [name, result] = [library.store(path), library.allocate(4)];
    const flags = OPEN.uri | (readOnly ? OPEN.readOnly : OPEN.readWrite | OPEN.create);
    const code = await library.waiting.open_v2(name, result, flags, 0);
    const connection = new Connection(library, vfs, library.word(result));
    for (const pointer of [name, result]) library.api.free(pointer);
    if (code === RESULT.ok) return connection.#configure();
    const error = connection.failure(code, 'prepare');
    await connection.close();
    throw error;
  }

  private constructor(library: Library, vfs: SandboxVfs, pointer: number) {
    this.library = library;
    this.#vfs = vfs;
    this.pointer = pointer;
  }

  get isInTransaction(): boolean {
    return this.library.api.get_autocommit(this.pointer) === 0;
  }

  setPatience(ms: number): void {
    this.#vfs.patienceMs = ms;
    this.library.api.busy_timeout(this.pointer, ms);
  }

  /** Rolls back any transaction that is open. */
  async close(): Promise<void> {
    await this.library.waiting.close_v2(this.pointer);
  }

  /** Compiles the statements of `sql` one at a time, each after `use` has finished with the one before. */
  async eachStatement(sql: string, use: (statement: Statement) => Promise<unknown>): Promise<void> {
    const { library } = this;
    const { api, waiting, host } = library;
    const [text, results] = [library.store(sql), library.allocate(8)];
    try {
      for (let next = text; library.bytes[next] !== 0; ) {
        while (library.bytes[next] > 0 && library.bytes[next] <= 0x20 && next > text) next++;
        const code = await waiting.prepare_v2(this.pointer, next, -1, results, results + 4);
        if (code !== RESULT.ok) throw this.failure(code, 'prepare', next);
        const pointer = library.word(results);
        next = library.word(results + 4);
        try {
          if (pointer) await use(new Statement(this, pointer));
        } finally {
          await waiting.finalize(pointer);
        }
      }
    } finally {
      for (const pointer of [text, results]) api.free(pointer);
      await host.run(this.#vfs.endTurn());
    }
  }

  /** For the command line's own queries, whose results are small. NULL is given as empty text. */
  async query(sql: string): Promise<string[][]> {
    const rows: string[][] = [];
    await this.eachStatement(sql, async (statement) => {
      const { names } = statement;
      while (await statement.step()) rows.push(names.map((_, index) => statement.text(index) ?? ''));
    });
    return rows;
  }

  failure(code: number, stage: SqlError['stage'], sql?: number): SqlError {
    const { library } = this;
    const { whyReadOnly } = this.#vfs;
    const hint = code === RESULT.readOnly && whyReadOnly ? `: ${whyReadOnly}` : '';
    const offset = library.api.error_offset(this.pointer);
    const place =
      sql && offset >= 0 ? { sql: library.bytes.slice(sql, library.bytes.indexOf(0, sql)), offset } : undefined;
    return new SqlError(library.string(library.api.errmsg(this.pointer)) + hint, code, stage, place);
  }

  async #configure(): Promise<this> {
    const { library, pointer } = this;
    const { api, host } = library;
    for (const setting of DOUBLE_QUOTED_STRINGS) api.wasm_db_config_ip(pointer, setting, 1, 0);
    this.setPatience(this.#vfs.patienceMs);
    const poll = function* () {
      return Number(yield* host.isInterrupted());
    };
    if (host.hasPrompt) api.progress_handler(pointer, STEPS_BETWEEN_POLLS, library.pointerToTask('i(i)', poll), 0);
    // The build would keep a large sort in memory.
    await this.query('PRAGMA temp_store=FILE');
    return this;
  }
}
