// What the real command adds to SQL, as far as scripts commonly use it: REGEXP, readfile, writefile and generate_series.
import { concatBytes } from '../../../../text/bytes.js';
import { type Task, writeAll } from '../../../../workers/channel.js';
import { MESSAGE_BYTES, POSITION } from '../../../../workers/protocol.js';
import { at, attempt, call } from '../host.js';
import { RESULT, TRANSIENT, TYPE } from './codes.js';
import type { Connection } from './connection.js';
import type { Library } from './library.js';
import { addSeries } from './series.js';

const UTF8 = 1;
const INNOCUOUS = 0x200000;
const DETERMINISTIC = 0x800;
/** Not from a view or trigger, so that opening a stranger's database touches no other file. */
const DIRECT_ONLY = 0x80000;

class Call {
  readonly library: Library;
  readonly context: number;
  readonly #values: number;

  constructor(library: Library, context: number, values: number) {
    this.library = library;
    this.context = context;
    this.#values = values;
  }

  text(index: number): string | undefined {
    const { library } = this;
    const value = library.word(this.#values + 4 * index);
    return library.api.value_type(value) === TYPE.null ? undefined : library.string(library.api.value_text(value));
  }

  bytes(index: number): Uint8Array {
    const { library } = this;
    const value = library.word(this.#values + 4 * index);
    const start = library.api.value_blob(value);
    const length = library.api.value_bytes(value);
    return library.bytes.subarray(start, start + length);
  }

  fail(message: string): void {
    this.library.withStored(message, (text) => this.library.api.result_error(this.context, text, -1));
  }
}

let latestPattern: { source: string; compiled: RegExp } | undefined;

function regexp(invocation: Call): void {
  const [source, text] = [invocation.text(0), invocation.text(1)];
  if (source === undefined || text === undefined) return;
  try {
    // The real one lets a backslash stand before any punctuation, and its dot matches a newline.
    const escaped = source.replace(/\\([^\w])/gu, (_, char: string) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
    if (latestPattern?.source !== source) latestPattern = { source, compiled: new RegExp(escaped, 'su') };
  } catch (error) {
    return invocation.fail((error as Error).message);
  }
  invocation.library.api.result_int(invocation.context, Number(latestPattern.compiled.test(text)));
}

/** NULL if the file cannot be read. */
function* readFile(invocation: Call): Task<void> {
  const { library, context } = invocation;
  const file = yield* attempt(call('open', at(invocation.text(0) ?? ''), { read: true }));
  if (!file) return;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk; (chunk = yield* attempt(call('read', file.fd, POSITION, MESSAGE_BYTES, true)))?.length; ) {
    library.host.checkLength((size += chunk.length));
    chunks.push(chunk.slice());
  }
  yield* call('close', file.fd);
  if (file.kind === 'directory') return;
  library.withStored(concatBytes(chunks), (blob) => library.api.result_blob(context, blob, size, TRANSIENT));
}

function* writeFile(invocation: Call): Task<void> {
  const path = invocation.text(0);
  if (path === undefined) return;
  const file = yield* attempt(call('open', at(path), { write: true, create: true, truncate: true }));
  const bytes = invocation.bytes(1);
  const write = function* (fd: number): Task<boolean> {
    yield* writeAll(fd, POSITION, bytes);
    return true;
  };
  const isWritten = file && (yield* attempt(write(file.fd)));
  if (file) yield* call('close', file.fd);
  if (isWritten) invocation.library.api.result_int(invocation.context, bytes.length);
  else invocation.fail(`failed to write file: ${path}`);
}

export function addExtensions(connection: Connection): void {
  const { library } = connection;
  const add = (name: string, count: number, flags: number, body: number): void => {
    const define = (text: number): number =>
      library.api.create_function(connection.pointer, text, count, UTF8 | flags, 0, body, 0, 0);
    if (library.withStored(name, define) !== RESULT.ok) throw new Error(`cannot define ${name}`);
  };
  const called =
    <T>(body: (invocation: Call) => T) =>
    (context: number, _count: number, values: number): T =>
      body(new Call(library, context, values));
  add('regexp', 2, INNOCUOUS | DETERMINISTIC, library.pointerTo('v(iii)', called(regexp)));
  add('readfile', 1, DIRECT_ONLY, library.pointerToTask('v(iii)', called(readFile)));
  add('writefile', 2, DIRECT_ONLY, library.pointerToTask('v(iii)', called(writeFile)));
  addSeries(connection);
}
