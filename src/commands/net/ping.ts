import { defineCommand } from '../define.js';
import { requireCount } from '../sizes.js';
import { parseDuration } from '../system/lib/duration.js';
import { Exchange, ExchangeError, parseAddress } from './lib/exchange.js';
import { timeLimit } from './lib/seconds.js';

// Each ping is a whole request, so a server is asked no more often than real ping lets a user ask.
const SHORTEST_INTERVAL_MS = 200;

function statistics(host: string, sent: number, times: number[], elapsed: number): string {
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const loss = Number((100 - (100 * times.length) / Math.max(1, sent)).toPrecision(6));
  const counts = `${sent} packets transmitted, ${times.length} received, ${loss}% packet loss, time ${Math.round(elapsed)}ms`;
  const [sorted, average] = [times.toSorted((a, b) => a - b), mean(times)];
  const figures = [
    sorted[0],
    average,
    sorted[sorted.length - 1],
    Math.sqrt(mean(times.map((time) => (time - average) ** 2))),
  ];
  const rtt =
    times.length > 0 ? `rtt min/avg/max/mdev = ${figures.map((figure) => figure.toFixed(3)).join('/')} ms` : '';
  return `\n--- ${host} ping statistics ---\n${counts}\n${rtt}\n`;
}

export default defineCommand({
  name: 'ping',
  summary: 'time how long a web server takes to answer',
  usage: '[OPTION]... HOST|URL',
  description: `A browser cannot send ICMP, so each ping is an HTTP HEAD request, to https://HOST/ unless a URL is given, and
any response is a reply. The first includes the time to connect. The URL must be in the sandbox's network.allow;
in a browser the server must also admit the page by CORS, unless that is true and the page is not isolated.
The exit status is 1 if there was no reply, and 2 for other errors.`,
  failureStatus: 2,
  options: {
    count: { short: 'c', long: false, value: 'N', help: 'stop after N requests' },
    interval: {
      short: 'i',
      long: false,
      value: 'SECONDS',
      default: '1',
      help: 'send one so often, and at most five a second',
    },
    timeout: { short: 'W', long: false, value: 'SECONDS', default: '10', help: 'wait so long for each reply' },
    deadline: { short: 'w', long: false, value: 'SECONDS', help: 'stop after so long' },
    quiet: { short: 'q', long: false, help: 'print only the statistics' },
    numeric: { short: 'n', long: false, help: 'no effect: no names are looked up' },
  },
  operands: { min: 1, max: 1 },
  async run(ctx, { options, operands: [address] }) {
    const count = options.count === undefined ? Infinity : requireCount(options.count, 'count', 1);
    const interval = Math.max(SHORTEST_INTERVAL_MS, parseDuration(options.interval));
    const [answer, deadline = Infinity] = [options.timeout, options.deadline].map(timeLimit);
    const url = ctx.process.kernel.network.check(parseAddress(address, 'https'));
    const startedAt = performance.now();
    const elapsed = (): number => performance.now() - startedAt;
    const times: number[] = [];
    let sent = 0;

    async function pingOnce(exchange: Exchange): Promise<string> {
      try {
        const { status } = await exchange.probe(url);
        times.push(exchange.elapsed);
        return `reply from ${url.host}: seq=${sent}${status ? ` status=${status}` : ''} time=${times[times.length - 1].toFixed(1)} ms`;
      } catch (error) {
        if (!(error instanceof ExchangeError)) throw error;
        return `no reply for seq=${sent}: ${error.trouble === 'timeout' ? 'timed out' : error.message}`;
      }
    }

    ctx.stdout.write(`PING ${url.host} (HEAD ${url.href})\n`);
    ctx.defer(() => ctx.stdout.write(statistics(url.host, sent, times, elapsed())), { label: 'print the statistics' });
    for (let due = 0; sent < count && due < deadline; ) {
      if (due > elapsed()) await ctx.sleep(due - elapsed());
      due = elapsed() + interval;
      sent++;
      const line = await Exchange.run(ctx, url, { answer, total: deadline - elapsed() }, pingOnce);
      if (!options.quiet) await ctx.stdout.send(`${line}\n`);
      due = Math.max(due, elapsed());
    }
    return times.length > 0 ? 0 : 1;
  },
});
