import { VFSError } from '../../../kernel/errors.js';
import { type Output, WriteError } from '../../../kernel/io/output.js';
import type { NetworkRequest } from '../../../kernel/network.js';
import { dirname, join } from '../../../text/path.js';
import { strftime } from '../../../text/strftime.js';
import { requireCount } from '../../sizes.js';
import { parseDuration } from '../../system/lib/duration.js';
import type { ToolContext } from '../../tool-context.js';
import { RANGE_NOT_SATISFIABLE, resumesAt, saveAs, withProgress } from '../lib/download.js';
import { Exchange, ExchangeError, parseAddress, type Trouble } from '../lib/exchange.js';
import { expectedLength, percentDecode, responseLines, suggestedName, takeCredentials } from '../lib/headers.js';
import { timeLimit } from '../lib/seconds.js';
import type { WgetOptions } from './options.js';

const [GENERIC, FILE_FAILURE, NETWORK_FAILURE, BAD_CERTIFICATE, NOT_AUTHORIZED, SERVER_ERROR] = [1, 3, 4, 5, 6, 8];
const STATUSES: Partial<Record<Trouble, number>> = {
  protocol: GENERIC,
  url: GENERIC,
  certificate: BAD_CERTIFICATE,
  redirects: SERVER_ERROR,
};

