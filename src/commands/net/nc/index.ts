import { startTimer } from '../../../kernel/process/scheduler.js';
import { encode } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import type { OptionValues } from '../../options.js';
import { parseDuration } from '../../system/lib/duration.js';
import { hostName } from '../../system/lib/identity.js';
import type { ToolContext } from '../../tool-context.js';
import { timeLimit } from '../lib/seconds.js';
import type { Connection } from './connection.js';
import { connect, listen } from './ports.js';
import { openWebSocket } from './web-socket.js';

const OPTIONS = {
  listen: { short: 'l', help: 'wait for a connection to PORT' },
  keepOpen: { short: 'k', help: 'with -l, wait for another when one ends' },
  port: { short: 'p', long: false, value: 'PORT', help: 'with -l, the port' },
  scan: { short: 'z', long: false, help: 'only see whether a connection can be made; PORT may be FIRST-LAST' },
  detach: { short: 'd', long: false, help: 'read nothing from stdin' },
  shutdown: { short: 'N', long: false, help: 'close a WebSocket when stdin ends' },
  quit: { short: 'q', long: false, value: 'SECONDS', help: 'quit so long after stdin ends' },
  wait: { short: 'w', value: 'SECONDS', help: 'quit when nothing has passed for so long' },
  verbose: { short: 'v', help: 'report connections' },
  numeric: { short: 'n', long: false, help: 'no effect: no names are looked up' },
} as const;
const LAST_PORT = 65_535;

function parsePort(text = ''): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > LAST_PORT)
    throw new UsageError(`port number invalid: ${text}`);
  return Number(text);
}

/** Carries stdin to one connection after another, and each connection to stdout. */
class Relay {
  readonly #ctx: ToolContext;
  readonly #options: OptionValues<typeof OPTIONS>;
  /** A read of stdin that no connection has taken yet. */
  #reading: Promise<Uint8Array | null> | undefined;

  constructor(ctx: ToolContext, options: OptionValues<typeof OPTIONS>) {
    this.#ctx = ctx;
    this.#options = options;
  }

  async serve(connection: Connection): Promise<void> {
    const ctx = this.#ctx;
    const { wait, quit, shutdown, listen: isListener } = this.#options;
    const [idleLimit, lingering] = [timeLimit(wait) ?? Infinity, quit === undefined ? Infinity : parseDuration(quit)];
    let [isOver, isGone] = [false, false];
    let [giveUp, cancelIdle, cancelLinger] = [(): void => {}, (): void => {}, (): void => {}];
    const expired = new Promise<void>((resolve) => (giveUp = resolve));
    const noteActivity = (): void => {
      cancelIdle();
      if (!isOver && idleLimit < Infinity) cancelIdle = startTimer(idleLimit, giveUp);
    };
    const sendAll = async (): Promise<void> => {
      for (let bytes; (bytes = await (this.#reading ??= this.#read(connection))) && !isOver && !isGone; ) {
        this.#reading = undefined;
        noteActivity();
        await connection.send(bytes);
      }
      if (isOver) return;
      if (shutdown || !connection.sendsLines) connection.endSending();
      cancelLinger = startTimer(lingering, giveUp);
    };
    const receiveAll = async (): Promise<void> => {
      for (let bytes; (bytes = await connection.receive()) && !isOver; noteActivity()) await ctx.stdout.send(bytes);
    };
    const hangUp = (): void => {
      isOver = true;
      cancelIdle();
      cancelLinger();
      connection.close();
    };
    const closing = ctx.defer(hangUp, { label: 'close the connection', essential: true });
    noteActivity();
    const sent = Promise.race([sendAll(), connection.gone.then(() => (isGone = true))]);
    const received = receiveAll();
    // A listener at a keyboard would otherwise wait for Ctrl-D after its caller had finished.
    const finished =
      isListener && ctx.stdin.isTTY
        ? Promise.race([received, sent.then(() => received)])
        : Promise.all([received, sent]);
    await ctx.process.waitFor(Promise.race([finished, expired]));
    void closing.run();
  }

  async #read({ sendsLines }: Connection): Promise<Uint8Array | null> {
    const { stdin } = this.#ctx;
    if (this.#options.detach) return null;
    if (!sendsLines) return stdin.readBytes();
    const line = await stdin.read();
    return line === null ? null : encode(line);
  }
}

function checkIsLocal(ctx: ToolContext, host: string): void {
  if (['localhost', '127.0.0.1', '::1', '0.0.0.0', hostName(ctx.vfs)].includes(host)) return;
  throw new CommandError(`${host}: a browser cannot open TCP connections; use a ws:// or wss:// URL, or curl`);
}

export default defineCommand({
  name: 'nc',
  summary: 'connect stdin and stdout to a WebSocket, or to a port inside the sandbox',
  usage: ['[OPTION]... ws://URL|wss://URL', '[OPTION]... localhost PORT', '-l [OPTION]... PORT'],
  description: `A browser can neither open nor accept TCP or UDP connections. So a port exists only inside this sandbox, for
one nc to reach another, and the end of stdin is passed on as with -N. Outside it there are WebSockets, whose URL must be
in the sandbox's network.allow. Each line is sent as a message, and each text message is printed as a line.`,
  options: OPTIONS,
  operands: { max: 2 },
  async run(ctx, { options, operands }) {
    const relay = new Relay(ctx, options);
    const report = (message: string): void => (options.verbose ? ctx.stderr.write(`${message}\n`) : undefined);
    if (options.listen) {
      const port = parsePort(options.port ?? operands.pop());
      for (const host of operands) checkIsLocal(ctx, host);
      const accept = listen(ctx, port);
      report(`Listening on localhost ${port}`);
      do {
        const connection = await accept();
        report('Connection received on localhost');
        await relay.serve(connection);
      } while (options.keepOpen);
      return 0;
    }
    const [host = '', ports] = operands;
    if (host.includes('://') && ports === undefined) {
      const connection = await openWebSocket(ctx, host, timeLimit(options.wait));
      report(`Connection to ${host} succeeded!`);
      return options.scan ? 0 : relay.serve(connection);
    }
    if (ports === undefined) throw new UsageError('a host and a port, or a WebSocket URL, are needed');
    checkIsLocal(ctx, host);
    const [first, last = first] = ports.split('-').map((text) => parsePort(text));
    let status = 1;
    for (let port = first; port <= last; port++) {
      const connection = connect(ctx, port);
      if (connection) report(`Connection to ${host} ${port} port [tcp/*] succeeded!`);
      else if (options.verbose || !options.scan)
        ctx.warn(`connect to ${host} port ${port} (tcp) failed: Connection refused`);
      if (connection) status = 0;
      await (connection && !options.scan ? relay.serve(connection) : connection?.close());
      await ctx.checkpoint();
    }
    return status;
  },
});
