// The sandbox's filesystem as SQLite's `sqlite3_vfs`. It reads and writes the pages that SQLite asks for, and no more.
import { encode } from '../../../../text/bytes.js';
import { childPath } from '../../../../text/path.js';
import { randomName } from '../../../../text/random-name.js';
import { Failure, type Task } from '../../../../workers/channel.js';
import { at, attempt, call } from '../host.js';
import { OPEN, RESULT } from './codes.js';
import { DatabaseFile } from './database-file.js';
import type { Library, Signature } from './library.js';

const LONGEST_PATH = 4096;
const SECTOR_BYTES = 4096;
const POWERSAFE_OVERWRITE = 0x1000;
/** The start of 1970, in milliseconds of the Julian day count. */
const UNIX_EPOCH = 210_866_760_000_000n;
const COMPANION = /-(journal|wal)$/;
// Long enough for a large import to finish. Without any limit, a pipe from a reader to a writer could wait for ever.
const DEFAULT_PATIENCE_MS = 30_000;

export class SandboxVfs {
  /** How long to wait for a lock. */
  patienceMs: number = DEFAULT_PATIENCE_MS;
  /** Why a database was opened only for reading, where that is not plain to see. */
  whyReadOnly: string | undefined;
  readonly #library: Library;
  readonly #methods: number;
  /** By the address of SQLite's `sqlite3_file`. */
  readonly #files = new Map<number, DatabaseFile>();
  readonly #readOnlyDatabases = new Set<string>();

