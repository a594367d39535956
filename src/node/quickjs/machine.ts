// QuickJS, driven through its exports. The library's own wrapper cannot be suspended, which a page without shared memory needs.
import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { TimeZone } from '../../text/time-zone.js';
import { nodeThreads } from '../../workers/threads.js';

/** A pointer to a value in QuickJS's memory, which whoever was given it must free. */
export type Handle = number;
export type Native = (args: Handle[]) => Handle | Promise<Handle>;

type Exported = (...args: number[]) => number;
type Exports = Record<string, Exported> & { memory: WebAssembly.Memory; __stack_pointer: WebAssembly.Global };

// QuickJS throws a RangeError at this limit. That must come before the engine that runs it is out of stack, which
// ends the program. In Chromium, the stack that JSPI makes is twice a Worker's own, so it is used even with no need to wait.
// The engine's frames vary in size with how far it has optimized QuickJS, so a page keeps a sixth of its stack spare.
const STACK_BYTES = (nodeThreads ? 3072 : 352) * 1024;
const STACK_MARGIN = 512 * 1024;
const USES_JSPI = !nodeThreads && 'promising' in WebAssembly;
const [NO_ERROR, NOT_IMPLEMENTED] = [0, 52];
const REALTIME_CLOCK = 0;

export class OutOfMemory extends Error {}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export class Machine {
  /** Called with a promise, its reason and whether it has now been handled. */
  rejectionListener: Handle | undefined;
  readonly #natives = new Map<string, Native>();
  readonly #entries = new Map<string, (...args: number[]) => number | Promise<number>>();

  #exports!: Exports;
  /** Room for the numbers that a function gives through pointers. */
  #scratch = 0;

  get memoryBytes(): number {
    return this.#exports?.memory.buffer.byteLength ?? 0;
  }

