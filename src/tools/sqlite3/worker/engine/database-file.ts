// A file that SQLite has open: a database, a journal, a write-ahead log or a temp file. These are its `sqlite3_io_methods`.
import { type Task, writeAll } from '../../../../workers/channel.js';
import { LEVEL } from '../../../database/lock-levels.js';
import { call } from '../host.js';
import { RESULT } from './codes.js';
import type { Library } from './library.js';

const INDEX_UNLOCK = 1;
const INDEX_HEADER_BYTES = 136;
const RETRY_MS = 10;

export class DatabaseFile {
  readonly #library: Library;
  /** A log that cannot be made, beside a database that cannot be written, has none and reads as empty. */
  readonly #fd: number | undefined;
  readonly writable: boolean;
  /** The index of the log. Real connections share one; here each has its own, and they use the log by turns. */
  readonly #index: number[] = [];
  #indexLocks = 0;
  #hasLog = false;

  constructor(library: Library, fd: number | undefined, writable: boolean) {
    this.#library = library;
    this.#fd = fd;
    this.writable = writable;
  }

  *close(): Task<number> {
    if (this.#fd !== undefined) yield* call('closeDatabase', this.#fd);
    return RESULT.ok;
  }

  *read(buffer: number, length: number, offset: bigint): Task<number> {
    let count = 0;
    while (count < length && this.#fd !== undefined) {
      const bytes = yield* call('read', this.#fd, Number(offset) + count, length - count, true);
      if (bytes.length === 0) break;
      this.#library.bytes.set(bytes, buffer + count);
      count += bytes.length;
    }
    this.#library.bytes.fill(0, buffer + count, buffer + length);
    return count < length ? RESULT.shortRead : RESULT.ok;
  }

  *write(buffer: number, length: number, offset: bigint): Task<number> {
    yield* writeAll(this.#descriptor, Number(offset), this.#library.bytes.subarray(buffer, buffer + length));
    return RESULT.ok;
  }

  *truncate(size: bigint): Task<number> {
    yield* call('resize', this.#descriptor, Number(size), false);
    return RESULT.ok;
  }

  *size(result: number): Task<number> {
    const size = this.#fd === undefined ? 0 : (yield* call('stat', this.#fd, true)).size;
    this.#library.view.setBigInt64(result, BigInt(size), true);
    return RESULT.ok;
  }

  *lock(level: number): Task<number> {
    if (level > LEVEL.shared && !this.writable) return RESULT.readOnly;
    if (!(yield* call('raiseLock', this.#descriptor, level))) return RESULT.busy;
    // The last connection empties the log under this lock alone, and must not go by an old index.
    return level === LEVEL.exclusive && this.#index.length > 0 ? yield* this.#takeLog(0) : RESULT.ok;
  }

  *unlock(level: number): Task<number> {
    yield* call('lowerLock', this.#descriptor, level);
    return RESULT.ok;
  }

  *hasWriter(result: number): Task<number> {
    const hasWriter = yield* call('hasWriter', this.#descriptor);
    this.#library.setWords(result, Number(hasWriter));
    return RESULT.ok;
  }

  mapIndex(region: number, size: number, result: number): number {
    while (this.#index.length <= region) this.#index.push(this.#library.allocate(size));
    this.#library.setWords(result, this.#index[region]);
    return RESULT.ok;
  }

  unmapIndex(): number {
    for (const region of this.#index.splice(0)) this.#library.api.free(region);
    this.#indexLocks = 0;
    return RESULT.ok;
  }

  *lockIndex(first: number, count: number, flags: number, patienceMs: number): Task<number> {
    const mask = ((1 << count) - 1) << first;
    const status = flags & INDEX_UNLOCK ? RESULT.ok : yield* this.#takeLog(patienceMs);
    if (status === RESULT.ok)
      this.#indexLocks = flags & INDEX_UNLOCK ? this.#indexLocks & ~mask : this.#indexLocks | mask;
    return status;
  }

  /** Lets others have the log, unless a transaction is open. */
  *endTurn(): Task<void> {
    if (!this.#hasLog || this.#indexLocks !== 0) return;
    this.#hasLog = false;
    yield* call('releaseLog', this.#descriptor);
  }

  get #descriptor(): number {
    return this.#fd ?? -1;
  }

  *#takeLog(patienceMs: number): Task<number> {
    for (const deadline = performance.now() + patienceMs; !this.#hasLog; ) {
      const state = yield* call('takeLog', this.#descriptor);
      this.#hasLog = state !== 'busy';
      // SQLite checks the index's header after each lock, and builds the index anew from the log if that is not valid.
      if (state === 'changed' && this.#index.length > 0)
        this.#library.bytes.fill(0, this.#index[0], this.#index[0] + INDEX_HEADER_BYTES);
      if (this.#hasLog) break;
      if (yield* this.#library.host.isInterrupted()) return RESULT.interrupted;
      // To `busy` SQLite would answer by trying a hundred times more.
      if (performance.now() >= deadline) return RESULT.locked;
      yield* call('poll', [], RETRY_MS);
    }
    return RESULT.ok;
  }
}
