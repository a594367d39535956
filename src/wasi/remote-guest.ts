import type { CommandContext } from '../kernel/process/command.js';
import { decode, toBytes } from '../text/bytes.js';
import type { Guest } from './guest.js';
import { type FromWorker, type MemoryRequest, type Message, MESSAGE_BYTES } from '../workers/protocol.js';

type Exchange = (request: Message<MemoryRequest>) => Promise<Message<FromWorker>>;

/** The guest passed a pointer outside its memory. */
export class BadPointer extends RangeError {}

/** Reaches a tool's memory by asking its Worker, one request at a time. */
export class RemoteGuest implements Guest {
  readonly ctx: CommandContext;
  #exchange: Exchange | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #unheeded: unknown;

  constructor(ctx: CommandContext) {
    this.ctx = ctx;
  }

  /** Opens the memory to `call`, and to accesses that it left unawaited. */
  async during(exchange: Exchange, call: () => unknown): Promise<unknown> {
    if (this.#exchange) throw new Error("malloc cannot call a host's import");
    this.#exchange = exchange;
    try {
      const result = await call();
      this.#unheeded = undefined;
      await this.#queue;
      if (this.#unheeded) throw this.#unheeded;
      return result;
    } finally {
      this.#exchange = undefined;
    }
  }

  read = (pointer: number, length: number): Promise<Uint8Array> => this.#inTurn(() => this.#read(pointer, length));

  readString = (pointer: number, length?: number): Promise<string> =>
    this.#inTurn(async () =>
      decode(await this.#read(pointer, length ?? (await this.#ask(['measure', pointer >>> 0])).value)),
    );

  write = (pointer: number, data: string | Uint8Array): Promise<void> =>
    this.#inTurn(async () => {
      const bytes = toBytes(data);
      for (const at of await this.#pieces(pointer, bytes.length)) {
        await this.#ask(['write', (pointer >>> 0) + at], bytes.subarray(at, at + MESSAGE_BYTES));
      }
    });

  allocate = (size: number): Promise<number> => this.#inTurn(async () => (await this.#ask(['allocate', size])).value);

  async #read(pointer: number, signedLength: number): Promise<Uint8Array> {
    const length = signedLength >>> 0;
    const pieces = await this.#pieces(pointer, length);
    const result = new Uint8Array(length);
    for (const at of pieces) {
      const { bytes = [] } = await this.#ask(['read', (pointer >>> 0) + at, Math.min(MESSAGE_BYTES, length - at)]);
      result.set(bytes, at);
    }
    return result;
  }

  /** The offsets of the messages that carry a range. A long one is checked first, so it is all or nothing. */
  async #pieces(pointer: number, length: number): Promise<number[]> {
    if (length > MESSAGE_BYTES) await this.#ask(['check', pointer >>> 0, length]);
    return Array.from({ length: Math.ceil(length / MESSAGE_BYTES) }, (_, index) => index * MESSAGE_BYTES);
  }

  async #ask(request: MemoryRequest, body?: Uint8Array): Promise<{ value: number; bytes?: Uint8Array }> {
    if (!this.#exchange) throw new Error("a tool's memory can be reached only during a call from the tool");
    const { head, bytes } = await this.#exchange({ head: request, bytes: body });
    if (head[0] === 'answer') return { value: head[1] ?? 0, bytes };
    throw new BadPointer(head[0] === 'fault' ? head[1] : 'the tool has ended');
  }

  #inTurn<T>(access: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(access);
    this.#queue = result.catch((error: unknown) => (this.#unheeded = error));
    return result;
  }
}
