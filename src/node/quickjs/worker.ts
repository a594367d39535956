// The entry of `node`'s Worker. Each run gets a new QuickJS, and everything that it asks for goes to the kernel's thread.
import { andThen } from '../../kernel/maybe-async.js';
import { NO_BYTES } from '../../text/bytes.js';
import { timeZoneOf } from '../../text/time-zone.js';
import type { CoreModule, Ending, Launch } from '../../workers/protocol.js';
import type { Channel } from '../../workers/channel.js';
import { serveLaunches } from '../../workers/serve.js';
import { intlFor } from './intl.js';
import { ask, Link } from './link.js';
import { type Handle, Machine, type Native, OutOfMemory } from './machine.js';
import { type Decoding, GUEST, type Natives, OUT_OF_MEMORY } from './natives.js';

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
const LONGEST_REASON = 1000;

class Exit {
  readonly code: number;

  constructor(code: number) {
    this.code = code;
  }
}

function parseUrl(href: string, base?: string, part?: string, value?: string): string | undefined {
  if (!URL.canParse(href, base)) return undefined;
  const url = new URL(href, base);
  const settable = URL_PARTS.slice(2).find((name) => name === part);
  if (settable) Object.assign(url, { [settable]: value });
  return JSON.stringify(Object.fromEntries(URL_PARTS.map((name) => [name, url[name]])));
}

function nativesFor(machine: Machine, channel: Channel, link: Link, zone?: string): Record<keyof Natives, Native> {
  const intl = intlFor(zone?.replace(/^:/, '') || undefined);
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
        link.send(machine.utf8(json), machine.isUndefined(bytes) ? NO_BYTES : machine.bytes(bytes)),
      );
      return andThen(reply, ([text, data]) => machine.newArray(machine.newString(text), machine.newBytes(data)));
    },
    print([fd, data]) {
      const bytes = machine.isString(data) ? machine.utf8(data) : machine.bytes(data).slice();
      return andThen(channel.run(link.print(machine.number(fd), bytes)), () => machine.newString(undefined));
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
    intl: ([json]) => machine.newString(intl(machine.text(json))),
    random: ([length]) => machine.newBytes(crypto.getRandomValues(new Uint8Array(machine.number(length)))),
  };
}

let guestSource: string | undefined;

/** It ends only by throwing. */
async function drive(machine: Machine, { program, env }: Launch, channel: Channel, link: Link): Promise<never> {
  await machine.start((program as CoreModule).module, timeZoneOf(env.TZ), () =>
    link.isDue ? channel.run(link.flush()) : undefined,
  );
  guestSource ??= (await channel.run(ask(['builtin', GUEST]))).value as string;
  const boot = await machine.evaluate(
    `(function(natives,module){module={};${guestSource}\nreturn module.exports(natives)})`,
    'node:internal',
  );
  const loop = await machine.call(boot, machine.define(nativesFor(machine, channel, link, env.TZ)));
  machine.rejectionListener = machine.property(loop, 'trackRejection');
  const turn = machine.property(loop, 'turn');
  for (;;) {
    machine.free(await machine.call(turn));
    await machine.runJobs();
  }
}

serveLaunches(async (launch, channel): Promise<Ending> => {
  const [machine, link] = [new Machine(), new Link()];
  const cause: unknown = await drive(machine, launch, channel, link)
    .finally(() => channel.run(link.flush()))
    .catch((thrown: unknown) => thrown);
  const { memoryBytes } = machine;
  if (cause instanceof Exit) return { kind: 'exit', code: cause.code, memoryBytes };
  const reason = cause instanceof OutOfMemory ? OUT_OF_MEMORY : (cause as Error).message.slice(0, LONGEST_REASON);
  return { kind: 'trap', reason, memoryBytes };
});
