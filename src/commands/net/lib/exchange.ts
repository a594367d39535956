import { inBrowser, NetworkError, type NetworkRequest } from '../../../kernel/network.js';
import { startTimer } from '../../../kernel/process/scheduler.js';
import { UsageError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';

/** `policy` is the sandbox's refusal, `silence` a connection closed with no answer, and `cut` one closed part way. */
export type Trouble =
  'protocol' | 'url' | 'policy' | 'redirects' | 'resolve' | 'certificate' | 'connect' | 'silence' | 'cut' | 'timeout';

export class ExchangeError extends Error {
  override name = 'ExchangeError';
  readonly trouble: Trouble;

  constructor(trouble: Trouble, message: string) {
    super(message);
    this.trouble = trouble;
  }
}

/** In milliseconds. */
export interface Patience {
  total?: number;
  /** For the head of the response. */
  answer?: number;
  /** For each piece of its body. */
  read?: number;
}

/** Only Node says why a request failed, by a code. A browser's failures are all `connect`. */
function troubleOf({ kind, message, cause }: NetworkError): Trouble {
  if (kind === 'url') return message.includes('not supported') ? 'protocol' : 'url';
  if (kind !== 'failed') return kind === 'refused' ? 'policy' : kind;
  const code = String((cause as { cause?: { code?: unknown } } | undefined)?.cause?.code);
  if (/ENOTFOUND|EAI_/.test(code)) return 'resolve';
  if (/CERT|SIGNATURE/.test(code)) return 'certificate';
  return /TIME_?D?OUT/.test(code) ? 'timeout' : /UND_ERR_SOCKET|ECONNRESET/.test(code) ? 'silence' : 'connect';
}

/** One request and its response. Its methods fail with an `ExchangeError`. */
export class Exchange {
  readonly #ctx: ToolContext;
  readonly #patience: Patience;
  readonly #controller = new AbortController();
  readonly #startedAt = performance.now();
  received = 0;

  private constructor(ctx: ToolContext, patience: Patience) {
    this.#ctx = ctx;
    this.#patience = patience;
  }

  /** The connection closes when `work` is done, or else when the command ends. */
  static async run<T>(
    ctx: ToolContext,
    url: URL,
    patience: Patience,
    work: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    const exchange = new Exchange(ctx, patience);
    const closing = ctx.defer(() => exchange.#controller.abort(), {
      label: `hang up on ${url.host || url.protocol}`,
      essential: true,
    });
    try {
      return await work(exchange);
    } finally {
      if (!ctx.process.aborted) void closing.run();
    }
  }

  get elapsed(): number {
    return performance.now() - this.#startedAt;
  }

  fetch(url: URL, request: NetworkRequest): Promise<Response> {
    const { signal } = this.#controller;
    return this.#await(this.#ctx.process.kernel.network.fetch(url, { ...request, signal }), this.#patience.answer);
  }

  probe(url: URL): Promise<Response> {
    return this.#await(this.#ctx.process.kernel.network.probe(url, this.#controller.signal), this.#patience.answer);
  }

  /** Nothing more is asked of the server until the last piece has been dealt with. */
  async *body(response: Response): AsyncGenerator<Uint8Array> {
    const reader = response.body?.getReader();
    if (!reader) return;
    const onBreak = (): never => {
      throw new ExchangeError('cut', `the connection closed after ${this.received} bytes, before the end`);
    };
    for (let piece; !(piece = await this.#await(reader.read().catch(onBreak), this.#patience.read)).done; ) {
      this.received += piece.value.length;
      yield piece.value;
    }
  }

  async #await<T>(work: Promise<T>, longest = Infinity): Promise<T> {
    const left = Math.min(longest, (this.#patience.total ?? Infinity) - this.elapsed);
    const timeout = (): Error =>
      new ExchangeError(
        'timeout',
        `Operation timed out after ${Math.round(this.elapsed)} milliseconds with ${this.received} bytes received`,
      );
    let cancel = (): void => {};
    const limited = new Promise<T>((resolve, reject) => {
      work.then(resolve, reject);
      if (left <= 0) reject(timeout());
      else if (left < Infinity) cancel = startTimer(left, () => reject(timeout()));
    });
    try {
      return await this.#ctx.process.waitFor(limited);
    } catch (error) {
      if (!(error instanceof NetworkError)) throw error;
      throw new ExchangeError(troubleOf(error), error.message);
    } finally {
      cancel();
    }
  }
}

/** As people type them: with no scheme it is `scheme`. */
export function parseAddress(address: string, scheme = 'http'): URL {
  const whole = /^[a-z][a-z\d+.-]*:\/\//i.test(address) ? address : `${scheme}://${address}`;
  if (!URL.canParse(whole)) throw new ExchangeError('url', `'${address}' is not a valid URL`);
  return new URL(whole);
}

export function checkMethod(method: string, body: Uint8Array | undefined): void {
  if (!/^[\w-]+$/.test(method) || /^(connect|trace|track)$/i.test(method))
    throw new UsageError(`the method '${method}' cannot be sent`);
  if (body && /^(get|head)$/i.test(method)) throw new UsageError(`a ${method} request cannot have a body`);
}

/** The headers among `headers` that the host's `fetch` will leave out, whatever is asked. */
export function unsendable(headers: Headers): string[] {
  const kept = new Request('http://localhost/', { headers }).headers;
  return [...headers.keys()].filter(
    (name) => !kept.has(name) || name === 'host' || (name === 'user-agent' && inBrowser()),
  );
}
