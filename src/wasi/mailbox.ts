import { copyBytes } from './copy.js';
import { type FromHost, type FromWorker, type Message, MESSAGE_BYTES } from './protocol.js';

/** 1 from the Worker's request until the host's reply. */
const WORKER_WAITS = 0;
/** 1 while the host is watching for the next request, which then needs no `postMessage`. */
const HOST_WATCHES = 1;
const HEAD_LENGTH = 2;
const BODY_LENGTH = 3;
const CONTROL_BYTES = 64;
const NO_BODY = -1;

// Waking a thread costs some 25 µs each way, so each side first watches for about as long as a quick call takes.
const WATCH_MS = 0.2;
const MOST_SKIPPED_WATCHES = 64;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** One side's view of the shared memory that holds the latest message. */
export class Mailbox {
  readonly buffer: SharedArrayBuffer;
  readonly #control: Int32Array;
  readonly #requestBody: Uint8Array;
  readonly #replyBody: Uint8Array;
  readonly #head: Uint8Array;
  #penalty = 0;
  #skips = 0;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(CONTROL_BYTES + 3 * MESSAGE_BYTES)) {
    this.buffer = buffer;
    this.#control = new Int32Array(buffer, 0, 4);
    const area = (index: number): Uint8Array =>
      new Uint8Array(buffer, CONTROL_BYTES + index * MESSAGE_BYTES, MESSAGE_BYTES);
    [this.#head, this.#requestBody, this.#replyBody] = [area(0), area(1), area(2)];
  }

  takeRequest(): Message<FromWorker> {
    return this.#take(this.#requestBody);
  }

  takeReply(): Message<FromHost> {
    return this.#take(this.#replyBody);
  }

  #take<Head>(body: Uint8Array): Message<Head> {
    const length = this.#control[BODY_LENGTH];
    // Browsers' text codecs refuse shared memory, hence the copy.
    const head = JSON.parse(decoder.decode(this.#head.slice(0, this.#control[HEAD_LENGTH]))) as Head;
    return { head, bytes: length === NO_BODY ? undefined : body.subarray(0, length) };
  }

  /** The Worker's turn. It calls `ring` if the host is not watching. */
  request(message: Message<FromWorker>, ring: () => void): void {
    this.#put(message, this.#requestBody);
    Atomics.store(this.#control, WORKER_WAITS, 1);
    if (Atomics.exchange(this.#control, HOST_WATCHES, 0) === 0) ring();
  }

  blockUntilReply(): void {
    this.#watchUntilClear(WORKER_WAITS);
    while (Atomics.load(this.#control, WORKER_WAITS) === 1) Atomics.wait(this.#control, WORKER_WAITS, 1);
  }

  /** The host's turn. True if the next request is here already; otherwise the Worker will ring. */
  reply(message: Message<FromHost>): boolean {
    this.#put(message, this.#replyBody);
    Atomics.store(this.#control, HOST_WATCHES, 1);
    Atomics.store(this.#control, WORKER_WAITS, 0);
    Atomics.notify(this.#control, WORKER_WAITS);
    this.#watchUntilClear(HOST_WATCHES);
    return Atomics.exchange(this.#control, HOST_WATCHES, 0) === 0;
  }

  #put({ head, bytes }: Message<unknown>, body: Uint8Array): void {
    const json = encoder.encode(JSON.stringify(head));
    this.#head.set(json);
    this.#control[HEAD_LENGTH] = json.length;
    if (bytes) copyBytes(body, bytes);
    this.#control[BODY_LENGTH] = bytes?.length ?? NO_BODY;
  }

  // Watching is wasted on a busy guest or a single core, so each miss in a row doubles the turns that go without.
  #watchUntilClear(flag: number): void {
    if (this.#skips-- > 0) return;
    const deadline = performance.now() + WATCH_MS;
    while (Atomics.load(this.#control, flag) === 1) {
      if (performance.now() < deadline) continue;
      this.#skips = this.#penalty;
      this.#penalty = Math.min(this.#penalty * 2 || 1, MOST_SKIPPED_WATCHES);
      return;
    }
    this.#skips = this.#penalty = 0;
  }
}
