// The Worker's side of the conversation with ./server.ts.
import { NO_BYTES } from '../../text/bytes.js';
import type { Task } from '../../workers/channel.js';
import { type Reply, type Request, WRITE_ERROR } from './natives.js';
import { pack, piecesOf, unpack } from './packets.js';

const HELD_BYTES = 64 * 1024;
const HELD_MS = 4;

function* exchange(json: Uint8Array, ...bytes: Uint8Array[]): Task<[json: Uint8Array, bytes: Uint8Array]> {
  let reply;
  for (const [piece, more] of piecesOf(pack(json, bytes))) reply = yield { head: ['packet', more], bytes: piece };
  const pieces: Uint8Array[] = [];
  for (; ; reply = yield { head: ['packet', false] }) {
    pieces.push(reply?.bytes?.slice() ?? NO_BYTES);
    if (!reply?.head[1]) return unpack(pieces);
  }
}

export function* ask(request: Request, ...bytes: Uint8Array[]): Task<Reply> {
  const [json] = yield* exchange(new TextEncoder().encode(JSON.stringify(request)), ...bytes);
  return JSON.parse(new TextDecoder().decode(json)) as Reply;
}

/** A round trip costs far more than a line of output, so output is held for a moment, and never past another request. */
export class Link {
  #held: Uint8Array[] = [];
  #size = 0;
  #fd = 0;
  #since = 0;

  get isDue(): boolean {
    return this.#size > 0 && performance.now() - this.#since > HELD_MS;
  }

  *send(json: Uint8Array, bytes: Uint8Array): Task<[json: Uint8Array, bytes: Uint8Array]> {
    yield* this.flush();
    return yield* exchange(json, bytes);
  }

  *print(fd: number, bytes: Uint8Array): Task<void> {
    if (fd !== this.#fd) yield* this.flush();
    if (bytes.length === 0) return;
    if (this.#size === 0) this.#since = performance.now();
    this.#fd = fd;
    this.#held.push(bytes);
    if ((this.#size += bytes.length) >= HELD_BYTES || this.#held.length >= HELD_BYTES / 16) yield* this.flush();
  }

  *flush(): Task<void> {
    if (this.#size === 0) return;
    this.#size = 0;
    const { error } = yield* ask(['call', 'write', [this.#fd, null], true], ...this.#held.splice(0));
    if (error) throw new Error(`${WRITE_ERROR}: ${error.description ?? error.message}`);
  }
}
