import { concatBytes, isAscii } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { toByteString } from '../../text/lib/byte-strings.js';
import type { ToolContext } from '../../tool-context.js';
import { Exchange, ExchangeError, parseAddress } from '../lib/exchange.js';
import { decodeReply, type DnsRecord, encodeQuery, type Reply, typeName, typeNumber } from './message.js';

const DEFAULT_RESOLVER = 'https://cloudflare-dns.com/dns-query';
const PARTS = ['comments', 'question', 'answer', 'authority', 'additional', 'stats'];
const LONGEST_MESSAGE = 65_535;
const NO_REPLY = 9;

interface Display {
  parts: Set<string>;
  short: boolean;
  timeout: number;
}

function displayFrom(switches: string[]): Display {
  const display = { parts: new Set(PARTS), short: false, timeout: 5000 };
  for (const word of switches) {
    const [, no, name, value] = /^\+(no)?([a-z]*)(?:=(\d+))?$/.exec(word) ?? [];
    if (name === 'short') display.short = !no;
    else if (/^time(out)?$/.test(name) && value) display.timeout = Math.max(1, Number(value)) * 1000;
    else if (name === 'all' || PARTS.includes(name))
      for (const part of name === 'all' ? PARTS : [name]) display.parts[no ? 'delete' : 'add'](part);
    else if (word !== '+https' && word !== '+nocmd') throw new UsageError(`unsupported option '${word}'`);
  }
  return display;
}

function reverseName(address: string): string {
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(address)) return `${address.split('.').reverse().join('.')}.in-addr.arpa`;
  if (!URL.canParse(`http://[${address}]`)) throw new UsageError(`'${address}' is not an IP address`);
  const [before, after = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':'));
  const groups = [...before, ...Array.from({ length: 8 - before.length - after.length }, () => ''), ...after];
  return `${groups
    .flatMap((group) => group.padStart(4, '0').split(''))
    .reverse()
    .join('.')}.ip6.arpa`;
}

function query(ctx: ToolContext, resolver: URL, message: Uint8Array, total: number): Promise<Uint8Array> {
  const url = new URL(resolver);
  url.searchParams.set(
    'dns',
    btoa(toByteString(message)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
  );
  return Exchange.run(ctx, url, { total }, async (exchange) => {
    const response = await exchange.fetch(url, { headers: { accept: 'application/dns-message' } });
    if (!response.ok) throw new CommandError(`${resolver.href} answered with status ${response.status}`, NO_REPLY);
    const pieces: Uint8Array[] = [];
    for await (const piece of exchange.body(response)) {
      if (exchange.received > LONGEST_MESSAGE) throw new CommandError('the reply is too long for DNS', NO_REPLY);
      pieces.push(piece);
    }
    return concatBytes(pieces);
  }).catch((error: unknown) => {
    throw error instanceof ExchangeError ? new CommandError(error.message, NO_REPLY) : error;
  });
}

/** Tabs out to `column`, or else one blank. */
const padded = (text: string, column: number): string =>
  text + ('\t'.repeat(Math.max(0, Math.ceil((column - text.length) / 8))) || ' ');

const recordLine = ({ name, ttl, type, data }: DnsRecord): string => `${padded(name, 24)}${ttl}\tIN\t${type}\t${data}`;

function replyLines(question: string, reply: Reply, parts: Set<string>): string[] {
  const { status, flags, answer, authority, additional } = reply;
  const counts = `QUERY: 1, ANSWER: ${answer.length}, AUTHORITY: ${authority.length}, ADDITIONAL: ${additional.length}`;
  const heading = [
    `;; ->>HEADER<<- opcode: QUERY, status: ${status}, id: 0`,
    `;; flags: ${flags.join(' ')}; ${counts}`,
    '',
  ];
  const records = Object.entries({ answer, authority, additional }).map(
    ([part, list]) => [part, list.map(recordLine)] as const,
  );
  const sections = [['question', [question]] as const, ...records]
    .filter(([part, lines]) => parts.has(part) && lines.length > 0)
    .flatMap(([part, lines]) => (parts.has('comments') ? [`;; ${part.toUpperCase()} SECTION:`, ...lines, ''] : lines));
  return parts.has('comments') ? [...heading, ...sections] : sections;
}

export default defineCommand({
  name: 'dig',
  summary: 'look names up in the DNS',
  usage: '[@SERVER] [OPTION]... [+SWITCH]... NAME... [TYPE]',
  description: `A browser cannot send UDP, so it asks by DNS over HTTPS. SERVER is a URL, or a host that serves /dns-query.
The default is $DOH_URL, or else ${DEFAULT_RESOLVER}. It must be in the sandbox's network.allow, and
in a browser it must admit the page by CORS. The switches are +short, +timeout=SECONDS, and +PART or +noPART for
all, ${PARTS.join(', ')}. The exit status is 9 if there was no reply.`,
  options: {
    type: {
      short: 't',
      long: false,
      value: 'TYPE',
      help: 'ask for A, AAAA, CAA, CNAME, MX, NS, PTR, SOA, SRV, TXT...',
    },
    reverse: { short: 'x', long: false, value: 'ADDRESS', multiple: true, help: 'look up the name of an address' },
  },
  async run(ctx, { options, operands }) {
    const { parts, short, timeout } = displayFrom(operands.filter((word) => word[0] === '+'));
    const server = operands.findLast((word) => word[0] === '@')?.slice(1) ?? (ctx.env.DOH_URL || DEFAULT_RESOLVER);
    const resolver = parseAddress(server, 'https');
    if (resolver.pathname === '/') resolver.pathname = '/dns-query';
    const words = operands.filter((word) => !/^([+@]|in$)/i.test(word));
    const typeOf = (candidates: (string | undefined)[]): string | undefined =>
      candidates.find((word = '') => typeNumber(word) !== undefined);
    // A type belongs to the name before it, or to all if it comes first.
    const usual = options.type ?? typeOf([words[0]]);
    const questions: string[][] = [];
    for (const [index, word] of words.entries()) {
      if (!typeOf([word])) questions.push([word, typeOf([words[index + 1]]) ?? usual ?? 'A']);
      await ctx.tick();
    }
    questions.push(...options.reverse.map((address) => [reverseName(address), 'PTR']));
    if (questions.length === 0) questions.push(['.', usual ?? 'NS']);

    for (const [given, typeWord] of questions) {
      const type = typeNumber(typeWord);
      if (type === undefined) throw new UsageError(`invalid type '${typeWord}'`);
      const name = (isAscii(given) ? given : parseAddress(given).hostname).replace(/\.?$/, '.');
      const startedAt = performance.now();
      const bytes = await query(ctx, resolver, encodeQuery(name, type), timeout);
      const reply = decodeReply(bytes);
      const stats = [
        `;; Query time: ${Math.round(performance.now() - startedAt)} msec`,
        `;; SERVER: ${resolver.href}`,
        `;; MSG SIZE  rcvd: ${bytes.length}`,
        '',
      ];
      const question = `${padded(`;${name}`, 32)}IN\t${typeName(type)}`;
      const lines = [...replyLines(question, reply, parts), ...(parts.has('stats') ? stats : [])];
      await ctx.stdout.writeAll(short ? reply.answer.map(({ data }) => data) : lines, '\n');
    }
  },
});