  /** Takes the place of all that the build comes with, but for the one that keeps databases in memory. */
  constructor(library: Library) {
    this.#library = library;
    this.#methods = this.#defineFileMethods();
    const { api } = library;
    for (const name of ['kvvfs', 'unix', 'unix-none', 'unix-dotfile', 'unix-excl'])
      api.vfs_unregister(library.withStored(name, api.vfs_find));
    api.vfs_register(this.#defineVfs(), 1);
  }

  /** Call it after each statement. */
  *endTurn(): Task<void> {
    for (const file of this.#files.values()) yield* file.endTurn();
  }

  #defineVfs(): number {
    const library = this.#library;
    const method = (signature: Signature, run: (...args: never[]) => Task<number>): number =>
      library.pointerToTask(signature, (_vfs: number, ...args: never[]) => reporting(run(...args)));
    const randomness = (_vfs: number, length: number, buffer: number): number =>
      crypto.getRandomValues(library.bytes.subarray(buffer, buffer + length)).length;
    const now = (_vfs: number, result: number): void =>
      library.view.setBigInt64(result, UNIX_EPOCH + BigInt(Date.now()), true);
    const [version, fileBytes, none] = [2, 4, 0];
    return library.structure(
      ...[version, fileBytes, LONGEST_PATH, none, library.store('defersh'), none],
      method('i(iiiii)', this.#open.bind(this)),
      method('i(iii)', this.#remove.bind(this)),
      method('i(iiii)', this.#exists.bind(this)),
      method('i(iiii)', this.#fullPath.bind(this)),
      ...[none, none, none, none],
      library.pointerTo('i(iii)', randomness),
      method('i(ii)', this.#sleep.bind(this)),
      none,
      library.pointerTo('i(iii)', () => 0),
      library.pointerTo('i(ii)', now),
    );
  }

  #defineFileMethods(): number {
    const library = this.#library;
    const fileAt = (pointer: number): DatabaseFile => this.#files.get(pointer) as DatabaseFile;
    const method = (
      signature: Signature,
      name: 'read' | 'write' | 'truncate' | 'size' | 'lock' | 'unlock' | 'hasWriter',
    ) =>
      library.pointerToTask(signature, (pointer: number, ...args: [never, never, never]) =>
        reporting(fileAt(pointer)[name](...args)),
      );
    const close = (pointer: number): Task<number> => {
      const file = fileAt(pointer);
      this.#files.delete(pointer);
      return reporting(file.close());
    };
    const version = 2;
    return library.structure(
      version,
      library.pointerToTask('i(i)', close),
      method('i(iiij)', 'read'),
      method('i(iiij)', 'write'),
      method('i(ij)', 'truncate'),
      // The kernel has no sync. Its writes are in order, which is all that a stopped process needs.
      library.pointerTo('i(ii)', () => RESULT.ok),
      method('i(ii)', 'size'),
      method('i(ii)', 'lock'),
      method('i(ii)', 'unlock'),
      method('i(ii)', 'hasWriter'),
      library.pointerTo('i(iii)', () => RESULT.notFound),
      library.pointerTo('i(i)', () => SECTOR_BYTES),
      library.pointerTo('i(i)', () => POWERSAFE_OVERWRITE),
      library.pointerTo('i(iiiii)', (pointer: number, region: number, size: number, _extend: number, result: number) =>
        fileAt(pointer).mapIndex(region, size, result),
      ),
      library.pointerToTask('i(iiii)', (pointer: number, first: number, count: number, flags: number) =>
        fileAt(pointer).lockIndex(first, count, flags, this.patienceMs),
      ),
      library.pointerTo('v(i)', () => {}),
      library.pointerTo('i(ii)', (pointer: number) => fileAt(pointer).unmapIndex()),
    );
  }

  *#open(name: number, pointer: number, flags: number, resultFlags: number): Task<number> {
    const library = this.#library;
    library.setWords(pointer, 0);
    const path = name ? library.string(name) : childPath(library.host.launch.env.TMPDIR || '/tmp', randomName(16));
    const file = yield* this.#openFile(path, flags);
    if (!file) return flags & OPEN.mainJournal && flags & OPEN.create ? RESULT.readOnlyDirectory : RESULT.cannotOpen;
    if (flags & OPEN.deleteOnClose) yield* call('unlink', at(path));
    if (flags & OPEN.mainDatabase) this.#readOnlyDatabases[file.writable ? 'delete' : 'add'](path);
    this.#files.set(pointer, file);
    library.setWords(pointer, this.#methods);
    if (resultFlags) library.setWords(resultFlags, file.writable ? flags : (flags & ~OPEN.readWrite) | OPEN.readOnly);
    return RESULT.ok;
  }

  *#openFile(path: string, flags: number): Task<DatabaseFile | undefined> {
    const isCompanion = !!(flags & (OPEN.mainJournal | OPEN.log));
    const database = isCompanion ? path.replace(COMPANION, '') : path;
    // Real SQLite keeps this file while it has the log open, under locks of the host's that cannot be seen from here.
    const isInUse =
      flags & (OPEN.mainDatabase | OPEN.log) && (yield* has(`${database}-shm`)) && (yield* has(`${database}-wal`));
    if (isInUse) this.whyReadOnly = `another program may be using ${database}; if none is, remove ${database}-shm`;
    // A journal holds the database's content, so no more people may read it.
    const mode = isCompanion ? (yield* attempt(call('stat', at(database), true)))?.mode : undefined;
    const creation = { create: !!(flags & OPEN.create), exclusive: !!(flags & OPEN.exclusive), mode: mode ?? 0o644 };
    let opened =
      flags & OPEN.readWrite && !isInUse
        ? yield* attempt(call('open', at(path), { read: true, write: true, ...creation }))
        : undefined;
    opened ??= yield* attempt(call('open', at(path), { read: true }));
    if (opened?.kind === 'file') return new DatabaseFile(this.#library, opened.fd, opened.writable);
    if (opened) yield* call('close', opened.fd);
    const needsNoLog = flags & OPEN.log && this.#readOnlyDatabases.has(database) && !(yield* has(path));
    return needsNoLog ? new DatabaseFile(this.#library, undefined, false) : undefined;
  }

  *#remove(name: number): Task<number> {
    const path = this.#library.string(name);
    if (!(yield* has(path))) return RESULT.nothingToDelete;
    yield* call('unlink', at(path));
    return RESULT.ok;
  }

  *#exists(name: number, _access: number, result: number): Task<number> {
    const status = yield* attempt(call('stat', at(this.#library.string(name)), true));
    // As for SQLite on Unix, an empty file is none.
    this.#library.setWords(result, Number(!!status && (status.kind !== 'file' || status.size > 0)));
    return RESULT.ok;
  }

  *#fullPath(name: number, room: number, result: number): Task<number> {
    const path = yield* attempt(call('realPath', this.#library.string(name)));
    const bytes = encode(`${path}\0`);
    if (path === undefined || bytes.length > room) return RESULT.cannotOpen;
    this.#library.bytes.set(bytes, result);
    return RESULT.ok;
  }

  /** After Ctrl-C at the prompt, what is left of a wait for a lock takes no time. */
  *#sleep(microseconds: number): Task<number> {
    if (!(yield* this.#library.host.isInterrupted())) yield* call('poll', [], microseconds / 1000);
    return microseconds;
  }
}

function* has(path: string): Task<boolean> {
  return (yield* attempt(call('stat', at(path), true))) !== undefined;
}

/** Turns a refusal of the filesystem's into a result code. */
function* reporting(task: Task<number>): Task<number> {
  try {
    return yield* task;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return error.code === 'ENOSPC' ? RESULT.full : RESULT.ioError;
  }
}
