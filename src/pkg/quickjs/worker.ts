// The entry of `node`'s Worker. Each run gets a new QuickJS, and everything that it asks for goes to the kernel's thread.
import { andThen } from '../../kernel/maybe-async.js';
import { NO_BYTES } from '../../text/bytes.js';
import { timeZoneOf } from '../../text/time-zone.js';
import type { CoreModule, Ending, Launch } from '../../wasi/protocol.js';
import type { Channel, Task } from '../../wasi/worker/channel.js';
import { serveLaunches } from '../../wasi/worker/serve.js';
import { type Handle, Machine, type Native, OutOfMemory } from './machine.js';
import { type Decoding, GUEST, type Natives, OUT_OF_MEMORY, type Request } from './natives.js';
import { pack, piecesOf, unpack } from './packets.js';

const URL_PARTS = [
  'href',
  'origin',
  'protocol',
  'username',
  'password',
  'host',
  'hostname',
  'port',
  'pathname',
  'search',
  'hash',
] as const;
const MOST_OPEN_DECODERS = 1024;

class Exit {
  readonly code: number;

  constructor(code: number) {
    this.code = code;
  }
}

function* exchange(json: Uint8Array, bytes: Uint8Array): Task<[json: Uint8Array, bytes: Uint8Array]> {
  let reply;
  for (const [piece, more] of piecesOf(pack(json, bytes))) reply = yield { head: ['packet', more], bytes: piece };
  const pieces: Uint8Array[] = [];
  for (; ; reply = yield { head: ['packet', false] }) {
    pieces.push(reply?.bytes?.slice() ?? NO_BYTES);
    if (!reply?.head[1]) return unpack(pieces);
  }
}

function parseUrl(href: string, base?: string, part?: string, value?: string): string | undefined {
  if (!URL.canParse(href, base)) return undefined;
  const url = new URL(href, base);
  const settable = URL_PARTS.slice(2).find((name) => name === part);
  if (settable) Object.assign(url, { [settable]: value });
  return JSON.stringify(Object.fromEntries(URL_PARTS.map((name) => [name, url[name]])));
}

function nativesFor(machine: Machine, channel: Channel): Record<keyof Natives, Native> {
  const decoders = new Map<number | undefined, TextDecoder>();
  const optional = (handle: Handle): string | undefined =>
    machine.isUndefined(handle) ? undefined : machine.text(handle);

  function decode({ label, id, stream, ...options }: Decoding, bytes: Uint8Array): string | undefined {
    try {
      const decoder = decoders.get(id) ?? new TextDecoder(label, options);
      decoders.delete(id);
      if (stream && decoders.size >= MOST_OPEN_DECODERS) return undefined;
      if (stream) decoders.set(id, decoder);
      return decoder.decode(bytes, { stream });
    } catch {
      return undefined;
    }
  }

  return {
    send([json, bytes]) {
      const reply = channel.run(
        exchange(machine.utf8(json), machine.isUndefined(bytes) ? NO_BYTES : machine.bytes(bytes)),
      );
      return andThen(reply, ([text, data]) => machine.newArray(machine.newString(text), machine.newBytes(data)));
    },
    evaluate: ([code, filename]) => machine.evaluate(machine.utf8(code), machine.text(filename)),
    exit([code]) {
      throw new Exit(machine.number(code) & 0xff);
    },
    outOfMemory() {
      throw new OutOfMemory();
    },
    encode: ([text]) => machine.newBytes(machine.utf8(text)),
    decode: ([how, bytes]) =>
      machine.newString(decode(JSON.parse(machine.text(how)) as Decoding, machine.bytes(bytes))),
    parseUrl: ([href, ...rest]) => machine.newString(parseUrl(machine.text(href), ...rest.map(optional))),
    random: ([length]) => machine.newBytes(crypto.getRandomValues(new Uint8Array(machine.number(length)))),
  };
}

let guestSource: string | undefined;

/** It ends only by throwing. */
async function drive(machine: Machine, { program, env }: Launch, channel: Channel): Promise<never> {
  await machine.start((program as CoreModule).module, timeZoneOf(env.TZ));
  if (guestSource === undefined) {
    const [json] = await channel.run(
      exchange(new TextEncoder().encode(JSON.stringify(['builtin', GUEST] satisfies Request)), NO_BYTES),
    );
    guestSource = (JSON.parse(new TextDecoder().decode(json)) as { value: string }).value;
  }
  const boot = machine.evaluate(
    `(function(natives,module){module={};${guestSource}\nreturn module.exports(natives)})`,
    'node:internal',
  );
  const loop = await machine.call(boot, machine.define(nativesFor(machine, channel)));
  machine.rejectionListener = machine.property(loop, 'trackRejection');
  const turn = machine.property(loop, 'turn');
  for (;;) {
    machine.free(await machine.call(turn));
    await machine.runJobs();
  }
}

serveLaunches(async (launch, channel): Promise<Ending> => {
  const machine = new Machine(channel.suspends);
  const error: unknown = await drive(machine, launch, channel).catch((thrown: unknown) => thrown);
  const { memoryBytes } = machine;
  if (error instanceof Exit) return { kind: 'exit', code: error.code, memoryBytes };
  return {
    kind: 'trap',
    reason: error instanceof OutOfMemory ? OUT_OF_MEMORY : String(error).slice(0, 1000),
    memoryBytes,
  };
});
