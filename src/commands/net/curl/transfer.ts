import { VFSError } from '../../../kernel/errors.js';
import { type Output, WriteError } from '../../../kernel/io/output.js';
import { NetworkError } from '../../../kernel/network.js';
import { untilLoaded } from '../../../kernel/vfs/loading.js';
import { basename, dirname, join } from '../../../text/path.js';
import type { ToolContext } from '../../tool-context.js';
import { RANGE_NOT_SATISFIABLE, resumesAt, saveAs, withProgress } from '../lib/download.js';
import { Exchange, ExchangeError, parseAddress, type Patience, type Trouble } from '../lib/exchange.js';
import {
  expectedLength,
  headerLines,
  percentDecode,
  responseLines,
  suggestedName,
  takeCredentials,
} from '../lib/headers.js';
import { CurlError, type CurlOptions } from './options.js';
import { type Payload, percentEncode } from './payload.js';
import type { Report } from './write-out.js';

/** What all the transfers of one run share. */
export interface Plan {
  options: CurlOptions;
  payload: Payload;
  method: string;
  headers: Headers;
  patience: Patience;
  maxRedirects: number;
  headerDump: Output | undefined;
}

/** A file's name, `true` for the URL's own, or nothing for stdout. */
export type Destination = string | true | undefined;

const [HTTP_ERROR, CANNOT_WRITE, CANNOT_RESUME, CANNOT_READ_FILE] = [22, 23, 33, 37];
const STATUSES: Record<Trouble, number> = {
  protocol: 1,
  url: 3,
  resolve: 6,
  connect: 7,
  policy: 7,
  cut: 18,
  timeout: 28,
  redirects: 47,
  silence: 52,
  certificate: 60,
};
const PASSING_ERRORS = [408, 429, 500, 502, 503, 504];

/** One try at one URL. */
export class Transfer {
  readonly report: Report;
  /** Whether another try might go better, and would not repeat what has been printed. */
  isWorthRetrying = false;
  /** By the sandbox or the browser, which a script's author cannot have expected. */
  isRefused = false;
  readonly #ctx: ToolContext;
  readonly #plan: Plan;
  readonly #destination: Destination;
  /** The heads of the response, and of the redirects before it. */
  #heads = '';
  #hasPrinted = false;

  constructor(ctx: ToolContext, plan: Plan, address: string, destination: Destination) {
    this.#ctx = ctx;
    this.#plan = plan;
    this.#destination = destination;
    const sent = plan.payload.body?.length ?? 0;
    const counts = { redirects: 0, sent, received: 0, answeredAfter: 0, elapsed: 0, status: 0 };
    this.report = { address, url: address, method: plan.method, ...counts };
  }

