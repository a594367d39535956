import type { ErrorCode } from '../kernel/errors.js';
import type { Mailbox } from './mailbox.js';
import {
  detach,
  type DirectoryEntry,
  type FromHost,
  type FromWorker,
  type KernelCalls,
  type Message,
  MESSAGE_BYTES,
  POSITION,
} from './protocol.js';

/** Work that talks to the host. As a generator it is written once, whether the guest blocks or is suspended. */
export type Task<T> = Generator<Message<FromWorker>, T, Message<FromHost>>;

export interface Port {
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
}

export interface Channel {
  /** Whether `run` gives promises, which the guest awaits through JSPI. */
  readonly suspends: boolean;
  /** How many requests have been sent. */
  readonly turns: number;
  run<T>(task: Task<T>): T | Promise<T>;
  /** Makes a call while the guest carries on. It is not counted as a turn, and the result waits for its reply. */
  sendAhead?(message: Message<FromWorker>): () => Message<FromHost>;
  /** Sends a run's last message, which gets no reply. */
  finish(message: Message<FromWorker>): void;
}

export class BlockingChannel implements Channel {
  readonly suspends = false;
  turns = 0;
  readonly #mailbox: Mailbox;
  readonly #ring: () => void;
  #unanswered: { reply?: Message<FromHost> } | undefined;

  constructor(mailbox: Mailbox, port: Port) {
    this.#mailbox = mailbox;
    this.#ring = () => port.postMessage(null);
  }

  run<T>(task: Task<T>): T {
    for (let step = task.next(); ; step = task.next(this.#mailbox.take())) {
      if (step.done) return step.value;
      this.turns++;
      this.#send(step.value);
      this.#mailbox.blockUntilReply();
    }
  }

  sendAhead(message: Message<FromWorker>): () => Message<FromHost> {
    this.#send(message);
    const call: { reply?: Message<FromHost> } = (this.#unanswered = {});
    return () => call.reply ?? (this.#collect() as Message<FromHost>);
  }

  finish(message: Message<FromWorker>): void {
    this.#send(message);
  }

  #send(message: Message<FromWorker>): void {
    this.#collect();
    this.#mailbox.request(message, this.#ring);
  }

  #collect(): Message<FromHost> | undefined {
    const call = this.#unanswered;
    if (!call) return undefined;
    this.#unanswered = undefined;
    this.#mailbox.blockUntilReply();
    return (call.reply = this.#mailbox.take());
  }
}

export class SuspendingChannel implements Channel {
  readonly suspends = true;
  turns = 0;
  readonly #port: Port;
  #resume: ((reply: Message<FromHost>) => void) | undefined;

  constructor(port: Port) {
    this.#port = port;
  }

  async run<T>(task: Task<T>): Promise<T> {
    let step = task.next();
    while (!step.done) {
      this.turns++;
      this.#port.postMessage(...detach(step.value));
      step = task.next(await new Promise((resolve) => (this.#resume = resolve)));
    }
    return step.value;
  }

  receive(reply: Message<FromHost>): void {
    this.#resume?.(reply);
  }

  finish(message: Message<FromWorker>): void {
    this.#port.postMessage(message);
  }
}

export type FailureCode = ErrorCode | 'EFAULT' | 'ENOTCAPABLE' | 'ENOTSOCK';

/** A call failed in a way that the guest is told of. It is no `Error`: these are frequent, and need no stack. */
export class Failure {
  readonly code: FailureCode;

  constructor(code: FailureCode) {
    this.code = code;
  }
}

export function* kernel<Name extends keyof KernelCalls>(
  name: Name,
  ...args: Parameters<KernelCalls[Name]>
): Task<ReturnType<KernelCalls[Name]>> {
  const body = args.at(-1) instanceof Uint8Array ? (args.pop() as Uint8Array) : undefined;
  const { head, bytes } = yield { head: ['call', name, args], bytes: body };
  if (head[0] === 'error') throw new Failure(head[1]);
  return (bytes && head[1] ? { ...head[1], bytes } : (bytes ?? head[1])) as ReturnType<KernelCalls[Name]>;
}

export function* writeAll(fd: number, offset: number, bytes: Uint8Array): Task<void> {
  for (let at = 0; at < bytes.length; at += MESSAGE_BYTES) {
    yield* kernel('write', fd, offset === POSITION ? offset : offset + at, bytes.subarray(at, at + MESSAGE_BYTES));
  }
}

export function* listAll(directory: number): Task<DirectoryEntry[]> {
  const all: DirectoryEntry[] = [];
  for (let page = yield* kernel('list', directory); ; page = yield* kernel('listMore')) {
    all.push(...page.entries);
    if (!page.more) return all;
  }
}
