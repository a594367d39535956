// Starts SQLite's WebAssembly without the JavaScript that it ships with. So the only ways out of it are the few imports
// here, and the callbacks that the other files of this folder give it.
import { decode, encode } from '../../../../text/bytes.js';
import { timeZoneOf, utcTime } from '../../../../text/time-zone.js';
import type { Task } from '../../../../workers/channel.js';
import { type CoreModule, PAGE_BYTES } from '../../../../workers/protocol.js';
import { leb128, sized } from '../../../../workers/wasm-binary.js';
import type { Host } from '../host.js';

type Exported = (...args: (number | bigint)[]) => number;
type Waiting = (...args: number[]) => number | Promise<number>;

/** The result's type and then the parameters': `i` is an int or pointer, `j` a 64-bit int, and `v` nothing. */
export type Signature = `${'i' | 'v'}(${string})`;
export type Callback = [signature: Signature, run: (...args: never[]) => number | void];
/** One that talks to the kernel. */
export type TaskCallback = [signature: Signature, run: (...args: never[]) => Task<number | void>];

const ENOSYS = 52;
const VALUE_TYPES: Record<string, number[]> = { i: [0x7f], j: [0x7e], v: [] };
const SECONDS_A_DAY = 86_400;

/** A table holds only WebAssembly functions. This module imports a function, and exports it as one. */
function wrapperModule(signature: Signature): WebAssembly.Module {
  const types = (letters: string): Uint8Array => sized(Array.from(letters).flatMap((letter) => VALUE_TYPES[letter]));
  const [typeSection, importSection, exportSection, functionType] = [1, 2, 7, 0x60];
  return new WebAssembly.Module(
    Uint8Array.from([
      ...encode('\0asm\x01\0\0\0'),
      ...[typeSection, ...sized([1, functionType], types(signature.slice(2, -1)), types(signature[0]))],
      ...[importSection, ...sized([1], sized('m'), sized('f'), [0], leb128(0))],
      ...[exportSection, ...sized([1], sized('f'), [0], leb128(0))],
    ]),
  );
}

const wrappers = new Map<Signature, WebAssembly.Module>();

export class Library {
  readonly host: Host;
  readonly memory: WebAssembly.Memory;
  /** The C functions that never reach a file, by their names without `sqlite3_`. */
  readonly api: Record<string, Exported> = {};
  /** The same for those that may, and so must be awaited. */
  readonly waiting: Record<string, Waiting> = {};
  #table: WebAssembly.Table | undefined;
  #bytes: Uint8Array<ArrayBuffer>;
  #view: DataView;