  /** With `mayRetry`, the page of a passing error is not kept. */
  async run(mayRetry: boolean): Promise<void> {
    const { report } = this;
    const { options, patience } = this.#plan;
    try {
      const url = this.#url();
      await Exchange.run(this.#ctx, url, patience, (exchange) =>
        this.#perform(exchange, url, mayRetry).finally(() => {
          [report.received, report.elapsed] = [exchange.received, exchange.elapsed];
        }),
      );
    } catch (error) {
      const failure = this.#explain(error);
      [report.status, report.complaint] = [failure.status, failure.message.replace(/^\(\d+\) /, '')];
      const trouble = error instanceof ExchangeError ? error.trouble : undefined;
      this.isRefused = trouble === 'policy' || (trouble === 'connect' && failure.message.includes('CORS'));
      const mayPass =
        trouble === 'timeout' || trouble === 'resolve' || (trouble === 'connect' && options.retryConnrefused);
      this.isWorthRetrying ||= !this.#hasPrinted && trouble !== 'policy' && (mayPass || options.retryAllErrors);
    }
  }

  #explain(error: unknown): CurlError {
    if (error instanceof CurlError) return error;
    if (error instanceof ExchangeError) return new CurlError(STATUSES[error.trouble], error.message);
    const cause = error instanceof WriteError ? error.cause : error;
    if (!(cause instanceof VFSError)) throw error;
    return new CurlError(CANNOT_WRITE, `cannot write ${this.report.path ?? 'the output'}: ${cause.description}`);
  }

  #url(): URL {
    const { options, payload } = this.#plan;
    const url = parseAddress(this.report.address);
    if (options.proto && url.protocol !== 'https:')
      throw new ExchangeError('protocol', `${url.protocol} is not allowed by --proto`);
    if (payload.query.length > 0) url.search = [url.search.slice(1), ...payload.query].filter(Boolean).join('&');
    if (options.uploadFile && options.uploadFile !== '-' && url.pathname.endsWith('/'))
      url.pathname += percentEncode(basename(options.uploadFile));
    return url;
  }

  #pathFor(name: string): string {
    if (/^\.*$/.test(name)) throw new CurlError(CANNOT_WRITE, 'the URL has no file name; use -o');
    const { outputDir } = this.#plan.options;
    return outputDir === undefined ? name : join(outputDir, name);
  }

  async #perform(exchange: Exchange, url: URL, mayRetry: boolean): Promise<void> {
    const { vfs } = this.#ctx;
    const { options } = this.#plan;
    const { report } = this;
    const name = this.#destination === true ? url.pathname.replace(/^.*\//, '') : this.#destination;
    const mayBeRenamed = this.#destination === true && options.remoteHeaderName;
    if (name !== undefined && name !== '-' && !(mayBeRenamed && name === '')) report.path = this.#pathFor(name);
    const offset =
      options.continueAt === '-' ? (vfs.tryStat(report.path ?? '')?.size ?? 0) : Number(options.continueAt ?? 0);

    const response =
      url.protocol === 'file:'
        ? await untilLoaded(this.#ctx.process, () => this.#readFile(url))
        : await this.#request(exchange, url, offset);
    [report.response, report.answeredAfter] = [response, exchange.elapsed];
    this.isWorthRetrying = PASSING_ERRORS.includes(response.status);
    if (offset > 0 && response.status === RANGE_NOT_SATISFIABLE) return;
    const httpError = new CurlError(HTTP_ERROR, `The requested URL returned error: ${response.status}`);
    if (response.status >= 400 && (options.fail || (mayRetry && this.isWorthRetrying))) {
      if (report.path === undefined && (options.include || options.head)) this.#ctx.stdout.write(this.#heads);
      throw httpError;
    }
    if (offset > 0 && !resumesAt(response, offset))
      throw new CurlError(CANNOT_RESUME, 'the server did not send the range, so the transfer cannot resume');
    const suggested = mayBeRenamed && suggestedName(response);
    if (mayBeRenamed) report.path = this.#pathFor(suggested || (name as string));
    if (suggested && vfs.tryLstat(report.path as string))
      throw new CurlError(CANNOT_WRITE, `${report.path} exists, and -J does not overwrite`);
    await this.#deliver(exchange.body(response), response, offset > 0);
    if (response.status >= 400 && options.failWithBody) throw httpError;
  }

  #readFile(url: URL): Response {
    try {
      return new Response(this.#ctx.vfs.readFile(percentDecode(url.pathname)) as BodyInit);
    } catch (error) {
      throw error instanceof VFSError ? new CurlError(CANNOT_READ_FILE, `Couldn't open file ${url.pathname}`) : error;
    }
  }

  async #request(exchange: Exchange, url: URL, offset: number): Promise<Response> {
    const { options, method, payload, maxRedirects } = this.#plan;
    const headers = new Headers(this.#plan.headers);
    const credentials = takeCredentials(url);
    if (credentials && !headers.has('authorization')) headers.set('authorization', credentials);
    if (offset > 0) headers.set('range', `bytes=${offset}-`);
    this.report.url = url.href;
    this.#trace('>', [`${method} ${url.pathname}${url.search} HTTP/1.1`, `Host: ${url.host}`, ...headerLines(headers)]);
    const onRedirect = (redirect: Response, next: URL): void => {
      if (options.proto && next.protocol !== 'https:')
        throw new NetworkError('url', `${next.protocol} is not supported under --proto`);
      this.#noteHead(redirect);
      this.#trace('*', [`Following to ${next.href}`]);
      this.report.redirects++;
      this.report.url = next.href;
    };
    const redirect = options.location ? 'follow' : 'manual';
    const response = await exchange.fetch(url, {
      method,
      headers,
      body: payload.body,
      redirect,
      maxRedirects,
      onRedirect,
    });
    // A browser has followed them itself, and tells only where they ended.
    if (response.redirected) onRedirect(response, new URL(response.url));
    else this.#noteHead(response);
    return response;
  }

  #noteHead(response: Response): void {
    const lines = responseLines(response);
    const head = `${lines.join('\r\n')}\r\n\r\n`;
    this.#heads += head;
    this.#plan.headerDump?.write(head);
    this.#trace('<', lines);
  }

  #trace(mark: string, lines: string[]): void {
    if (this.#plan.options.verbose) this.#ctx.stderr.write(lines.map((line) => `${mark} ${line}\n`).join(''));
  }

  async #deliver(body: AsyncIterable<Uint8Array>, response: Response, appends: boolean): Promise<void> {
    const ctx = this.#ctx;
    const { options } = this.#plan;
    const { path } = this.report;
    const showsProgress =
      path !== undefined && !path.startsWith('/dev/') && !options.silent && !options.noProgressMeter;
    const write = async (output: Output): Promise<void> => {
      if (options.include || options.head) output.write(this.#heads);
      for await (const piece of showsProgress ? withProgress(ctx, path, expectedLength(response), body) : body) {
        if (output.isTTY && this.#destination === undefined && !this.#hasPrinted && piece.subarray(0, 2000).includes(0))
          throw new CurlError(
            CANNOT_WRITE,
            'binary output can upset a terminal; use -o FILE, or -o - to print it anyway',
          );
        this.#hasPrinted = path === undefined;
        await output.send(piece);
      }
    };
    if (path === undefined) return write(ctx.stdout);
    if (options.createDirs) ctx.vfs.mkdir(dirname(path), { recursive: true });
    await saveAs(ctx, path, appends, write);
  }
}
