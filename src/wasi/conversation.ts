import { describeError, VFSError } from '../kernel/errors.js';
import { andThen, catching, type MaybeAsync } from '../kernel/maybe-async.js';
import type { Process } from '../kernel/process/process.js';
import { untilLoaded } from '../kernel/vfs/loading.js';
import type { HostFunction } from './guest.js';
import type { ToolWorker } from '../workers/pool.js';
import {
  type Ending,
  type FromHost,
  type FromWorker,
  type KernelCalls,
  type Launch,
  type Message,
  packValue,
  unpackValue,
} from '../workers/protocol.js';
import type { RemoteGuest } from './remote-guest.js';
import type { Syscalls } from './syscalls.js';

export interface HostImport {
  module: string;
  name: string;
  call: HostFunction;
}

/** A host's import threw, which ends the tool as a trap does. */
export class ImportFailure extends Error {}

interface Parties {
  process: Process;
  worker: ToolWorker;
  syscalls: Syscalls;
  guest: RemoteGuest;
  imports: HostImport[];
}

/** Launches a tool, and answers its Worker until it ends. It rejects when the process is interrupted. */
export async function converse(parties: Parties, launch: Omit<Launch, 'shared' | 'hostImports'>): Promise<Ending> {
  const { process, worker, syscalls, guest, imports } = parties;
  const reportedLimits = new Set<string>();

  /** Answers calls, and gives the first message that is none. */
  async function serve(first: MaybeAsync<Message<FromWorker>>): Promise<Message<FromWorker>> {
    for (let next = first; ; ) {
      const message = next instanceof Promise ? await process.waitFor(next) : next;
      const pause = process.checkpoint();
      if (pause) await pause;
      const { head, bytes } = message;
      if (head[0] !== 'call' && head[0] !== 'import') return message;
      const reply = head[0] === 'call' ? callKernel(head[1], head[2], bytes) : callImport(imports[head[1]], head[2]);
      next = worker.exchange(reply instanceof Promise ? await reply : reply);
    }
  }

  function callKernel(name: keyof KernelCalls, args: unknown[], bytes?: Uint8Array): MaybeAsync<Message<FromHost>> {
    if (bytes) args.push(bytes.slice());
    const call = (): unknown =>
      untilLoaded(process, () => (syscalls[name] as (...args: unknown[]) => unknown)(...args));
    return catching(() => andThen(call(), success), failure);
  }

  function failure(error: unknown): Message<FromHost> {
    if (!(error instanceof VFSError)) throw error;
    // The tool gets only a number, so the name of a limit has to come from here.
    const { description } = error;
    if (description.includes('(limits.') && !reportedLimits.has(description)) {
      reportedLimits.add(description);
      process.warn(`${process.name}: ${description}\n`);
    }
    return { head: ['error', error.code] };
  }

  async function callImport({ module, name, call }: HostImport, args: string[]): Promise<Message<FromHost>> {
    const exchange = async (request: Message<FromHost>): Promise<Message<FromWorker>> => {
      if (process.interruption) throw process.interruption;
      return serve(worker.exchange(request));
    };
    try {
      return success(packValue(await process.waitFor(guest.during(exchange, () => call(...args.map(unpackValue))))));
    } catch (cause) {
      throw process.interruption ?? new ImportFailure(`${module}.${name}: ${describeError(cause)}`, { cause });
    }
  }

  const hostImports = imports.map(({ module, name }) => ({ module, name }));
  const { head } = await serve(worker.launch({ ...launch, hostImports }));
  if (head[0] !== 'end') throw new Error(`the Worker sent '${head[0]}' out of turn`);
  return head[1];
}

function success(value: unknown): Message<FromHost> {
  if (value instanceof Uint8Array) return { head: ['ok'], bytes: value };
  if (!(value instanceof Object && 'bytes' in value)) return { head: ['ok', value] };
  const { bytes, ...rest } = value;
  return { head: ['ok', rest], bytes: bytes as Uint8Array };
}
