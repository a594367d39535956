import { Buffer } from 'builtin:buffer';
import { runtime } from 'builtin:runtime';
import { Readable, Writable } from 'builtin:stream';
import type { HttpResponse } from '../../runtime/contract.js';
import { abortError, nodeError, unsupported } from '../../runtime/node-error.js';
import { asBuffer } from './bytes.js';

type Options = import('http').RequestOptions;
type HeaderValue = string | number | readonly string[];

// The platform's `fetch` sets these itself, and refuses or drops a caller's.
const FRAMING_HEADERS = /^(connection|content-length|transfer-encoding|host|keep-alive)$/;

class IncomingMessage extends Readable {
  readonly httpVersion = '1.1';
  readonly statusCode: number;
  readonly statusMessage: string;
  readonly headers: Record<string, string | string[]> = {};
  readonly rawHeaders: string[];
  complete = false;
  readonly #id: number;

  constructor(id: number, { status, statusText, headers }: HttpResponse) {
    super();
    this.#id = id;
    this.statusCode = status;
    this.statusMessage = statusText;
    // The body has been decompressed already, so these would describe other bytes.
    const isDecoded = headers.some(([name]) => name === 'content-encoding');
    const kept = headers.filter(([name]) => !isDecoded || !/^content-(encoding|length)$/.test(name));
    this.rawHeaders = kept.flat();
    for (const [name, value] of kept)
      this.headers[name] = name === 'set-cookie' ? [...(this.headers[name] ?? []), value] : value;
  }

  override _read(): void {
    const deliver = (chunk: Uint8Array | null): void => {
      this.complete = !chunk;
      this.push(chunk && asBuffer(chunk));
    };
    runtime.when(runtime.request('httpRead', this.#id), deliver, () =>
      this.destroy(nodeError('ECONNRESET', 'aborted')),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    runtime.call('httpCancel', this.#id);
    done(this.listenerCount('error') > 0 ? error : null);
  }
}

/** The body is sent whole, at `end`. */
class ClientRequest extends Writable {
  readonly method: string;
  readonly #id = runtime.nextId();
  readonly #url: string;
  readonly #headers = new Map<string, HeaderValue>();
  readonly #body: Buffer[] = [];
  #response: IncomingMessage | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(url: string, { method = 'GET', headers = {}, auth, timeout, signal }: Options) {
    super({ autoDestroy: false });
    this.#url = url;
    this.method = method.toUpperCase();
    if (auth) this.setHeader('authorization', `Basic ${Buffer.from(auth).toString('base64')}`);
    for (const [name, value] of Object.entries(headers)) if (value !== undefined) this.setHeader(name, value);
    if (timeout) this.setTimeout(timeout);
    if (signal?.aborted) this.destroy(abortError(signal.reason));
    signal?.addEventListener('abort', () => this.destroy(abortError(signal.reason)));
  }

  setHeader(name: string, value: HeaderValue): this {
    this.#headers.set(name.toLowerCase(), value);
    return this;
  }

  getHeader(name: string): HeaderValue | undefined {
    return this.#headers.get(name.toLowerCase());
  }

  removeHeader(name: string): void {
    this.#headers.delete(name.toLowerCase());
  }

  /** It measures the wait for the response's head. */
  setTimeout(ms: number, listener?: () => void): this {
    clearTimeout(this.#timer);
    if (listener) this.once('timeout', listener);
    if (ms > 0 && !this.#response) this.#timer = setTimeout(() => this.emit('timeout'), ms).unref();
    return this;
  }

  abort(): void {
    this.destroy();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.#body.push(chunk);
    done();
  }

  override _final(done: () => void): void {
    const headers = [...this.#headers]
      .filter(([name]) => !FRAMING_HEADERS.test(name))
      .flatMap(([name, values]) => [values].flat().map((value): [string, string] => [name, String(value)]));
    const body = Buffer.concat(this.#body);
    const request = { url: this.#url, method: this.method, headers, redirect: 'manual' as const };
    const receive = (head: HttpResponse): void => {
      if (this.destroyed) return;
      clearTimeout(this.#timer);
      this.#response = new IncomingMessage(this.#id, head).on('close', () => this.destroy());
      if (!this.emit('response', this.#response)) this.#response.resume();
    };
    runtime.when(runtime.request('httpStart', this.#id, request, body.length > 0 ? body : null), receive, (error) =>
      this.destroy(error),
    );
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#timer);
    runtime.call('httpCancel', this.#id);
    this.#response?.destroy();
    done(error ?? (this.#response ? null : nodeError('ECONNRESET', 'socket hang up')));
  }
}

export function httpModule(protocol: string): object {
  function request(...args: unknown[]): ClientRequest {
    const listener = typeof args.at(-1) === 'function' ? (args.pop() as () => void) : undefined;
    const url = typeof args[0] === 'string' || args[0] instanceof URL ? new URL(args.shift() as string) : undefined;
    const fromUrl = url && {
      protocol: url.protocol,
      hostname: url.hostname,
      port: url.port,
      path: url.pathname + url.search,
      auth: url.username ? decodeURIComponent(`${url.username}:${url.password}`) : undefined,
    };
    const options: Options = { ...fromUrl, ...(args[0] as Options) };
    if (options.socketPath) unsupported('socketPath')();
    if ((options.protocol ?? protocol) !== protocol) {
      throw nodeError(
        'ERR_INVALID_PROTOCOL',
        `Protocol "${options.protocol}" not supported. Expected "${protocol}"`,
        TypeError,
      );
    }
    const host = (options.hostname ?? options.host ?? 'localhost').replace(/^[^[]*:.*:.*/, '[$&]');
    const path = (options.path ?? '').replace(/^\/?/, '/');
    const outgoing = new ClientRequest(`${protocol}//${host}${options.port ? `:${options.port}` : ''}${path}`, options);
    return listener ? outgoing.once('response', listener) : outgoing;
  }

  // Connections are the platform's to manage, so an agent has nothing to do.
  class Agent {
    destroy(): void {}
  }

  return {
    request,
    get: (...args: unknown[]) => request(...args).end(),
    createServer: unsupported(`${protocol.slice(0, -1)}.createServer`),
    Agent,
    globalAgent: new Agent(),
    IncomingMessage,
    ClientRequest,
  };
}
