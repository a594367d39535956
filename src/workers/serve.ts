import { Mailbox } from './mailbox.js';
import type { Ending, FromHost, Launch, Message } from './protocol.js';
import { nodeThreads } from './threads.js';
import { BlockingChannel, type Channel, type Port, SuspendingChannel } from './channel.js';

/** Makes this Worker answer each launch with `run`, which must not reject. */
export function serveLaunches(run: (launch: Launch, channel: Channel) => Promise<Ending>): void {
  const parentPort = nodeThreads?.parentPort;
  const port = (parentPort ?? globalThis) as Port;
  const suspending = new SuspendingChannel(port);
  let mailbox: Mailbox | undefined;

  function receive(data: Launch | Message<FromHost>): void {
    if ('head' in data) return suspending.receive(data);
    const channel = data.shared ? new BlockingChannel((mailbox ??= new Mailbox(data.shared)), port) : suspending;
    void run(data, channel).then((ending) => channel.finish({ head: ['end', ending] }));
  }

  if (parentPort) parentPort.on('message', receive);
  else globalThis.onmessage = ({ data }: MessageEvent<Launch | Message<FromHost>>) => receive(data);
}
