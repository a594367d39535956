import { decode } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import { requireCount } from '../../sizes.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { checkMethod } from '../lib/exchange.js';
import { basicCredentials, buildHeaders } from '../lib/headers.js';
import { timeLimit } from '../lib/seconds.js';
import { REFUSED, CURL_OPTIONS, type CurlArguments, type CurlOptions } from './options.js';
import { buildPayload, type Payload, readSource } from './payload.js';
import { type Destination, type Plan, Transfer } from './transfer.js';
import { expandUrl } from './url-patterns.js';
import { checkFormat, VARIABLE_NAMES, writeOut } from './write-out.js';

const LONGEST_RETRY_DELAY_MS = 600_000;

const textOrFile = async (ctx: ToolContext, value: string): Promise<string> =>
  value[0] === '@' ? decode(await readSource(ctx, value.slice(1))) : value;

async function headersFor(ctx: ToolContext, options: CurlOptions, { type }: Payload): Promise<Headers> {
  const lines: string[] = [];
  for (const value of options.header)
    lines.push(...(value[0] === '@' ? ((await textOrFile(ctx, value)).match(/[^\r\n]+/g) ?? []) : [value]));
  if (options.cookie.some((cookie) => !cookie.includes('=')))
    throw new UsageError('cookie files are not supported; use -b NAME=VALUE');
  if (options.user?.includes(':') === false) throw new UsageError('no password is asked for; use -u USER:PASSWORD');
  const implied = {
    accept: options.json === undefined ? undefined : 'application/json',
    authorization: options.bearer ? `Bearer ${options.bearer}` : options.user && basicCredentials(options.user),
    'content-type': type,
    cookie: options.cookie.join(';') || undefined,
    range: options.range && `bytes=${options.range}`,
    referer: options.referer,
    'user-agent': options.userAgent,
  };
  return buildHeaders(ctx, { implied, lines, agent: 'curl/8 (defersh)', compressed: options.compressed });
}

async function makePlan(ctx: ToolContext, parsed: CurlArguments): Promise<Plan> {
  const { options } = parsed;
  const { dumpHeader, continueAt, maxRedirs, uploadFile } = options;
  if (options.proto !== undefined && !/^(=|-all,\+?)https$/.test(options.proto))
    throw new UsageError('--proto takes only =https');
  if (continueAt !== undefined && (!/^(-|\d+)$/.test(continueAt) || uploadFile))
    throw new UsageError('-C takes a number or -, and resumes only downloads');
  const payload = await buildPayload(ctx, parsed);
  const method = options.request ?? (options.head ? 'HEAD' : uploadFile ? 'PUT' : payload.body ? 'POST' : 'GET');
  checkMethod(method, payload.body);
  return {
    options,
    payload,
    method,
    headers: await headersFor(ctx, options, payload),
    patience: { total: timeLimit(options.maxTime), answer: timeLimit(options.connectTimeout) },
    maxRedirects: maxRedirs === '-1' ? Infinity : requireCount(maxRedirs, 'number of redirects'),
    headerDump:
      dumpHeader === '-'
        ? ctx.stdout
        : dumpHeader
          ? orFail(dumpHeader, () => ctx.openOutput(dumpHeader), 23)
          : undefined,
  };
}

async function fetchWithRetries(
  ctx: ToolContext,
  plan: Plan,
  address: string,
  destination: Destination,
): Promise<Transfer> {
  const { retry, retryDelay, silent } = plan.options;
  const fixedDelay = timeLimit(retryDelay);
  for (let left = requireCount(retry, 'number of retries'), backoff = 1000; ; left--, backoff *= 2) {
    const transfer = new Transfer(ctx, plan, address, destination);
    await transfer.run(left > 0);
    if (left === 0 || !transfer.isWorthRetrying) return transfer;
    const asked = Number(transfer.report.response?.headers.get('retry-after')) * 1000;
    const delay = Math.min(asked || (fixedDelay ?? backoff), LONGEST_RETRY_DELAY_MS);
    if (!silent) ctx.warn(`${transfer.report.complaint}; will retry in ${delay / 1000} s, ${left} more at most`);
    await ctx.sleep(delay);
  }
}

export default defineCommand({
  name: 'curl',
  summary: 'send HTTP requests',
  usage: '[OPTION]... URL...',
  description: `Only the URLs in the sandbox's network.allow can be reached; a refusal exits with 7, and is shown even with -s.
A file appears only once all of it has come. Headers are printed in order of name, and compressed responses are
always unpacked. In a browser, the server must admit the page by CORS and chooses which headers it may see;
Cookie, Referer and User-Agent cannot be set; and a redirect needs both -L and network.allow set to true.
The variables of -w are %header{NAME}, stdout, stderr and:
${VARIABLE_NAMES.join(' ').replace(/(.{80,}?) /g, '$1\n')}`,
  failureStatus: 2,
  options: CURL_OPTIONS,
  shortForms: { version: 'V' },
  refused: REFUSED,
  async run(ctx, parsed) {
    const { options, operands, given } = parsed;
    const patterns = [...operands, ...options.url];
    if (patterns.length === 0) throw new UsageError('no URL specified');
    const format = await textOrFile(ctx, options.writeOut ?? '');
    checkFormat(format);
    const plan = await makePlan(ctx, parsed);
    const outputs = given
      .filter(({ name }) => name === 'output' || name === 'remoteName')
      .map(({ value }) => value ?? true);
    let status = 0;
    for (const [index, pattern] of patterns.entries()) {
      await ctx.tick();
      const output = outputs[index] ?? (options.remoteNameAll || undefined);
      for (const [address, choices] of options.globoff ? [[pattern, []] as const] : expandUrl(pattern)) {
        const destination =
          typeof output === 'string' ? output.replace(/#(\d)/g, (mark, place) => choices[place - 1] ?? mark) : output;
        const { report, isRefused } = await fetchWithRetries(ctx, plan, address, destination);
        ({ status } = report);
        if (status !== 0 && (!options.silent || options.showError || isRefused))
          ctx.warn(`(${status}) ${report.complaint}`);
        writeOut(ctx, format, report);
        await ctx.stdout.drain();
      }
    }
    return status;
  },
});