function nameIn({ pathname, search }: URL): string {
  const name = percentDecode((pathname.replace(/^.*\//, '') || 'index.html') + search);
  return name.replace(/[/\0-\x1f]/g, encodeURIComponent);
}

/** Fetches URLs one after another. Its methods give wget's exit codes. */
export class Fetcher {
  readonly #ctx: ToolContext;
  readonly #options: WgetOptions;
  readonly #request: NetworkRequest;
  readonly #log: Output;
  /** Whether the file of -O has been begun, so that what follows is added to it. */
  #hasDocument = false;

  constructor(ctx: ToolContext, options: WgetOptions, request: NetworkRequest, log: Output) {
    this.#ctx = ctx;
    this.#options = options;
    this.#request = request;
    this.#log = log;
  }

  async fetch(address: string): Promise<number> {
    const options = this.#options;
    const tries = options.tries === 'inf' ? 0 : requireCount(options.tries, 'number of tries');
    const [limit, longestWait] = [timeLimit(options.timeout), parseDuration(options.waitretry)];
    for (let attempt = 1; ; attempt++) {
      let current: Exchange | undefined;
      try {
        const url = parseAddress(address);
        return await Exchange.run(this.#ctx, url, { answer: limit, read: limit }, (exchange) =>
          this.#attempt((current = exchange), url),
        );
      } catch (error) {
        if (!(error instanceof ExchangeError)) throw error;
        const { trouble, message } = error;
        if (trouble === 'policy' || message.includes('CORS')) this.#ctx.warn(message);
        else this.#say(`wget: ${message}`, `wget: ${message}`);
        const mayPass = ['timeout', 'cut', 'silence', options.retryConnrefused && 'connect'].includes(trouble);
        const wouldRepeat = options.outputDocument === '-' && !!current?.received;
        if (!mayPass || wouldRepeat || attempt === tries) return STATUSES[trouble] ?? NETWORK_FAILURE;
      }
      this.#say('Retrying.\n');
      await this.#ctx.sleep(Math.min(attempt * 1000, longestWait));
    }
  }

  /** `brief` is for -nv. */
  #say(verbose: string, brief?: string): void {
    const line = this.#options.quiet ? undefined : this.#options.noVerbose ? brief : verbose;
    if (line !== undefined) this.#log.write(`${line}\n`);
  }

  #now(): string {
    return strftime('%F %T', Date.now(), this.#ctx.env.TZ);
  }

  #pathFor(name: string): string {
    const { outputDocument, directoryPrefix } = this.#options;
    return outputDocument ?? (directoryPrefix === undefined ? name : join(directoryPrefix, name));
  }

  #isKept(path: string): boolean {
    const isKept = this.#options.noClobber && !this.#hasDocument && this.#ctx.vfs.exists(path);
    if (isKept) this.#say(`File ‘${path}’ already there; not retrieving.\n`);
    return isKept;
  }

  #noteHead(response: Response): void {
    this.#say(`HTTP request sent, awaiting response... ${response.status} ${response.statusText}`);
    if (this.#options.serverResponse) for (const line of responseLines(response)) this.#log.write(`  ${line}\n`);
  }

  async #attempt(exchange: Exchange, url: URL): Promise<number> {
    const options = this.#options;
    const path = this.#pathFor(nameIn(url));
    if (this.#isKept(path)) return options.outputDocument === undefined ? 0 : GENERIC;
    const offset = options.continue && !this.#hasDocument ? (this.#ctx.vfs.tryStat(path)?.size ?? 0) : 0;
    const headers = new Headers(this.#request.headers);
    const credentials = takeCredentials(url);
    if (credentials) headers.set('authorization', credentials);
    if (offset > 0) headers.set('range', `bytes=${offset}-`);
    const onRedirect = (redirect: Response, next: URL): void => {
      this.#noteHead(redirect);
      this.#say(`Location: ${next.href} [following]`);
    };
    this.#say(`--${this.#now()}--  ${url.href}`);
    const response = await exchange.fetch(url, { ...this.#request, headers, onRedirect });
    this.#noteHead(response);

    if (offset > 0 && response.status === RANGE_NOT_SATISFIABLE) {
      this.#say('\n    The file is already fully retrieved; nothing to do.\n');
      return 0;
    }
    const status = response.ok ? 0 : response.status === 401 ? NOT_AUTHORIZED : SERVER_ERROR;
    const complaint = `${this.#now()} ERROR ${response.status}: ${response.statusText}.`;
    if (status !== 0) this.#say(`${complaint}\n`, `${url.href}:\n${complaint}`);
    else if (options.spider)
      this.#say('Remote file exists.\n', `${this.#now()} URL: ${url.href} ${response.status} ${response.statusText}`);
    if (options.spider || (status !== 0 && !options.contentOnError)) return status;
    const suggested = options.contentDisposition && offset === 0 && suggestedName(response);
    const appends = offset > 0 && resumesAt(response, offset);
    return (await this.#store(exchange, response, suggested ? this.#pathFor(suggested) : path, appends)) || status;
  }

  async #store(exchange: Exchange, response: Response, wanted: string, appends: boolean): Promise<number> {
    const ctx = this.#ctx;
    const options = this.#options;
    const isDocument = options.outputDocument !== undefined;
    const [length, modified] = [expectedLength(response), Date.parse(response.headers.get('last-modified') ?? '')];
    const existing = ctx.vfs.tryStat(wanted);
    if (this.#isKept(wanted)) return 0;
    if (options.timestamping && existing && existing.mtime >= modified) {
      this.#say(`File ‘${wanted}’ not modified on server. Omitting download.\n`);
      return 0;
    }
    let path = wanted;
    const replaces = isDocument || options.continue || options.timestamping;
    for (let copy = 1; !replaces && ctx.vfs.tryLstat(path); copy++) path = `${wanted}.${copy}`;
    const toStdout = options.outputDocument === '-';
    const shown = toStdout ? 'STDOUT' : path;
    this.#say(
      `Length: ${length ?? 'unspecified'} [${response.headers.get('content-type') ?? 'unspecified'}]\nSaving to: ‘${shown}’\n`,
    );

    const isVerbose = !options.quiet && !options.noVerbose && this.#log === ctx.stderr;
    const showsProgress = (isVerbose || options.showProgress) && !(toStdout && ctx.stdout.isTTY);
    const write = async (output: Output): Promise<void> => {
      const body = exchange.body(response);
      for await (const piece of showsProgress ? withProgress(ctx, shown, length, body) : body) await output.send(piece);
    };
    try {
      if (!isDocument) ctx.vfs.mkdir(dirname(path), { recursive: true });
      await (toStdout ? write(ctx.stdout) : saveAs(ctx, path, appends || this.#hasDocument, write));
      if (!isDocument && !Number.isNaN(modified)) ctx.vfs.utimes(path, Date.now(), modified);
    } catch (error) {
      const cause = error instanceof WriteError ? error.cause : error;
      if (!(cause instanceof VFSError)) throw error;
      ctx.warn(`cannot write to ‘${path}’: ${cause.description}`);
      return FILE_FAILURE;
    }
    this.#hasDocument = isDocument;
    const size = `[${exchange.received}${length === undefined ? '' : `/${length}`}]`;
    this.#say(
      `${this.#now()} - ‘${shown}’ saved ${size}\n`,
      `${this.#now()} URL:${response.url} ${size} -> "${path}" [1]`,
    );
    return 0;
  }
}