  /** `pulse` is called every few thousand steps of a program. */
  async start(module: WebAssembly.Module, zone: TimeZone, pulse: () => MaybeAsync<void>): Promise<void> {
    const waiting = (work: (...args: number[]) => unknown): WebAssembly.ImportValue =>
      USES_JSPI ? new WebAssembly.Suspending(work) : work;
    const callNative = (
      name: number,
      length: number,
      _this: Handle,
      count: number,
      args: number,
    ): Handle | Promise<Handle> =>
      (this.#natives.get(decoder.decode(this.#view(name, length))) as Native)([...this.#words(args, count)]);
    const env = {
      host_call: waiting(callNative),
      host_interrupt: waiting(() => andThen(pulse(), () => 0)),
      host_promise_rejection: (promise: Handle, reason: Handle, handled: number) =>
        this.#reportRejection(promise, reason, handled),
      host_get_timezone_offset: (high: number, low: number) => zone.offsetAt((high * 2 ** 32 + (low >>> 0)) * 1000),
      // Modules come through the runtime's own loader.
      host_module_normalize: () => 0,
      host_module_load: () => 0,
    };
    const wasi_snapshot_preview1 = {
      ...Object.fromEntries(
        ['fd_close', 'fd_fdstat_get', 'fd_seek', 'fd_write'].map((name) => [name, () => NOT_IMPLEMENTED]),
      ),
      clock_time_get: (clock: number, _precision: bigint, result: number) => {
        const ms = clock === REALTIME_CLOCK ? Date.now() + Math.random() * 0.99 : performance.now();
        new DataView(this.#exports.memory.buffer).setBigUint64(
          result >>> 0,
          BigInt(Math.floor(ms * 1000)) * 1000n,
          true,
        );
        return NO_ERROR;
      },
      random_get: (pointer: number, length: number) => (crypto.getRandomValues(this.#view(pointer, length)), NO_ERROR),
    };
    const exports = (this.#exports = (await WebAssembly.instantiate(module, { env, wasi_snapshot_preview1 }))
      .exports as Exports);
    exports._initialize();
    const stackSize = STACK_BYTES + STACK_MARGIN;
    if (nodeThreads) exports.__stack_pointer.value = this.#allocate(stackSize) + stackSize;
    if (exports.qjs_init() !== 0) throw new OutOfMemory();
    exports.qjs_set_max_stack_size(STACK_BYTES);
    exports.qjs_set_promise_rejection_handler(1);
    exports.qjs_set_interrupt_handler(1);
    this.#scratch = this.#allocate(32);
  }

  /** Gives an object of the functions. */
  define(natives: Record<string, Native>): Handle {
    const exports = this.#exports;
    const object = exports.qjs_new_object();
    for (const [name, native] of Object.entries(natives)) {
      this.#natives.set(name, native);
      this.#lend(name, (pointer, length) =>
        exports.qjs_set_prop_string(object, pointer, exports.qjs_new_host_function(pointer, length, 0)),
      );
    }
    return object;
  }

  /** If the code throws, the handle is an exception, which a native may return as it is. */
  evaluate(code: string | Uint8Array, filename: string): MaybeAsync<Handle> {
    const [[source, length], [name]] = [this.#copyIn(code), this.#copyIn(filename)];
    return andThen(this.#enter('qjs_eval', source, length, name, 0), (result) => {
      for (const pointer of [source, name]) this.#exports.wasm_free(pointer);
      return result;
    });
  }

  property(object: Handle, name: string): Handle {
    return this.#lend(name, (pointer) => this.#exports.qjs_get_prop_string(object, pointer));
  }

  /** Calls a function that may call natives which wait. */
  async call(callee: Handle, ...args: Handle[]): Promise<Handle> {
    const list = this.#allocate(4 * args.length + 4);
    this.#words(list, args.length).set(args);
    const result = await this.#enter('qjs_call', callee, callee, args.length, list);
    this.#exports.wasm_free(list);
    if (this.#exports.qjs_is_exception(result)) throw this.#exception();
    return result;
  }

  /** Runs promise jobs until there are none. */
  async runJobs(): Promise<void> {
    while (this.#exports.qjs_is_job_pending()) {
      const status = this.#enter('qjs_execute_pending_job');
      if ((typeof status === 'number' ? status : await status) < 0) throw this.#exception();
    }
  }

  free(handle: Handle): void {
    this.#exports.qjs_free_value(handle);
  }

  isUndefined(handle: Handle | undefined): boolean {
    return handle === undefined || this.#exports.qjs_is_undefined(handle) !== 0;
  }

  isString(handle: Handle): boolean {
    return this.#exports.qjs_is_string(handle) !== 0;
  }

  number(handle: Handle): number {
    return this.#exports.qjs_get_float64(handle);
  }

  /** A copy of a string, as UTF-8. */
  utf8(handle: Handle): Uint8Array {
    const pointer = this.#exports.qjs_get_string_len(handle, this.#scratch);
    if (!pointer) throw new OutOfMemory();
    const bytes = this.#view(pointer, this.#words(this.#scratch, 1)[0]).slice();
    this.#exports.qjs_free_cstring(pointer);
    return bytes;
  }

  text(handle: Handle): string {
    return decoder.decode(this.utf8(handle));
  }

  /** A view of a typed array, valid until QuickJS next runs. */
  bytes(handle: Handle): Uint8Array {
    const exports = this.#exports;
    const scratch = this.#scratch;
    const buffer = exports.qjs_get_typed_array_buffer(handle, scratch, scratch + 4, scratch + 8);
    if (exports.qjs_is_exception(buffer)) throw this.#exception();
    const [offset, length] = this.#words(scratch, 2);
    const start = exports.qjs_get_array_buffer(buffer, scratch) >>> 0;
    this.free(buffer);
    return this.#view(start + offset, length);
  }

  newString(text: string | Uint8Array | undefined): Handle {
    return text === undefined
      ? this.#exports.qjs_get_undefined()
      : this.#checked(this.#lend(text, this.#exports.qjs_new_string));
  }

  newBytes(bytes: Uint8Array): Handle {
    return this.#checked(this.#lend(bytes, this.#exports.qjs_new_uint8_array));
  }

  /** It takes over the items' handles. */
  newArray(...items: Handle[]): Handle {
    const array = this.#checked(this.#exports.qjs_new_array());
    items.forEach((item, index) => {
      this.#exports.qjs_set_prop_uint32(array, index, item);
      this.free(item);
    });
    return array;
  }

  #reportRejection(promise: Handle, reason: Handle, handled: number): void {
    const [listener, exports] = [this.rejectionListener, this.#exports];
    const args = [promise, reason, handled ? exports.qjs_get_true() : exports.qjs_get_false()];
    this.#words(this.#scratch + 16, args.length).set(args);
    // Nothing can be suspended from inside this call.
    exports.qjs_set_interrupt_handler(0);
    if (listener) this.free(exports.qjs_call(listener, listener, args.length, this.#scratch + 16));
    exports.qjs_set_interrupt_handler(1);
    for (const handle of args) this.free(handle);
  }

  #enter(name: string, ...args: number[]): number | Promise<number> {
    if (!USES_JSPI) return this.#exports[name](...args);
    if (!this.#entries.has(name))
      this.#entries.set(name, WebAssembly.promising(this.#exports[name]) as () => Promise<number>);
    return (this.#entries.get(name) as Exported)(...args);
  }

  /** The runtime catches whatever a program throws, so this is nearly always a lack of memory. */
  #exception(): Error {
    const message = this.text(this.#exports.qjs_get_exception());
    return /^null$|out of memory/.test(message) ? new OutOfMemory() : new Error(message);
  }

  #checked(handle: Handle): Handle {
    if (!handle || this.#exports.qjs_is_exception(handle)) throw new OutOfMemory();
    return handle;
  }

  /** Puts the data in QuickJS's memory, with a NUL after it. */
  #copyIn(data: string | Uint8Array): [pointer: number, length: number] {
    const bytes = typeof data === 'string' ? encoder.encode(data) : data;
    const pointer = this.#allocate(bytes.length + 1);
    const room = this.#view(pointer, bytes.length + 1);
    room.set(bytes);
    room[bytes.length] = 0;
    return [pointer, bytes.length];
  }

  #lend<T>(data: string | Uint8Array, use: (pointer: number, length: number) => T): T {
    const [pointer, length] = this.#copyIn(data);
    const result = use(pointer, length);
    this.#exports.wasm_free(pointer);
    return result;
  }

  #allocate(size: number): number {
    const pointer = this.#exports.wasm_malloc(size) >>> 0;
    if (!pointer) throw new OutOfMemory();
    return pointer;
  }

  #view(pointer: number, length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#exports.memory.buffer, pointer >>> 0, length);
  }

  #words(pointer: number, count: number): Uint32Array {
    return new Uint32Array(this.#exports.memory.buffer, pointer >>> 0, count);
  }
}
