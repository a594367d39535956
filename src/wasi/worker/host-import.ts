import { type FromWorker, type MemoryRequest, type Message, packValue, unpackValue } from '../../workers/protocol.js';
import { Failure, type Task } from '../../workers/channel.js';
import type { GuestMemory } from './memory.js';

/** Calls an import on the kernel's thread, and meanwhile serves its requests for memory. */
export function* callHost(memory: GuestMemory, index: number, args: unknown[]): Task<number | bigint> {
  let { head, bytes } = yield { head: ['import', index, args.map(packValue)] };
  while (head[0] !== 'ok' && head[0] !== 'error') ({ head, bytes } = yield answer(memory, head, bytes));
  return unpackValue(head[1] as string);
}

function answer(
  memory: GuestMemory,
  request: MemoryRequest,
  body = new Uint8Array(0) as Uint8Array,
): Message<FromWorker> {
  try {
    if (request[0] === 'allocate') return { head: ['answer', memory.allocate(request[1])] };
    if (request[0] === 'measure') return { head: ['answer', memory.measure(request[1])] };
    if (request[0] === 'read') return { head: ['answer'], bytes: memory.bytes(request[1], request[2]) };
    memory.bytes(request[1], request[0] === 'check' ? request[2] : body.length).set(body);
    return { head: ['answer'] };
  } catch (error) {
    if (!(error instanceof Failure)) return { head: ['fault', `malloc failed: ${String(error)}`] };
    return { head: ['fault', `bad pointer 0x${request[1].toString(16)}`] };
  }
}