  static async start(host: Host): Promise<Library> {
    const { module, memories } = host.launch.program as CoreModule;
    const library = new Library(host, new WebAssembly.Memory(memories[0].descriptor));
    const { exports } = await WebAssembly.instantiate(module, library.#importsFor(module));
    library.#table = exports.__indirect_function_table as WebAssembly.Table;
    for (const [name, exported] of Object.entries(exports)) {
      if (name.startsWith('sqlite3_')) library.api[name.replace(/^sqlite3_+/, '')] = exported as Exported;
    }
    for (const name of ['open_v2', 'close_v2', 'prepare_v2', 'step', 'reset', 'finalize']) {
      const exported = library.api[name];
      library.waiting[name] = host.channel.suspends ? (WebAssembly.promising(exported) as Waiting) : exported;
    }
    (exports.__wasm_call_ctors as Exported | undefined)?.();
    library.api.initialize();
    return library;
  }

  private constructor(host: Host, memory: WebAssembly.Memory) {
    this.host = host;
    this.memory = memory;
    this.#bytes = new Uint8Array(memory.buffer);
    this.#view = new DataView(memory.buffer);
  }

  /** Valid until the next call into SQLite, which may grow the memory. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#bytes;
  }

  get view(): DataView {
    return this.#view;
  }

  word(pointer: number): number {
    return this.#view.getInt32(pointer, true);
  }

  setWords(pointer: number, ...words: number[]): void {
    words.forEach((word, index) => this.#view.setInt32(pointer + 4 * index, word, true));
  }

  /** Up to the first NUL. */
  string(pointer: number): string {
    if (pointer === 0) return '';
    const end = this.#bytes.indexOf(0, pointer);
    this.host.checkLength(end - pointer);
    return decode(this.#bytes.subarray(pointer, end));
  }

  /** Zeroed. The caller frees it with `api.free`, unless it is to last. */
  allocate(size: number): number {
    const pointer = this.api.malloc(size);
    if (pointer === 0) throw new RangeError('out of memory');
    this.#bytes.fill(0, pointer, pointer + size);
    return pointer;
  }

  /** A copy in SQLite's memory, with a NUL after it. */
  store(data: string | Uint8Array): number {
    const bytes = typeof data === 'string' ? encode(data) : data;
    const pointer = this.allocate(bytes.length + 1);
    this.#bytes.set(bytes, pointer);
    return pointer;
  }

  withStored<T>(data: string | Uint8Array, use: (pointer: number) => T): T {
    const pointer = this.store(data);
    try {
      return use(pointer);
    } finally {
      this.api.free(pointer);
    }
  }

  /** A C structure that lasts, of ints and pointers. */
  structure(...words: number[]): number {
    const pointer = this.allocate(4 * words.length);
    this.setWords(pointer, ...words);
    return pointer;
  }

  /** A C function pointer. */
  pointerTo(...[signature, run]: Callback): number {
    return this.#addFunction(signature, run);
  }

  pointerToTask(...[signature, start]: TaskCallback): number {
    const { channel } = this.host;
    const run = (...args: never[]): unknown => channel.run(start(...args));
    return this.#addFunction(signature, channel.suspends ? new WebAssembly.Suspending(run) : run);
  }

  #addFunction(signature: Signature, f: WebAssembly.ImportValue): number {
    const module = wrappers.get(signature) ?? wrapperModule(signature);
    wrappers.set(signature, module);
    const table = this.#table as WebAssembly.Table;
    const index = table.grow(1);
    table.set(index, new WebAssembly.Instance(module, { m: { f } }).exports.f);
    return index;
  }

  #importsFor(module: WebAssembly.Module): WebAssembly.Imports {
    const known: WebAssembly.ModuleImports = {
      memory: this.memory,
      emscripten_date_now: () => Date.now(),
      emscripten_get_now: () => performance.now(),
      emscripten_resize_heap: (size: number) => Number(this.#growTo(size >>> 0)),
      environ_sizes_get: (count: number, size: number) => [count, size].forEach((each) => this.setWords(each, 0)),
      environ_get: () => 0,
      _tzset_js: () => {},
      _localtime_js: (seconds: bigint, tm: number) => this.#writeLocalTime(Number(seconds) * 1000, tm),
    };
    const imports: WebAssembly.Imports = {};
    // The rest are the system calls of SQLite's Unix VFS, which thus can do nothing.
    for (const { module: from, name } of WebAssembly.Module.imports(module))
      (imports[from] ??= {})[name] = known[name] ?? (() => (from === 'env' ? -ENOSYS : ENOSYS));
    return imports;
  }

  #growTo(size: number): boolean {
    const pages = this.#bytes.length / PAGE_BYTES;
    const needed = Math.ceil(size / PAGE_BYTES) - pages;
    // Growing is slow, so it takes more than is needed while the limit allows.
    for (const added of [Math.max(needed, pages >> 2), needed]) {
      try {
        this.memory.grow(added);
      } catch {
        continue;
      }
      this.#bytes = new Uint8Array(this.memory.buffer);
      this.#view = new DataView(this.memory.buffer);
      return true;
    }
    return false;
  }

  #writeLocalTime(ms: number, tm: number): void {
    const offset = timeZoneOf(this.host.launch.env.TZ).offsetAt(ms);
    const wall = new Date(ms + offset * 1000);
    const year = wall.getUTCFullYear();
    const clock = [wall.getUTCSeconds(), wall.getUTCMinutes(), wall.getUTCHours()];
    const dayOfYear = Math.floor((wall.getTime() - utcTime(year, 0, 1)) / 1000 / SECONDS_A_DAY);
    const date = [wall.getUTCDate(), wall.getUTCMonth(), year - 1900, wall.getUTCDay(), dayOfYear];
    this.setWords(tm, ...clock, ...date, 0, offset);
  }
}
