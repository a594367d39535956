import { encode } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { UsageError } from '../../failure.js';
import { requireCount } from '../../sizes.js';
import { parseDuration } from '../../system/lib/duration.js';
import { orFail } from '../../tool-context.js';
import { checkMethod } from '../lib/exchange.js';
import { basicCredentials, buildHeaders } from '../lib/headers.js';
import { Fetcher } from './fetcher.js';
import { REFUSED, WGET_OPTIONS } from './options.js';

const TWO_LETTER_OPTIONS = new Map([
  ['-nc', '--no-clobber'],
  ['-nv', '--no-verbose'],
]);
const FILE_FAILURE = 3;

export default defineCommand({
  name: 'wget',
  summary: 'download files over HTTP',
  usage: '[OPTION]... URL...',
  description: `Only the URLs in the sandbox's network.allow can be reached; a refusal exits with 4, and is shown even with -q.
A file appears only once all of it has come. There is no recursion. In a browser, the server must admit the page by
CORS; Cookie, Referer and User-Agent cannot be set; and a redirect needs network.allow set to true.`,
  failureStatus: 2,
  options: WGET_OPTIONS,
  rewrite: (args) => args.map((arg) => TWO_LETTER_OPTIONS.get(arg) ?? arg),
  shortForms: { version: 'V' },
  refused: REFUSED,
  async run(ctx, { options, operands }) {
    const { inputFile, postFile, postData, user, appendOutput, outputFile: logFile = appendOutput } = options;
    const open = (path: string): ReturnType<typeof ctx.openInput> =>
      orFail(path, () => ctx.openInput(path), FILE_FAILURE);
    const addresses = [...operands, ...((inputFile && (await open(inputFile).readAll()).match(/\S.*\S/g)) || [])];
    if (addresses.length === 0) throw new UsageError('missing URL', 1);
    const body = postFile ? await open(postFile).readAllBytes() : postData === undefined ? undefined : encode(postData);
    const method = options.method?.toUpperCase() ?? (body ? 'POST' : options.spider ? 'HEAD' : 'GET');
    checkMethod(method, body);
    const implied = {
      authorization: user && basicCredentials(`${user}:${options.password}`),
      'content-type': body && 'application/x-www-form-urlencoded',
      referer: options.referer,
      'user-agent': options.userAgent,
    };
    const headers = buildHeaders(ctx, { implied, lines: options.header, agent: 'Wget/1 (defersh)' });
    const maxRedirects = requireCount(options.maxRedirect, 'number of redirects');
    const log =
      logFile === '-'
        ? ctx.stdout
        : logFile
          ? orFail(logFile, () => ctx.openOutput(logFile, { append: !!appendOutput }), 1)
          : ctx.stderr;
    const fetcher = new Fetcher(ctx, options, { method, headers, body, maxRedirects }, log);
    const pause = parseDuration(options.wait);
    const failures = new Set<number>();
    for (const [index, address] of addresses.entries()) {
      await ctx.tick();
      if (index > 0 && pause > 0) await ctx.sleep(pause);
      failures.add(await fetcher.fetch(address));
    }
    // The lowest code wins, except that 1 yields to all others.
    return [3, 4, 5, 6, 8, 1].find((status) => failures.has(status));
  },
});
