// Answers `node`'s Worker, on the kernel's thread. A program can send any request at all, so none is trusted.
import sources from 'virtual:node-builtins';
import parts from 'virtual:node-engine';
import { Waiters } from '../../kernel/io/open-file.js';
import { andThen, catching, type MaybeAsync } from '../../kernel/maybe-async.js';
import type { Process } from '../../kernel/process/process.js';
import { startTimer } from '../../kernel/process/scheduler.js';
import { Interrupt } from '../../kernel/process/signals.js';
import { untilLoaded } from '../../kernel/vfs/loading.js';
import { decode, NO_BYTES } from '../../text/bytes.js';
import type { ToolWorker } from '../../workers/pool.js';
import type { Ending, FromWorker, Message } from '../../workers/protocol.js';
import type { SystemCalls } from '../runtime/contract.js';
import { nodeError } from '../runtime/node-error.js';
import { BYTES, type Failure, GUEST, type Program, type Reply, type Request } from './natives.js';
import { pack, piecesOf, unpack } from './packets.js';

// Each holds memory outside the program's own, which no other limit counts.
const MOST_UNCOLLECTED = 10_000;

const SOURCES = new Map(Object.entries({ ...sources, ...parts.webGlobals, [GUEST]: parts.guest }));

function replyOf(work: () => unknown): MaybeAsync<Reply> {
  return catching<Reply>(
    () => andThen(work(), (value) => ({ value })),
    (error) => {
      if (error instanceof Interrupt) throw error;
      const { name, message, code, description } = error as Failure;
      return { error: { name, message, code, description } };
    },
  );
}

function packReply(reply: Reply): Uint8Array {
  const blobs: Uint8Array[] = [];
  let size = 0;
  const json = JSON.stringify(reply, function (this: Record<string, unknown>, key, value: unknown) {
    // A Buffer has turned itself into JSON by now, so the original is looked at.
    const original = this[key];
    return original instanceof Uint8Array && blobs.push(original)
      ? { [BYTES]: [size, (size += original.length)] }
      : value;
  });
  return pack(new TextEncoder().encode(json), blobs);
}

export class Server {
  readonly #process: Process;
  readonly #calls: SystemCalls;
  readonly #program: Program;
  readonly #finished: [id: number, reply: Reply][] = [];
  readonly #pollers = new Waiters();
  #uncollected = 0;

  constructor(process: Process, calls: SystemCalls, program: Program) {
    this.#process = process;
    this.#calls = calls;
    this.#program = program;
  }

  /** It rejects when the process is interrupted. */
  async serve(worker: ToolWorker, first: Promise<Message<FromWorker>>): Promise<Ending> {
    const process = this.#process;
    let incoming: Uint8Array[] = [];
    let outgoing: ReturnType<typeof piecesOf> | undefined;
    for (let next: MaybeAsync<Message<FromWorker>> = first; ; ) {
      const { head, bytes }: Message<FromWorker> = next instanceof Promise ? await process.waitFor(next) : next;
      if (head[0] === 'end') return head[1];
      if (bytes) incoming.push(bytes.slice());
      const pause = process.checkpoint();
      if (pause) await pause;
      if (bytes && !head[1]) {
        const [json, data] = unpack(incoming);
        const reply = replyOf(() => this.#answer(JSON.parse(decode(json)) as Request, data));
        outgoing = piecesOf(packReply(reply instanceof Promise ? await reply : reply));
        incoming = [];
      }
      const [piece, more] = (!head[1] && outgoing?.next().value) || [NO_BYTES, false];
      next = worker.exchange({ head: ['ok', more], bytes: piece });
    }
  }

  #answer(request: Request, data: Uint8Array): unknown {
    if (request[0] === 'program') return this.#program;
    if (request[0] === 'builtin') return SOURCES.get(request[1]);
    if (request[0] === 'poll') return this.#poll(request[1]);
    const [, name, args, hasBytes] = request;
    if (!Object.hasOwn(this.#calls, name)) throw new TypeError(`there is no call '${name}'`);
    const call = (): unknown =>
      untilLoaded(this.#process, () =>
        (this.#calls[name as 'cwd'] as (...args: unknown[]) => unknown)(...args, ...(hasBytes ? [data] : [])),
      );
    if (request[0] === 'call') return call();

    if (this.#uncollected >= MOST_UNCOLLECTED) throw nodeError('EAGAIN', 'too many operations are under way');
    this.#uncollected++;
    const finish = (reply: Reply): void => {
      this.#finished.push([request[4], reply]);
      this.#pollers.wakeAll();
    };
    // An interruption reaches `serve` by its own wait.
    const finishing = andThen(replyOf(call), finish);
    return void finishing?.catch(() => {});
  }

  async #poll(ms: number | null): Promise<unknown> {
    if (this.#finished.length === 0 && ms !== 0) {
      let stop: (() => void)[] = [];
      await this.#process.wait<void>((wake) => {
        stop = [this.#pollers.add(wake), startTimer(ms ?? Infinity, wake)];
        return () => stop.forEach((cancel) => cancel());
      });
      for (const cancel of stop) cancel();
    }
    this.#uncollected -= this.#finished.length;
    return this.#finished.splice(0);
  }
}
