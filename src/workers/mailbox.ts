import { copyBytes } from './copy.js';
import { type FromHost, type FromWorker, type Message, MESSAGE_BYTES } from './protocol.js';

/** 1 from the Worker's request until the host's reply. */
const WORKER_WAITS = 0;
/** 1 while the host is watching for the next request, which then needs no `postMessage`. */
const HOST_WATCHES = 1;
const HEAD_LENGTH = 2;
const BODY_LENGTH = 3;
const BODY_INDEX = 4;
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
  readonly #head: Uint8Array;
  /** One for requests and two that replies use by turns, so the Worker can read one while the host fills the other. */
  readonly #bodies: Uint8Array[];
  #replyBody = 1;
  #penalty = 0;
  #skips = 0;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(CONTROL_BYTES + 4 * MESSAGE_BYTES)) {
    this.buffer = buffer;
    this.#control = new Int32Array(buffer, 0, 5);
    const area = (index: number): Uint8Array =>
      new Uint8Array(buffer, CONTROL_BYTES + index * MESSAGE_BYTES, MESSAGE_BYTES);
    this.#bodies = [0, 1, 2].map(area);
    this.#head = area(3);
  }

  take<Head>(): Message<Head> {
    const [length, body] = [this.#control[BODY_LENGTH], this.#bodies[this.#control[BODY_INDEX]]];
    // Browsers' text codecs refuse shared memory, hence the copy.
    const head = JSON.parse(decoder.decode(this.#head.slice(0, this.#control[HEAD_LENGTH]))) as Head;
    return { head, bytes: length === NO_BODY ? undefined : body.subarray(0, length) };
  }

  /** The Worker's turn. It calls `ring` if the host is not watching. */
  request(message: Message<FromWorker>, ring: () => void): void {
    this.#put(message, 0);
    Atomics.store(this.#control, WORKER_WAITS, 1);
    if (Atomics.exchange(this.#control, HOST_WATCHES, 0) === 0) ring();
  }

  blockUntilReply(): void {
    this.#watchUntilClear(WORKER_WAITS);
    while (Atomics.load(this.#control, WORKER_WAITS) === 1) Atomics.wait(this.#control, WORKER_WAITS, 1);
  }

  /** The host's turn. True if the next request is here already; otherwise the Worker will ring. */
  reply(message: Message<FromHost>): boolean {
    if (message.bytes) this.#replyBody = this.#replyBody === 1 ? 2 : 1;
    this.#put(message, this.#replyBody);
    Atomics.store(this.#control, HOST_WATCHES, 1);
    Atomics.store(this.#control, WORKER_WAITS, 0);
    Atomics.notify(this.#control, WORKER_WAITS);
    this.#watchUntilClear(HOST_WATCHES);
    return Atomics.exchange(this.#control, HOST_WATCHES, 0) === 0;
  }

  #put({ head, bytes }: Message<unknown>, body: number): void {
    const json = encoder.encode(JSON.stringify(head));
    this.#head.set(json);
    this.#control[HEAD_LENGTH] = json.length;
    if (bytes) copyBytes(this.#bodies[body], bytes);
    this.#control[BODY_INDEX] = body;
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
